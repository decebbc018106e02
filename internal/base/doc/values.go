package doc

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

func (d *Decoder) mismatch(want string) {
	found := map[jsontext.Kind]string{'[': "a list", '{': "keys with values", 'n': "nothing"}[d.scanner.PeekKind()]
	if text := d.scalar(); found == "" {
		found = Quote(string(text))
	}
	d.Failf("found %s; write %s", found, want)
}

// scalar returns the text of a string, number or literal.
func (d *Decoder) scalar() []byte { return unquote(d.raw()) }

func unquote(raw []byte) []byte {
	switch {
	case len(raw) == 0 || raw[0] != '"':
		return raw
	case bytes.IndexByte(raw, '\\') < 0:
		return raw[1 : len(raw)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, raw) // it mends what is not Unicode, which is all that can be wrong here
	return text
}

// Scalar returns the text of a single value, good until the next call. For anything else it notes that want is wanted.
func (d *Decoder) Scalar(want string) ([]byte, bool) {
	if c := d.scanner.PeekKind(); c == '[' || c == '{' || c == 'n' {
		d.mismatch(want)
		return nil, false
	}
	return d.scalar(), true
}

// Text returns a text. A number is taken as it is spelled.
func (d *Decoder) Text() string {
	text, _ := d.Scalar("a single name")
	return d.intern(text)
}

func (d *Decoder) intern(text []byte) string {
	s, ok := d.texts[string(text)]
	if !ok {
		s = string(text)
		d.texts[s] = s
	}
	return s
}

// Number returns a number, which may stand in quotes.
func (d *Decoder) Number() float64 {
	text, ok := d.Scalar("a number")
	if !ok {
		return 0
	}
	v, ok := ParseNumber(string(text))
	if !ok {
		d.Failf("%s is not a number that takt can use; write digits, with a point for a fraction, as in 1250.5", Quote(string(text)))
	}
	return v
}

// ParseNumber reads a finite decimal number.
func ParseNumber(text string) (float64, bool) {
	text = strings.TrimSpace(text)
	for i := range len(text) {
		if c := text[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, false
	}
	return v, true
}

// Bool returns true or false, which may be spelled yes or no.
func (d *Decoder) Bool() bool {
	text, ok := d.Scalar("true or false")
	switch strings.ToLower(strings.TrimSpace(string(text))) {
	case "true", "yes", "y", "on", "1":
		return true
	case "false", "no", "n", "off", "0":
	default:
		if ok {
			d.Failf("found %s; write true or false", Quote(string(text)))
		}
	}
	return false
}

// Choice returns the index of the word that the value spells in any letter case, or -1 after a fault.
func (d *Decoder) Choice(words []string) int {
	text, ok := d.Scalar("a single word")
	if !ok {
		return -1
	}
	word := strings.ToLower(strings.TrimSpace(string(text)))
	for i, w := range words {
		if word == w || word == w+"s" {
			return i
		}
	}
	d.Failf("found %s; write one of %s", Quote(string(text)), strings.Join(words, ", "))
	return -1
}

// Raw returns a copy of the value as compact JSON.
func (d *Decoder) Raw() []byte {
	var b bytes.Buffer
	_ = json.Compact(&b, d.raw()) // the syntax is checked
	return b.Bytes()
}
