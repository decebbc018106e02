// Package table reads spreadsheets as people save them. It finds the header, matches
// the columns, and turns cells into names, numbers and times, or else says which cell is wrong.
package table

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"takt/twin/plant"
)

// Limits of a workbook, or of a folder of CSV files.
const (
	maxCells   = 16_000_000
	maxColumns = 1024
	maxFaults  = 1000
)

// Budget counts what has been read so far against the limits. The zero value has spent nothing.
type Budget struct{ bytes, cells int }

func (b *Budget) spend(bytes, cells int) error {
	b.bytes, b.cells = b.bytes+bytes, b.cells+cells
	if b.bytes > plant.MaxFileSize {
		return fmt.Errorf("the sheets are larger than %d MB unpacked, which is the limit; split the plant", plant.MaxFileSize>>20)
	}
	if b.cells > maxCells {
		return fmt.Errorf("the sheets hold more than %d cells, which is the limit; give the plant as JSON", maxCells)
	}
	return nil
}

// Type says how a workbook stores a cell. Every cell of a CSV file is Textual.
type Type uint8

// The types of cell.
const (
	Textual   Type = iota // text
	Numeric               // digits, with a point for a fraction
	Calendar              // a date and time, as 2006-01-02 15:04:05
	Clock                 // a time of day or a length of time, as 26:30:00
	Broken                // an error, or a formula with no stored result
	unmatched             // text that a profile's pattern does not fit
)

// Cell is one value.
type Cell struct {
	Text  string
	Type  Type
	unit  byte      // of time, if its format shows one behind the number: s, m, h or d
	shown clockFace // of a Clock
}

// clockFace says which parts of a time a cell's format shows.
type clockFace uint8

const (
	showsAll     clockFace = iota
	showsHours             // and minutes
	showsMinutes           // and seconds
)

// Line is a row of a sheet that is not empty.
type Line struct {
	Number int // from 1
	Cells  []Cell
	joined []int // the numbers of the lines that a mapping has joined to it; 0 for none
}

// Sheet is one sheet of a workbook, or one CSV file.
type Sheet struct {
	File, Name string
	Separator  rune // of a CSV file; 0 in a workbook
	Lines      []Line

	hidden     bool
	hiddenRows []int
}

// add appends a line with its cells cleaned, unless all are empty.
func (s *Sheet) add(number int, cells []Cell) {
	used := 0
	for i := range cells {
		cells[i].Text = clean(cells[i].Text)
		if cells[i].Text != "" {
			used = i + 1
		}
	}
	if used > 0 {
		s.Lines = append(s.Lines, Line{Number: number, Cells: cells[:used]})
	}
}

// clean drops the blanks around a text, and spells its accents and spaces one way.
func clean(text string) string {
	text = strings.ReplaceAll(text, "\u00a0", " ")
	return norm.NFC.String(strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }))
}

// Fold returns the letters and digits of a text in lower case, so that Due_Date and "due date" are the same.
func Fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(text))
}

// Is reports whether the sheet has one of the names, in the singular or the plural, and in any spelling.
func (s *Sheet) Is(names ...string) bool {
	stem := func(name string) string {
		name = strings.TrimSuffix(Fold(name), "s")
		if base, ok := strings.CutSuffix(name, "ie"); ok {
			return base + "y"
		}
		return name
	}
	own := stem(s.Name)
	for _, name := range names {
		if stem(name) == own {
			return true
		}
	}
	return false
}

// Fault returns a message about the sheet. A row and a column of 0 mean the whole.
func (s *Sheet) Fault(row, column int, header, message string) plant.Fault {
	var place []string
	if s.Separator == 0 {
		place = append(place, fmt.Sprintf("sheet %q", s.Name))
	}
	if row > 0 {
		place = append(place, fmt.Sprint("row ", row))
	}
	if column > 0 {
		place = append(place, columnName(column, header))
	}
	return plant.Fault{File: s.File, Place: strings.Join(place, ", "), Message: message}
}

// WarnOfHidden warns of what the sheet holds and a spreadsheet program does not show. All of that is read.
func (s *Sheet) WarnOfHidden(report *Report) {
	if s.hidden {
		report.Warn(s.Fault(0, 0, "", "this sheet is hidden, and is read all the same; delete it if it should not count"))
	}
	if n := len(s.hiddenRows); n > 0 {
		which := "this row is hidden or filtered out, and is read all the same; delete it if it should not count"
		if n > 1 {
			which = fmt.Sprintf("this row and %d more are hidden or filtered out, and are read all the same; delete those that should not count", n-1)
		}
		report.Warn(s.Fault(s.hiddenRows[0], 0, "", which))
	}
}

// columnName returns a text such as "column AB (Due date)", on one line.
func columnName(number int, header string) string {
	letters := ""
	for ; number > 0; number = (number - 1) / 26 {
		letters = string(rune('A'+(number-1)%26)) + letters
	}
	if header == "" {
		return "column " + letters
	}
	words := strings.FieldsFunc(header, func(r rune) bool { return r <= ' ' })
	return fmt.Sprintf("column %s (%.60s)", letters, strings.Join(words, " "))
}

// Report collects what is wrong with the sheets, and what the user should know.
type Report struct {
	Faults, Warnings, Skipped plant.Faults
	seen                      map[plant.Fault]bool
	mapped                    Budget // of the tables that mappings have made
}

// Fail notes a fault, once.
func (r *Report) Fail(f plant.Fault) { r.note(&r.Faults, f) }

// Warn notes a warning, once.
func (r *Report) Warn(f plant.Fault) { r.note(&r.Warnings, f) }

// Skip notes a row that is not read.
func (r *Report) Skip(f plant.Fault) { r.note(&r.Skipped, f) }

func (r *Report) note(list *plant.Faults, f plant.Fault) {
	switch {
	case r.seen[f] || len(*list) > maxFaults:
	case len(*list) == maxFaults:
		*list = append(*list, plant.Fault{File: f.File, Message: "there are more; mend these and try again"})
	default:
		if r.seen == nil {
			r.seen = map[plant.Fault]bool{}
		}
		*list, r.seen[f] = append(*list, f), true
	}
}
