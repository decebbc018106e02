package spreadsheet

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

// workbook is an .xlsx file in the making, with the ids of its styles.
type workbook struct {
	*excelize.File
	header, text, date int
}

// WriteWorkbook writes sheets as an .xlsx file. A workbook knows no time zones, so a date is stored as its clock shows it.
// The sheets must have names that Excel allows; see [Names].
func WriteWorkbook(w io.Writer, sheets []Sheet) error {
	book := &workbook{File: excelize.NewFile()}
	defer book.Close()
	err := book.addStyles()
	if err != nil {
		return err
	}
	for i, s := range sheets {
		if i == 0 { // a new file comes with one sheet
			err = book.SetSheetName(book.GetSheetName(0), s.Name)
		} else {
			_, err = book.NewSheet(s.Name)
		}
		if err == nil {
			err = book.fill(s)
		}
		if err != nil {
			return fmt.Errorf("sheet %q: %w", s.Name, err)
		}
	}
	return book.Write(w)
}

func (b *workbook) addStyles() error {
	const textFormat = 49 // keeps 007 as it is when the cell is edited
	var errs [3]error
	b.header, errs[0] = b.NewStyle(&excelize.Style{
		Font: &excelize.Font{Bold: true, Color: "FFFFFF"},
		Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"27364B"}},
	})
	b.text, errs[1] = b.NewStyle(&excelize.Style{NumFmt: textFormat})
	b.date, errs[2] = b.NewStyle(&excelize.Style{CustomNumFmt: new("ddd yyyy-mm-dd hh:mm")})
	return errors.Join(errs[:]...)
}

func (b *workbook) fill(s Sheet) error {
	if len(s.Rows) >= excelize.TotalRows {
		return fmt.Errorf("a workbook holds %d rows at most; write CSV or JSON", excelize.TotalRows)
	}
	out, err := b.NewStreamWriter(s.Name)
	if err != nil {
		return err
	}
	cells := make([]any, len(s.Header))
	for i, title := range s.Header {
		cells[i] = excelize.Cell{StyleID: b.header, Value: title}
		if err := out.SetColWidth(i+1, i+1, s.width(i)); err != nil {
			return err
		}
	}
	if err := out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return err
	}
	if err := out.SetRow("A1", cells); err != nil {
		return err
	}
	for n, row := range s.Rows {
		number := n + 2
		for i, cell := range row {
			if text, ok := cell.(string); ok && tooLong(text, excelize.TotalCellChars) {
				return fmt.Errorf("row %d has a text of more than %d letters, which no cell can hold; write CSV or JSON",
					number, excelize.TotalCellChars)
			}
			cells[i] = b.styled(cell)
		}
		if err := out.SetRow("A"+strconv.Itoa(number), cells); err != nil {
			return err
		}
	}
	return out.Flush()
}

func (b *workbook) styled(cell any) any {
	switch v := cell.(type) {
	case string:
		if v == "" {
			return nil
		}
		return excelize.Cell{StyleID: b.text, Value: v}
	case time.Time:
		_, offset := v.Zone()
		return excelize.Cell{StyleID: b.date, Value: v.Add(time.Duration(offset) * time.Second).UTC()}
	}
	return cell
}

// width returns the width of a column, in letters.
func (s Sheet) width(column int) float64 {
	const narrowest, widest, ofDate, padding = 8, 60, 20, 3
	width := max(narrowest, len(s.Header[column]))
	for _, row := range s.Rows {
		switch v := row[column].(type) {
		case string:
			width = max(width, utf8.RuneCountInString(v))
		case time.Time:
			width = max(width, ofDate)
		}
	}
	return float64(min(width, widest) + padding)
}

// tooLong reports whether a text has more letters than a limit, as Excel counts them.
func tooLong(text string, limit int) bool {
	return len(text) > limit && len(utf16.Encode([]rune(text))) > limit
}

// Names gives the sheets of one workbook names that Excel allows. It holds those given so far, in lower case.
type Names map[string]bool

// Take returns the nearest name to a wanted one that is allowed and free.
func (taken Names) Take(wanted string) string {
	stem := []rune(strings.Map(func(r rune) rune {
		if strings.ContainsRune(`[]:*?/\'`, r) || !unicode.IsGraphic(r) {
			return '_'
		}
		return r
	}, wanted))
	suffix := ""
	for n := 2; ; n++ {
		for tooLong(string(stem)+suffix, excelize.MaxSheetNameLength) {
			stem = stem[:len(stem)-1]
		}
		name := string(stem) + suffix
		if key := strings.ToLower(name); !taken[key] && key != "history" { // Excel keeps that one for itself
			taken[key] = true
			return name
		}
		suffix = fmt.Sprintf(" (%d)", n)
	}
}
