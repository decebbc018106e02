package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"takt/twin/plant"
)

// topLines is how far down a header may stand.
const topLines = 30

// found is a column as the sheet has it.
type found struct {
	heading
	dateStyle
	index   int // among the cells of a row
	kind    Kind
	match   match
	divisor float64 // of its numbers

	// Where its cells stand. With a mapping that may be another sheet, or none.
	title    string
	sheet    *Sheet
	part, at int         // of the relation, and among the columns of that
	origin   plant.Fault // the place in the profile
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
	known := newVocabulary(columns)
	t := &Table{Sheet: s, report: report, header: s.likelyHeader()}
	for n, line := range s.Lines[:min(len(s.Lines), topLines)] {
		if named := known.columnsIn(line); len(named) > len(t.columns) {
			t.header, t.columns = n, named
		}
	}
	for _, f := range t.columns {
		f.sheet = s
	}
	t.source = &part{s, t.header}
	t.survey()
	return t
}

// likelyHeader returns the index of the first line, among the top ones, in which the most cells begin with a letter.
func (s *Sheet) likelyHeader() (header int) {
	most := 0
	for n, line := range s.Lines[:min(len(s.Lines), topLines)] {
		words := 0
		for _, cell := range line.Cells {
			if strings.IndexFunc(cell.Text, unicode.IsLetter) == 0 {
				words++
			}
		}
		if words > most {
			header, most = n, words
		}
	}
	return header
}

// Titles returns the cells of the line that looks most like the header, whatever the sheet is read as.
func (s *Sheet) Titles() (titles []string) {
	if len(s.Lines) == 0 {
		return nil
	}
	for _, cell := range s.Lines[s.likelyHeader()].Cells {
		titles = append(titles, cell.Text)
	}
	return titles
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
			named[column.Names[0]] = &found{heading: h, index: i, kind: column.Kind, match: m, divisor: 1, title: cell.Text, at: i}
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
	clock     string   // the units of a length with colons: ms for (mm:ss), hm for (hh:mm)
	perPiece  bool
	remarked  bool // its brackets hold words beside a unit, which may be a unit that is not known
	scaled    bool // its brackets hold a rate or a factor, as in (pcs/h) or (per 1000)
}

var (
	brackets    = regexp.MustCompile(`\(([^)]*)\)|\[([^\]]*)\]`)
	basisSuffix = regexp.MustCompile(`(?:/|\b(?:per|pro|je) )(.+)$`)
	clockFormat = regexp.MustCompile(`(?:\bin )?\[?\b(d+|h+|std|m+|min)\]?:(h+|m+|min|s+|se[ck])(?::(m+|min|s+|se[ck]))?(?:[.,][0f]+)?\b`)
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
	if m := clockFormat.FindStringSubmatch(strings.ReplaceAll(title, "_", " ")); m != nil {
		title = strings.Replace(strings.ReplaceAll(title, "_", " "), m[0], "", 1)
		for _, word := range m[1:] {
			h.clock += strings.Replace(word, "std", "h", 1)[:min(1, len(word))]
		}
	}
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
