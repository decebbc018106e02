package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// found is a column as the sheet has it.
type found struct {
	heading
	index int
	kind  Kind
	match match

	dayFirst, monthFirst bool // some date is, beyond doubt, written that way
}

// match says which column a title means, and how well. Of two titles for one column, the closer is read.
type match struct {
	column   int
	suffixed bool // only without an ending such as ID or No
	synonym  int  // among the column's names
	spelling int  // among the title's
}

func (m match) closerThan(other match) bool {
	if m.suffixed != other.suffixed {
		return other.suffixed
	}
	return cmp.Or(m.synonym-other.synonym, m.spelling-other.spelling) < 0
}

// Table finds the header: the first line, among the top ones, that names the most columns.
func (s *Sheet) Table(columns []Column, report *Report) *Table {
	const topLines = 30
	known := newVocabulary(columns)
	t := &Table{Sheet: s, report: report}
	for n, line := range s.Lines[:min(len(s.Lines), topLines)] {
		if named := known.columnsIn(line); len(named) > len(t.columns) {
			t.header, t.columns = n, named
		}
	}
	t.survey()
	return t
}

// vocabulary knows the columns by their folded names.
type vocabulary struct {
	columns  []Column
	meanings map[string]match
}

// newVocabulary gives a name that two columns share to the one that lists it earlier.
func newVocabulary(columns []Column) vocabulary {
	v := vocabulary{columns: columns, meanings: map[string]match{}}
	for c, column := range columns {
		for synonym, name := range column.Names {
			if old, ok := v.meanings[Fold(name)]; !ok || synonym < old.synonym {
				v.meanings[Fold(name)] = match{column: c, synonym: synonym}
			}
		}
	}
	return v
}

// columnsIn returns the columns that a line would have as the header, by their own names.
func (v vocabulary) columnsIn(line Line) map[string]*found {
	named := map[string]*found{}
	for i, cell := range line.Cells[:min(len(line.Cells), maxColumns)] {
		h := parseHeading(cell.Text)
		m, ok := v.lookUp(h.spellings)
		if !ok {
			continue
		}
		column := v.columns[m.column]
		switch {
		case m.spelling == 0: // the remark is a part of the name
			h.remarked, h.scaled = false, false
		case h.perPiece && m.spelling == len(h.spellings)-1 && !strings.HasSuffix(column.Names[0], "per unit"):
			h.scaled = true
		}
		if old := named[column.Names[0]]; old == nil || m.closerThan(old.match) {
			named[column.Names[0]] = &found{heading: h, index: i, kind: column.Kind, match: m}
		}
	}
	return named
}

var idSuffix = regexp.MustCompile(`s?(id|no|nr|num|number|nummer|name|code|ref)$`)

func (v vocabulary) lookUp(spellings []string) (match, bool) {
	for k, word := range spellings {
		m, ok := v.meanings[word]
		if !ok && k == len(spellings)-1 { // as in Job Name or op_id
			m, ok = v.meanings[idSuffix.ReplaceAllString(word, "")]
			m.suffixed = true
			ok = ok && v.columns[m.column].Kind == Name
		}
		if ok {
			m.spelling = k
			return m, true
		}
	}
	return match{}, false
}

// heading is a title such as "Run time (min/pc)", taken apart.
type heading struct {
	spellings []string // what it may be the name of, folded, from the most literal on
	unit      string   // of time, as a plant file spells it
	perPiece  bool
	remarked  bool // its brackets hold words beside a unit, which may be a unit that is not known
	scaled    bool // its brackets hold a rate or a factor, as in (pcs/h) or (per 1000)
}

var (
	brackets    = regexp.MustCompile(`\(([^)]*)\)|\[([^\]]*)\]`)
	basisSuffix = regexp.MustCompile(`(?:/|\b(?:per|pro|je) )(.+)$`)
	lastWord    = regexp.MustCompile(`(?:\bin )?(\pL+)\.?\s*$`)

	timeUnits = map[string][]string{
		"ms": {"ms", "msec", "milliseconds"},
		"s":  {"s", "sec", "secs", "second", "seconds", "sek", "sekunden", "secondes"},
		"m":  {"m", "min", "mins", "minute", "minutes", "minuten"},
		"h":  {"h", "hr", "hrs", "hour", "hours", "stunden", "heures"},
		"d":  {"d", "day", "days", "tage", "jours"},
	}
	pieces = []string{"unit", "pc", "pce", "pcs", "piece", "part", "item", "ea", "each", "stk", "stück"}
	lots   = []string{"batch", "lot", "order", "job", "run", "setup", "los", "auftrag"}
)

func parseHeading(title string) heading {
	const longest = 200 // bytes
	if len(title) > longest {
		return heading{}
	}
	h := heading{spellings: []string{Fold(title)}}
	title = strings.ToLower(narrow(title))
	name := brackets.ReplaceAllString(title, "")
	if rest, unit, basis := cutMeasure(name); unit != "" { // as in setup_min, or Hours (planned)
		h.unit = unit
		h.noteBasis(basis)
		if rest != "" {
			name = rest
		}
	}
	for _, m := range brackets.FindAllStringSubmatch(title, -1) {
		rest, unit, basis := cutMeasure(m[1] + m[2])
		h.unit = cmp.Or(unit, h.unit)
		h.noteBasis(basis)
		h.remarked = h.remarked || Fold(rest) != ""
		h.scaled = h.scaled || strings.ContainsAny(rest, "0123456789")
	}
	if h.perPiece {
		h.spellings = append(h.spellings, Fold(name)+"perunit")
	}
	h.spellings = append(h.spellings, Fold(name))
	return h
}

// noteBasis takes in what a figure is given per, if anything.
func (h *heading) noteBasis(basis string) {
	switch {
	case slices.Contains(pieces, basis):
		h.perPiece = true
	case basis != "" && !slices.Contains(lots, basis):
		h.scaled = true
	}
}

// cutMeasure cuts an ending such as "in min", "h/piece" or "per 100" into a unit of time and what that is given per.
func cutMeasure(text string) (rest, unit, basis string) {
	if m := basisSuffix.FindStringSubmatch(text); m != nil {
		text, basis = strings.TrimSuffix(text, m[0]), Fold(m[1])
	}
	if m := lastWord.FindStringSubmatch(text); m != nil {
		for unit, words := range timeUnits {
			if slices.Contains(words, m[1]) {
				return strings.TrimSuffix(text, m[0]), unit, basis
			}
		}
	}
	return text, "", basis
}
