package doc

import (
	"math"
	"strconv"
	"unicode/utf8"
)

// Encoder appends compact JSON. Each member begins with its key, and each item of a list with Next.
type Encoder struct{ Bytes []byte }

// Next sets a comma, unless a list or an object has just begun.
func (e *Encoder) Next() {
	if last := e.Bytes[len(e.Bytes)-1]; last != '{' && last != '[' {
		e.Bytes = append(e.Bytes, ',')
	}
}

// OwnKey begins a member whose key is the user's own text.
func (e *Encoder) OwnKey(key string) {
	e.Next()
	e.Bytes = append(appendString(e.Bytes, key), ':')
}

// Bracket begins or ends an object or a list.
func (e *Encoder) Bracket(bracket byte) { e.Bytes = append(e.Bytes, bracket) }

// String writes a text, so that both JSON and YAML read it back the same.
func (e *Encoder) String(text string) { e.Bytes = appendString(e.Bytes, text) }

// Float writes a number in the fewest digits that read back the same. What JSON cannot hold goes in quotes.
func (e *Encoder) Float(v float64) {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		e.String(strconv.FormatFloat(v, 'g', -1, 64))
		return
	}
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
