package table

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

var (
	plainNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	pointNumber = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)$`)
	commaNumber = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([. '’]\d{3})+(,\d*)?|(\d+,?\d*|,\d+)([eE][-+]?\d+)?)$`)

	blanks     = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2212", "-")
	fromPoints = strings.NewReplacer(",", "", " ", "", "'", "", "’", "")
	fromCommas = strings.NewReplacer(",", ".", ".", "", " ", "", "'", "", "’", "")
)

// narrow returns text with wide digits, odd blanks and the true minus sign in their ASCII forms.
func narrow(text string) string { return blanks.Replace(width.Fold.String(text)) }

// readings returns a typed number as read with a decimal point, and with a decimal comma. One that fails is "".
func readings(text string) (point, comma string) {
	if strings.Trim(text, "0123456789") == "" {
		return text, text
	}
	text = narrow(text)
	if pointNumber.MatchString(text) {
		point = fromPoints.Replace(text)
	}
	if commaNumber.MatchString(text) {
		comma = fromCommas.Replace(text)
	}
	return point, comma
}

// survey notes how the table writes its numbers and dates, from the cells that leave no doubt.
func (t *Table) survey() {
	rows := t.Rows()
	for name, f := range t.columns {
		if f.kind == Name {
			continue
		}
		for _, row := range rows {
			cell := row.Cell(name)
			if f.kind == Moment {
				f.survey(cell)
			}
			if cell.Type != Textual || cell.Text == "" {
				continue
			}
			point, comma := readings(cell.Text)
			t.points = t.points || point != "" && comma == ""
			t.commas = t.commas || comma != "" && point == ""
		}
	}
}

// number returns the value of a cell that is a number. Where it could be two numbers, it notes a fault.
func (r Row) number(column string, cell Cell) (float64, bool) {
	text := cell.Text
	if cell.Type == Textual {
		point, comma := readings(text)
		switch t := r.table; {
		case point == "" || comma == "" || point == comma:
			text = cmp.Or(point, comma)
		case t.commas && !t.points:
			text = comma
		case !t.commas && (t.points || t.Separator != ';' && plainNumber.MatchString(text)):
			text = point
		default:
			const cure = "write it with no thousands mark, and with two or four decimals if it has any"
			r.Failf(column, "%q is ambiguous: it may be %s or %s; %s", text, point, comma, cure)
			text = "1" // so that no second fault follows
		}
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil
}

// Bare returns the value of a cell that is just a number.
func (r Row) Bare(column string) (float64, bool) {
	v, ok := r.number(column, r.value(column))
	return v, ok && r.Cell(column).unit == 0
}

// Amount returns a number, or fallback if the cell is empty or wrong. It may be a percentage, or have a currency sign.
func (r Row) Amount(column string, fallback float64) float64 {
	cell := r.value(column)
	if cell.Text == "" {
		return fallback
	}
	text, percent := strings.CutSuffix(cell.Text, "%")
	text = strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
	v, ok := r.number(column, Cell{Text: text, Type: cell.Type})
	if !ok {
		r.Failf(column, "%.40q is not a number; write digits, as in 1250.5", cell.Text)
		return fallback
	}
	if f := r.table.columns[column]; f.scaled {
		r.table.warnColumn(f, "takt does not understand the remark in this header, and takes the numbers as they are")
	}
	if percent {
		v /= 100
	}
	return v / r.table.columns[column].divisor
}
