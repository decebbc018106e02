package doc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"
)

// maxYAMLValues keeps the parser's tree, at some 200 bytes a value, within about a gigabyte.
const maxYAMLValues = 6_000_000

// FromYAML returns YAML text as JSON of at most limit bytes, with each value on the line that it had.
// Outside meta a scalar keeps its spelling, so 007, no and 06:00 stay what they are. The error is a [Fault].
func FromYAML(src []byte, limit int) ([]byte, error) {
	if json.Valid(src) {
		return src, nil
	}
	root, err := ParseYAML(src)
	if err != nil || root == nil {
		return nil, err
	}
	limit = min(limit, 32<<20+50*len(src)) // aliases may not blow a small file up without bound
	c := &converter{line: 1, sizes: map[*yaml.Node]int{}, limit: limit}
	size := c.size(root, 1)
	if c.fault == nil {
		c.Bytes = make([]byte, 0, size)
		c.value(root, false, 1)
	}
	if c.fault != nil {
		return nil, c.fault
	}
	return c.Bytes, nil
}

// ParseYAML returns the one document of a YAML file, or nil if it holds nothing. The error is a [Fault].
func ParseYAML(src []byte) (*yaml.Node, error) {
	values := 0
	// Each value follows one of these marks, so their count bounds the tree before it is built.
	for _, mark := range []string{",", ":", "[", "{", "?", "- ", "-\n", "-\r", "-\t"} {
		values += bytes.Count(src, []byte(mark))
	}
	if values > maxYAMLValues {
		return nil, &Fault{Message: fmt.Sprintf("the file holds more than %d values, which is the limit for YAML; write it as JSON",
			maxYAMLValues)}
	}
	var root *yaml.Node
	for d := yaml.NewDecoder(bytes.NewReader(src)); ; {
		var document yaml.Node
		switch err := d.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, yamlFault(err, src)
		case len(document.Content) == 0 || document.Content[0].Tag == "!!null":
		case root != nil:
			return nil, &Fault{Line: document.Line, Message: "a second document begins here; take the --- out"}
		default:
			root = document.Content[0]
		}
	}
}

func yamlFault(err error, src []byte) *Fault {
	f, text := &Fault{}, err.Error()
	if failure, ok := errors.AsType[*yaml.LoadError](err); ok {
		f.Line, text = failure.Mark.Line, failure.Message
		if begins := failure.ContextMark.Line; begins > 0 && begins != f.Line {
			text += fmt.Sprintf(", %s that begins on line %d", failure.ContextMsg, begins)
		}
	}
	f.Message = "not valid YAML: " + text +
		"; indent with spaces, not tabs, close each bracket, and quote text that holds any of : , # * & [ {"
	if strings.Contains(text, "max depth") {
		f.Message = tooDeep
	} else if at := bytes.Index(src, []byte("\u00a0")); at >= 0 {
		f.Message = fmt.Sprintf("not valid YAML: %s; line %d has a no-break space, so type a plain one there",
			text, new(lineCounter).at(src, at))
	}
	return f
}

// converter writes a tree of YAML as JSON.
type converter struct {
	Encoder
	line  int
	limit int
	sizes map[*yaml.Node]int // of the nodes that have an anchor
	fault *Fault
}

func (c *converter) fail(n *yaml.Node, message string) {
	if c.fault == nil {
		c.fault = &Fault{Line: n.Line, Message: message}
	}
}

// size returns about how many bytes a node takes once its aliases are expanded, without expanding them.
func (c *converter) size(n *yaml.Node, depth int) int {
	n = target(n)
	if size, ok := c.sizes[n]; ok || c.fault != nil {
		return size
	}
	if depth > 2*maxDepth { // an alias inside its own anchor ends here
		c.fail(n, tooDeep)
		return 0
	}
	size := len(n.Value) + 4
	for _, inner := range n.Content {
		size += c.size(inner, depth+1)
		if size > c.limit {
			c.fail(inner, fmt.Sprintf("the aliases expand to more than %d MB, which is the limit; share operations through products",
				c.limit>>20))
			return 0
		}
	}
	if n.Anchor != "" {
		c.sizes[n] = size
	}
	return size
}

func target(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// begin starts a key or an item on the line of n.
func (c *converter) begin(n *yaml.Node) {
	c.Next()
	for ; c.line < n.Line; c.line++ {
		c.Bytes = append(c.Bytes, '\n')
	}
}

func (c *converter) value(n *yaml.Node, inMeta bool, depth int) {
	n = target(n)
	if n.Kind == yaml.ScalarNode {
		c.scalar(n, inMeta)
		return
	}
	if depth > maxDepth {
		c.fail(n, tooDeep)
		return
	}
	if n.Kind == yaml.SequenceNode {
		c.Bracket('[')
		for _, item := range n.Content {
			c.begin(item)
			c.value(item, inMeta, depth+1)
		}
		c.Bracket(']')
		return
	}
	c.Bracket('{')
	for pairs := c.pairs(n, depth); len(pairs) > 0; pairs = pairs[2:] {
		key := target(pairs[0])
		if key.Kind != yaml.ScalarNode {
			c.fail(key, "this key is not a name; look for a doubled bracket, or quote it")
		}
		c.begin(pairs[0])
		c.Bytes = append(appendString(c.Bytes, key.Value), ':')
		c.value(pairs[1], inMeta || key.Value == "meta", depth+1)
	}
	c.Bracket('}')
}

// pairs returns the keys and values of a mapping in turn, with those that << merges in after its own.
func (c *converter) pairs(n *yaml.Node, depth int) []*yaml.Node {
	var sources []*yaml.Node
	for i := 0; i < len(n.Content); i += 2 {
		if n.Content[i].Tag != "!!merge" {
			continue
		}
		if from := target(n.Content[i+1]); from.Kind == yaml.SequenceNode && len(from.Content) > 0 {
			sources = append(sources, from.Content...)
		} else {
			sources = append(sources, from)
		}
	}
	if sources == nil {
		return n.Content
	}
	var pairs []*yaml.Node
	has := map[string]bool{}
	add := func(from []*yaml.Node, own bool) {
		for ; len(from) > 0; from = from[2:] {
			if key := target(from[0]).Value; from[0].Tag != "!!merge" && (own || !has[key]) {
				pairs, has[key] = append(pairs, from[:2]...), true
			}
		}
	}
	add(n.Content, true)
	for _, source := range sources {
		if target(source).Kind != yaml.MappingNode {
			c.fail(source, "<< merges keys with values; point it at some")
		} else if depth > maxDepth {
			c.fail(source, tooDeep)
		} else {
			add(c.pairs(target(source), depth+1), false)
		}
	}
	return pairs
}

func (c *converter) scalar(n *yaml.Node, inMeta bool) {
	switch {
	case n.Tag == "!!null":
		c.Bytes = append(c.Bytes, "null"...)
	case inMeta && n.Style == 0 && (n.Tag == "!!bool" || isNumber(n.Value)):
		c.Bytes = append(c.Bytes, caseOf(n)...)
	default:
		c.Bytes = appendString(c.Bytes, n.Value)
	}
}

func isNumber(text string) bool {
	return text != "" && (text[0] == '-' || text[0] >= '0' && text[0] <= '9') && json.Valid([]byte(text))
}

// caseOf returns a number as it is, and True or FALSE in the letter case of JSON.
func caseOf(n *yaml.Node) string {
	if n.Tag == "!!bool" {
		return strings.ToLower(n.Value)
	}
	return n.Value
}
