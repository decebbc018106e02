package twin

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"takt/twin/plant"
)

// keysOf returns an order as the given plant's file has it. A late cost that follows from the priority is left to it.
func (t *Twin) keysOf(o *plant.Order) plant.Entry {
	keys := plant.Entry{}
	if data, err := t.timebase().MarshalOrder(o); err == nil {
		_ = json.Unmarshal(data, &keys) // it was just written
	}
	if cost, ok := t.given.Plant.Priorities[o.Priority]; ok && cost == o.LateCost {
		delete(keys, "late_cost")
	}
	return keys
}

// orderOf reads an order from its keys.
func (t *Twin) orderOf(keys plant.Entry) (*plant.Order, error) {
	data, err := json.Marshal(keys)
	if err != nil {
		return nil, err
	}
	o, err := t.given.Plant.ParseOrder(data)
	return &o, err
}

// rivals are the keys of which an order has only one.
var rivals = map[string]string{"quantity": "open", "open": "quantity", "product": "operations", "operations": "product"}

// overlay returns keys with some changed. A change to null removes its key.
func overlay(keys, change plant.Entry) plant.Entry {
	changed := maps.Clone(keys)
	for key, value := range change {
		if !isGiven(value) {
			delete(changed, key)
			continue
		}
		changed[key] = value
		if rival, ok := rivals[key]; ok && !isGiven(change[rival]) {
			delete(changed, rival)
		}
	}
	return changed
}

func isGiven(value json.RawMessage) bool { return value != nil && string(value) != "null" }

// differing returns the keys in which two things differ, in order of name.
func differing(a, b plant.Entry) (keys []string) {
	for key, value := range a {
		if !bytes.Equal(value, b[key]) {
			keys = append(keys, key)
		}
	}
	for key := range b {
		if a[key] == nil {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

// describe says what changed between two versions of an order, such as "quantity 40 → 60", or nothing.
func (t *Twin) describe(was, is *plant.Order) string {
	before, after := t.keysOf(was), t.keysOf(is)
	return strings.Join(convert(differing(before, after), func(key string) string {
		if slices.Contains([]string{"operations", "pins", "progress", "meta"}, key) {
			return key
		}
		return fmt.Sprintf("%s %s → %s", key, t.spell(key, before[key]), t.spell(key, after[key]))
	}), ", ")
}

// spell returns the value of an order's key for people.
func (t *Twin) spell(key string, value json.RawMessage) string {
	text := strings.ReplaceAll(string(value), `"`, "")
	switch {
	case value == nil && key == "quantity":
		return "1"
	case value == nil && key == "late_cost":
		return "default"
	case value == nil:
		return "none"
	case key == "due" || key == "release" || key == "promised":
		if at, err := t.timebase().ParseMoment(text); err == nil {
			return t.timebase().Clock(at)
		}
	}
	return abridge(text, 60)
}
