package sheets

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/width"

	"takt/ingest/sheets/internal/frepple"
	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// leastColumns are those of the smallest plant.
const leastColumns = "the columns order, step, machine and time"

// builder spells out the plant file that a set of sheets stands for.
type builder struct {
	*table.Report
	root   *node
	tables map[*kind][]*table.Table

	groups map[string]bool // of machines

	sites, machines, workers, molds, calendars, products, orders things
}

// things finds the things of one kind by id.
type things struct {
	byID    map[string]*node
	implied map[string]string // the ids that no sheet of their own lists, as [loosely] spells them
}

func (t *things) add(id string, n *node) *node {
	if t.byID == nil {
		t.byID, t.implied = map[string]*node{}, map[string]string{}
	}
	if t.byID[id] == nil {
		t.byID[id] = n
	}
	return n
}

// imply returns the thing that a cell names and its id. One that is new joins the list that parent gives.
func (t *things) imply(row table.Row, column, key string, parent func() *node) (*node, string) {
	id := row.Text(column)
	if n := t.byID[id]; n != nil {
		return n, id
	}
	if first, ok := t.implied[loosely(id)]; ok {
		warnOfSpelling(row, column, first)
		return t.add(id, t.byID[first]), first
	}
	n := t.add(id, parent().item(key, row))
	n.column, t.implied[loosely(id)] = column, id
	n.set("id", quote(id), row, column)
	return n, id
}

// loosely returns what the slips of typing one id have in common.
func loosely(id string) string {
	id = strings.Join(strings.Fields(id), " ")
	return strings.ToLower(width.Fold.String(strings.TrimSuffix(id, ".")))
}

func warnOfSpelling(row table.Row, column, first string) {
	row.Warnf(column, "%.60q is taken to be %.60q, from which it differs only in letter case, blanks or a full stop",
		row.Text(column), first)
}

// find returns the thing that a cell names, or nil after a fault.
func (t *things) find(row table.Row, column string, k *kind) *node {
	n := t.byID[row.Text(column)]
	if n == nil && row.Require(column) {
		row.Failf(column, "no %s %.60q; add it to the sheet %s", column, row.Text(column), k.name())
	}
	return n
}

// fromSheets returns the plant that sheets stand for, in takt's layout or in frePPLe's.
func fromSheets(sheets []*table.Sheet, file string, start time.Time, report *table.Report) *plant.Plant {
	sheets = slices.DeleteFunc(sheets, func(s *table.Sheet) bool { return len(s.Lines) == 0 })
	if len(sheets) == 0 {
		report.Fail(plant.Fault{File: file, Message: "the file is empty; a plant needs at least a table with " + leastColumns})
		return nil
	}
	b := &builder{Report: report, root: &node{}, tables: map[*kind][]*table.Table{}, groups: map[string]bool{}}
	sorts := b.classify(sheets)
	complete := func(t *table.Table) bool { return operations.lacks(t) == 0 }
	if !slices.ContainsFunc(b.tables[operations], complete) && frepple.Recognises(sheets) {
		return frepple.Read(sheets, file, start, report)
	}
	b.headers(sheets, sorts, file)
	if len(report.Faults) > 0 {
		return nil
	}
	b.settings()
	b.shifts()
	b.holidays()
	b.floor()
	b.skills()
	b.work()
	b.hours()
	return b.judge(file, start)
}

// judge reads the plant file that the sheets have spelled out, and reports its faults at their cells.
func (b *builder) judge(file string, start time.Time) *plant.Plant {
	p, err := plant.ReadAt(bytes.NewReader(b.root.append(nil)), "sheets.json", start)
	faults, _ := errors.AsType[plant.Faults](err)
	known := slices.Clone(b.Faults)
	for _, f := range faults {
		f.File = file
		f = b.root.locate(f)
		// A cell that could not be read is not judged again, nor is the whole that lacks it.
		if !slices.ContainsFunc(known, func(k plant.Fault) bool { return f.Place == "" || k.File == f.File && k.Place == f.Place }) {
			b.Fail(f)
		}
	}
	return p
}

// classify opens each sheet as the kind that its name shows, and returns the kinds, with nil for none.
// If no name shows the operations, the first sheet whose header comes close holds them.
func (b *builder) classify(sheets []*table.Sheet) []*kind {
	sorts := make([]*kind, len(sheets))
	for i, s := range sheets {
		sorts[i] = kindOf(s)
	}
	if !slices.Contains(sorts, operations) {
		for i, s := range sheets {
			lacks := operations.lacks(operations.open(s, b.Report))
			if lacks == 0 || len(sheets) == 1 || sorts[i] == nil && lacks == 1 {
				sorts[i] = operations
				break
			}
		}
	}
	for i, k := range sorts {
		if k != nil {
			b.tables[k] = append(b.tables[k], k.open(sheets[i], b.Report))
		}
	}
	return sorts
}

// headers checks that the sheets have the columns that they need, and warns of all that is not read.
func (b *builder) headers(sheets []*table.Sheet, sorts []*kind, file string) {
	for i, s := range sheets {
		if sorts[i] == nil && !s.Is("notes", "read me", "help", "instructions") {
			b.Warn(s.Fault(0, 0, "", "this sheet is not read, since its name is none that takt knows and another holds the operations"))
		}
	}
	if b.tables[operations] == nil && b.tables[machines] == nil {
		b.Fail(plant.Fault{File: file, Message: "no sheet holds the operations; add one with " + leastColumns})
	}
	for _, k := range kinds {
		var known []string
		for _, c := range k.columns {
			known = append(known, c.name)
		}
		for _, t := range b.tables[k] {
			for _, need := range k.needs {
				t.Need(need...)
			}
			t.Leftovers([]string{"note", "notes", "comment", "comments", "remarks", "description"},
				fmt.Sprintf("this column is not read; if it should be, call it one of: %s", strings.Join(known, ", ")))
		}
	}
}

func (b *builder) rows(k *kind) (rows []table.Row) {
	for _, t := range b.tables[k] {
		rows = append(rows, t.Rows()...)
	}
	return rows
}

// list adds an item for each row of a sheet to the list of that name in what parent gives. Known, if any, learns its id.
func (b *builder) list(k *kind, known *things, parent func(table.Row) *node) {
	for _, row := range b.rows(k) {
		if !row.Require(k.needs[0]...) {
			continue
		}
		if n := fill(parent(row).item(keyOf(k.name()), row), row, k.columns); known != nil {
			known.add(row.Text(k.needs[0][0]), n)
		}
	}
}

func (b *builder) top(table.Row) *node { return b.root }

func (b *builder) settings() {
	for _, row := range b.rows(settings) {
		if !row.Require("setting") {
			continue
		}
		means := func(name string) bool { return table.Fold(name) == table.Fold(row.Text("setting")) }
		i := slices.IndexFunc(settingRows, func(c column) bool { return slices.ContainsFunc(c.names(), means) })
		if i < 0 {
			row.Failf("setting", "no setting %.60q; use one of name, start, timezone, time unit, objective, period", row.Text("setting"))
			continue
		}
		b.root.set(settingRows[i].key, value(row, "value", settingRows[i].form), row, "value")
	}
}
