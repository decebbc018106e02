package sheets

import (
	"bytes"
	"errors"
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

// builder spells out the plant file, or the order book, that an upload stands for.
type builder struct {
	*table.Report
	name    string // of the upload
	key     string // of its headers
	texts   []File // those that are no workbooks or tables
	sheets  []*table.Sheet
	profile *profile // nil if there is none

	readAs map[*table.Sheet][]use
	joined map[*table.Sheet]bool // to another, by the profile
	tables map[*kind][]*table.Table

	root     *node
	timebase plant.Plant        // of an order book
	groups   map[string][]*node // the machines of each
	steps    map[stepKey]*node  // filled as other sheets ask for them

	sites, machines, workers, molds, calendars, pools, products, orders things
}

func newBuilder(name string) *builder {
	return &builder{
		Report: &table.Report{}, name: name, root: &node{},
		readAs: map[*table.Sheet][]use{}, joined: map[*table.Sheet]bool{}, tables: map[*kind][]*table.Table{},
		groups: map[string][]*node{}, steps: map[stepKey]*node{},
	}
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

// plantFile reads a plant that is no spreadsheet.
func (b *builder) plantFile(f File, start time.Time) *plant.Plant {
	p, warnings, err := plant.Load(bytes.NewReader(f.Content), f.Name, start)
	b.Faults, _ = errors.AsType[plant.Faults](err)
	b.Warnings = append(b.Warnings, warnings...)
	return p
}

// plant returns the plant that the sheets stand for, in takt's layout, in frePPLe's, or as the profile says.
func (b *builder) plant(start time.Time) *plant.Plant {
	if len(b.sheets) == 0 {
		b.Fail(plant.Fault{File: b.name, Message: "the file is empty; a plant needs at least a table with " + leastColumns})
		return nil
	}
	b.classify()
	if b.profile == nil && !slices.ContainsFunc(b.tables[operations], func(t *table.Table) bool { return operations.lacks(t) == 0 }) {
		if frepple.Translated(b.sheets) {
			b.Fail(plant.Fault{File: b.name, Message: "this looks like a workbook of frePPLe with its sheets named in another language; " +
				"set frePPLe's language to English, and export it again"})
			return nil
		}
		if frepple.Recognises(b.sheets) {
			sheets := b.sheets
			b.sheets = nil // a profile has nothing to say of them
			return frepple.Read(sheets, b.name, start, b.Report)
		}
	}
	if t := b.tables[operations]; len(b.sheets) == 1 && t != nil && t[0].Has("order") && t[0].Has("product") && !t[0].Has("machine", "group") {
		b.Fail(t[0].Fault(0, 0, "", "this table names no machines; if it is an export of orders alone, send it to a running takt, as with takt sync"))
	}
	b.seed()
	b.checkHeaders("its name is none that takt knows and another holds the operations")
	if len(b.Faults) == 0 && b.tables[operations] == nil && b.tables[machines] == nil && len(b.machines.byID) == 0 {
		b.Fail(plant.Fault{File: b.name, Message: "no sheet holds the operations; add one with " + leastColumns})
	}
	if len(b.Faults) > 0 {
		return nil
	}
	for _, read := range []func(){b.settings, b.calendarSheets, b.resources, b.skills, b.work, b.materials, b.needs, b.hours} {
		read()
	}
	p, warnings, err := plant.Load(bytes.NewReader(b.root.append(nil)), "sheets.json", start)
	faults, _ := errors.AsType[plant.Faults](err)
	b.report(faults)
	for _, w := range warnings {
		b.Warn(b.locate(w))
	}
	return p
}

// seed begins the plant file with the part that the profile gives, and learns its things.
func (b *builder) seed() {
	if b.profile == nil || b.profile.plant == nil {
		return
	}
	b.root = b.profile.plant
	b.root.origin = nil // a fault of the whole is not the profile's
	learn := func(known *things, list *node) {
		for _, n := range list.items() {
			known.add(n.get("id").text(), n)
		}
	}
	for key, known := range map[string]*things{
		"sites": &b.sites, "molds": &b.molds, "calendars": &b.calendars, "pools": &b.pools, "products": &b.products, "orders": &b.orders,
	} {
		learn(known, b.root.get(key))
	}
	for _, site := range b.root.get("sites").items() {
		learn(&b.machines, site.get("machines"))
		learn(&b.workers, site.get("workers"))
	}
}

// locate turns a fault of the file that the sheets have spelled out into one at their cell.
func (b *builder) locate(f plant.Fault) plant.Fault {
	f.File = b.name
	return b.root.locate(f)
}

// report notes the faults of the file that the sheets have spelled out.
func (b *builder) report(faults plant.Faults) {
	known := slices.Clone(b.Faults)
	for _, f := range faults {
		f = b.locate(f)
		// A cell that could not be read is not judged again, nor is the whole that lacks it.
		if !slices.ContainsFunc(known, func(k plant.Fault) bool { return f.Place == "" || k.File == f.File && k.Place == f.Place }) {
			b.Fail(f)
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
// A row adds to the thing of its id that the profile gives.
func (b *builder) list(k *kind, known *things, parent func(table.Row) *node) {
	for _, row := range b.rows(k) {
		if k == orders && row.Has("product") && isTotal(row, "product") {
			b.Skip(row.Fault("", "this row of totals is not read"))
			continue
		}
		if !row.Require(k.needs[0]...) {
			continue
		}
		id := row.Text(k.needs[0][0])
		if known != nil && known.byID[id] != nil && known.byID[id].origin != nil {
			fill(known.byID[id], row, k.columns)
		} else if n := fill(parent(row).item(k.key(), row), row, k.columns); known != nil {
			known.add(id, n)
		}
	}
}

func (b *builder) top(table.Row) *node { return b.root }

func (b *builder) settings() {
	for _, row := range b.rows(settings) {
		if !row.Require("setting") {
			continue
		}
		if c := columnNamed(settingRows, row.Text("setting")); c != nil {
			b.root.set(c.key, value(row, "value", c.form), row, "value")
		} else {
			row.Failf("setting", "no setting %.60q; use one of %s", row.Text("setting"), strings.Join(namesOf(settingRows), ", "))
		}
	}
	for _, row := range b.rows(priorities) {
		if row.Require("priority") && row.Require("late cost") {
			b.root.child("priorities", false, row).set(row.Text("priority"), value(row, "late cost", asAmount), row, "late cost")
		}
	}
}
