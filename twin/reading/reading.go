package reading

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"takt/twin/plant"
)

// State is what a reading says that its subject is or did.
type State string

// The states.
const (
	Up        State = "up"
	Down      State = "down"
	Offline   State = "offline"
	Started   State = "started"
	Finished  State = "finished"
	Stopped   State = "stopped"
	Cancelled State = "cancelled"
	Running   State = "running" // a machine is producing; Stopped says that it is not
	Arrived   State = "arrived"
)

// Reading is a parsed message. What its payload left out is zero or nil.
type Reading struct {
	Address
	At        *plant.Time // when it was measured, by a clock that may be wrong
	ReadingID string
	Values    []Value // in order of name
	State     State

	// Of a resource that is down.
	Repair  plant.Time
	Until   *plant.Time
	MinStop *plant.Time // a shorter stop calls for no repair

	// Of a resource's hours. An empty list is not nil.
	Windows, Downtimes []plant.Span

	// Of a mold's place.
	Site, From, To string
	ETA            *plant.Time
	Fix            *Fix

	// Of an operation.
	Machine     string
	Done, Scrap *float64

	// Of an order that is not cancelled: all of it, or else one pin. Neither is yet checked against the plant.
	Order *plant.Order
	Pin   *plant.Pin // with no machine it frees the operation
}

// Value is one item of telemetry.
type Value struct {
	Name string
	JSON json.RawMessage
}

// Fix is a position from a tracker.
type Fix struct {
	Lat, Lon float64
	Accuracy float64 // metres; 0 when unknown
}

// Parse reads a message. Its error says what is wrong and how to mend it.
func Parse(m Message, base plant.Timebase) (Reading, error) {
	if m.Refusal != "" {
		return Reading{}, errors.New(m.Refusal)
	}
	address, err := ParseTopic(m.Topic)
	if err != nil {
		return Reading{}, err
	}
	keys, err := decode(m.Payload)
	if err != nil {
		return Reading{}, err
	}
	r := Reading{Address: address}
	p := &payload{keys: keys, base: base}
	r.At = p.stamp("at")
	r.ReadingID = p.id("reading_id")
	values := p.object("values", `{"temperature":71.5}`)
	r.State = p.state(r.Kind)
	unread := len(p.keys)
	switch r.Kind {
	case Order:
		p.order(&r)
		return r, p.err
	case Operation:
		r.Machine, r.Done, r.Scrap = p.id("machine"), p.number("done", 0, maxUnits), p.number("scrap", 0, maxUnits)
		if r.State == "" && r.Done == nil && r.Scrap == nil && values == nil {
			p.fail("%s", hints[Operation])
		}
	default:
		p.resource(&r, values)
		if r.State == "" && values == nil && len(p.keys) == unread {
			p.fail("%s", hints[r.Kind])
		}
	}
	r.Values = p.telemetry(values)
	return r, p.err
}

const (
	maxDepth = 64
	maxUnits = 1e12
	maxName  = 200
)

var hints = map[Kind]string{
	Machine:   `it says nothing about a machine; give "state", "windows", "downtimes" or "values"`,
	Worker:    `it says nothing about a worker; give "state", "windows", "downtimes" or "values"`,
	Mold:      `it says nothing about a mold; give "state", "site", "to", or "lat" and "lon"`,
	Operation: `it says nothing about an operation; give "state", "done" or "scrap"`,
}

// decode splits a payload into its keys. A bare word stands for a state.
func decode(data []byte) ([]member, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("the payload has %d bytes; the limit is %d", len(data), MaxSize)
	}
	data = bytes.Trim(data, " \t\r\n\x00\ufeff")
	switch {
	case len(data) == 0:
		return nil, errors.New(`the payload is empty; send JSON such as {"state":"down"}`)
	case !utf8.Valid(data):
		return nil, errors.New("the payload is not text; send JSON in UTF-8")
	case data[0] != '{':
		word := strings.ToLower(strings.Trim(string(data), `"`))
		if _, ok := states[word]; !ok {
			return nil, errors.New(`the payload is neither a JSON object nor a state; send JSON such as {"state":"down"}`)
		}
		return []member{{"state", `"` + word + `"`}}, nil
	case !json.Valid(data):
		return nil, fmt.Errorf("the payload is not valid JSON: %w", json.Unmarshal(data, new(any)))
	}
	object := string(data)
	if _, depth := scan(object); depth > maxDepth {
		return nil, fmt.Errorf("the payload is nested more than %d deep; flatten it", maxDepth)
	}
	return withoutNulls(members(make([]member, 0, 6), object)), nil
}

func withoutNulls(keys []member) []member {
	return slices.DeleteFunc(keys, func(m member) bool { return m.json == "null" })
}

var states = map[string]State{
	"up": Up, "down": Down, "offline": Offline, "present": Up, "absent": Down,
	"started": Started, "finished": Finished, "stopped": Stopped, "cancelled": Cancelled, "canceled": Cancelled,
}

func (p *payload) state(kind Kind) State {
	raw := p.take("state")
	if raw == "" {
		return ""
	}
	word, _ := scalar(raw)
	allowed, list := []State{Up, Down, Offline}, "up, down or offline"
	switch kind {
	case Operation:
		allowed = []State{Started, Finished, Stopped}
		list = "started, finished or stopped"
	case Order:
		allowed = []State{Cancelled}
		list = "cancelled, or send the whole order with no state"
	}
	state := states[strings.ToLower(strings.TrimSpace(word))]
	if !slices.Contains(allowed, state) {
		p.fail("no %s state %.40q; use %s", kind, word, list)
	}
	return state
}

func (p *payload) resource(r *Reading, values []member) {
	if repair := p.duration("repair"); repair != nil {
		r.Repair = *repair
	}
	r.Until, r.MinStop = p.moment("until"), p.duration("min_stop")
	if r.State == "" && (r.Repair > 0 || r.Until != nil) {
		p.fail(`"repair" and "until" need "state":"down"`)
	}
	r.Downtimes = p.spans("downtimes")
	if r.Kind != Mold {
		r.Windows = p.spans("windows")
		return
	}
	r.Site, r.From, r.To, r.ETA = p.id("site"), p.id("from"), p.id("to"), p.moment("eta")
	if r.To == "" && (r.From != "" || r.ETA != nil) {
		p.fail(`a mold on the way needs "to"`)
	}
	if r.Site != "" && r.To != "" {
		p.fail(`a mold is at a site or on the way; give "site" or "to", not both`)
	}
	lat, lon := p.number("lat", -90, 90), p.number("lon", -180, 180)
	if (lat == nil) != (lon == nil) {
		p.fail(`a position needs both "lat" and "lon"`)
	} else if lat != nil {
		r.Fix = &Fix{Lat: *lat, Lon: *lon}
		for _, m := range slices.Concat(values, p.keys) {
			if metres, ok := numeric(m.json); ok && metres > 0 && strings.EqualFold(m.name, "accuracy") {
				r.Fix.Accuracy = metres
			}
		}
	}
}

func (p *payload) order(r *Reading) {
	if r.State == Cancelled || p.err != nil {
		return
	}
	if id := p.id("id"); id != "" && id != r.ID {
		p.fail("the topic names order %q and the payload %q; make them the same", r.ID, id)
	}
	if pin := p.object("pin", pinExample); pin != nil {
		r.Pin = p.pin(pin)
		return
	}
	keys := map[string]any{"id": r.ID}
	for _, m := range p.keys {
		keys[m.name] = p.withDates(m)
	}
	data, err := json.Marshal(keys)
	if err == nil {
		r.Order = new(plant.Order)
		*r.Order, err = p.base.ParseOrder(data)
	}
	if err != nil {
		p.fail("%w", err)
	}
}

const pinExample = `{"operation":"form","machine":"press-1","start":480}`

func (p *payload) pin(keys []member) *plant.Pin {
	const form = `send {"pin":` + pinExample + `}, or only the operation to free it`
	inner := &payload{keys: withoutNulls(keys), base: p.base}
	pin := &plant.Pin{Operation: inner.id("operation"), Machine: inner.id("machine"), Start: inner.moment("start")}
	switch stray := slices.Concat(p.keys, inner.keys); {
	case inner.err != nil:
		p.fail("pin: %w", inner.err)
	case len(stray) > 0:
		p.fail("%.40q is no part of a pin; %s", stray[0].name, form)
	case pin.Operation == "":
		p.fail("the pin names no operation; %s", form)
	case pin.Machine == "" && pin.Start != nil:
		p.fail("the pin has a start and no machine; %s", form)
	case pin.Start != nil:
		*pin.Start = max(*pin.Start, 0)
	}
	return pin
}

// telemetry returns the values, and with them the keys that mean nothing to takt.
func (p *payload) telemetry(values []member) []Value {
	values = append(p.keys, values...)
	if len(values) > MaxValues {
		p.fail("it has %d values; the limit is %d", len(values), MaxValues)
		return nil
	}
	slices.SortStableFunc(values, func(a, b member) int { return strings.Compare(a.name, b.name) })
	var list []Value
	for i, m := range values {
		switch {
		case len(m.name) > maxName:
			p.fail("the name of value %.40q has more than %d bytes; shorten it", m.name, maxName)
		case overflows(m.json):
			p.fail("value %q holds a number too large to read", m.name)
		case m.name != "" && (i == len(values)-1 || values[i+1].name != m.name):
			list = append(list, Value{m.name, json.RawMessage(m.json)})
		}
	}
	return list
}
