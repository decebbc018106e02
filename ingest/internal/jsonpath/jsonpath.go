// Package jsonpath finds values in a device's JSON payload by short paths such as status.code or metrics[name=Running].value.
package jsonpath

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxBare is the most bytes of a payload that is text without quotes.
const maxBare = 200

// Decode reads a payload, with numbers as json.Number. Bare text such as RUN is a string.
func Decode(payload []byte) (any, error) {
	payload = bytes.TrimSpace(bytes.TrimPrefix(payload, []byte("\xEF\xBB\xBF")))
	var v any
	decoder := json.NewDecoder(bytes.NewReader(payload))
	decoder.UseNumber()
	err := decoder.Decode(&v)
	if err == nil {
		if _, end := decoder.Token(); errors.Is(end, io.EOF) {
			return v, nil
		}
		err = errors.New("more follows the first value")
	}
	if len(payload) > 0 && len(payload) <= maxBare && utf8.Valid(payload) && !bytes.ContainsAny(payload, `{["`) {
		return string(payload), nil
	}
	return nil, fmt.Errorf("the payload is not JSON: %w", err)
}

// Text returns a string, number or boolean as text.
func Text(v any) (string, bool) {
	switch v := v.(type) {
	case string:
		return v, true
	case json.Number:
		return string(v), true
	case bool:
		return strconv.FormatBool(v), true
	}
	return "", false
}

// Path leads from an item of a payload, or from the whole payload if it begins with $, to a value.
type Path struct {
	fromRoot bool
	segments []segment
}

// segment is a key or index; or with picks, the first item of a list whose key has the value.
type segment struct {
	key, value string
	picks      bool
	quoted     bool // so * and {name} are plain keys
}

// Parse reads a path: keys joined by dots, [0] for an index, ["a.b"] for any key, and [name=Running] for the first such item.
// @ alone is the item itself.
func Parse(text string) (Path, error) {
	var p Path
	rest := strings.TrimSpace(text)
	if rest == "" {
		return p, errors.New("a path is empty")
	}
	if start := rest[0]; (start == '$' || start == '@') && (len(rest) == 1 || rest[1] == '.' || rest[1] == '[') {
		p.fromRoot, rest = start == '$', rest[1:]
	} else if start != '[' {
		rest = "." + rest
	}
	for rest != "" {
		s, after, ok := cutSegment(rest)
		if !ok {
			const examples = `status.code, items[0], ["a.b"] or metrics[name=Running].value`
			return p, fmt.Errorf("cannot read the path %q; write it like %s", text, examples)
		}
		p.segments, rest = append(p.segments, s), after
	}
	return p, nil
}

func cutSegment(text string) (s segment, rest string, ok bool) {
	switch {
	case text[0] == '.':
		end := 1 + strings.IndexAny(text[1:]+".", ".[")
		return segment{key: text[1:end]}, text[end:], end > 1
	case strings.HasPrefix(text, `["`):
		key, rest, ok := strings.Cut(text[2:], `"]`)
		return segment{key: key, quoted: true}, rest, ok
	case text[0] == '[':
		inner, rest, ok := strings.Cut(text[1:], "]")
		s.key, s.value, s.picks = strings.Cut(inner, "=")
		return s, rest, ok && s.key != ""
	}
	return s, "", false
}

// Find returns the value at the path, or nil if there is none.
func (p Path) Find(root, item any) any {
	if p.fromRoot {
		item = root
	}
	for _, s := range p.segments {
		item = s.follow(item)
	}
	return joinLong(item)
}

func (s segment) follow(v any) any {
	switch v := v.(type) {
	case map[string]any:
		if !s.picks {
			return v[s.key]
		}
	case []any:
		if i, err := strconv.Atoi(s.key); err == nil && !s.picks && i >= 0 && i < len(v) {
			return v[i]
		}
		for _, item := range v {
			object, _ := item.(map[string]any)
			if text, ok := Text(object[s.key]); ok && s.picks && text == s.value {
				return item
			}
		}
	}
	return nil
}

// joinLong turns the {low, high} in which JavaScript tools write a 64-bit integer into its number.
func joinLong(v any) any {
	object, _ := v.(map[string]any)
	unsigned, isLong := object["unsigned"].(bool)
	if !isLong || len(object) != 3 {
		return v
	}
	var n uint64
	for _, key := range []string{"high", "low"} {
		number, _ := object[key].(json.Number)
		half, err := number.Int64()
		if err != nil {
			return v
		}
		n = n<<32 | uint64(uint32(half))
	}
	if unsigned {
		return json.Number(strconv.FormatUint(n, 10))
	}
	return json.Number(strconv.FormatInt(int64(n), 10))
}

// Names returns the names in the path's {name} segments.
func (p Path) Names() []string {
	var names []string
	for _, s := range p.segments {
		if name, spreads := s.spread(); spreads && name != "" {
			names = append(names, name)
		}
	}
	return names
}

// spread reports whether a segment stands for many, and for {name} under which name.
func (s segment) spread() (name string, spreads bool) {
	if s.quoted || s.picks {
		return "", false
	}
	if strings.HasPrefix(s.key, "{") && strings.HasSuffix(s.key, "}") {
		return s.key[1 : len(s.key)-1], true
	}
	return "", s.key == "*"
}

// Each yields every value at the path. A segment * stands for every item of a list,
// or for a lone value in a list's place. A segment {name} stands for every key of an object, and puts that key in names.
func (p Path) Each(root any, names map[string]string) iter.Seq[any] {
	return func(yield func(any) bool) { each(p.segments, root, names, yield) }
}

// each returns false once visit has.
func each(segments []segment, v any, names map[string]string, visit func(any) bool) bool {
	if v == nil {
		return true
	}
	if len(segments) == 0 {
		return visit(v)
	}
	name, spreads := segments[0].spread()
	list, isList := v.([]any)
	switch {
	case !spreads:
		return each(segments[1:], segments[0].follow(v), names, visit)
	case name != "":
		object, _ := v.(map[string]any)
		for _, key := range slices.Sorted(maps.Keys(object)) {
			names[name] = key
			if !each(segments[1:], object[key], names, visit) {
				return false
			}
		}
		return true
	case isList:
		return !slices.ContainsFunc(list, func(item any) bool { return !each(segments[1:], item, names, visit) })
	}
	return each(segments[1:], v, names, visit)
}
