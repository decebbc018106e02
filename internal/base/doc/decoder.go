// Package doc reads and writes the JSON and YAML text of plants and schedules.
//
// A [Decoder] walks JSON text once and builds no tree. It notes each fault with its place and
// goes on, so that one run reports them all. YAML is first turned into JSON, line for line.
package doc

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// Limits of a document.
const (
	maxDepth  = 64
	MaxFaults = 1000
	maxItems  = 8_000_000 // of all lists together
)

// Fault is one thing wrong in a document.
type Fault struct {
	Line    int    // 0 where it is not known
	Place   string // such as orders[2].due
	Message string
}

func (f *Fault) Error() string { return f.Message }

// Decoder is a cursor on a JSON value. Each method that returns a value moves it past that value.
type Decoder struct {
	Faults []Fault
	// Lenient makes Object pass over the keys that it does not know.
	Lenient bool
	// Hint, if set, may return a cure for a key that is not among the known.
	Hint func(key string, known []string) string

	src     []byte // valid JSON
	scanner *jsontext.Decoder
	mark    int64 // where the scanner stood before the latest key or item
	path    []segment
	items   int
	stopped bool
	texts   map[string]string // one copy of each text
	lines   lineCounter
}

// segment is a key, or an index where key is empty.
type segment struct {
	key   string
	index int
}

// NewDecoder returns a decoder for src, or a [Fault] if it is not JSON or nests too deep.
func NewDecoder(src []byte) (*Decoder, error) {
	if err := checkSyntax(src); err != nil {
		return nil, err
	}
	d := &Decoder{src: src, texts: map[string]string{}}
	d.Rewind()
	return d, nil
}

// Rewind moves the cursor back to the whole document.
func (d *Decoder) Rewind() { d.scanner, d.mark = scan(d.src), 0 }

// Failf notes a fault at the latest key or item.
func (d *Decoder) Failf(format string, args ...any) {
	if d.stopped {
		return
	}
	d.Faults = append(d.Faults, d.Here(format, args...))
	d.stopped = len(d.Faults) >= MaxFaults
}

// FailKeyf notes a fault at a key that the latest object lacks.
func (d *Decoder) FailKeyf(key, format string, args ...any) {
	d.path = append(d.path, segment{key: key})
	d.Failf(format, args...)
	d.path = d.path[:len(d.path)-1]
}

// Here returns a fault at the latest key or item, and does not note it.
func (d *Decoder) Here(format string, args ...any) Fault {
	return Fault{Line: d.line(), Place: d.place(), Message: fmt.Sprintf(format, args...)}
}

// Stopf notes a fault after which nothing more is read.
func (d *Decoder) Stopf(format string, args ...any) {
	d.Failf(format, args...)
	d.stopped = true
}

// Stopped reports whether a part of the document was left unread.
func (d *Decoder) Stopped() bool { return d.stopped }

// line returns the line of the latest key or item.
func (d *Decoder) line() int {
	return d.lines.at(d.src, len(d.src)-len(bytes.TrimLeft(d.src[d.mark:], blanks+",")))
}

func (d *Decoder) place() string {
	var b strings.Builder
	for _, s := range d.path {
		switch {
		case s.key == "":
			fmt.Fprintf(&b, "[%d]", s.index)
		case b.Len() > 0:
			b.WriteString("." + s.key)
		default:
			b.WriteString(s.key)
		}
	}
	return b.String()
}

// IsList reports whether the value is a list.
func (d *Decoder) IsList() bool { return d.scanner.PeekKind() == '[' }

// IsObject reports whether the value is an object.
func (d *Decoder) IsObject() bool { return d.scanner.PeekKind() == '{' }

// Has reports whether the whole document is an object with a key. It leaves the cursor where it is.
func (d *Decoder) Has(key string) bool {
	for name := range children(d.src) {
		if name != nil && string(unquote(name)) == key {
			return true
		}
	}
	return false
}

// children yields the members of an object or the items of a list, which must be valid JSON. An item has no name.
func children(value []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		s := scan(value)
		open, _ := s.ReadToken()
		for isObject := open.Kind() == '{'; s.StackDepth() > 0 && s.PeekKind() != '}' && s.PeekKind() != ']'; {
			var name []byte
			if isObject {
				name, _ = s.ReadValue()
			}
			if child, err := s.ReadValue(); err != nil || !yield(name, child) {
				return
			}
		}
	}
}

func (d *Decoder) isNull() bool { return d.scanner.PeekKind() == 'n' }

// Object yields the keys of an object by their index among the known, with the cursor on their values, which the caller may leave unread.
// A key that is repeated or not among the known, of which there are 64 at most, is a fault. Null is absent.
func (d *Decoder) Object(known []string) iter.Seq[int] {
	return func(yield func(int) bool) {
		if !d.IsObject() {
			d.mismatch("keys with values, as in {" + known[0] + ": …}")
			return
		}
		var seen uint64
		d.members(func(key []byte) {
			i := slices.Index(known, string(key))
			if i < 0 {
				d.unknown(string(key), known)
				return
			}
			d.path[len(d.path)-1].key = known[i]
			if seen&(1<<i) != 0 {
				d.Failf("the key %q is repeated; keep one", known[i])
			} else if !d.isNull() && !yield(i) {
				d.stopped = true
			}
			seen |= 1 << i
		})
	}
}

func (d *Decoder) unknown(key string, known []string) {
	if !d.Lenient {
		d.path[len(d.path)-1].key = placeKey(key)
		d.Failf("unknown key %s; %s", Quote(key), d.cure(key, known))
	}
}

// cure guesses what the writer of an unknown key meant.
func (d *Decoder) cure(key string, known []string) string {
	if d.Hint != nil {
		if hint := d.Hint(key, known); hint != "" {
			return hint
		}
	}
	// Inside braces, YAML takes time:5 for one key, and the end of 1,5 for another.
	if name, _, ok := strings.Cut(key, ":"); ok && slices.Contains(known, name) {
		return "put a space after the colon"
	}
	if d.isNull() && key != "" && key[0] >= '0' && key[0] <= '9' {
		return "write a number with a point and no comma, as in 1.5"
	}
	if near := Nearest(key, known); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "remove it or use one of " + strings.Join(known, ", ")
}

// Map yields the keys of the object at the cursor, whose keys are the user's own.
func (d *Decoder) Map() iter.Seq[string] {
	return func(yield func(string) bool) {
		seen := map[string]bool{}
		d.members(func(raw []byte) {
			key := d.intern(raw)
			d.path[len(d.path)-1].key = placeKey(key)
			if seen[key] {
				d.Failf("the key %s is repeated; keep one", Quote(key))
			} else if d.count() && !d.isNull() && !yield(key) {
				d.stopped = true
			}
			seen[key] = true
		})
	}
}

// Key returns the place of a key of the user's own inside an object.
func Key(place, key string) string { return place + "." + placeKey(key) }

func placeKey(key string) string {
	if quoted := Quote(key); key == "" || quoted[1:len(quoted)-1] != key {
		return quoted
	}
	return key
}

// members calls visit for each member, with one more segment on the path for visit to name.
func (d *Decoder) members(visit func(key []byte)) {
	begin := d.enter()
	for d.more() {
		key := d.scalar()
		before := d.scanner.InputOffset()
		visit(key)
		d.skipIfAt(before)
	}
	d.leave(begin)
}

// enter moves into the list or object at the cursor. It returns the mark that leave needs.
func (d *Decoder) enter() int64 {
	_, _ = d.scanner.ReadToken() // the syntax is checked
	d.path = append(d.path, segment{})
	return d.mark
}

func (d *Decoder) leave(mark int64) { d.path, d.mark = d.path[:len(d.path)-1], mark }

// List yields the index of each item, with the cursor on it. A lone value counts as a list of one.
func (d *Decoder) List(limit int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if !d.IsList() {
			yield(0)
			return
		}
		begin := d.enter()
		for i := 0; d.more(); i++ {
			d.path[len(d.path)-1].index = i
			before := d.scanner.InputOffset()
			if i == limit {
				d.Stopf("the list has more than %d items, which is the limit; split the plant", limit)
			} else if d.count() && !yield(i) {
				d.stopped = true
			}
			d.skipIfAt(before)
		}
		d.leave(begin)
	}
}

// count counts one more item against maxItems, and reports whether reading goes on.
func (d *Decoder) count() bool {
	d.items++
	if d.items > maxItems {
		d.Stopf("the lists hold more than %d items, which is the limit; share operations through products and groups", maxItems)
	}
	return !d.stopped
}

// more moves to the next member or item, or else past the closing bracket.
func (d *Decoder) more() bool {
	if d.stopped {
		return false
	}
	if next := d.scanner.PeekKind(); next == ']' || next == '}' {
		_, _ = d.scanner.ReadToken() // the syntax is checked
		return false
	}
	d.mark = d.scanner.InputOffset()
	return true
}

// skipIfAt moves past a value that was left unread.
func (d *Decoder) skipIfAt(offset int64) {
	if d.scanner.InputOffset() == offset {
		d.raw()
	}
}

// raw returns the text of the value at the cursor, and moves past it.
func (d *Decoder) raw() []byte {
	value, _ := d.scanner.ReadValue() // the syntax is checked
	return value
}
