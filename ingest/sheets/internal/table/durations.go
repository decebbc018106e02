package table

import (
	"regexp"
	"strings"
)

var (
	commaInTime = regexp.MustCompile(`^(\d+),(\d{1,2} ?[a-zA-Z]+)$`) // as in 1,5 h
	clockText   = regexp.MustCompile(`^\d+(:[0-5]?\d){1,3}([.,]\d+)?$`)
)

// Duration returns a length of time as a plant file spells it, or "" for an empty cell.
func (r Row) Duration(column string) string {
	cell, f := r.value(column), r.table.columns[column]
	if cell.Text == "" {
		return ""
	}
	v, bare := r.number(column, cell)
	switch text := narrow(cell.Text); {
	case bare && cell.unit != 0:
		return decimal(v/f.divisor) + string(cell.unit)
	case bare && f.clock != "" && v != 0:
		r.Failf(column, "%.40q has no colon, which the header asks for; write it so, or add a unit, as in 90s", text)
		return "0"
	case bare:
		return r.table.withUnit(v/f.divisor, f)
	case f.divisor != 1:
		r.Failf(column, "%.40q is not a plain number, which the profile's per asks for; write one", text)
		return "0"
	case clockText.MatchString(text):
		return r.clockDuration(column, Cell{Text: text, Type: cell.Type, shown: cell.shown})
	default:
		return commaInTime.ReplaceAllString(text, "$1.$2")
	}
}

// clockDuration reads a length such as 02:30, whose parts are hours and minutes unless the header names others.
func (r Row) clockDuration(column string, cell Cell) string {
	f, parts := r.table.columns[column], strings.Split(strings.Replace(cell.Text, ",", ".", 1), ":")
	switch {
	case cell.Type == Clock && (f.clock != "ms" || cell.shown == showsMinutes):
		return cell.Text
	case cell.Type == Clock && cell.shown == showsHours: // a spreadsheet takes a typed 02:30 for hours, and shows it as it was typed
		parts = parts[:2]
	case f.clock == "ms" && len(parts) == 3 && parts[0] != "00" && parts[0] != "0" && parts[2] == "00":
		r.Failf(column, "%s is ambiguous: the header says minutes and seconds, and the cell has hours; write it as in %sm%ss",
			cell.Text, parts[0], parts[1])
		return "0"
	}
	switch {
	case len(parts) == len(f.clock):
		for i := range parts {
			parts[i] += f.clock[i : i+1]
		}
		return strings.Join(parts, "")
	case len(parts) != 2 || f.unit == "h":
	case f.unit == "m":
		r.table.warnColumn(f, "a time such as 1:30 is read as hours and minutes; for minutes and seconds, end the header in (mm:ss)")
	case f.unit != "" || f.clock != "" && f.clock[0] != 'h':
		r.Failf(column, "%s is ambiguous under this header; end the header in (mm:ss) or (hh:mm), or write it as in 2m30s", cell.Text)
		return "0"
	}
	return cell.Text
}

// withUnit returns a bare number with the unit of time that its header gives, if any.
func (t *Table) withUnit(v float64, f *found) string {
	switch {
	case f.unit == "" && (f.scaled || f.remarked):
		t.warnColumn(f, "takt finds no unit of time in this header, and takes the numbers in the plant's time unit; "+
			"to say another, end the header in (s), (min), (h) or (days)")
	case f.scaled:
		t.warnColumn(f, "takt understands only the unit of time in the remark of this header, and does not scale the numbers")
	}
	return decimal(v) + f.unit
}
