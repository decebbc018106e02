package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"takt/ingest/internal/jsonpath"
	"takt/twin/reading"
)

// vocabulary is what a rule can say of one kind of subject.
type vocabulary struct{ keys, states []string }

var (
	resourceKeys   = []string{"state", "at", "reading_id", "repair", "until", "reason"}
	resourceStates = []string{"up", "down", "offline", "present", "absent"}

	vocabularies = map[reading.Kind]vocabulary{
		reading.Machine: {slices.Concat(resourceKeys, []string{"shots"}), slices.Concat(resourceStates, []string{"running", "stopped"})},
		reading.Worker:  {resourceKeys, resourceStates},
		reading.Mold: {
			slices.Concat(resourceKeys, []string{"site", "from", "to", "eta", "lat", "lon", "accuracy", "shots", "cavities"}), resourceStates,
		},
		reading.Operation: {
			[]string{"state", "at", "reading_id", "machine", "mold", "done", "scrap"}, []string{"started", "finished", "stopped"},
		},
	}
)

// compiler makes the getters of one rule and gathers its faults.
type compiler struct {
	names  []string                     // that the pattern gives to its levels
	path   func(string) (getter, error) // compiles a JSON path or a metric's name
	faults []error
}

func (c *compiler) fault(key string, err error) {
	if err != nil {
		c.faults = append(c.faults, fmt.Errorf("%s: %w", key, err))
	}
}

// rule compiles r, with what it leaves out taken from preset.
func (c *compiler) rule(name string, r, preset Rule) *rule {
	r = r.over(preset)
	kind := reading.Kind(strings.ToLower(cmp.Or(r.Kind, "machine")))
	c.checkSubject(kind, r)
	c.checkKeys(kind, r)
	c.checkStates(kind, r)
	out := &rule{
		name: name, kind: kind, ids: r.IDs, set: r.Set, minStop: r.MinStop,
		id:        c.template("id", cmp.Or(r.ID, "{id}")),
		operation: c.template("operation", r.Operation),
		fields:    map[string]getter{},
		values:    map[string]getter{},
	}
	if r.Source != "" {
		out.source = c.template("source", r.Source)
	}
	for _, key := range slices.Sorted(maps.Keys(r.Fields)) {
		out.fields[key] = c.value("fields: "+key, r.Fields[key])
	}
	for _, name := range slices.Sorted(maps.Keys(r.Values)) {
		if name == "*" {
			out.allValues = c.object("values: *", r.Values[name])
		} else {
			out.values[name] = c.value("values: "+name, r.Values[name])
		}
	}
	for _, table := range []map[string]string{r.States, preset.States} {
		if len(table) > 0 {
			states, err := parseStates(table)
			out.states = append(out.states, states)
			c.faults = append(c.faults, err)
		}
	}
	return out
}

// checkSubject requires that a rule says what its readings are about.
func (c *compiler) checkSubject(kind reading.Kind, r Rule) {
	switch kind {
	case reading.Machine, reading.Worker, reading.Mold, reading.Operation:
	case reading.Order: // a mapped source is not checked, so it could get round order_sources
		c.fault("kind", errors.New("an order cannot be mapped; send it on takt/v1/in/<source>/order/<id>, from one of order_sources"))
	default:
		c.fault("kind", fmt.Errorf("no kind %q; use machine, worker, mold or operation", r.Kind))
	}
	if r.ID == "" && !slices.Contains(c.names, "id") {
		c.fault("id", errors.New(`say what the reading is about: put {id} in the pattern, or give an id such as "{device.name}"`))
	}
	if (kind == reading.Operation) != (r.Operation != "") {
		c.fault("operation", errors.New("give it with kind: operation, and only then"))
	}
}

// checkKeys requires that a rule fills something, and only keys that mean something for its kind.
func (c *compiler) checkKeys(kind reading.Kind, r Rule) {
	if len(r.Fields)+len(r.Values)+len(r.Set) == 0 {
		c.fault("fields", errors.New("nothing is taken from the device; give a preset, or fields such as {state: status}"))
	}
	known := vocabularies[kind].keys
	check := func(place string, filled map[string]string) {
		for _, key := range slices.Sorted(maps.Keys(filled)) {
			if known == nil || slices.Contains(known, key) {
				continue
			}
			fault := fmt.Sprintf("a reading has no key %q", key)
			for _, other := range slices.Sorted(maps.Keys(vocabularies)) {
				if slices.Contains(vocabularies[other].keys, key) {
					fault = fmt.Sprintf("%q means nothing for kind: %s, but does for kind: %s", key, kind, other)
				}
			}
			c.fault(place, fmt.Errorf("%s; put telemetry under values, or use one of %s", fault, strings.Join(known, ", ")))
		}
	}
	check("fields", r.Fields)
	check("set", r.Set)
	if kind == reading.Operation && r.MinStop > 0 {
		c.fault("min_stop", errors.New("it means nothing for kind: operation; take it out"))
	}
}

// checkStates requires that a rule gives only states that its kind has.
func (c *compiler) checkStates(kind reading.Kind, r Rule) {
	known := vocabularies[kind].states
	check := func(place, state string) {
		if known != nil && !slices.Contains(known, strings.ToLower(state)) {
			c.fault(place, fmt.Errorf("no state %q for kind: %s; use one of %s", state, kind, strings.Join(known, ", ")))
		}
	}
	for _, code := range slices.Sorted(maps.Keys(r.States)) {
		if !strings.EqualFold(r.States[code], ignore) {
			check("states: "+code, r.States[code])
		}
	}
	if state, ok := r.Set["state"]; ok {
		check("set", state)
	}
}

// value compiles a template, or paths that lead to a string, number or boolean.
func (c *compiler) value(key, text string) getter {
	if strings.Contains(text, "{") {
		return c.template(key, text)
	}
	return c.first(key, text, func(v any) bool { _, scalar := jsonpath.Text(v); return scalar })
}

// object compiles paths that lead to an object.
func (c *compiler) object(key, paths string) getter {
	return c.first(key, paths, func(v any) bool { _, object := v.(map[string]any); return object })
}

// first compiles paths such as a|b. Its value is the first that fits.
func (c *compiler) first(key, paths string, fits func(any) bool) getter {
	var getters []getter
	for path := range strings.SplitSeq(paths, "|") {
		get, err := c.path(strings.TrimSpace(path))
		c.fault(key, err)
		getters = append(getters, get)
	}
	return func(r record) any {
		for _, get := range getters {
			if v := get(r); fits(v) {
				return v
			}
		}
		return nil
	}
}

// template compiles text with {names} in it. Its value is nil if one of them has none.
func (c *compiler) template(key, text string) getter {
	var parts []getter
	for rest := text; rest != ""; {
		literal, after, opens := strings.Cut(rest, "{")
		name, after, closes := strings.Cut(after, "}")
		parts = append(parts, func(record) any { return literal })
		rest = after
		switch {
		case opens && (!closes || strings.Contains(name, "{")):
			c.fault(key, fmt.Errorf("a { in %q is not closed", text))
		case opens && slices.Contains(c.names, name):
			parts = append(parts, func(r record) any { return r.names[name] })
		case opens:
			parts = append(parts, c.value(key, name))
		}
	}
	return func(r record) any {
		var b strings.Builder
		for _, part := range parts {
			text, ok := jsonpath.Text(part(r))
			if !ok {
				return nil
			}
			b.WriteString(text)
		}
		return b.String()
	}
}
