package sheets

import (
	"encoding/json"
	"strconv"
	"strings"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// node is a value of the plant file that the sheets spell out, with the cell that it came from.
// The plant file's reader then judges it, so that both forms have one set of rules.
type node struct {
	key    string // in the object around it
	json   string // a single value; empty for an object or a list
	list   bool
	inner  []*node
	outer  *node
	row    table.Row // the zero Row where no row gave it
	column string
	origin *origin // of a value from a JSON or YAML file
}

func quote(text string) string {
	raw, _ := json.Marshal(text) // a string cannot fail
	return string(raw)
}

// get returns the value under a key of an object, or nil. The object may be nil too.
func (n *node) get(key string) *node {
	if n == nil {
		return nil
	}
	for _, inner := range n.inner {
		if inner.key == key {
			return inner
		}
	}
	return nil
}

// child returns the object or list under a key, and adds it if need be.
func (n *node) child(key string, list bool, row table.Row) *node {
	if inner := n.get(key); inner != nil {
		if list && inner.isObject() { // a file may write a list of one as its item
			item := *inner
			*inner = node{key: key, list: true, outer: n, origin: item.origin}
			inner.add(&item)
		}
		return inner
	}
	return n.add(&node{key: key, list: list, row: row})
}

func (n *node) add(inner *node) *node {
	n.inner = append(n.inner, inner)
	inner.outer = n
	return inner
}

// item adds an object to the list under a key.
func (n *node) item(key string, row table.Row) *node {
	return n.child(key, true, row).add(&node{row: row})
}

// set gives a key its value, unless that is empty. Rows that say something of the same thing must agree,
// and a profile wins over them.
func (n *node) set(key, value string, row table.Row, column string) {
	switch old := n.get(key); {
	case value == "":
	case old == nil:
		n.add(&node{key: key, json: value, row: row, column: column})
	case old.json != value && old.origin == nil:
		row.Failf(column, "this says %.60s, but %s says %.60s; make them agree", value, old.row.Fault(old.column, "").Place, old.json)
	}
}

func (n *node) append(b []byte) []byte {
	if n.json != "" {
		return append(b, n.json...)
	}
	brackets := "{}"
	if n.list {
		brackets = "[]"
	}
	b = append(b, brackets[0])
	for i, inner := range n.inner {
		if i > 0 {
			b = append(b, ',')
		}
		if !n.list {
			b = append(append(b, quote(inner.key)...), ':')
		}
		b = inner.append(b)
	}
	return append(b, brackets[1])
}

// locate turns a fault at a place of the plant file into one at the cell, or else the row, that gave that place.
func (n *node) locate(f plant.Fault) plant.Fault {
	located := plant.Fault{File: f.File, Message: f.Message}
	for place := f.Place; n != nil; {
		if n.row.Line != nil || n.origin != nil {
			located = n.fault(f.Message)
		}
		outer := n
		n, place = n.follow(strings.TrimPrefix(place, "."))
		if n == nil && place != "" && outer.row.Line != nil && outer.json == "" {
			located = outer.row.Fault(strings.ReplaceAll(place, "_", " "), f.Message) // a key that is missing
		}
	}
	return located
}

// follow returns what the first step of a place leads to, if anything, and the rest of the place.
func (n *node) follow(place string) (*node, string) {
	if index, rest, ok := strings.Cut(strings.TrimPrefix(place, "["), "]"); ok && n.list {
		if i, err := strconv.Atoi(index); err == nil && i >= 0 && i < len(n.inner) {
			return n.inner[i], rest
		}
	}
	for _, inner := range n.inner {
		if rest, ok := strings.CutPrefix(place, inner.key); ok && !n.list && (rest == "" || rest[0] == '.' || rest[0] == '[') {
			return inner, rest
		}
	}
	return nil, place
}
