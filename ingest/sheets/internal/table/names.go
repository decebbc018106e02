package table

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
)

var errorValues = []string{"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}

// value returns a cell, or an empty one after a fault if it holds an error.
func (r Row) value(column string) Cell {
	cell := r.Cell(column)
	if cell.isError() {
		r.Failf(column, "the cell holds %.40s; put a value in it, or open the workbook and save it again", cell.Text)
		return Cell{}
	}
	if cell.Type == unmatched {
		r.Failf(column, "%.60q does not fit the pattern that the profile gives; correct one of the two", cell.Text)
		return Cell{}
	}
	return cell
}

// Text returns a name. One in double quotes is taken letter for letter, as a JSON string.
func (r Row) Text(column string) string {
	text := r.value(column).Text
	var exact string
	if strings.HasPrefix(text, `"`) && json.Unmarshal([]byte(text), &exact) == nil {
		return exact
	}
	return text
}

// Spell returns what a cell must hold for [Row.Text] to give text back.
func Spell(text string) string {
	if survives(text) && !strings.HasPrefix(text, `"`) && !slices.Contains(errorValues, text) {
		return text
	}
	quoted, _ := json.Marshal(text) // a string cannot fail
	return SpellJSON(quoted)
}

// survives reports whether a text comes back from a sheet as it went in.
func survives(text string) bool {
	unfit := func(r rune) bool { return unicode.IsControl(r) || r == 0xfffe || r == 0xffff }
	return text == clean(text) && !escapedLetter.MatchString(text) && !strings.ContainsFunc(text, unfit)
}

// SpellJSON returns compact JSON with escapes for what a sheet would not keep as it is.
func SpellJSON(raw []byte) string {
	text := string(raw)
	if survives(text) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if r < unicode.MaxASCII && r != '_' {
			b.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&b, `\u%04x`, unit)
		}
	}
	return b.String()
}

// List returns the names in a cell, which commas, semicolons or line breaks part. It may also be a JSON list.
func (r Row) List(column string) (names []string) {
	text := r.value(column).Text
	if strings.HasPrefix(text, "[") && json.Unmarshal([]byte(text), &names) == nil {
		return names
	}
	names = nil
	for name := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == ';' || r == '\n' }) {
		name = clean(name)
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

// SpellList returns what a cell must hold for [Row.List] to give names back.
func SpellList(names []string) string {
	if slices.ContainsFunc(names, func(name string) bool { return Spell(name) != name || strings.ContainsAny(name, ",;[") }) {
		raw, _ := json.Marshal(names) // strings cannot fail
		return SpellJSON(raw)
	}
	return strings.Join(names, ", ")
}

// Flag returns whether a cell says yes, or fallback if it is empty.
func (r Row) Flag(column string, fallback bool) bool {
	switch text := r.value(column).Text; Fold(text) {
	case "yes", "y", "true", "1", "x", "on", "ja", "wahr", "oui", "vrai":
		return true
	case "no", "n", "false", "0", "off", "nein", "falsch", "non", "faux":
		return false
	default:
		if text != "" {
			r.Failf(column, "found %.40q; write yes or no", text)
		}
		return fallback
	}
}

func (c Cell) isError() bool { return c.Type == Broken || slices.Contains(errorValues, c.Text) }
