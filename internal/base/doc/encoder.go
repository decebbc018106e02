package doc

import (
	"math"
	"strconv"
	"unicode/utf8"
)

// Encoder appends compact JSON and sets the commas. Keys are written as they are, and "" stands for an item of a list.
type Encoder struct{ Bytes []byte }

// Key begins a member or an item, whose value the caller appends.
func (e *Encoder) Key(key string) {
	b := e.Bytes
	if n := len(b); n > 0 && b[n-1] != '{' && b[n-1] != '[' && b[n-1] != ':' {
		b = append(b, ',')
	}
	if key != "" {
		b = append(append(append(b, '"'), key...), '"', ':')
	}
	e.Bytes = b
}

// OwnKey begins a member whose key is the user's own text. Its value is then written with the key "".
func (e *Encoder) OwnKey(key string) {
	e.String("", key)
	e.Bytes = append(e.Bytes, ':')
}

// Open begins an object or a list with its bracket.
func (e *Encoder) Open(key string, bracket byte) {
	e.Key(key)
	e.Bytes = append(e.Bytes, bracket)
}

// Close ends an object or a list with its bracket.
func (e *Encoder) Close(bracket byte) { e.Bytes = append(e.Bytes, bracket) }

// String writes a text, even an empty one.
func (e *Encoder) String(key, text string) {
	e.Key(key)
	e.Bytes = appendString(e.Bytes, text)
}

// Float writes a number in the fewest digits that read back the same. What JSON cannot hold goes in quotes.
func (e *Encoder) Float(key string, v float64) {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		e.String(key, strconv.FormatFloat(v, 'g', -1, 64))
		return
	}
	e.Key(key)
	e.Bytes = strconv.AppendFloat(e.Bytes, v+0, 'f', -1, 64) // adding 0 drops the sign of -0
}

func appendString(b []byte, s string) []byte {
	const hex = "0123456789abcdef"
	b = append(b, '"')
	from := 0
	for i := 0; i < len(s); {
		c := s[i]
		if c >= ' ' && c < 0x7f && c != '"' && c != '\\' {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		b = append(b, s[from:i]...)
		switch {
		case c == '"' || c == '\\':
			b = append(b, '\\', c)
		case needsEscape(r):
			b = append(b, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		default:
			b = append(b, s[i:i+size]...)
		}
		i += size
		from = i
	}
	return append(append(b, s[from:]...), '"')
}

// needsEscape reports whether JSON or YAML would refuse or change a letter that is not plain ASCII.
func needsEscape(r rune) bool {
	return r < 0xa0 || r == '\u2028' || r == '\u2029' || r == '\ufeff' || r >= 0xfffd && r <= 0xffff
}
