package doc

import (
	"bytes"
	"regexp"
)

// Lengths of compact JSON.
const (
	shortValue = 110 // up to which a list or an object stays on one line
	shortKey   = 160 // YAML takes a key of over 1,024 letters only after a ?, and an escape may take six letters for one
)

var (
	plainText    = regexp.MustCompile(`^\pL[\pL\pN_./-]*( [\pL\pN_./-]+)*$`)
	reservedWord = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null)$`)
)

// Layout returns the JSON object src laid out for people, as JSON or as YAML: a line for each small thing.
func Layout(src []byte, asYAML bool) []byte {
	l := &layout{d: Decoder{src: src}, yaml: asYAML, out: make([]byte, 0, len(src)*5/4)}
	l.block(0, false)
	return append(bytes.TrimPrefix(l.out, []byte("\n")), '\n')
}

type layout struct {
	d    Decoder
	yaml bool
	out  []byte
}

func (l *layout) put(text string) { l.out = append(l.out, text...) }

func (l *layout) newline(depth int) {
	l.put("\n")
	for range depth {
		l.put("  ")
	}
}

// short reports whether the value at the cursor goes on one line.
func (l *layout) short() bool {
	d := &l.d
	return !d.IsList() && !d.IsObject() || skipValue(d.src, d.pos)-d.pos <= shortValue
}

// each visits the items of a list, or the members of an object with the cursor on their keys.
func (l *layout) each(visit func(i int)) {
	d := &l.d
	d.pos++
	for i := 0; d.more(); i++ {
		visit(i)
	}
}

// block writes a line for each member or item. After a YAML dash, the first stays on the dash's line.
func (l *layout) block(depth int, dashed bool) {
	open := l.d.src[l.d.pos]
	if !l.yaml {
		l.out = append(l.out, open)
		depth++
	}
	l.each(func(i int) {
		if i > 0 && !l.yaml {
			l.put(",")
		}
		if i > 0 || !dashed {
			l.newline(depth)
		}
		switch {
		case open == '{':
			l.key(depth)
		case l.yaml:
			l.put("- ")
		}
		switch {
		case l.short():
			l.inline()
		case !l.yaml:
			l.block(depth, false)
		case open == '{':
			l.out = l.out[:len(l.out)-1] // the blank after the colon
			l.block(depth+1, false)
		default:
			l.block(depth+1, true)
		}
	})
	if !l.yaml {
		l.newline(depth - 1)
		l.out = append(l.out, closing(open))
	}
}

func closing(open byte) byte {
	if open == '[' {
		return ']'
	}
	return '}'
}

func (l *layout) key(depth int) {
	d := &l.d
	long := l.yaml && skipValue(d.src, d.pos)-d.pos > shortKey
	if long {
		l.put("? ")
	}
	l.scalar()
	if long {
		l.newline(depth)
	}
	l.put(": ")
	d.pos = skipSpace(d.src, skipSpace(d.src, d.pos)+1)
}

func (l *layout) inline() {
	open := l.d.src[l.d.pos]
	if open != '[' && open != '{' {
		l.scalar()
		return
	}
	l.out = append(l.out, open)
	l.each(func(i int) {
		if i > 0 {
			l.put(", ")
		}
		if open == '{' {
			l.key(0)
		}
		l.inline()
	})
	l.out = append(l.out, closing(open))
}

func (l *layout) scalar() {
	d := &l.d
	begin := d.pos
	text := d.scalar()
	switch {
	case !l.yaml || d.src[begin] != '"':
		l.out = append(l.out, d.src[begin:d.pos]...)
	case plainText.Match(text) && !reservedWord.Match(text):
		l.out = append(l.out, text...)
	default:
		l.out = appendString(l.out, string(text))
	}
}
