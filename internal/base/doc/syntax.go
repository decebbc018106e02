package doc

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"
)

var tooDeep = fmt.Sprintf("nesting is more than %d deep, which is the limit; flatten it", maxDepth)

// scan returns a scanner of JSON text, whose values share the text's memory. Repeated keys are left to the caller, which can name their place.
func scan(src []byte) *jsontext.Decoder {
	return jsontext.NewDecoder(bytes.NewBuffer(src), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

func checkSyntax(src []byte) error {
	var lines lineCounter
	s := scan(src)
	_, err := s.ReadToken()
	for err == nil && s.StackDepth() > 0 {
		if s.StackDepth() > maxDepth {
			return &Fault{Line: lines.at(src, int(s.InputOffset())), Message: tooDeep}
		}
		_, err = s.ReadToken()
	}
	at := len(src) - len(bytes.TrimLeft(src[s.InputOffset():], blanks))
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		at, err = min(int(syntax.ByteOffset), len(src)), syntax.Err
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		at, err = len(bytes.TrimRight(src, blanks)), errors.New("the text ends too soon")
	case err == nil && at == len(src):
		return nil
	case err == nil:
		err = errors.New("more text follows the end")
	}
	column := at - bytes.LastIndexByte(src[:at], '\n')
	return &Fault{Line: lines.at(src, at), Message: fmt.Sprintf("not valid JSON at column %d: %v; %s", column, err, syntaxCure(src, at))}
}

const blanks = " \t\r\n"

func syntaxCure(src []byte, at int) string {
	before, rest := bytes.TrimSpace(src[:at]), bytes.TrimSpace(src[at:])
	if after, ok := bytes.CutPrefix(rest, []byte(",")); ok && len(after) > 0 { // the scanner may blame the comma, or what follows it
		before, rest = rest[:1], bytes.TrimSpace(after)
	}
	switch {
	case len(rest) == 0:
	case (rest[0] == ']' || rest[0] == '}') && bytes.HasSuffix(before, []byte(",")):
		return "remove the comma before the closing bracket"
	case bytes.HasPrefix(rest, []byte("NaN")) || bytes.HasPrefix(rest, []byte("Inf")):
		return "JSON has no NaN or Infinity, so write a number or leave the key out"
	case rest[0] == '/' || rest[0] == '#':
		return "JSON has no comments, so remove it or use YAML"
	case rest[0] == '\'' || bytes.HasPrefix(rest, []byte("“")):
		return `put text in straight double quotes (")`
	}
	if len(rest) <= 1 {
		return "check that the file is whole and that each bracket is closed"
	}
	return "check the commas, quotes and brackets there"
}

// lineCounter finds lines by counting on from the last one asked for.
type lineCounter struct{ pos, breaks int }

func (c *lineCounter) at(src []byte, pos int) int {
	if pos < c.pos {
		c.breaks -= bytes.Count(src[pos:c.pos], []byte{'\n'})
	} else {
		c.breaks += bytes.Count(src[c.pos:pos], []byte{'\n'})
	}
	c.pos = pos
	return c.breaks + 1
}
