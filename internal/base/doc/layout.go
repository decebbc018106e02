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
	l := &layout{yaml: asYAML, out: make([]byte, 0, len(src)*5/4)}
	l.block(src, 0, false)
	return append(bytes.TrimPrefix(l.out, []byte("\n")), '\n')
}

type layout struct {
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

func isScalar(value []byte) bool { return value[0] != '[' && value[0] != '{' }

// block writes a line for each member or item. After a YAML dash, the first stays on the dash's line.
func (l *layout) block(value []byte, depth int, dashed bool) {
	if !l.yaml {
		l.out = append(l.out, value[0])
		depth++
	}
	first := true
	for name, child := range children(value) {
		if !first && !l.yaml {
			l.put(",")
		}
		if !first || !dashed {
			l.newline(depth)
		}
		if first = false; name != nil {
			l.key(name, depth)
		} else if l.yaml {
			l.put("- ")
		}
		switch {
		case isScalar(child) || len(child) <= shortValue:
			l.inline(child)
		case !l.yaml:
			l.block(child, depth, false)
		case name != nil:
			l.out = l.out[:len(l.out)-1] // the blank after the colon
			l.block(child, depth+1, false)
		default:
			l.block(child, depth+1, true)
		}
	}
	if !l.yaml {
		l.newline(depth - 1)
		l.out = append(l.out, value[len(value)-1])
	}
}

func (l *layout) key(name []byte, depth int) {
	long := l.yaml && len(name) > shortKey
	if long {
		l.put("? ")
	}
	l.scalar(name)
	if long {
		l.newline(depth)
	}
	l.put(": ")
}

func (l *layout) inline(value []byte) {
	if isScalar(value) {
		l.scalar(value)
		return
	}
	l.out = append(l.out, value[0])
	comma := ""
	for name, child := range children(value) {
		l.put(comma)
		if comma = ", "; name != nil {
			l.key(name, 0)
		}
		l.inline(child)
	}
	l.out = append(l.out, value[len(value)-1])
}

func (l *layout) scalar(value []byte) {
	switch text := unquote(value); {
	case !l.yaml || value[0] != '"':
		l.out = append(l.out, value...)
	case plainText.Match(text) && !reservedWord.Match(text):
		l.out = append(l.out, text...)
	default:
		l.out = appendString(l.out, string(text))
	}
}
