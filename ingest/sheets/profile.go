package sheets

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"takt/ingest/sheets/internal/table"
)

// profile says how to read files that are not in takt's layout.
type profile struct {
	tables  []profileTable
	ignored []selector
	plant   *node  // the part of the plant file that the files do not say, or nil
	json    []byte // all of it, with takt's own name for each column
}

// names reports whether any table of the profile picks a sheet.
func (p *profile) names(s *table.Sheet) bool {
	return slices.ContainsFunc(p.tables, func(t profileTable) bool { return t.selects(s) })
}

// profileTable reads some sheets as one kind.
type profileTable struct {
	selector
	table.Mapping
	kind  *kind
	joins []selector // of the mapping's joins
}

// selector picks sheets by patterns for the names of their files and their own. An empty pattern fits all.
type selector struct{ file, sheet string }

func (p selector) selects(s *table.Sheet) bool {
	fits := func(pattern, name string) bool {
		ok, _ := path.Match(strings.ToLower(pattern), strings.ToLower(name)) // one that is no pattern may still be a name
		return pattern == "" || ok || strings.EqualFold(pattern, name)
	}
	return fits(baseName(p.file), baseName(s.File)) && fits(p.sheet, s.Name)
}

// baseName returns a file's name less its folder, which an upload does not have.
func baseName(file string) string { return file[strings.LastIndexAny(file, `/\`)+1:] }

func (p selector) find(sheets []*table.Sheet) []*table.Sheet {
	return slices.DeleteFunc(slices.Clone(sheets), func(s *table.Sheet) bool { return !p.selects(s) })
}

// profileReader reads the values of a profile, and notes their faults.
type profileReader struct{ *table.Report }

// readProfile reads a profile in YAML or JSON.
func readProfile(f File, report *table.Report) *profile {
	root := parseFile(f, report)
	if root == nil {
		return nil
	}
	r := profileReader{report}
	r.object(root, "tables", "ignore", "date_order", "plant")
	p := &profile{plant: root.get("plant")}
	if p.plant != nil && !p.plant.isObject() {
		r.failf(p.plant, "this must be a part of a plant file, as in {timezone: Europe/Berlin}")
	}
	for _, n := range root.get("ignore").items() {
		if n.isObject() {
			r.object(n, "file", "sheet")
			p.ignored = append(p.ignored, r.selector(n))
		} else {
			p.ignored = append(p.ignored, selector{file: r.text(n)})
		}
	}
	for _, n := range root.get("tables").items() {
		if order := root.get("date_order"); order != nil && n.isObject() && n.get("date_order") == nil {
			n.inner = append(n.inner, order)
		}
		p.tables = append(p.tables, r.table(n))
	}
	if order := r.dateOrder(root); order != "" && len(p.tables) == 0 {
		r.failf(root.get("date_order"), "this holds for the profile's tables, and it has none; add one, as in tables: [{as: Orders}]")
	}
	p.json = root.append(nil)
	return p
}

func (r profileReader) failf(n *node, format string, args ...any) {
	r.Fail(n.fault(fmt.Sprintf(format, args...)))
}

// object checks that a value is an object, with none but some keys if any are given, and returns its values.
func (r profileReader) object(n *node, keys ...string) []*node {
	if n == nil {
		return nil
	}
	if !n.isObject() {
		r.failf(n, "this must be keys with values, as in {%s: …}", cmp.Or(append(keys, "name")...))
		return nil
	}
	for _, inner := range n.inner {
		if len(keys) > 0 && !slices.Contains(keys, inner.key) {
			r.failf(inner, "no key %.60q; use one of %s", inner.key, strings.Join(keys, ", "))
		}
	}
	return n.inner
}

// text returns a single value, or "" if there is none.
func (r profileReader) text(n *node) string {
	if n != nil && n.json == "" {
		r.failf(n, "this must be one value; put a text that has brackets or braces in quotes")
	}
	return n.text()
}

func (r profileReader) texts(n *node) map[string]string {
	texts := map[string]string{}
	for _, inner := range r.object(n) {
		texts[inner.key] = r.text(inner)
	}
	return texts
}

func (r profileReader) selector(n *node) selector {
	return selector{file: r.text(n.get("file")), sheet: r.text(n.get("sheet"))}
}

func (r profileReader) dateOrder(n *node) string {
	order := strings.ToLower(r.text(n.get("date_order")))
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, order) {
		r.failf(n.get("date_order"), "no date order %.20q; use dmy, mdy or ymd", order)
	}
	return order
}

func (r profileReader) table(n *node) (t profileTable) {
	r.object(n, "as", "file", "sheet", "columns", "where", "unless", "first", "split", "join", "date_order")
	t.selector, t.Origin, t.DateOrder = r.selector(n), n.fault(""), r.dateOrder(n)
	t.Where, t.Unless, t.Split = r.filter(n.get("where")), r.filter(n.get("unless")), r.texts(n.get("split"))
	t.First = r.text(n.get("first"))
	for header, separator := range t.Split {
		if separator == "" {
			r.failf(n.get("split").get(header), `the separator is missing; give one, as in "/"`)
		}
	}
	for _, join := range n.get("join").items() {
		r.object(join, "file", "sheet", "on")
		t.joins, t.Joins = append(t.joins, r.selector(join)), append(t.Joins, table.Join{On: r.joinKeys(join)})
	}
	as := r.text(n.get("as"))
	if t.kind = kindNamed(&table.Sheet{Name: as}); t.kind == nil {
		var names []string
		for _, k := range kinds {
			names = append(names, k.name())
		}
		r.failf(cmp.Or(n.get("as"), n), "no kind of sheet %.60q; give as with one of %s", as, strings.Join(names, ", "))
		return t
	}
	if n.get("columns") != nil {
		t.Columns = map[string]table.Source{}
	}
	for _, inner := range r.object(n.get("columns")) {
		if c := columnNamed(t.kind.columns, inner.key); c == nil {
			r.failf(inner, "%s has no column %.60q; put takt's name before the colon, one of %s",
				t.kind.name(), inner.key, strings.Join(namesOf(t.kind.columns), ", "))
		} else if _, twice := t.Columns[c.name]; twice {
			r.failf(inner, "this is a second name for the column %s; keep one", c.name)
		} else {
			t.Columns[c.name], inner.key = r.source(inner, c), c.name
		}
	}
	return t
}

// joinKeys reads the headers to join on: one that both sheets have, or the other sheet's by the table's own.
func (r profileReader) joinKeys(join *node) map[string]string {
	on := join.get("on")
	switch {
	case on == nil || on.json == "" && len(on.inner) == 0:
		r.failf(join, "this does not say which rows go together; add on with a header, or with {own header: other header}")
		return nil
	case on.json != "":
		return map[string]string{on.text(): on.text()}
	}
	return r.texts(on)
}

func (r profileReader) filter(n *node) map[string][]string {
	filter := map[string][]string{}
	for _, inner := range r.object(n) {
		values := []*node{inner}
		if inner.list {
			values = inner.inner
		}
		for _, v := range values {
			filter[inner.key] = append(filter[inner.key], r.text(v))
		}
	}
	return filter
}

// source reads where a column comes from: a header, or an object that says more.
func (r profileReader) source(n *node, c *column) table.Source {
	if n.json != "" && n.text() != "" {
		return table.Source{From: n.text()}
	}
	r.object(n, "from", "value", "separator", "match", "map", "default", "unit", "per")
	text := func(key string) string { return r.text(n.get(key)) }
	s := table.Source{
		From: text("from"), Value: text("value"), Separator: text("separator"), Map: r.texts(n.get("map")),
		Default: text("default"), Unit: text("unit"),
	}
	var err error
	if n.get("match") != nil {
		if s.Match, err = regexp.Compile(text("match")); err != nil {
			r.failf(n.get("match"), "%v; correct the regular expression", err)
		}
	}
	if n.get("per") != nil {
		if s.Per, err = strconv.ParseFloat(text("per"), 64); err != nil || !(s.Per > 0) || c.form != asAmount && c.form != asDuration {
			r.failf(n.get("per"), "per must be a number above 0, for a column of amounts or durations")
		}
	}
	switch {
	case n.isObject() && (s.From == "") == (s.Value == ""):
		r.failf(n, "give either from, with a header, or value, with a fixed one")
	case s.Unit != "" && (!table.IsUnit(s.Unit) || c.form != asDuration && !c.isMoment()):
		r.failf(n.get("unit"), "a unit is ms, s, min, h, days, mm:ss or hh:mm, for a column of times; to scale an amount, use per")
	case s.Separator != "" && c.form != asNames && c.form != asDays:
		r.failf(n.get("separator"), "the column %s takes no list; to get a row for each part, give the table a split", c.name)
	}
	return s
}
