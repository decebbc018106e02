package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"takt/internal/base/spreadsheet"
	"takt/twin/plant"
)

// ReadCSV reads a CSV file in any usual encoding and with any usual separator. The sheet takes the file's name.
func ReadCSV(r io.Reader, file string, budget *Budget) (*Sheet, error) {
	text, err := plant.ReadText(r)
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	name := filepath.Base(file)
	s := &Sheet{File: file, Name: strings.TrimSuffix(name, path.Ext(name))}
	s.Separator, text = separatorOf(text)
	cells := bytes.Count(text, []byte{byte(s.Separator)}) + bytes.Count(text, []byte{'\n'})
	if err := budget.spend(len(text), cells); err != nil {
		return nil, err
	}
	reader := newReader(text, s.Separator)
	for {
		from := reader.InputOffset()
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return s, nil
		} else if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(fields, hasLineBreak); i >= 0 && !quotesPair(text[from:reader.InputOffset()], s.Separator) {
			row, _ := reader.FieldPos(i)
			const cure = `close it, and write a quote inside quotes as ""`
			return nil, fmt.Errorf("row %d: a quote opens and takes in the rows below; %s", row, cure)
		}
		number, _ := reader.FieldPos(0)
		s.add(number, cellsOf(fields))
	}
}

// cellsOf takes off the apostrophes that keep text from being run as a formula.
func cellsOf(fields []string) []Cell {
	cells := make([]Cell, len(fields))
	for i, field := range fields {
		if spreadsheet.LooksLikeFormula(field) {
			field = strings.TrimPrefix(field, "'")
		}
		cells[i].Text = field
	}
	return cells
}

// separatorOf returns the separator of a file, and its text less a first line such as sep=; that names it.
// The line break stays, so that the rows keep their numbers.
func separatorOf(text []byte) (separator rune, rest []byte) {
	first, _, _ := bytes.Cut(text, []byte{'\n'})
	for _, separator := range spreadsheet.Separators {
		if bytes.EqualFold(first, []byte("sep="+string(separator))) {
			return separator, text[len(first):]
		}
	}
	return sniff(text), text
}

func newReader(text []byte, separator rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma = separator
	r.FieldsPerRecord = -1
	r.LazyQuotes = true
	r.ReuseRecord = true
	r.TrimLeadingSpace = separator != '\t'
	return r
}

func hasLineBreak(field string) bool { return strings.Contains(field, "\n") }

// quotesPair reports whether each quote that opens a field of a record also closes it.
func quotesPair(record []byte, separator rune) bool {
	r := newReader(record, separator)
	r.LazyQuotes = false
	_, err := r.Read()
	return !errors.Is(err, csv.ErrQuote)
}

// sniff returns the separator that cuts the most lines into the same, large number of fields.
func sniff(text []byte) rune {
	const sampleBytes, sampleLines = 64 << 10, 50
	best, most := ',', 0
	for _, separator := range spreadsheet.Separators {
		r := newReader(text[:min(len(text), sampleBytes)], separator)
		lines := map[int]int{} // by their number of fields
		for range sampleLines {
			fields, err := r.Read()
			if err != nil {
				break
			}
			lines[len(fields)]++
			n := lines[len(fields)]
			if score := n * n * (len(fields) - 1); score > most {
				best, most = separator, score
			}
		}
	}
	return best
}
