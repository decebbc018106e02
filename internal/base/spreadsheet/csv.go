package spreadsheet

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// Separators are those that a reader of CSV files may guess. Text that holds any is put in quotes.
const Separators = ",;\t|"

// CSV returns the sheet as a CSV file, with dates in a layout of package time.
// Text that [LooksLikeFormula] gets an apostrophe before it.
func (s Sheet) CSV(dateLayout string) []byte {
	var out []byte
	for i, title := range s.Header {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendText(out, title)
	}
	out = append(out, '\n')
	for _, row := range s.Rows {
		for i, cell := range row {
			if i > 0 {
				out = append(out, ',')
			}
			out = appendCell(out, cell, dateLayout)
		}
		out = append(out, '\n')
	}
	// Excel takes a file for UTF-8 only by its byte order mark, which plain ASCII can do without.
	if slices.Max(out) >= utf8.RuneSelf {
		return append([]byte("\ufeff"), out...)
	}
	return out
}

func appendCell(out []byte, cell any, dateLayout string) []byte {
	switch v := cell.(type) {
	case string:
		return appendText(out, v)
	case float64:
		return strconv.AppendFloat(out, v, 'f', -1, 64)
	case time.Time:
		return v.AppendFormat(out, dateLayout)
	}
	return out
}

func appendText(out []byte, text string) []byte {
	if LooksLikeFormula(text) {
		text = "'" + text
	}
	if strings.ContainsAny(text, Separators+"\"\r\n") || strings.HasPrefix(text, " ") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(out, text...)
}

// LooksLikeFormula reports whether a spreadsheet program would run a text, or would once the blanks
// and apostrophes before it are off. A reader takes one apostrophe off such a text to get it back.
func LooksLikeFormula(text string) bool {
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.IndexByte("=+-@\t\r\n", text[0]) >= 0
}
