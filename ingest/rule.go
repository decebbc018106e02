package ingest

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"takt/ingest/internal/jsonpath"
	"takt/twin/reading"
)

// Rule says how a device's data becomes a reading.
//
// A path is a place in a JSON payload, or a Sparkplug metric's name. In a|b the first that has a value counts.
// A template is text in which {name} stands for that level of the pattern, or else for the value at that path.
type Rule struct {
	Preset    string            `yaml:"preset"`    // packml, umh, thingsboard or owntracks; fills what is left out
	Kind      string            `yaml:"kind"`      // machine (the default), worker, mold or operation
	ID        string            `yaml:"id"`        // template, by default {id}; of an operation, its order
	Operation string            `yaml:"operation"` // template
	Source    string            `yaml:"source"`    // template; if given, the subject must belong to that site
	IDs       map[string]string `yaml:"ids"`       // the plant's id for a device's own
	Fields    map[string]string `yaml:"fields"`    // a path or template for each key of the reading
	Set       map[string]string `yaml:"set"`       // fixed values for the keys that Fields leaves empty
	Values    map[string]string `yaml:"values"`    // a path for each name of telemetry; the name * takes all that is there
	States    map[string]string `yaml:"states"`    // the state for a code, a range such as 100-199, or *
	MinStop   time.Duration     `yaml:"min_stop"`  // a shorter stop calls for no repair
}

// maxAddress is the most bytes of a reading's source and ids together.
const maxAddress = 1 << 10

// record is one thing that a device said.
type record struct {
	names      map[string]string // the pattern's levels
	root, item any               // a JSON payload and one item of it, or as the item a Sparkplug device's metrics
}

// getter returns a value of a record, or nil.
type getter func(record) any

// rule is a Rule that is ready for use.
type rule struct {
	name                  string // stands in for the source where the rule has none
	kind                  reading.Kind
	id, operation, source getter
	ids, set              map[string]string
	fields, values        map[string]getter
	allValues             getter       // of the name *
	states                []stateTable // the rule's own, then its preset's
	minStop               time.Duration
}

// payload returns what a record says, as the keys of a reading.
func (r *rule) payload(rec record) (map[string]any, error) {
	payload, values := map[string]any{}, map[string]any{}
	for key, get := range r.fields {
		if v := get(rec); v != nil {
			payload[key] = v
		}
	}
	if r.allValues != nil {
		object, _ := r.allValues(rec).(map[string]any)
		maps.Copy(values, object)
	}
	for name, get := range r.values {
		if v := get(rec); v != nil {
			values[name] = v
		}
	}
	if code, ok := jsonpath.Text(payload["state"]); ok && len(r.states) > 0 {
		values["state_code"] = payload["state"]
		switch state := r.state(code); state {
		case "":
			return nil, fmt.Errorf("the state code %.40q is not in the table; add it to states, or add \"*\"", code)
		case ignore:
			delete(payload, "state")
		default:
			payload["state"] = state
		}
	}
	if len(values) > 0 {
		payload["values"] = values
	}
	r.complete(payload)
	return payload, nil
}

// state returns the state of a code, or nothing. A code that any table lists comes before a *.
func (r *rule) state(code string) string {
	fallback := ""
	for _, table := range r.states {
		if state := table.lookup(code); state != "" {
			return state
		}
		fallback = cmp.Or(fallback, table.fallback)
	}
	return fallback
}

// complete adds the fixed values, and keeps what describes a stop only where there is one.
func (r *rule) complete(payload map[string]any) {
	for key, text := range r.set {
		if payload[key] == nil {
			payload[key] = text
		}
	}
	state, _ := payload["state"].(string)
	down := strings.EqualFold(state, "down") || strings.EqualFold(state, "absent")
	stop := down || r.kind == reading.Machine && strings.EqualFold(state, "stopped")
	if !down {
		delete(payload, "repair")
		delete(payload, "until")
	}
	if !stop {
		delete(payload, "reason")
	} else if r.minStop > 0 {
		payload["min_stop"] = r.minStop.String()
	}
}

// qualifiers are the keys that tell nothing by themselves.
var qualifiers = []string{"at", "reading_id", "machine", "mold", "from", "accuracy"}

// says reports whether a payload tells anything about its subject.
func says(payload map[string]any) bool {
	for key := range payload {
		if !slices.Contains(qualifiers, key) {
			return true
		}
	}
	return false
}

// message addresses a payload to the subject of its record.
func (r *rule) message(rec record, payload map[string]any) (reading.Message, error) {
	a := reading.Address{Source: r.name, Kind: r.kind}
	a.ID, _ = r.id(rec).(string)
	a.ID = cmp.Or(r.ids[a.ID], a.ID)
	a.Operation, _ = r.operation(rec).(string)
	if r.source != nil {
		a.Source, _ = r.source(rec).(string)
	}
	if a.ID == "" || a.Source == "" || a.Kind == reading.Operation && a.Operation == "" {
		return reading.Message{}, errors.New("the message lacks a value that the mapping needs for its id, operation or source")
	}
	if len(a.ID)+len(a.Source)+len(a.Operation) > maxAddress {
		return reading.Message{}, errors.New("the id is too long")
	}
	data, err := json.Marshal(payload)
	if err == nil && len(data) > reading.MaxSize {
		err = fmt.Errorf("the reading would be larger than %d KB", reading.MaxSize>>10)
	}
	return reading.Message{Topic: a.Topic(), Payload: data, Mapped: r.source == nil}, err
}
