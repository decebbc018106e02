package sheets

import (
	"fmt"
	"slices"
	"strings"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// use is one way in which a sheet is read. It has no kind where a profile only joins the sheet to another, or ignores it.
type use struct {
	*table.Table
	kind  *kind
	entry *int // the index of the table of the profile that says so
}

// take reads a sheet as a table of a kind.
func (b *builder) take(s *table.Sheet, k *kind, t *table.Table) {
	b.readAs[s] = append(b.readAs[s], use{Table: t, kind: k})
	if t != nil && k != nil {
		b.tables[k] = append(b.tables[k], t)
	}
}

// unread returns the sheets that are not read as anything yet.
func (b *builder) unread() []*table.Sheet {
	return slices.DeleteFunc(slices.Clone(b.sheets), func(s *table.Sheet) bool { return b.readAs[s] != nil })
}

// classify reads each sheet of a plant as the profile says, or else as the kind that its name shows.
// If neither shows the operations, the first sheet whose header comes close holds them.
func (b *builder) classify() {
	b.applyProfile(kinds, true)
	rest := b.unread()
	if b.tables[operations] == nil && !slices.ContainsFunc(rest, func(s *table.Sheet) bool { return kindOf(s) == operations }) {
		for _, s := range rest {
			t := operations.open(s, b.Report)
			if lacks := operations.lacks(t); lacks == 0 || len(b.sheets) == 1 || kindOf(s) == nil && lacks == 1 {
				b.take(s, operations, t)
				break
			}
		}
	}
	for _, s := range b.unread() {
		if k := kindOf(s); k != nil {
			b.take(s, k, k.open(s, b.Report))
		}
	}
}

// checkHeaders checks that the tables have the columns that they need, and warns of all that is not read.
// Unread says why a sheet is not.
func (b *builder) checkHeaders(unread string) {
	for _, s := range b.unread() {
		if !s.Is("notes", "read me", "help", "instructions") {
			b.Warn(s.Fault(0, 0, "", "this sheet is not read, since "+unread))
		}
	}
	for _, k := range kinds {
		for _, t := range b.tables[k] {
			for _, need := range k.needs {
				t.Need(need...)
			}
			t.WarnOfHidden()
			t.Leftovers([]string{"note", "notes", "comment", "comments", "remarks", "description"},
				"this column is not read; if it should be, name it in a profile, or call it one of: "+strings.Join(namesOf(k.columns), ", "))
		}
	}
}

// applyProfile reads the sheets that the profile names, as far as it takes them for one of some kinds.
// With whole, each of its tables should be there.
func (b *builder) applyProfile(wanted []*kind, whole bool) {
	if b.profile == nil {
		return
	}
	for i, entry := range b.profile.tables {
		if !slices.Contains(wanted, entry.kind) {
			continue
		}
		sheets := entry.find(b.sheets)
		m, joined := b.join(entry, len(sheets) > 0)
		if len(b.sheets) == 1 && !whole && joined && m.Columns != nil && !b.profile.names(b.sheets[0]) && m.Fits(b.sheets[0]) {
			sheets = b.sheets // a day's export may come under any name
		}
		if entry.selector == (selector{}) && len(b.sheets) > 1 {
			sheets = slices.DeleteFunc(sheets, func(s *table.Sheet) bool { return !joined || !m.Fits(s) })
		}
		if len(sheets) == 0 && whole {
			b.Warn(entry.fault("no file and sheet fits this table of the profile, so it gives no " + strings.ToLower(entry.kind.name())))
		}
		for _, s := range sheets {
			b.take(s, entry.kind, b.mapped(s, entry.kind, m, joined))
			b.readAs[s][len(b.readAs[s])-1].entry = &i
		}
	}
	for _, s := range b.unread() {
		if slices.ContainsFunc(b.profile.ignored, func(i selector) bool { return i.selects(s) }) || b.joined[s] {
			b.take(s, nil, nil)
		}
	}
}

// mapped returns the table that a mapping makes of a sheet, or nil after a fault. With no columns, it reads those that takt knows.
func (b *builder) mapped(s *table.Sheet, k *kind, m table.Mapping, joined bool) *table.Table {
	if !joined {
		return nil
	}
	if m.Columns == nil {
		m.Columns = map[string]table.Source{}
		for _, h := range k.open(s, b.Report).Headers() {
			if h.Column != "" {
				m.Columns[h.Column] = table.Source{From: h.Title}
			} else if h.Sample != "" {
				b.Warn(s.Fault(0, 0, "", fmt.Sprintf("the column %.60q is not read; if it should be, name the columns in the profile", h.Title)))
			}
		}
	}
	t := s.Map(m, k.tableColumns(), b.Report)
	if t != nil {
		t.Borrow("step", "sequence")
	}
	return t
}

// join returns the mapping of a table of the profile with the sheets that it joins, and whether each is there once.
func (b *builder) join(entry profileTable, needed bool) (table.Mapping, bool) {
	m := entry.Mapping
	m.Joins = slices.Clone(m.Joins)
	for i, which := range entry.joins {
		sheets := which.find(b.sheets)
		if len(sheets) != 1 {
			if needed {
				b.Fail(entry.fault(fmt.Sprintf("%d sheets fit join[%d]; give the one file, and name its sheet if it has several", len(sheets), i)))
			}
			return m, false
		}
		m.Joins[i].Sheet, b.joined[sheets[0]] = sheets[0], true
	}
	return m, true
}

func (t profileTable) fault(message string) plant.Fault {
	return plant.Fault{File: t.Origin.File, Place: t.Origin.Place, Message: message}
}
