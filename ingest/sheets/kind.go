package sheets

import (
	"slices"
	"strings"

	"takt/ingest/sheets/internal/table"
)

// form says how a cell turns into a value of the plant file.
type form uint8

const (
	asName form = iota
	asNames
	asFlag
	asAmount
	asDuration
	asMoment
	asDay  // a date, and never a number of time units
	asDays // of the week
	asMeta
)

// column ties a column of a sheet to a key of the plant file.
type column struct {
	name     string
	key      string // such as due or position.lat; empty where the sheet's own code reads the column
	form     form
	synonyms []string // from the likeliest on
}

// keyed returns a column that fills the key of its own name.
func keyed(name string, f form, synonyms ...string) column {
	return unkeyed(name, f, synonyms...).under(keyOf(name))
}

func unkeyed(name string, f form, synonyms ...string) column {
	return column{name: name, form: f, synonyms: synonyms}
}

// idColumn returns the column that names the things of its sheet.
func idColumn(name string, synonyms ...string) column {
	return unkeyed(name, asName, slices.Concat(synonyms, []string{"id", name + " id", "name", name + " name"})...).under("id")
}

func (c column) under(key string) column {
	c.key = key
	return c
}

func (c column) names() []string { return append([]string{c.name}, c.synonyms...) }

// keyOf returns the name of a sheet or a column as the plant file spells it.
func keyOf(name string) string { return strings.ReplaceAll(strings.ToLower(name), " ", "_") }

// kind is one sort of sheet.
type kind struct {
	names   []string   // its own, then the synonyms
	needs   [][]string // it must have one column out of each list; the first says what a row is about
	columns []column
}

func (k *kind) name() string { return k.names[0] }

// kindOf returns the kind that a sheet's name shows, or nil.
func kindOf(s *table.Sheet) *kind {
	for _, k := range kinds {
		if s.Is(k.names...) {
			return k
		}
	}
	return nil
}

// open finds the header of a sheet of this kind.
func (k *kind) open(s *table.Sheet, report *table.Report) *table.Table {
	holds := map[form]table.Kind{asAmount: table.Amount, asDuration: table.Duration, asMoment: table.Moment, asDay: table.Moment}
	columns := make([]table.Column, len(k.columns))
	for i, c := range k.columns {
		columns[i] = table.Column{Names: c.names(), Kind: holds[c.form]}
	}
	t := s.Table(columns, report)
	t.Borrow("step", "sequence")
	return t
}

// lacks returns how many of the columns that the kind needs are not in a table.
func (k *kind) lacks(t *table.Table) (n int) {
	for _, need := range k.needs {
		if !t.Has(need...) {
			n++
		}
	}
	return n
}
