package sheets

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"takt/ingest/sheets/internal/table"
)

// fill sets the keys of an object from the columns of a row.
func fill(n *node, row table.Row, columns []column) *node {
	for _, c := range columns {
		if c.key == "" || !row.Filled(c.name) {
			continue
		}
		if c.key == "quantity" && row.Filled("open") {
			row.WarnOfColumn(c.name, "this column is not read in the rows that say how much is still open")
			continue
		}
		v, into, key := value(row, c.name, c.form), n, c.key
		if outer, inner, nested := strings.Cut(key, "."); nested && v != "" {
			into, key = n.child(outer, false, row), inner
		}
		into.set(key, v, row, c.name)
	}
	return n
}

// value returns a cell as JSON, or "" if it is empty or wrong.
func value(row table.Row, column string, f form) string {
	const lastYear = 2100 // a later serial number is rather a date of six digits
	var v any
	switch f {
	case asName:
		v = row.Text(column)
	case asNames:
		v = row.List(column)
	case asDays:
		v = weekdays(row.List(column))
	case asFlag:
		v = row.Flag(column, false)
	case asAmount:
		v = row.Amount(column, 1)
	case asDuration:
		v = row.Duration(column)
	case asMoment, asDue:
		v = row.Moment(column)
	case asDay:
		if date, ok := row.Serial(column); ok && date.Year() < lastYear {
			v = date.Format(table.DateLayout)
		} else {
			v = row.Moment(column)
		}
	case asMeta:
		if text := row.Cell(column).Text; json.Valid([]byte(text)) {
			return text
		}
		v = row.Text(column)
	}
	if raw, err := json.Marshal(v); err == nil && v != "" && string(raw) != "null" {
		return string(raw)
	}
	return ""
}

var (
	week     = []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}
	dayRange = regexp.MustCompile(`^([a-z]{3})[a-z]*(?: ?[-–] ?| to )([a-z]{3})[a-z]*$`)
)

// weekdays spells out words such as mon-fri and daily.
func weekdays(words []string) (days []string) {
	for _, word := range words {
		word = strings.ToLower(word)
		m := dayRange.FindStringSubmatch(word)
		switch {
		case word == "daily" || word == "all":
			days = append(days, week...)
		case word == "weekdays":
			days = append(days, week[:5]...)
		case m != nil && slices.Contains(week, m[1]) && slices.Contains(week, m[2]):
			for d := slices.Index(week, m[1]); week[d] != m[2]; d = (d + 1) % 7 {
				days = append(days, week[d])
			}
			days = append(days, m[2])
		default:
			days = append(days, strings.Fields(word)...)
		}
	}
	return days
}
