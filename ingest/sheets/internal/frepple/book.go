// Package frepple reads a workbook of frePPLe, the open source planning system, as a plant.
//
// frePPLe plans material and capacity together, as takt does. So its operations become products,
// its buffers and suppliers items, and its bills of materials their uses.
// Whatever takt does not model gets a warning, and a fault where the plan would mean nothing without it.
package frepple

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// book is the sheets of a workbook, with what is needed to read their cells.
type book struct {
	*table.Report
	plant.Timebase
	file   string
	rows   map[string][]table.Row  // by the sheet's first name
	byName map[[2]string]table.Row // by that and the row's own
	bare   plant.Work              // the length of a duration of 1
	warned map[string]bool
}

// named returns the row of a sheet that has a name.
func (b *book) named(sheet, name string) (table.Row, bool) {
	row, ok := b.byName[[2]string{sheet, name}]
	return row, ok
}

func openBook(sheets []*table.Sheet, file string, start time.Time, report *table.Report) *book {
	b := &book{
		Report:   report,
		Timebase: plant.Timebase{Start: start.UTC(), Unit: plant.Minute},
		file:     file,
		rows:     map[string][]table.Row{},
		byName:   map[[2]string]table.Row{},
		warned:   map[string]bool{},
	}
	for _, s := range sheets {
		if i := slices.IndexFunc(layouts, func(l layout) bool { return s.Is(l.names...) }); i >= 0 {
			b.open(s, layouts[i])
		} else if len(s.Lines) > 1 && !s.Is(quietSheets...) {
			report.Warn(s.Fault(0, 0, "", "NOT MODELLED: this sheet is not read; the plan comes from the orders and the stock alone"))
		}
	}
	b.parameters()
	b.chooseUnit()
	// Operations stay, since a sales order may name one that is not in force.
	for _, sheet := range []string{
		"suboperation", "operation material", "operation resource", "resource skill", "item supplier", "item distribution",
	} {
		b.rows[sheet] = slices.DeleteFunc(b.rows[sheet], func(row table.Row) bool { return !b.inForce(row) })
	}
	return b
}

// open adds the rows of a sheet to the book, and warns of the columns that are not modelled.
func (b *book) open(s *table.Sheet, l layout) {
	columns := slices.Clone(l.columns)
	for _, name := range l.required {
		columns = append(columns, word(name))
	}
	for _, lost := range l.lost {
		columns = append(columns, lost.column)
	}
	t, sheet := s.Table(columns, b.Report), l.names[0]
	if len(s.Lines) == 1 || slices.ContainsFunc(l.required, func(column string) bool { return !t.Need(column) }) {
		return
	}
	if t.WarnOfHidden(); !l.quiet {
		t.Leftovers(quietColumns, "NOT MODELLED: this column is not read")
	}
	for _, row := range t.Rows() {
		if slices.ContainsFunc(l.required, func(column string) bool { return !row.Require(column) }) {
			continue
		}
		b.rows[sheet] = append(b.rows[sheet], row)
		if l.required[0] == "name" {
			b.byName[[2]string{sheet, row.Text("name")}] = row
		}
		for _, lost := range l.lost {
			if column := lost.column.Names[0]; !isZero(row, column) {
				b.lose(row, column, sheet+column, "the column %q; %s", column, lost.result)
			}
		}
	}
}

// isZero reports whether a cell is empty, 0 or 00:00:00.
func isZero(row table.Row, column string) bool {
	return strings.Trim(row.Cell(column).Text, "0:.") == ""
}

// parameters reads the current date, and warns of the settings that would change the plan.
func (b *book) parameters() {
	if row, ok := b.named("parameter", "currentdate"); ok {
		switch table.Fold(row.Text("value")) {
		case "", "now":
		case "today":
			b.Start = b.Start.Truncate(24 * time.Hour)
			row.Warnf("value", "the plan starts today at 00:00 UTC; give a date for one that does not depend on when it is made")
		default:
			b.Start = b.date(row, "value", b.Start)
		}
	}
	for _, lost := range lostParameters {
		if row, ok := b.named("parameter", lost.name); ok && !isZero(row, "value") {
			b.lose(row, "value", lost.name, "this parameter; %s", lost.result)
		}
	}
}

// lose warns of something that takt does not model, once for each subject.
func (b *book) lose(row table.Row, column, subject, format string, args ...any) {
	key := subject + format
	if !b.warned[key] {
		b.warned[key] = true
		row.Warnf(column, "NOT MODELLED: "+format, args...)
	}
}

// find returns the row of a sheet that a cell names. It notes a fault if the cell is filled and there is none.
func (b *book) find(sheet string, row table.Row, column string) (table.Row, bool) {
	found, ok := b.named(sheet, row.Text(column))
	if !ok && row.Filled(column) {
		row.Failf(column, "no %s %.60q; add it to the sheet %[1]s", sheet, row.Text(column))
	}
	return found, ok
}

// lineage returns the name of an item or a location, then those of the groups that it belongs to.
func (b *book) lineage(sheet, name string) []string {
	names := []string{name}
	for len(names) <= mostLevels {
		row, ok := b.named(sheet, names[len(names)-1])
		if !ok || !row.Filled("owner") || slices.Contains(names, row.Text("owner")) {
			break
		}
		names = append(names, row.Text("owner"))
	}
	return names
}

// by returns the rows of a sheet by the text in one column.
func (b *book) by(sheet, column string) map[string][]table.Row {
	groups := map[string][]table.Row{}
	for _, row := range b.rows[sheet] {
		groups[row.Text(column)] = append(groups[row.Text(column)], row)
	}
	return groups
}

func priority(row table.Row) float64 { return row.Amount("priority", 1) }

func byPriority(a, b table.Row) int { return cmp.Compare(priority(a), priority(b)) }

// date returns a date, or fallback if the cell is empty or wrong. frePPLe's dates have no zone, and are taken as UTC.
func (b *book) date(row table.Row, column string, fallback time.Time) time.Time {
	if date, ok := row.Serial(column); ok {
		return date
	}
	if _, bare := row.Bare(column); bare {
		row.Failf(column, "%s is not a date; write it as in 2027-03-22 14:30:00", row.Text(column))
		return fallback
	}
	text := row.Moment(column)
	if text == "" {
		return fallback
	}
	// These may lie further from the start than a moment of a plant may.
	for _, layout := range []string{time.DateTime, time.DateOnly, "2006-01-02T15:04:05"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Round(time.Second)
		}
	}
	t, err := b.ParseMoment(text)
	if err != nil {
		row.Failf(column, "%v", err)
	}
	return b.Date(t)
}

// endOfTime is the date that frePPLe fills in where there is no end.
var endOfTime = time.Date(2030, time.December, 31, 0, 0, 0, 0, time.UTC)

// until returns the date on which something ends, or never if it has no end.
func (b *book) until(row table.Row, column string, never time.Time) time.Time {
	if end := b.date(row, column, never); !end.Truncate(24 * time.Hour).Equal(endOfTime) {
		return end
	}
	return never
}

// inForce reports whether a row holds at the start of the plan.
func (b *book) inForce(row table.Row) bool {
	far := b.Start.AddDate(0, 0, horizon)
	from := b.date(row, "effective start", b.Start)
	to := b.until(row, "effective end", far)
	if from.After(b.Start) && from.Before(far) || to.After(b.Start) && to.Before(far) {
		b.lose(row, "effective start", row.Fault("", "").String(),
			"effective dates; this row counts for the whole plan if it holds at the start, and else not at all")
	}
	return !from.After(b.Start) && to.After(b.Start)
}
