package table

import (
	"fmt"
	"slices"
	"strings"

	"takt/twin/plant"
)

// Kind says what a column holds.
type Kind uint8

// The kinds of column.
const (
	Name Kind = iota
	Amount
	Duration
	Moment
)

// String returns the kind's name in lower case.
func (k Kind) String() string { return [...]string{"name", "amount", "duration", "moment"}[k] }

// Column is a column that a reader looks for.
type Column struct {
	Names []string // its own, then the synonyms from the likeliest on
	Kind  Kind
}

// Table is a sheet whose header is found.
type Table struct {
	*Sheet
	report  *Report
	header  int               // index among the lines
	columns map[string]*found // by each column's own name
	source  *part             // the sheet as it is in its file

	points, commas bool // some number has, beyond doubt, a decimal point; a decimal comma
}

// Has reports whether the table has any of the columns.
func (t *Table) Has(columns ...string) bool {
	return slices.ContainsFunc(columns, func(name string) bool { return t.columns[name] != nil })
}

// Borrow lets another column stand in for one that the table lacks.
func (t *Table) Borrow(column, other string) {
	if !t.Has(column) && t.Has(other) {
		t.columns[column] = t.columns[other]
	}
}

// Need notes a fault unless the table has one of the columns.
func (t *Table) Need(columns ...string) bool {
	if !t.Has(columns...) {
		row := 0
		if len(t.columns) > 0 {
			row = t.Lines[t.header].Number
		}
		t.report.Fail(t.Fault(row, 0, "", fmt.Sprintf(`the header has no column "%s"; add it`, strings.Join(columns, `" or "`))))
	}
	return t.Has(columns...)
}

// Leftovers reports each column that holds values and that nothing reads, unless its header is among the quiet.
// A table that a mapping made has none.
func (t *Table) Leftovers(quiet []string, message string) {
	if len(t.columns) == 0 || t.source.Sheet != t.Sheet {
		return
	}
	header := t.Lines[t.header]
	seen := map[int]bool{}     // the columns that are read or reported
	names := map[string]bool{} // of those that are read
	for _, f := range t.columns {
		seen[f.index], names[Fold(header.Cells[f.index].Text)] = true, true
	}
	for _, line := range t.Lines[t.header+1:] {
		for i, cell := range line.Cells {
			if cell.Text == "" || seen[i] {
				continue
			}
			seen[i] = true
			switch title := t.title(i); {
			case i >= len(header.Cells) && t.Separator != 0:
				t.report.Fail(t.Fault(line.Number, i+1, "", fmt.Sprintf(
					"%.40q stands under no header; put quotes around a value that holds %q, or name the column", cell.Text, t.Separator)))
			case title == "":
				t.report.Warn(t.Fault(line.Number, i+1, "", "this column has no header and is not read"))
			case names[Fold(title)]:
				t.report.Fail(t.Fault(header.Number, i+1, title, "this column is repeated; keep one"))
			case !slices.ContainsFunc(quiet, func(name string) bool { return Fold(name) == Fold(title) }):
				t.report.Warn(t.Fault(header.Number, i+1, title, message))
			}
		}
	}
}

func (t *Table) title(index int) string {
	if cells := t.Lines[t.header].Cells; index < len(cells) {
		return cells[index].Text
	}
	return ""
}

func (t *Table) warnColumn(f *found, message string) {
	t.report.Warn(f.fault(0, message))
}

// fault returns a message about a cell of the column, or about all of it for row 0.
func (f *found) fault(row int, message string) plant.Fault {
	if f.sheet == nil {
		return plant.Fault{File: f.origin.File, Place: f.origin.Place, Message: message}
	}
	return f.sheet.Fault(row, f.at+1, f.title, message)
}

// Header is a title of a table, with the column that it is read as, if any, and the first value below it.
type Header struct{ Title, Column, Sample string }

// Headers returns the titles that the table has in its file.
func (t *Table) Headers() (headers []Header) {
	rows := t.source.rows()
	for i, cell := range t.source.header().Cells {
		h := Header{Title: cell.Text}
		for _, name := range sortedKeys(t.columns) {
			if f := t.columns[name]; f.sheet == t.source.Sheet && f.part == 0 && f.at == i && h.Column == "" {
				h.Column = name
			}
		}
		if n := slices.IndexFunc(rows, func(l *Line) bool { return l.at(i).Text != "" }); n >= 0 {
			h.Sample = fmt.Sprintf("%.60s", rows[n].Cells[i].Text)
		}
		if h.Title != "" {
			headers = append(headers, h)
		}
	}
	return headers
}

// WarnOfHidden warns of hidden rows in the table's sheet.
func (t *Table) WarnOfHidden() { t.source.WarnOfHidden(t.report) }

// Rows returns the rows below the header, less those that repeat it, as the top of each printed page does.
func (t *Table) Rows() []Row {
	if len(t.columns) == 0 {
		return nil
	}
	lines := (&part{t.Sheet, t.header}).rows()
	rows := make([]Row, len(lines))
	for i, line := range lines {
		rows[i] = Row{table: t, Line: line}
	}
	return rows
}

// Row is a line of a table. Its methods take a column's own name, and note a fault for a cell that they cannot read.
type Row struct {
	table *Table
	*Line
}

// Cell returns a cell as it is, or an empty one where the table lacks the column.
func (r Row) Cell(column string) Cell {
	if f := r.table.columns[column]; f != nil && f.index < len(r.Cells) {
		return r.Cells[f.index]
	}
	return Cell{}
}

// Has reports whether the row's table has a column.
func (r Row) Has(column string) bool { return r.table.Has(column) }

// Title returns the header of a column as its file has it, or "" if there is none.
func (r Row) Title(column string) string {
	if f := r.table.columns[column]; f != nil {
		return f.title
	}
	return ""
}

// Require notes a fault unless one of the columns is filled, and reports whether one is.
func (r Row) Require(columns ...string) bool {
	filled := r.Filled(columns...)
	if !filled {
		r.Failf(columns[0], "the %s is missing; fill it in, or remove the row", strings.Join(columns, " or "))
	}
	return filled
}

// Filled reports whether any of the columns holds something in this row.
func (r Row) Filled(columns ...string) bool {
	return slices.ContainsFunc(columns, func(name string) bool { return r.Cell(name).Text != "" })
}

// Fault returns a message about a cell, or about the row where the table lacks the column.
func (r Row) Fault(column, message string) plant.Fault {
	switch f := r.table.columns[column]; {
	case f == nil:
	case f.part == 0:
		return f.fault(r.Number, message)
	case r.joined[f.part-1] > 0:
		return f.fault(r.joined[f.part-1], message)
	default:
		message += fmt.Sprintf(" (%s has no row that goes with this one)", f.sheet.Name)
	}
	return r.table.Fault(r.Number, 0, "", message)
}

// Failf notes a fault of a cell.
func (r Row) Failf(column, format string, args ...any) {
	r.table.report.Fail(r.Fault(column, fmt.Sprintf(format, args...)))
}

// Warnf notes a warning about a cell.
func (r Row) Warnf(column, format string, args ...any) {
	r.table.report.Warn(r.Fault(column, fmt.Sprintf(format, args...)))
}

// WarnOfColumn notes a warning about a whole column, which the table must have.
func (r Row) WarnOfColumn(column, message string) {
	r.table.warnColumn(r.table.columns[column], message)
}
