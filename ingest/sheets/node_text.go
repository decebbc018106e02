package sheets

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"takt/ingest/sheets/internal/table"
	"takt/internal/base/doc"
	"takt/twin/plant"
)

// origin is the place of a value in a JSON or YAML file.
type origin struct{ file, place string }

// parseFile returns the values of a JSON or YAML file, or nil after a fault.
func parseFile(f File, report *table.Report) *node {
	text, err := plant.ReadText(bytes.NewReader(f.Content))
	if err == nil {
		text, err = doc.FromYAML(text, plant.MaxFileSize)
	}
	var root *node
	if err == nil {
		root, err = parseJSON(text, f.Name)
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("the file is empty; export it again")
	}
	if fault, ok := errors.AsType[*doc.Fault](err); ok {
		report.Fail(plant.Fault{File: f.Name, Line: fault.Line, Place: fault.Place, Message: fault.Message})
	} else if err != nil {
		report.Fail(plant.Fault{File: f.Name, Message: err.Error()})
	}
	return root
}

func parseJSON(text []byte, file string) (*node, error) {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	return parseValue(d, origin{file: file}, 0)
}

func parseValue(d *json.Decoder, at origin, depth int) (*node, error) {
	const deepest = 64
	token, err := d.Token()
	if err != nil {
		return nil, err
	}
	n := &node{origin: &at, list: token == json.Delim('[')}
	if _, opens := token.(json.Delim); !opens {
		raw, err := json.Marshal(token)
		n.json = string(raw)
		return n, err
	}
	if depth == deepest {
		return nil, fmt.Errorf("%s lies more than %d levels deep; check the brackets", at.place, deepest)
	}
	keys := map[string]bool{}
	for d.More() {
		key, place := "", fmt.Sprintf("%s[%d]", at.place, len(n.inner))
		if !n.list {
			if token, err = d.Token(); err != nil {
				return nil, err
			}
			key, _ = token.(string) // the decoder allows no other key
			place = strings.TrimPrefix(at.place+"."+key, ".")
			if keys[key] {
				return nil, fmt.Errorf("%s is repeated; keep one", place)
			}
			keys[key] = true
		}
		inner, err := parseValue(d, origin{at.file, place}, depth+1)
		if err != nil {
			return nil, err
		}
		n.add(inner).key = key
	}
	if _, err = d.Token(); err != nil {
		return nil, err
	}
	return n, nil
}

func (n *node) isObject() bool { return n.json == "" && !n.list }

// items returns the items of a list. Any other value is a list of one, and no value is an empty list.
func (n *node) items() []*node {
	switch {
	case n == nil || n.json == "null":
		return nil
	case n.list:
		return n.inner
	}
	return []*node{n}
}

// text returns a single value with no quotes, or "" if there is none.
func (n *node) text() (text string) {
	if n == nil || json.Unmarshal([]byte(n.json), &text) == nil {
		return text
	}
	return n.json
}

var dayAlone = regexp.MustCompile(`^[^:]+[-/. ][^:]+[-/. ][^:]*\d$`)

// isDay reports whether a value is a date with no time of day.
func (n *node) isDay() bool { return dayAlone.MatchString(n.text()) }

// fault returns a message about the cell, the row or the place in a file that gave a value.
func (n *node) fault(message string) plant.Fault {
	switch {
	case n.row.Line != nil:
		return n.row.Fault(n.column, message)
	case n.origin != nil:
		return plant.Fault{File: n.origin.file, Place: n.origin.place, Message: message}
	}
	return plant.Fault{Message: message}
}
