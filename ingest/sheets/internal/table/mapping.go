package table

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"takt/twin/plant"
)

// Mapping says how to read a sheet whose columns are not takt's own. All its keys but those of Columns are headers.
type Mapping struct {
	Origin    plant.Fault         // the file and the place that it comes from
	Columns   map[string]Source   // by each column's own name
	Joins     []Join              // sheets whose columns count as the sheet's own
	Split     map[string]string   // a row counts once for each part of the cell, which this text separates
	Where     map[string][]string // only rows with one of these values count
	Unless    map[string][]string // rows with one of these values do not
	First     string              // of the rows that have the same value here, only the first counts
	DateOrder string              // dmy, mdy, ymd, or empty
}

// Join adds to each row the rows of another sheet that have the same values. A row with no such partner stays, with empty cells.
type Join struct {
	Sheet *Sheet
	On    map[string]string // the other sheet's header, by the row's own
}

// Source says where the cells of a column come from. Its steps apply in the order of its fields.
type Source struct {
	From      string            // a header
	Value     string            // or a fixed text, in which {header} stands for that cell
	Separator string            // makes a list of the text; the next two then apply to each part
	Match     *regexp.Regexp    // keeps the first group, or else all that matches
	Map       map[string]string // replaces whole values
	Default   string            // for an empty cell
	Unit      string            // of time, as a header would give it
	Per       float64           // a number is for this many units; 0 means 1
}

var placeholder = regexp.MustCompile(`\{([^{}"]+)\}`)

// headers returns the headers that a source reads.
func (s Source) headers() (headers []string) {
	for _, m := range placeholder.FindAllStringSubmatch(s.Value, -1) {
		headers = append(headers, m[1])
	}
	if s.From != "" {
		headers = append(headers, s.From)
	}
	return headers
}

func (m Mapping) headers() []string {
	headers := slices.Concat(sortedKeys(m.Split), sortedKeys(m.Where), sortedKeys(m.Unless))
	for _, name := range sortedKeys(m.Columns) {
		headers = append(headers, m.Columns[name].headers()...)
	}
	if m.First != "" {
		headers = append(headers, m.First)
	}
	for _, j := range m.Joins {
		headers = append(headers, sortedKeys(j.On)...)
	}
	return headers
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// Fits reports whether a sheet has all the headers that the mapping reads.
func (m Mapping) Fits(s *Sheet) bool { return len(m.relate(s).lacks(m.headers())) == 0 }

// Map returns the table that a mapping makes of the sheet, or nil after a fault.
func (s *Sheet) Map(m Mapping, columns []Column, report *Report) *Table {
	rel := m.relate(s)
	if lacking := rel.lacks(m.headers()); len(lacking) > 0 {
		for _, header := range lacking {
			report.Fail(s.Fault(0, 0, "", fmt.Sprintf("no column %.60q, which %s names at %s; correct the profile, or export the column",
				header, m.Origin.File, m.Origin.Place)))
		}
		return nil
	}
	out := &Sheet{File: s.File, Name: s.Name, Separator: s.Separator, Lines: []Line{{Number: rel.parts[0].header().Number}}}
	t := &Table{Sheet: out, report: report, columns: map[string]*found{}, source: rel.parts[0]}
	var sources []Source
	for _, c := range columns {
		if source, ok := m.Columns[c.Names[0]]; ok {
			f := rel.column(source)
			f.index, f.kind, f.order, f.origin = len(sources), c.Kind, m.DateOrder, m.Origin
			f.origin.Place += ".columns." + c.Names[0]
			t.columns[c.Names[0]], sources = f, append(sources, source)
		}
	}
	for _, row := range rel.parts[0].rows() {
		seen := map[string]bool{} // the lines that this row gives differ from each other
		for rec := range rel.records(row) {
			var line Line
			if rel.passes(rec) {
				line = rel.line(rec, sources, report)
			}
			key := fmt.Sprint(line.Cells)
			if report.mapped.spend(len(key), len(rec)+len(line.Cells)) != nil {
				report.Fail(plant.Fault{File: m.Origin.File, Message: "the profile makes too many rows; join on columns that are unique"})
				return nil
			}
			if !seen[key] && slices.ContainsFunc(line.Cells, func(c Cell) bool { return c.Text != "" }) {
				seen[key], out.Lines = true, append(out.Lines, line)
			}
		}
	}
	for _, p := range rel.parts {
		p.WarnOfHidden(report)
	}
	t.survey()
	return t
}

// column returns where a source's cells stand, and what their header says of them.
func (rel *relation) column(s Source) *found {
	f := &found{divisor: cmp.Or(s.Per, 1), at: -1}
	if headers := s.headers(); len(headers) > 0 {
		at, _ := rel.find(headers[0])
		part := rel.parts[at.part]
		f.sheet, f.part, f.at, f.title = part.Sheet, at.part, at.index, part.header().Cells[at.index].Text
	}
	if s.From != "" {
		f.heading = parseHeading(f.title)
	}
	if s.Unit != "" {
		f.heading = parseHeading("(" + s.Unit + ")")
	}
	f.scaled = f.scaled && s.Per == 0
	return f
}

// IsUnit reports whether a text is a unit of time that a header may give, such as h or mm:ss.
func IsUnit(text string) bool {
	h := parseHeading("(" + text + ")")
	return (h.unit != "" || h.clock != "") && !h.remarked && !h.scaled
}

// line returns the cells that the sources take from a record.
func (rel *relation) line(rec record, sources []Source, report *Report) Line {
	line := Line{Number: rec[0].Number, Cells: make([]Cell, len(sources))}
	for _, joined := range rec[1:] {
		line.joined = append(line.joined, joined.Number)
	}
	for i, s := range sources {
		var cell Cell
		if s.From != "" {
			cell = rel.cell(rec, s.From)
		} else {
			cell = rel.compose(rec, s, report)
		}
		line.Cells[i] = s.refine(cell)
	}
	return line
}

// compose returns a source's fixed text with the cells that it names. It is empty if they all are, and an error if one is.
func (rel *relation) compose(rec record, s Source, report *Report) Cell {
	var empty []string
	headers := s.headers()
	for _, header := range headers {
		if cell := rel.cell(rec, header); cell.isError() {
			return cell
		} else if cell.Text == "" {
			empty = append(empty, header)
		}
	}
	if len(empty) > 0 && len(empty) == len(headers) {
		return Cell{}
	}
	cell := typed(placeholder.ReplaceAllStringFunc(s.Value, func(name string) string { return rel.cell(rec, name[1:len(name)-1]).Text }))
	if len(empty) > 0 && s.Match == nil && s.Map[cell.Text] == "" {
		message := fmt.Sprintf("%.60q is empty, so %.60q gives %.60q; fill it in", empty[0], s.Value, cell.Text)
		report.Warn(rel.parts[0].Fault(rec[0].Number, 0, "", message))
	}
	return cell
}

// typed returns a cell for a text of a profile, in which a number has a decimal point whatever the sheet's have.
func typed(text string) Cell {
	if text = clean(text); plainNumber.MatchString(text) {
		return Cell{Text: text, Type: Numeric}
	}
	return Cell{Text: text}
}

func (s Source) refine(cell Cell) Cell {
	if s.Separator == "" {
		cell = s.replace(cell)
	} else if cell.Type != Broken {
		var list []string
		for part := range strings.SplitSeq(cell.Text, s.Separator) {
			if text := s.replace(Cell{Text: clean(part)}).Text; text != "" {
				list = append(list, text)
			}
		}
		cell = Cell{}
		if len(list) > 0 {
			raw, _ := json.Marshal(list) // strings cannot fail
			cell.Text = string(raw)
		}
	}
	if cell.Text == "" {
		return typed(s.Default)
	}
	return cell
}

func (s Source) replace(cell Cell) Cell {
	if s.Match != nil && cell.Text != "" && cell.Type != Broken {
		m := s.Match.FindStringSubmatch(cell.Text)
		if m == nil {
			return Cell{Text: cell.Text, Type: unmatched}
		}
		cell = Cell{Text: clean(m[min(1, len(m)-1)])}
	}
	if text, ok := s.Map[cell.Text]; ok {
		return typed(text)
	}
	return cell
}
