package settings

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v4"

	"takt/internal/base/doc"
	"takt/internal/service/alerts"
	"takt/internal/service/auth"
	"takt/twin/plant"
)

// configFile gathers the faults of one config file.
type configFile struct {
	path     string
	faults   []error
	sections map[string]*yaml.Node
}

func (c *configFile) fault(at *yaml.Node, format string, args ...any) {
	c.faults = append(c.faults, fmt.Errorf("%s:%d: %s", c.path, at.Line, fmt.Sprintf(format, args...)))
}

// readFile gives each setting that no flag or variable has set its value from a config file.
func (s *Settings) readFile(path string, flags *pflag.FlagSet) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("config file: %w", err)
	}
	defer file.Close()
	data, err := plant.ReadText(file)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	root, err := doc.ParseYAML(data)
	if fault, ok := errors.AsType[*doc.Fault](err); ok && fault.Line > 0 {
		return fmt.Errorf("%s:%d: %w", path, fault.Line, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if root == nil {
		return nil
	}
	sections := map[string]any{
		"users": &s.Users, "mappings": &s.Intake.Mappings, "sparkplug": &s.Intake.Sparkplug, "alerts": &s.Alerts, "webhooks": &s.Webhooks,
	}
	keys := slices.Collect(maps.Keys(sections))
	flags.VisitAll(func(f *pflag.Flag) { keys = append(keys, strings.ReplaceAll(f.Name, "-", "_")) })

	c := &configFile{path: path, sections: map[string]*yaml.Node{}}
	c.eachKey(root, keys, func(key string, value *yaml.Node) {
		if section, ok := sections[key]; ok {
			c.section(key, value, section)
		} else if f := flags.Lookup(strings.ReplaceAll(key, "_", "-")); !f.Changed {
			c.scalar(key, value, f.Value)
		}
	})
	if len(c.faults) == 0 {
		c.checkAlerts(s)
		_, err := auth.New(s.Users)
		c.include(errors.Join(err, s.Intake.Check()))
	}
	return errors.Join(c.faults...)
}

// include adds faults that name their place but not the file.
func (c *configFile) include(err error) {
	if err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			c.faults = append(c.faults, fmt.Errorf("%s: %s", c.path, line))
		}
	}
}

// eachKey visits the known keys of a YAML map, and reports the others and any that repeats.
func (c *configFile) eachKey(node *yaml.Node, known []string, visit func(key string, value *yaml.Node)) {
	if node.Kind != yaml.MappingNode {
		c.fault(node, "expected keys with values, as in key: value")
		return
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		switch key := pair[0].Value; {
		case key == "<<" && pair[1].Kind != yaml.MappingNode: // a merge of aliases, whose keys were checked where they stand
		case !slices.Contains(known, key):
			c.fault(pair[0], "unknown key %q; %s", key, suggest(key, known))
		case seen[key]:
			c.fault(pair[0], "%s is set twice; keep one", key)
		default:
			seen[key] = true
			visit(key, pair[1])
		}
	}
}

// scalar sets a flag's value from the file.
func (c *configFile) scalar(key string, node *yaml.Node, to pflag.Value) {
	if node.Alias != nil {
		node = node.Alias
	}
	var err error
	list, isList := to.(pflag.SliceValue)
	switch text := node.Value; {
	case node.Tag == "!!null":
	case node.Kind == yaml.SequenceNode && isList:
		var items []string
		if err = node.Decode(&items); err == nil {
			err = list.Replace(items)
		}
	case node.Kind != yaml.ScalarNode:
		err = errors.New("expected a single value")
	case to.Type() == "bool":
		if to.Set(text) != nil {
			err = errors.New("write true or false")
		}
	case to.Type() == "int" || to.Type() == "uint64":
		if to.Set(text) != nil {
			err = errors.New("write a whole number")
		}
	case (to.Type() == "file" || to.Type() == "folder") && text != "" && !filepath.IsAbs(text):
		err = to.Set(filepath.Join(filepath.Dir(c.path), text))
	default:
		err = to.Set(text)
	}
	if err != nil {
		c.fault(node, "%s: %v", key, err)
	}
}

// section decodes a list or map of the file into what to points at.
func (c *configFile) section(key string, node *yaml.Node, to any) {
	before := len(c.faults)
	c.sections[key] = node
	c.checkShape(key, node, reflect.TypeOf(to))
	if len(c.faults) == before {
		if err := node.Decode(to); err != nil {
			c.fault(node, "%s: %v", key, err)
		}
	}
}

// checkShape reports where a node does not fit the type that it will be decoded into.
func (c *configFile) checkShape(key string, node *yaml.Node, t reflect.Type) {
	switch {
	case node.Alias != nil || node.Tag == "!!null":
	case t.Kind() == reflect.Pointer:
		c.checkShape(key, node, t.Elem())
	case reflect.PointerTo(t).Implements(reflect.TypeFor[yaml.Unmarshaler]()):
		if value, ok := reflect.New(t).Interface().(yaml.Unmarshaler); ok {
			c.faultsAt(node, key, value.UnmarshalYAML(node))
		}
	case t == reflect.TypeFor[time.Duration]():
		var d duration
		if err := d.Set(node.Value); err != nil {
			c.fault(node, "%s: %v", key, err)
		}
		node.SetString(time.Duration(d).String())
	case t == reflect.TypeFor[alerts.Rule]() && node.Kind == yaml.ScalarNode: // late is short for {when: late}
		when, value := *node, *node
		when.SetString("when")
		*node = yaml.Node{Kind: yaml.MappingNode, Line: node.Line, Content: []*yaml.Node{&when, &value}}
	case t.Kind() == reflect.Struct:
		fields := map[string]reflect.Type{}
		for _, f := range reflect.VisibleFields(t) {
			if name, _, _ := strings.Cut(f.Tag.Get("yaml"), ","); name != "" {
				fields[name] = f.Type
			}
		}
		c.eachKey(node, slices.Collect(maps.Keys(fields)), func(key string, value *yaml.Node) { c.checkShape(key, value, fields[key]) })
	case t.Kind() == reflect.Slice && node.Kind == yaml.SequenceNode, t.Kind() == reflect.Map && node.Kind == yaml.MappingNode:
		for _, item := range node.Content {
			c.checkShape(key, item, t.Elem())
		}
	case t.Kind() == reflect.Slice:
		c.fault(node, "%s: expected a list, as in [a, b]", key)
	case t.Kind() == reflect.Map:
		c.fault(node, "%s: expected keys with values, as in {key: value}", key)
	case node.Kind != yaml.ScalarNode:
		c.fault(node, "%s: expected a single value; put one that begins with { or [ in quotes", key)
	}
}

// suggest names the known key that is nearest to key, or else one that contains it, or else all of them.
func suggest(key string, known []string) string {
	known = slices.Sorted(slices.Values(known))
	nearest := doc.Nearest(key, known)
	if i := slices.IndexFunc(known, func(k string) bool { return strings.Contains(k, key) }); nearest == "" && i >= 0 {
		nearest = known[i]
	}
	if nearest == "" {
		return "use one of " + strings.Join(known, ", ")
	}
	return fmt.Sprintf("did you mean %q?", nearest)
}
