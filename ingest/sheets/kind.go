package sheets

import (
	"cmp"
	"slices"
	"strings"

	"takt/ingest/sheets/internal/table"
	"takt/internal/base/shape"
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
	asDue  // a moment, where a date with no time means the plant's due time
	asDay  // a date, and never a number of time units
	asDays // of the week
	asMeta
)

// formOf returns the form of the cell that holds a key's value, and false for a value that needs rows of its own.
func formOf(k shape.Key) (form, bool) {
	switch {
	case k.List && k.Form == shape.Weekday:
		return asDays, true
	case k.List:
		return asNames, k.Form == shape.Name || k.Form == shape.Word
	}
	return map[shape.Form]form{
		shape.Flag: asFlag, shape.Amount: asAmount, shape.Number: asAmount, shape.Count: asAmount, shape.Duration: asDuration,
		shape.Moment: asMoment, shape.Due: asDue, shape.Day: asDay, shape.Start: asDay, shape.Meta: asMeta,
	}[k.Form], k.Form != shape.Table && k.Form != shape.Nested && k.Form != shape.Span
}

// column ties a column of a sheet to a key of the plant file.
type column struct {
	name     string
	key      string // such as due or position.lat; empty where the sheet's own code reads the column
	form     form
	doc      string
	synonyms []string // from the likeliest on
}

// columnsOf returns a column for each key of a plant file's object that fits in a cell, also of the objects inside it.
// A column is named after its key. The given ones add other names, or come first if they have no key.
func columnsOf[T any](given ...column) []column {
	columns := slices.DeleteFunc(slices.Clone(given), func(c column) bool { return c.key != "" })
	var add func(o *shape.Object, prefix, doc string)
	add = func(o *shape.Object, prefix, doc string) {
		for _, k := range o.Keys {
			f, fits := formOf(k)
			if k.Form == shape.Nested && !k.List {
				add(k.Inner, k.Name+".", k.Doc)
			}
			if !fits {
				continue
			}
			c := column{key: prefix + k.Name}
			if i := slices.IndexFunc(given, func(g column) bool { return g.key == c.key }); i >= 0 {
				c = given[i]
			}
			c.name, c.form, c.doc = cmp.Or(c.name, strings.NewReplacer("_", " ", ".", " ").Replace(c.key)), f, cmp.Or(k.Doc, doc)
			columns = append(columns, c)
		}
	}
	add(shape.Of[T](), "", "")
	place := func(c column) int { return map[string]int{"id": -1, "meta": 1}[c.key] }
	slices.SortStableFunc(columns, func(a, b column) int { return place(a) - place(b) })
	return columns
}

// keyed gives the column of a key its synonyms.
func keyed(key string, synonyms ...string) column { return column{key: key, synonyms: synonyms} }

// called gives a column another name than its key's.
func (c column) called(name string) column {
	c.name = name
	return c
}

// idColumn returns the column that names the things of its sheet.
func idColumn(name string, synonyms ...string) column {
	return keyed("id", slices.Concat(synonyms, []string{"id", name + " id", "name", name + " name"})...).called(name)
}

// unkeyed returns a column that the sheet's own code reads.
func unkeyed(name string, f form, synonyms ...string) column {
	return column{name: name, form: f, synonyms: synonyms}
}

// without returns columns less those of some keys, and those inside them.
func without(columns []column, keys ...string) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
		outer, _, _ := strings.Cut(c.key, ".")
		return slices.Contains(keys, outer)
	})
}

func (c column) names() []string { return append([]string{c.name}, c.synonyms...) }

func (c column) isMoment() bool { return c.form == asMoment || c.form == asDue }

func (c column) holds() table.Kind {
	return map[form]table.Kind{
		asAmount: table.Amount, asDuration: table.Duration, asMoment: table.Moment, asDue: table.Moment, asDay: table.Moment,
	}[c.form]
}

// columnNamed returns the column that has a name or a synonym, in any spelling, or nil.
func columnNamed(columns []column, name string) *column {
	is := func(other string) bool { return table.Fold(other) == table.Fold(name) }
	i := slices.IndexFunc(columns, func(c column) bool { return is(c.name) })
	if i < 0 {
		i = slices.IndexFunc(columns, func(c column) bool { return slices.ContainsFunc(c.synonyms, is) })
	}
	if i < 0 {
		return nil
	}
	return &columns[i]
}

func namesOf(columns []column) (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

// keyOf returns the name of a sheet or a column as the plant file spells it.
func keyOf(name string) string { return strings.ReplaceAll(strings.ToLower(name), " ", "_") }

// kind is one sort of sheet.
type kind struct {
	names   []string   // its own, then the synonyms
	needs   [][]string // it must have one column out of each list; the first says what a row is about
	columns []column
}

func (k *kind) name() string { return k.names[0] }

// key returns the key of the list that the sheet's rows are the items of.
func (k *kind) key() string { return keyOf(k.name()) }

// kindNamed returns the kind that a sheet's name shows, or nil.
func kindNamed(s *table.Sheet) *kind {
	for _, k := range kinds {
		if s.Is(k.names...) {
			return k
		}
	}
	return nil
}

// kindOf is like kindNamed, but takes a sheet Items that says nothing of stock for a list of products.
func kindOf(s *table.Sheet) *kind {
	k := kindNamed(s)
	if k == items && s.Is("items") && !k.open(s, &table.Report{}).Has("stock", "lead time", "site", "counted at") {
		return products
	}
	return k
}

func (k *kind) tableColumns() []table.Column {
	columns := make([]table.Column, len(k.columns))
	for i, c := range k.columns {
		columns[i] = table.Column{Names: c.names(), Kind: c.holds()}
	}
	return columns
}

// open finds the header of a sheet of this kind.
func (k *kind) open(s *table.Sheet, report *table.Report) *table.Table {
	t := s.Table(k.tableColumns(), report)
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

// resembles reports whether a sheet has a header with some of the columns that the kind needs, and all but one.
func (k *kind) resembles(s *table.Sheet) bool {
	t := k.open(s, &table.Report{})
	return k.lacks(t) < min(2, len(k.needs)) && len(s.Titles()) > 1
}
