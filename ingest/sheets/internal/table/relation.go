package table

import (
	"iter"
	"slices"
	"strings"
)

// part is a sheet of a relation, with its header found.
type part struct {
	*Sheet
	top int // the index of the header among the lines
}

func (p *part) header() Line { return p.Lines[p.top] }

// rows returns the lines below the header, less those that repeat it, as the top of each printed page does.
func (p *part) rows() (rows []*Line) {
	header, below := p.header().Cells, p.Lines[p.top+1:]
	for i := range below {
		if len(header) == 1 || !slices.Equal(below[i].Cells, header) { // a lone cell may be a thing of that name
			rows = append(rows, &below[i])
		}
	}
	return rows
}

// indexOf returns the column of a line that has a title, in any letter case and punctuation, or -1.
// The title may begin with the sheet's name, to tell it from one in another sheet.
func (s *Sheet) indexOf(line Line, title string) int {
	if i := slices.IndexFunc(line.Cells, func(c Cell) bool { return c.Text == title }); i >= 0 || Fold(title) == "" {
		return i
	}
	folded := Fold(title)
	bare, qualified := strings.CutPrefix(strings.ToLower(title), strings.ToLower(s.Name)+".")
	return slices.IndexFunc(line.Cells, func(c Cell) bool { return Fold(c.Text) == folded || qualified && Fold(c.Text) == Fold(bare) })
}

// withHeader returns the sheet with its header: the line that looks most like one, unless another of the top ones has more of some titles.
func (s *Sheet) withHeader(titles []string) *part {
	titles = slices.Compact(slices.Sorted(slices.Values(titles)))
	count := func(n int) int {
		return len(slices.DeleteFunc(slices.Clone(titles), func(t string) bool { return s.indexOf(s.Lines[n], t) < 0 }))
	}
	p := &part{s, s.likelyHeader()}
	most := count(p.top)
	for n := range min(len(s.Lines), topLines) {
		if c := count(n); c > most {
			p.top, most = n, c
		}
	}
	return p
}

// relation is a sheet and those that a mapping joins to it.
type relation struct {
	Mapping
	parts    []*part
	fields   map[string]field
	met      map[string]bool      // the values under First so far
	partners []map[string][]*Line // for each join, the other sheet's rows by the values that it joins on
}

// field is a column of one part of a relation.
type field struct{ part, index int }

// record is a row of a relation: a line of each part.
type record []*Line

func (m Mapping) relate(s *Sheet) *relation {
	headers := m.headers()
	rel := &relation{Mapping: m, parts: []*part{s.withHeader(headers)}, fields: map[string]field{}, met: map[string]bool{}}
	for _, j := range m.Joins {
		theirs := slices.Clone(headers)
		for _, own := range sortedKeys(j.On) {
			theirs = append(theirs, j.On[own])
		}
		rel.parts = append(rel.parts, j.Sheet.withHeader(theirs))
	}
	return rel
}

// find returns the first column that has a header.
func (rel *relation) find(header string) (field, bool) {
	if f, ok := rel.fields[header]; ok {
		return f, true
	}
	for n, p := range rel.parts {
		if i := p.indexOf(p.header(), header); i >= 0 {
			rel.fields[header] = field{n, i}
			return field{n, i}, true
		}
	}
	return field{}, false
}

// lacks returns those of some headers that no part has, and those that a join looks for in vain in its sheet.
func (rel *relation) lacks(headers []string) []string {
	lacking := slices.DeleteFunc(slices.Clone(headers), func(h string) bool { _, ok := rel.find(h); return ok })
	for n, j := range rel.Joins {
		for _, own := range sortedKeys(j.On) {
			if p := rel.parts[n+1]; p.indexOf(p.header(), j.On[own]) < 0 {
				lacking = append(lacking, p.Name+"."+j.On[own])
			}
		}
	}
	return lacking
}

func (l *Line) at(index int) Cell {
	if index >= 0 && index < len(l.Cells) {
		return l.Cells[index]
	}
	return Cell{}
}

// cell returns the cell of a record under a header. It is empty while that part is not joined yet.
func (rel *relation) cell(rec record, header string) Cell {
	if f, _ := rel.find(header); f.part < len(rec) {
		return rec[f.part].at(f.index)
	}
	return Cell{}
}

// records returns all that the splits and joins make of one row of the first part.
func (rel *relation) records(row *Line) iter.Seq[record] {
	return func(yield func(record) bool) { rel.extend(record{row}, sortedKeys(rel.Split), yield) }
}

// extend applies those of the pending splits that belong to a record's last line, and then the next join.
func (rel *relation) extend(rec record, splits []string, yield func(record) bool) bool {
	last := len(rec) - 1
	for n, header := range splits {
		f, _ := rel.find(header)
		if f.part != last || !strings.Contains(rec[last].at(f.index).Text, rel.Split[header]) {
			continue
		}
		for text := range strings.SplitSeq(rec[last].Cells[f.index].Text, rel.Split[header]) {
			line := Line{Number: rec[last].Number, Cells: slices.Clone(rec[last].Cells)}
			line.Cells[f.index] = Cell{Text: clean(text)}
			if clean(text) != "" && !rel.extend(append(rec[:last:last], &line), splits[n+1:], yield) {
				return false
			}
		}
		return true
	}
	if last == len(rel.Joins) {
		return yield(rec)
	}
	for _, partner := range rel.partnersOf(rec) {
		if !rel.extend(append(slices.Clip(rec), partner), sortedKeys(rel.Split), yield) {
			return false
		}
	}
	return true
}

// partnersOf returns the rows that the next join adds to a record, or one empty row.
func (rel *relation) partnersOf(rec record) []*Line {
	n := len(rec) - 1
	on, p := rel.Joins[n].On, rel.parts[n+1]
	if n == len(rel.partners) {
		var indexes []int
		for _, own := range sortedKeys(on) {
			indexes = append(indexes, p.indexOf(p.header(), on[own]))
		}
		byKey := map[string][]*Line{}
		for _, row := range p.rows() {
			key := ""
			for _, i := range indexes {
				key += row.at(i).Text + "\x00"
			}
			byKey[key] = append(byKey[key], row)
		}
		rel.partners = append(rel.partners, byKey)
	}
	key := ""
	for _, own := range sortedKeys(on) {
		key += rel.cell(rec, own).Text + "\x00"
	}
	if rows := rel.partners[n][key]; rows != nil && len(key) > len(on) { // empty cells join nothing
		return rows
	}
	return []*Line{{}}
}

// passes reports whether a record counts, by the mapping's Where, Unless and First.
func (rel *relation) passes(rec record) bool {
	has := func(header string, values []string) bool {
		cell := rel.cell(rec, header)
		text := cell.Text
		if cell.Type == Calendar {
			text = midnight.ReplaceAllString(text, "")
		}
		return slices.ContainsFunc(values, func(v string) bool { return strings.EqualFold(v, text) })
	}
	for header, values := range rel.Where {
		if !has(header, values) {
			return false
		}
	}
	for header, values := range rel.Unless {
		if has(header, values) {
			return false
		}
	}
	if rel.First != "" {
		key := rel.cell(rec, rel.First).Text
		if rel.met[key] {
			return false
		}
		rel.met[key] = true
	}
	return true
}
