package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// workbook streams the parts of an .xlsx file. It does without excelize, which tells a cell's type and format
// only after loading its whole sheet: a reader of uploads must keep to its limits.
type workbook struct {
	parts    map[string]*zip.File // by name in lower case
	budget   *Budget
	texts    []string
	formats  []format // by style
	from1904 bool     // dates count from 1904
}

// ReadWorkbook reads the sheets of an .xlsx file. It runs no formula, but takes the result that the file stores.
func ReadWorkbook(data []byte, file string, budget *Budget) ([]*Sheet, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		if bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
			return nil, errors.New("this is an old .xls workbook, or one with a password; save it as .xlsx with none")
		}
		return nil, errors.New("this is not a whole .xlsx workbook; save it again as one")
	}
	w := &workbook{parts: map[string]*zip.File{}, budget: budget}
	var unpacked Budget
	for _, f := range archive.File {
		// The zip reader refuses a part that is longer than it says.
		if err := unpacked.spend(int(min(f.UncompressedSize64, 1<<30)), 0); err != nil {
			return nil, err
		}
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, errors.New("this is not an .xlsx workbook; save it as one")
	}
	return w.sheets(file)
}

// each calls visit at the start of each element of a part, which may be missing.
func (w *workbook) each(part string, visit func(d *xml.Decoder, e *xml.StartElement) error) error {
	f := w.parts[strings.ToLower(part)]
	if f == nil {
		return nil
	}
	r, err := f.Open()
	if err != nil {
		return damaged(err)
	}
	defer r.Close()
	if err := w.budget.spend(int(f.UncompressedSize64), 0); err != nil {
		return err
	}
	for d := xml.NewDecoder(r); ; {
		token, err := d.RawToken()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		if e, ok := token.(xml.StartElement); ok {
			if err := visit(d, &e); err != nil {
				return err
			}
		}
	}
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it and save it again", err)
}

func attribute(e *xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (w *workbook) sheets(file string) ([]*Sheet, error) {
	const sheetCost, linkCost = maxCells / 10_000, maxCells / 100_000 // in cells, so that the budget bounds their number too
	// The parts, by the id and by the type of the link to them.
	targets := map[string]string{"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
	err := w.each("xl/_rels/workbook.xml.rels", func(_ *xml.Decoder, e *xml.StartElement) error {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		targets[attribute(e, "Id")] = target
		targets[path.Base(attribute(e, "Type"))] = target
		return w.budget.spend(0, linkCost)
	})
	if err = errors.Join(err, w.readTexts(targets["sharedStrings"]), w.readFormats(targets["styles"])); err != nil {
		return nil, err
	}
	var sheets []*Sheet
	err = w.each("xl/workbook.xml", func(_ *xml.Decoder, e *xml.StartElement) error {
		switch e.Name.Local {
		case "workbookPr":
			w.from1904, _ = strconv.ParseBool(attribute(e, "date1904"))
		case "sheet":
			s := &Sheet{File: file, Name: attribute(e, "name"), hidden: strings.HasSuffix(attribute(e, "state"), "idden")}
			part := targets[attribute(e, "id")]
			sheets = append(sheets, s)
			if w.parts[strings.ToLower(part)] == nil {
				return damaged(fmt.Errorf("sheet %q is missing", s.Name))
			}
			return errors.Join(w.budget.spend(0, sheetCost), w.readSheet(s, part))
		}
		return nil
	})
	return sheets, err
}

// escapedLetter is how a workbook writes a letter that XML cannot hold.
var escapedLetter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// content returns the text of the element that has just begun, and whether it holds a formula and no result.
func content(d *xml.Decoder, kind string) (text string, formula bool, err error) {
	var value []byte
	var stored, wanted bool // there is a value; the cursor is in it
	var phonetic bool       // the cursor is in a guide to pronunciation, which is no part of the text
	for depth := 1; depth > 0; {
		token, err := d.RawToken()
		if err != nil {
			return "", false, damaged(err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			depth++
			wanted = !phonetic && (t.Name.Local == "t" || t.Name.Local == "v")
			stored = stored || wanted
			phonetic = phonetic || t.Name.Local == "rPh"
			formula = formula || t.Name.Local == "f"
		case xml.EndElement:
			depth--
			wanted, phonetic = false, phonetic && t.Name.Local != "rPh"
		case xml.CharData:
			if wanted {
				value = append(value, t...)
			}
		}
	}
	text = unescape(string(value))
	return text, formula && (!stored || text == "" && kind != "str"), nil // only a result that is text can be empty
}

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedLetter.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(strings.Trim(escape, "_x"), 16, 16)
		return string(rune(code))
	})
}

func (w *workbook) readTexts(part string) error {
	return w.each(part, func(d *xml.Decoder, e *xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		text, _, err := content(d, "")
		w.texts = append(w.texts, clean(text))
		return errors.Join(err, w.budget.spend(0, 1))
	})
}

func (w *workbook) readFormats(part string) error {
	custom, ofCells := map[string]format{}, false
	return w.each(part, func(_ *xml.Decoder, e *xml.StartElement) error {
		switch id := attribute(e, "numFmtId"); e.Name.Local {
		case "numFmt":
			custom[id] = customFormat(attribute(e, "formatCode"))
		case "cellXfs", "cellStyleXfs":
			ofCells = e.Name.Local == "cellXfs"
		case "xf":
			f, ok := custom[id]
			if !ok {
				f = builtInFormat(id)
			}
			if ofCells {
				w.formats = append(w.formats, f)
			}
		}
		return w.budget.spend(0, 1)
	})
}

func (w *workbook) readSheet(s *Sheet, part string) error {
	var cells []Cell
	row, column, hidden := 0, 0, false
	endRow := func() {
		before := len(s.Lines)
		if s.add(row, cells); hidden && len(s.Lines) > before {
			s.hiddenRows = append(s.hiddenRows, row)
		}
		cells = nil
	}
	err := w.each(part, func(d *xml.Decoder, e *xml.StartElement) error {
		switch e.Name.Local {
		case "row":
			endRow()
			row, column = row+1, 0
			hidden, _ = strconv.ParseBool(attribute(e, "hidden"))
			if n, err := strconv.Atoi(attribute(e, "r")); err == nil {
				row = n
			}
		case "c":
			column++
			if attribute(e, "r") != "" {
				column, _, _ = excelize.CellNameToCoordinates(attribute(e, "r"))
			}
			cell, err := w.cell(d, e)
			if err != nil || cell.Text == "" {
				return err
			}
			return w.put(&cells, column, cell)
		case "mergeCell":
			endRow()
			return w.spread(s, attribute(e, "ref"))
		}
		return nil
	})
	endRow()
	return err
}

func (w *workbook) put(cells *[]Cell, column int, cell Cell) error {
	if column < 1 || column > maxColumns {
		return fmt.Errorf("a sheet has a value beyond column %d, which is the limit; remove it", maxColumns)
	}
	more := max(0, column-len(*cells))
	*cells = append(*cells, make([]Cell, more)...)
	(*cells)[column-1] = cell
	return w.budget.spend(len(cell.Text)/4, max(more, 1)) // a shared text costs its length each time it is used
}

// spread gives the value of merged cells to each row that they span, as the eye reads it.
func (w *workbook) spread(s *Sheet, ref string) error {
	from, to, _ := strings.Cut(ref, ":")
	column, top, _ := excelize.CellNameToCoordinates(from)
	_, bottom, _ := excelize.CellNameToCoordinates(to)
	first, found := slices.BinarySearchFunc(s.Lines, top, func(l Line, row int) int { return l.Number - row })
	if !found || column < 1 || column > len(s.Lines[first].Cells) {
		return nil
	}
	for i := first + 1; i < len(s.Lines) && s.Lines[i].Number <= bottom; i++ {
		if err := w.put(&s.Lines[i].Cells, column, s.Lines[first].Cells[column-1]); err != nil {
			return err
		}
	}
	return nil
}

func (w *workbook) cell(d *xml.Decoder, e *xml.StartElement) (Cell, error) {
	kind := attribute(e, "t")
	text, unworked, err := content(d, kind)
	switch {
	case err != nil:
		return Cell{}, err
	case unworked:
		return Cell{Text: "a formula with no stored result", Type: Broken}, nil
	case text == "":
	case kind == "s":
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(w.texts) {
			return Cell{}, damaged(errors.New("a cell names a text that is missing"))
		}
		text = w.texts[i]
	case kind == "b":
		text = strconv.FormatBool(text != "0" && text != "false")
	case kind == "e":
		return Cell{Text: text, Type: Broken}, nil
	case kind == "" || kind == "n":
		var f format
		if style, _ := strconv.Atoi(attribute(e, "s")); style >= 0 && style < len(w.formats) {
			f = w.formats[style]
		}
		return f.cell(text, w.from1904), nil
	}
	return Cell{Text: text}, nil
}
