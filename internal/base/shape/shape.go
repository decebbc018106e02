// Package shape describes the keys of a file, from the tags of the structs that the file fills.
// The reader, the writer, the validator, the JSON Schema and the sheets of a plant all follow that one description.
//
// A field is a key if it has a key tag, or else a json tag. The fields of an embedded struct count as the outer struct's own.
//
//	Release Time `key:"release,moment" doc:"It starts no earlier."`
//
// After the key's name come its [Form], unless the field's type shows that, and any of the flags of [Key] in lower case.
// The tags doc, default, enum, refers and most fill the rest of a Key. The tag also declares a second key for the same field.
package shape

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Form says how a value is spelled in a file.
type Form uint8

// The forms.
const (
	Name      Form = iota // an id, or another word that things refer to
	Text                  // of any length
	Flag                  // true or false
	Amount                // a number from 0
	Number                // any number
	Count                 // a whole number from 0
	Word                  // one of the key's Words; a field that is a number holds its index
	Weekday               // likewise, or any start of the day's name
	Duration              // a number of time units, or text such as 1h30m
	Units                 // likewise, in a field that holds time units
	Moment                // a number of time units from the start, or a date
	Due                   // a Moment, where a date with no time means the plant's due_time
	Span                  // a pair of moments
	Day                   // a date with no time
	TimeOfDay             // such as 06:00
	Stamp                 // a moment that is written as a date, and never read
	Start                 // the date of time 0
	Zone                  // the name of a time zone
	Unit                  // the name of the time unit
	Table                 // numbers by name
	Meta                  // any JSON value
	Nested                // keys of its own
)

var formNames = []string{
	"name", "text", "flag", "amount", "number", "count", "word", "weekday", "duration", "units", "moment", "due", "span", "day",
	"time_of_day", "stamp", "start", "zone", "unit", "table", "meta", "nested",
}

var formOfKind = map[reflect.Kind]Form{
	reflect.Bool: Flag, reflect.Float64: Amount, reflect.Int: Count, reflect.Uint64: Count, reflect.Map: Table, reflect.Struct: Nested,
}

// String returns the form as a tag spells it.
func (f Form) String() string { return formNames[f] }

// Key is one key of an object.
type Key struct {
	Name    string
	Form    Form // of its value, or of each item of a List
	List    bool
	Doc     string   // a sentence for users
	Default string   // what a file that omits it means, where that is not zero
	Words   []string // of a Word, a Weekday or a Unit
	Refers  string   // the kind of thing that a Name names, such as site
	Most    int      // the limit of a List; 0 if it has none of its own
	Inner   *Object  // of a Nested value
	Field   []int    // see [Key.In]
	Member  string   // how it begins a member of a JSON object that is not the first: a comma, its name in quotes, and a colon

	Required bool // a file must give it
	Always   bool // it is written even when it is zero or empty
	Either   bool // a file must give exactly one of the keys that have this flag
	Positive bool // it must be more than 0
	Empty    bool // an empty List does not mean the same as none
	Lone     bool // a List of one is written as its item
	Second   bool // the tag also declares it, for a field that has another key
}

// In returns the key's field of a struct.
func (k *Key) In(object reflect.Value) reflect.Value {
	for _, i := range k.Field {
		object = object.Field(i)
	}
	return object
}

// Object is the keys of one struct, in the order in which they are written.
type Object struct {
	Name  string // the struct's, as in mold_route
	Keys  []Key
	Names []string // of the Keys
}

// Key returns a key by its name, or nil.
func (o *Object) Key(name string) *Key {
	if i := slices.Index(o.Names, name); i >= 0 {
		return &o.Keys[i]
	}
	return nil
}

var (
	objects     = map[reflect.Type]*Object{}
	objectsLock sync.Mutex
	capital     = regexp.MustCompile(`\B[A-Z]`)
)

// Of describes a struct. Callers must not change the result. It panics on a tag that it cannot read.
func Of[T any]() *Object {
	objectsLock.Lock()
	defer objectsLock.Unlock()
	return describe(reflect.TypeFor[T]())
}

func describe(t reflect.Type) *Object {
	if o := objects[t]; o != nil {
		return o
	}
	o := &Object{Name: strings.ToLower(capital.ReplaceAllString(t.Name(), "_$0"))}
	objects[t] = o // before its keys, since one of them may hold the struct itself
	var keys, second []Key
	for _, f := range reflect.VisibleFields(t) {
		spec := f.Tag.Get("key")
		if name, omit, _ := strings.Cut(f.Tag.Get("json"), ","); spec == "" && name != "" {
			spec = name
			if omit == "" {
				spec += ",always"
			}
		}
		if spec != "" {
			keys = append(keys, declare(f, spec))
		}
		if also := f.Tag.Get("also"); also != "" {
			k := declare(f, also)
			k.Default, k.Second = "", true
			second = append(second, k)
		}
	}
	o.Keys = append(keys, second...)
	for _, k := range o.Keys {
		o.Names = append(o.Names, k.Name)
	}
	return o
}

func declare(f reflect.StructField, spec string) Key {
	words := strings.Split(spec, ",")
	k := Key{Name: words[0], Doc: f.Tag.Get("doc"), Default: f.Tag.Get("default"), Refers: f.Tag.Get("refers"), Field: f.Index}
	k.Member = `,"` + k.Name + `":`
	k.Most, _ = strconv.Atoi(f.Tag.Get("most"))
	t, list := f.Type, false
	for ; t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice; t = t.Elem() {
		list = list || t.Kind() == reflect.Slice
	}
	k.Form = formOfKind[t.Kind()]
	if enum := f.Tag.Get("enum"); enum != "" {
		k.Form, k.Words = Word, strings.Split(enum, ",")
	}
	flags := map[string]*bool{
		"required": &k.Required, "always": &k.Always, "either": &k.Either, "positive": &k.Positive, "empty": &k.Empty, "lone": &k.Lone,
	}
	for _, word := range words[1:] {
		if form := slices.Index(formNames, word); form >= 0 {
			k.Form = Form(form)
		} else if flag := flags[word]; flag != nil {
			*flag = true
		} else {
			panic(fmt.Sprintf("shape: %q in the tag of %s is no form and no flag", word, f.Name))
		}
	}
	k.Always, k.List = k.Always || k.Required, list && k.Form != Meta
	if k.Form == Nested {
		k.Inner = describe(t)
	}
	return k
}
