package sheets

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"takt/ingest/sheets/internal/table"
	"takt/internal/base/spreadsheet"
	"takt/twin/plant"
)

// object is an object of the plant file, as takt itself has written it.
type object map[string]json.RawMessage

func decode[T any](raw json.RawMessage) (v T) {
	_ = json.Unmarshal(raw, &v) // takt wrote it, so it is T or absent
	return v
}

func (o object) list(key string) []object { return decode[[]object](o[key]) }

// record is a row of a sheet by column, with cells as in [spreadsheet.Sheet].
type record map[string]any

// spreader spreads a plant file over sheets.
type spreader struct {
	plant.Timebase
	records map[*kind][]record
}

// toSheets returns the sheets of a plant. They have only the columns that are needed or used.
func toSheets(p *plant.Plant) ([]spreadsheet.Sheet, error) {
	text, err := p.MarshalJSON()
	if err != nil {
		return nil, err
	}
	root := decode[object](text)
	s := &spreader{Timebase: p.Timebase, records: map[*kind][]record{}}
	for _, c := range settingRows {
		if raw := root[c.key]; raw != nil {
			s.add(settings, record{"setting": c.name, "value": s.cell(raw, c.form)}, nil)
		}
	}
	s.calendars(root)
	weights := decode[object](root["priorities"])
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		s.add(priorities, record{"priority": table.Spell(name), "late cost": s.cell(weights[name], asAmount)}, nil)
	}
	s.resources(root)
	s.work(root)
	for _, k := range flatKinds {
		for _, item := range root.list(k.key()) {
			s.add(k, record{}, item)
		}
	}
	var sheets []spreadsheet.Sheet
	for _, k := range kinds {
		if len(s.records[k]) > 0 || k == orders || k == operations {
			sheets = append(sheets, s.sheet(k))
		}
	}
	return sheets, nil
}

// add adds a row with the cells of r, and with those that the sheet's columns take from o.
func (s *spreader) add(k *kind, r record, o object) {
	s.records[k] = append(s.records[k], s.fill(r, o, k.columns))
}

func (s *spreader) fill(r record, o object, columns []column) record {
	for _, c := range columns {
		raw := o[c.key]
		if outer, inner, nested := strings.Cut(c.key, "."); nested && o[outer] != nil {
			raw = decode[object](o[outer])[inner]
		}
		if raw != nil {
			r[c.name] = s.cell(raw, c.form)
		}
	}
	return r
}

func (s *spreader) cell(raw json.RawMessage, f form) any {
	switch {
	case raw == nil:
		return nil
	case f == asMeta:
		return table.SpellJSON(raw)
	case f == asFlag:
		return "yes"
	case (f == asMoment || f == asDue) && !s.Start.IsZero():
		return s.date(strings.Trim(string(raw), `"`), f == asDue)
	case raw[0] == '[':
		return table.SpellList(decode[[]string](raw))
	case raw[0] == '"':
		return table.Spell(decode[string](raw))
	}
	return number(raw)
}

// number returns a number, as text if it has more digits than a workbook keeps.
func number(raw json.RawMessage) any {
	const kept = 15
	if digits := strings.Trim(strings.Replace(string(raw), ".", "", 1), "-0"); len(digits) > kept {
		return string(raw)
	}
	return decode[float64](raw)
}

// date returns a moment on the plant's clock. It is text with an offset where that clock
// shows the time twice, before the years in which spreadsheets count days right,
// and for a due date at midnight, which as a date cell would stand for no time of day.
func (s *spreader) date(moment string, due bool) any {
	const firstYear = 1931
	t, _ := s.ParseMoment(moment) // takt wrote it
	date := s.Date(t)
	midnight := date.Format("15:04:05.999") == "00:00:00"
	if back, _ := s.ParseMoment(date.Format(table.DateLayout)); back != t || date.Year() < firstYear || due && midnight {
		return date.Format("2006-01-02T15:04:05.999Z07:00")
	}
	return date
}

func (s *spreader) name(raw json.RawMessage) any { return s.cell(raw, asName) }

func (s *spreader) calendars(root object) {
	for _, calendar := range root.list("calendars") {
		r := s.fill(record{"calendar": s.name(calendar["id"])}, calendar, calendarColumns)
		if len(calendar.list("shifts")) == 0 {
			s.add(shifts, r, nil)
		}
		for _, shift := range calendar.list("shifts") {
			s.add(shifts, r, shift)
			r = record{"calendar": r["calendar"]} // once is enough for the rest
		}
		s.spans(overtime, record{"calendar": r["calendar"]}, calendar["extra"])
		for _, day := range decode[[]string](calendar["holidays"]) {
			s.add(holidays, record{"calendar": s.name(calendar["id"]), "date": day}, nil)
		}
	}
}

func (s *spreader) resources(root object) {
	for _, site := range root.list("sites") {
		s.add(sites, record{}, site)
		for _, machine := range site.list("machines") {
			s.add(machines, record{"site": s.name(site["id"])}, machine)
			s.hours("machine", machine)
			s.below(needs, record{"machine": s.name(machine["id"])}, machine)
		}
		for _, worker := range site.list("workers") {
			s.add(workers, record{"site": s.name(site["id"])}, worker)
			s.hours("worker", worker)
			able := decode[object](worker["skills"])
			for _, skill := range slices.Sorted(maps.Keys(able)) {
				r := record{"worker": s.name(worker["id"]), "machine or group": table.Spell(skill)}
				r["efficiency"] = s.cell(able[skill], asAmount)
				s.add(skills, r, nil)
			}
		}
	}
	for _, mold := range root.list("molds") {
		s.add(molds, record{}, mold)
		s.hours("mold", mold)
	}
	for _, pool := range root.list("pools") {
		s.add(pools, record{}, pool)
		for _, size := range pool.list("sizes") {
			s.add(poolSizes, record{"pool": s.name(pool["id"])}, size)
		}
	}
}

func (s *spreader) hours(column string, owner object) {
	if string(owner["windows"]) == "[]" {
		s.add(windows, record{column: s.name(owner["id"]), "from": never}, nil)
	}
	for _, k := range []*kind{windows, downtimes} {
		s.spans(k, record{column: s.name(owner["id"])}, owner[k.key()])
	}
}

// spans adds a row for each span of a list, with the cells of r.
func (s *spreader) spans(k *kind, r record, list json.RawMessage) {
	for _, span := range decode[[][2]json.RawMessage](list) {
		s.add(k, maps.Clone(r), object{"from": span[0], "to": span[1]})
	}
}

// below adds a row for each item of the owner's list that has the sheet's name, with the cells of r.
func (s *spreader) below(k *kind, r record, owner object) {
	for _, item := range owner.list(k.key()) {
		s.add(k, maps.Clone(r), item)
	}
}

func (s *spreader) work(root object) {
	for _, product := range root.list("products") {
		s.add(products, record{}, product)
		s.steps("product", product)
	}
	all := root.list("orders")
	counted := slices.ContainsFunc(all, func(o object) bool { return o["quantity"] != nil || o["open"] != nil })
	for _, order := range all {
		if counted && order["quantity"] == nil && order["open"] == nil {
			order["quantity"] = json.RawMessage("1") // an empty cell would look like a slip
		}
		s.add(orders, record{}, order)
		s.steps("order", order)
		s.below(pins, record{"order": s.name(order["id"])}, order)
	}
}

func (s *spreader) steps(column string, owner object) {
	steps, id := owner.list("operations"), s.name(owner["id"])
	numbered := needSequence(steps)
	for i, step := range steps {
		s.below(needs, record{column: id, "step": s.name(step["id"])}, step)
		for _, k := range []*kind{uses, alsoMakes} { // an empty amount would look like a slip
			s.below(k, record{column: id, "step": s.name(step["id"]), "per unit": 1.0}, step)
		}
		seen := map[string]bool{}
		for _, option := range step.list("options") {
			key := string(option["machine"]) + "," + string(option["group"])
			if seen[key] {
				continue // a valid plant repeats an option only to the letter
			}
			r := s.fill(record{column: id, "step": s.name(step["id"])}, step, stepColumns)
			seen[key] = true
			if numbered {
				r["sequence"] = float64(i + 1)
			}
			if option["time"] == nil && option["time_per_unit"] == nil && option["cycle"] == nil {
				r["time"] = 0.0
			}
			s.add(operations, r, option)
			s.below(needs, record{column: id, "step": r["step"], "machine": r["machine"], "group": r["group"]}, option)
		}
	}
}

// needSequence reports whether the ids of steps would mislead a reader,
// which sorts those that are all numbers and joins those that are alike.
func needSequence(steps []object) bool {
	var numbers []float64
	distinct := map[string]bool{}
	for _, step := range steps {
		id := decode[string](step["id"])
		distinct[loosely(id)] = true
		if n, ok := stepNumber(id); ok {
			numbers = append(numbers, n)
		}
	}
	return len(distinct) < len(steps) || len(numbers) == len(steps) && !slices.IsSorted(numbers)
}

func (s *spreader) sheet(k *kind) spreadsheet.Sheet {
	records := s.records[k]
	used := map[string]bool{}
	for _, r := range records {
		for name, cell := range r {
			used[name] = used[name] || cell != nil
		}
	}
	used["stock"] = k == items // without it, the sheet would pass for a list of products
	for _, either := range k.needs {
		if !slices.ContainsFunc(either, func(name string) bool { return used[name] }) {
			used[either[0]] = true
		}
	}
	sheet := spreadsheet.Sheet{Name: k.name(), Rows: make([][]any, len(records))}
	for _, c := range k.columns {
		if !used[c.name] {
			continue
		}
		sheet.Header = append(sheet.Header, s.title(c))
		for i, r := range records {
			sheet.Rows[i] = append(sheet.Rows[i], r[c.name])
		}
	}
	return sheet
}

// title returns the name of a column, with the plant's unit if it holds numbers of time units.
func (s *spreader) title(c column) string {
	if c.form != asDuration && (!c.isMoment() || !s.Start.IsZero()) {
		return c.name
	}
	switch s.Unit {
	case plant.Second:
		return c.name + " (s)"
	case plant.Hour:
		return c.name + " (h)"
	}
	return c.name + " (min)"
}
