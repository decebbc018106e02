package reading

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"
)

// member is one name of a JSON object and the text of its value.
type member struct{ name, json string }

// splitter holds what splitting an object needs, so that intake can reuse it.
type splitter struct {
	input   bytes.Buffer
	decoder jsontext.Decoder
}

var (
	splitters = sync.Pool{New: func() any { return new(splitter) }}
	lenient   = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}
	errDeep   = fmt.Errorf("the payload is nested more than %d deep; flatten it", maxDepth)
)

// members splits a JSON object, with room for so many members at first. What it returns is not nil, and shares the memory of the object's text.
func members(object string, room int) ([]member, error) {
	s := splitters.Get().(*splitter)
	defer splitters.Put(s)
	s.input.Reset()
	s.input.WriteString(object)
	d := &s.decoder
	d.Reset(&s.input, lenient...)
	next := func() (string, error) {
		value, err := d.ReadValue()
		end := int(d.InputOffset())
		return object[end-len(value) : end], err
	}
	list := make([]member, 0, room)
	_, err := d.ReadToken()
	for err == nil && d.PeekKind() != '}' {
		var m member
		if m.name, err = next(); err == nil {
			m.json, err = next()
			list = append(list, member{unquote(m.name), m.json})
		}
	}
	if err == nil {
		_, err = d.ReadToken()
	}
	if err == nil && int(d.InputOffset()) < len(object) {
		err = errors.New("text follows the object")
	}
	if err != nil {
		return nil, fmt.Errorf("the payload is not valid JSON: %s", strings.NewReplacer("jsontext: ", "", "EOF", "end").Replace(err.Error()))
	}
	return list, nil
}

// checkDepth refuses valid JSON that is nested too deep.
func checkDepth(text string) error {
	if strings.Count(text, "{")+strings.Count(text, "[") <= maxDepth {
		return nil
	}
	for d := jsontext.NewDecoder(strings.NewReader(text), lenient...); d.StackDepth() <= maxDepth; {
		if _, err := d.ReadToken(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return errDeep
}

func unquote(quoted string) string {
	if !strings.Contains(quoted, `\`) {
		return quoted[1 : len(quoted)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, quoted) // half a surrogate pair becomes U+FFFD
	return string(text)
}
