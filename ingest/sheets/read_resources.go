package sheets

import (
	"cmp"
	"slices"

	"takt/ingest/sheets/internal/table"
)

// calendarSheets reads the shifts, the holidays and the overtime.
func (b *builder) calendarSheets() {
	for _, row := range b.rows(shifts) {
		if !row.Require("calendar") {
			continue
		}
		calendar := fill(b.own(&b.calendars, row, "calendar", "calendars"), row, calendarColumns)
		if row.Filled(namesOf(shiftColumns)...) {
			fill(calendar.item("shifts", row), row, shiftColumns)
		}
	}
	for _, row := range b.rows(holidays) {
		if day := value(row, "date", asDay); row.Require("date") && day != "" {
			for _, calendar := range b.calendarsOf(row, "date") {
				calendar.child("holidays", true, row).add(&node{json: day, row: row, column: "date"})
			}
		}
	}
	for _, row := range b.rows(overtime) {
		for _, calendar := range b.calendarsOf(row, "from") {
			addSpan(calendar.child("extra", true, row), row)
		}
	}
}

// calendarsOf returns the calendar that a row names, or all if it names none. The column is the one to blame if there are none.
func (b *builder) calendarsOf(row table.Row, column string) []*node {
	if row.Filled("calendar") {
		return b.calendars.find(row, "calendar", shifts).items()
	}
	if b.root.get("calendars") == nil {
		row.Failf(column, "this needs a calendar; add one to the sheet Shifts")
	}
	return b.root.get("calendars").items()
}

func addSpan(spans *node, row table.Row) {
	if row.Require("from") && row.Require("to") {
		fill(spans.add(&node{list: true, row: row}), row, spanColumns)
	}
}

// own returns the thing with exactly the id in a cell, and adds it to a list of the plant if it is new.
func (b *builder) own(t *things, row table.Row, column, key string) *node {
	n := t.byID[row.Text(column)]
	if n == nil {
		n = t.add(row.Text(column), b.root.item(key, row))
		n.set("id", quote(row.Text(column)), row, column)
	}
	return n
}

func (b *builder) resources() {
	b.list(sites, &b.sites, b.top)
	b.list(machines, &b.machines, b.site)
	b.list(workers, &b.workers, b.site)
	b.list(molds, &b.molds, b.top)
	b.list(pools, &b.pools, b.top)
	for _, row := range b.rows(poolSizes) {
		if pool := b.pools.find(row, "pool", pools); pool != nil {
			fill(pool.item("sizes", row), row, poolSizes.columns)
		}
	}
	for _, k := range flatKinds {
		b.list(k, nil, b.top)
	}
	for _, site := range b.root.get("sites").items() {
		for _, machine := range site.get("machines").items() {
			group := machine.get("group").text()
			b.groups[group] = append(b.groups[group], machine)
		}
	}
}

// skills reads the lists in the Workers sheet, which are at the normal pace, and the Skills sheet.
func (b *builder) skills() {
	for _, row := range b.rows(workers) {
		for _, skill := range row.List("skills") {
			if worker := b.workers.byID[row.Text("worker")]; worker != nil {
				worker.child("skills", false, row).set(skill, "1", row, "skills")
			}
		}
	}
	for _, row := range b.rows(skills) {
		if worker := b.workers.find(row, "worker", workers); worker != nil && row.Require("machine or group") {
			worker.child("skills", false, row).set(row.Text("machine or group"), value(row, "efficiency", asAmount), row, "")
		}
	}
}

// site returns the site that a row names. It may name none where there is only one.
func (b *builder) site(row table.Row) *node {
	all := b.root.child("sites", true, table.Row{})
	switch {
	case row.Filled("site") && b.tables[sites] == nil:
		n, _ := b.sites.imply(row, "site", "sites", func() *node { return b.root })
		return n
	case row.Filled("site") || len(all.inner) > 1:
		if n := b.sites.find(row, "site", sites); n != nil || len(all.inner) == 0 {
			return cmp.Or(n, &node{})
		}
	case len(all.inner) == 0:
		id := b.soleSite()
		b.sites.add(id, all.add(&node{})).set("id", quote(id), table.Row{}, "")
	}
	return all.inner[0]
}

// soleSite returns an id for the one site of a plant that names none. No machine has it.
func (b *builder) soleSite() string {
	id := "main"
	rows := append(b.rows(machines), b.rows(operations)...)
	for slices.ContainsFunc(rows, func(r table.Row) bool { return r.Cell("machine").Text == id }) {
		id += " site"
	}
	return id
}

// hours reads the windows and the downtimes.
func (b *builder) hours() {
	for _, k := range []*kind{windows, downtimes} {
		for _, row := range b.rows(k) {
			owner := b.owner(row, k.needs[0])
			if owner == nil {
				continue
			}
			spans := owner.child(k.key(), true, row)
			if k == windows && table.Fold(row.Cell("from").Text) == never && !row.Filled("to") {
				continue
			}
			addSpan(spans, row)
		}
	}
}

// never, as the start of a window, says that a machine or worker offers none.
const never = "never"

// owner returns the one machine, worker or mold that a row names, or nil after a fault.
func (b *builder) owner(row table.Row, columns []string) *node {
	if !row.Require(columns...) {
		return nil
	}
	switch filled := slices.DeleteFunc(slices.Clone(columns), func(c string) bool { return !row.Filled(c) }); {
	case len(filled) > 1:
		row.Failf(filled[1], "the row names a %s too; give each a row of its own", filled[0])
		return nil
	case filled[0] == "machine":
		return b.machines.find(row, "machine", machines)
	case filled[0] == "worker":
		return b.workers.find(row, "worker", workers)
	}
	return b.molds.find(row, "mold", molds)
}
