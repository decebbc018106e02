package reading

import (
	"bytes"
	"cmp"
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
	// BadValues says why Values lacks some that the payload has. The rest of the reading holds.
	BadValues error

	// Of a resource that is down or stopped. A pool's size may have an Until too.
	Repair  plant.Time
	Until   *plant.Time
	MinStop *plant.Time // a shorter stop calls for no repair
	Reason  string

	// Of a resource's hours, and of a calendar's overtime. An empty list is not nil.
	Windows, Downtimes, Extra []plant.Span
	// One span to add to the planned downtimes or the overtime, or to take out of them.
	Add, Remove *plant.Span
	// One span to add to the windows, or to take out of them.
	Offer, Withdraw *plant.Span

	// Of a mold. A count of stock may have a Site too.
	Site, From, To  string
	ETA             *plant.Time
	Fix             *Fix
	Cavities, Shots *float64

	// Of an operation.
	Machine, Mold string
	Done, Scrap   *float64
	Correct       bool // Done is right, even if it is far below the count before

	// Of a tap: a person's report at a machine, which can be taken back. It is about the machine or about an operation on it.
	TapID             string
	AddDone, AddScrap *float64 // good and bad units since the last count
	UndoTap           string   // the earlier tap that this one takes back

	// Of an order that is not cancelled: all of it, one pin, a change, or MakeShort. None is yet checked against the plant.
	Order *plant.Order
	New   bool       // no order may have its id yet
	Pin   *plant.Pin // with no machine it frees the operation
	// Change holds the keys to change of an order or a receipt. Was holds the values that the sender takes them to have.
	Change, Was plant.Entry
	MakeShort   bool // plan the units that the order is short of

	// Of an order that a site will not do, or with Accept will do after all. An empty Site is the source.
	Decline *plant.Decline
	Accept  bool

	Size       *float64          // of a pool
	Stock      *float64          // of an item
	Objectives []plant.Objective // of the plant
}

// Value is one item of telemetry.
type Value struct {
	Name string
	JSON json.RawMessage
}

// Number returns the value if it is a number, which may be quoted.
func (v *Value) Number() (float64, bool) { return numeric(string(v.JSON)) }

// Value returns the item of telemetry that has a name in any letter case, or nil.
func (r *Reading) Value(name string) *Value {
	if i := slices.IndexFunc(r.Values, func(v Value) bool { return strings.EqualFold(v.Name, name) }); i >= 0 {
		return &r.Values[i]
	}
	return nil
}

// Fix is a position from a tracker.
type Fix struct {
	Lat, Lon float64
	Accuracy float64 // metres; 0 when unknown
}

// Parse reads a message. Its error says what is wrong and how to mend it.
func Parse(m Message, base plant.Timebase) (Reading, error) {
	return parse(m, payload{base: base, arrival: -plant.Never})
}

// ParseFor is [Parse] for a message that reached a plant at a moment. An order takes the plant's due_time and priorities,
// and a local time that occurs twice when summer time ends is the one nearer to the arrival.
func ParseFor(m Message, x *plant.Index, arrival plant.Time) (Reading, error) {
	return parse(m, payload{base: x.Plant.Timebase, index: x, arrival: arrival})
}

func parse(m Message, p payload) (r Reading, err error) {
	if m.Refusal != "" {
		return Reading{}, errors.New(m.Refusal)
	}
	if r.Address, err = ParseTopic(m.Topic); err != nil {
		return Reading{}, err
	}
	if p.keys, err = decode(m.Payload); err != nil {
		return Reading{}, err
	}
	r.At = p.stamp("at")
	r.ReadingID = p.id("reading_id")
	values := p.object("values", `{"temperature":71.5}`)
	r.State = p.state(r.Kind)
	unread := len(p.keys)
	switch r.Kind {
	case Order:
		p.order(&r)
		return r, p.err
	case Receipt:
		p.receipt(&r)
		return r, p.err
	case Pool, Item, Calendar, Plant:
		p.plantEdit(&r)
		return r, p.err
	case Operation:
		p.operation(&r)
	default:
		p.resource(&r, values)
	}
	says := r.State != "" || len(p.keys) < unread || r.Cavities != nil || r.Shots != nil
	if r.Kind == Operation {
		says = r.State != "" || r.Done != nil || r.Scrap != nil
	}
	if r.Kind != Worker && r.Kind != Mold && p.peek("tap_id") != "" {
		p.tap(&r)
		return r, p.err
	}
	r.Values, r.BadValues = p.telemetry(values)
	switch {
	case says:
	case r.BadValues != nil && len(r.Values) == 0:
		p.fail("%w", r.BadValues)
	case values == nil && !p.counts(&r):
		p.fail("%s", hints[r.Kind])
	}
	return r, p.err
}

// counts reports whether a reading has the value that its machine names as its counter.
func (p *payload) counts(r *Reading) bool {
	if r.Kind != Machine || p.index == nil {
		return false
	}
	m, _ := p.index.Machine(r.ID)
	return m != nil && r.Value(m.Counter) != nil
}

const (
	maxDepth = 64
	maxUnits = 1e12
	maxName  = 200
)

var hints = map[Kind]string{
	Machine:   `it says nothing about a machine; give "state", "windows", "downtimes" or "values"`,
	Worker:    `it says nothing about a worker; give "state", "windows", "downtimes" or "values"`,
	Mold:      `it says nothing about a mold; give "state", "site", "to", "lat" and "lon", "cavities" or "shots"`,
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
	}
	object := string(data)
	keys, err := members(object, 6)
	if err == nil {
		err = checkDepth(object)
	}
	return withoutNulls(keys), err
}

func withoutNulls(keys []member) []member {
	return slices.DeleteFunc(keys, func(m member) bool { return m.json == "null" })
}

var states = map[string]State{
	"up": Up, "down": Down, "offline": Offline, "present": Up, "absent": Down,
	"started": Started, "finished": Finished, "stopped": Stopped, "cancelled": Cancelled, "canceled": Cancelled,
	"running": Running, "arrived": Arrived,
}

// kindStates are the states that each kind of reading can have, and their list for people.
var kindStates = map[Kind]struct {
	allowed []State
	list    string
}{
	Machine:   {[]State{Up, Down, Offline, Running, Stopped}, "up, down, offline, running or stopped"},
	Worker:    {[]State{Up, Down, Offline}, "up, down or offline"},
	Mold:      {[]State{Up, Down, Offline}, "up, down or offline"},
	Operation: {[]State{Started, Finished, Stopped}, "started, finished or stopped"},
	Order:     {[]State{Cancelled}, "cancelled, or send the whole order with no state"},
	Receipt:   {[]State{Arrived, Cancelled}, "arrived or cancelled"},
}

func (p *payload) state(kind Kind) State {
	raw := p.take("state")
	if raw == "" {
		return ""
	}
	word, _ := scalar(raw)
	state := states[strings.ToLower(strings.TrimSpace(word))]
	if of := kindStates[kind]; !slices.Contains(of.allowed, state) {
		p.fail("no %s state %.40q; use %s", kind, word, cmp.Or(of.list, "none"))
	}
	return state
}

func (p *payload) operation(r *Reading) {
	r.Machine, r.Mold = p.id("machine"), p.text("mold")
	r.Done, r.Scrap, r.Correct = p.number("done", 0, maxUnits), p.number("scrap", 0, maxUnits), p.flag("correct")
}

func (p *payload) resource(r *Reading, values []member) {
	if repair := p.duration("repair"); repair != nil {
		r.Repair = *repair
	}
	r.Until, r.MinStop = p.moment("until"), p.duration("min_stop")
	if r.State == "" && (r.Repair > 0 || r.Until != nil) {
		p.fail(`"repair" and "until" need "state":"down"`)
	}
	r.Reason = p.text("reason")
	r.Downtimes, r.Add, r.Remove = p.spans("downtimes"), p.span("add_downtime"), p.span("remove_downtime")
	if r.Kind != Mold {
		r.Windows, r.Offer, r.Withdraw = p.spans("windows"), p.span("add_window"), p.span("remove_window")
		return
	}
	// These two stay among the values as well.
	r.Cavities, r.Shots = p.whole("cavities", 1), p.whole("shots", 0)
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

// telemetry returns the values, and with them the keys that mean nothing to takt. The error is of the first that it leaves out.
func (p *payload) telemetry(values []member) (list []Value, err error) {
	if values = append(p.keys, values...); len(values) == 0 {
		return nil, nil
	}
	list = make([]Value, 0, min(len(values), MaxValues))
	slices.SortStableFunc(values, func(a, b member) int { return strings.Compare(a.name, b.name) })
	for i, m := range values {
		switch {
		case len(list) == MaxValues:
			return list, fmt.Errorf("it has %d values; the limit is %d", len(values), MaxValues)
		case len(m.name) > maxName:
			err = cmp.Or(err, fmt.Errorf("the name of value %.40q has more than %d bytes; shorten it", m.name, maxName))
		case overflows(m.json):
			err = cmp.Or(err, fmt.Errorf("value %q holds a number too large to read", m.name))
		case m.name != "" && (i == len(values)-1 || values[i+1].name != m.name):
			list = append(list, Value{m.name, json.RawMessage(m.json)})
		}
	}
	return list, err
}
