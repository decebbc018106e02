package doc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

var tooDeep = fmt.Sprintf("nesting is more than %d deep, which is the limit; flatten it", maxDepth)

func checkSyntax(src []byte) error {
	var lines lineCounter
	depth := 0
	for i := 0; i < len(src); i++ {
		switch src[i] {
		case '"':
			i = skipString(src, i) - 1
		case ']', '}':
			depth--
		case '[', '{':
			depth++
			if depth > maxDepth {
				return &Fault{Line: lines.at(src, i), Message: tooDeep}
			}
		}
	}
	if json.Valid(src) {
		return nil
	}
	syntax := &json.SyntaxError{}
	errors.As(json.Unmarshal(src, &struct{}{}), &syntax)
	at := min(max(int(syntax.Offset)-1, 0), len(src))
	column := at - bytes.LastIndexByte(src[:at], '\n')
	return &Fault{Line: lines.at(src, at), Message: fmt.Sprintf("not valid JSON at column %d: %v; %s", column, syntax, syntaxCure(src, at))}
}

func syntaxCure(src []byte, at int) string {
	before, rest := bytes.TrimSpace(src[:at]), bytes.TrimSpace(src[at:])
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

func skipSpace(src []byte, i int) int {
	for i < len(src) && src[i] <= ' ' {
		i++
	}
	return i
}

func skipString(src []byte, i int) int {
	for i++; i < len(src); i++ {
		switch src[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return len(src)
}

// skipValue returns the end of the value that begins at i in valid JSON.
func skipValue(src []byte, i int) int {
	switch src[i] {
	case '"':
		return skipString(src, i)
	case '[', '{':
		for depth := 0; ; i++ {
			switch src[i] {
			case '"':
				i = skipString(src, i) - 1
			case '[', '{':
				depth++
			case ']', '}':
				depth--
				if depth == 0 {
					return i + 1
				}
			}
		}
	}
	for i < len(src) && src[i] > ' ' && src[i] != ',' && src[i] != ']' && src[i] != '}' {
		i++
	}
	return i
}
