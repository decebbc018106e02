package reading

import (
	"encoding/json"
	"slices"
	"time"

	"takt/twin/plant"
)

const changeExample = `{"due":"2027-03-26 14:00"}`

func (p *payload) order(r *Reading) {
	if r.State == Cancelled || p.err != nil {
		return
	}
	p.sameID(r)
	if pin := p.object("pin", pinExample); pin != nil {
		r.Pin = p.pin(pin)
		return
	}
	if r.Decline, r.Accept = p.decline(r.ID); r.Decline != nil {
		return
	}
	if change := p.object("change", changeExample); change != nil {
		r.Change, r.Was = p.entry(change), p.entry(p.object("was", changeExample))
		p.nothingElse(`beside "change"; put it inside`)
		return
	}
	if r.MakeShort = p.flag("make_short"); r.MakeShort {
		p.nothingElse(`beside "make_short"; send that alone`)
		return
	}
	r.New = p.flag("new")
	keys := p.entry(p.keys)
	keys["id"], _ = json.Marshal(r.ID)
	parse := p.base.ParseOrder
	if p.index != nil {
		parse = p.index.Plant.ParseOrder
	}
	data, err := json.Marshal(keys)
	if err == nil {
		r.Order = new(plant.Order)
		*r.Order, err = parse(data)
	}
	if err != nil {
		p.fail("%w", err)
	}
}

func (p *payload) receipt(r *Reading) {
	p.sameID(r)
	r.Change = p.entry(p.keys)
	if r.State == "" && len(r.Change) == 0 {
		p.fail(`it says nothing about a receipt; give "arrives", "state", or all of it as in the plant file`)
	}
}

// sameID checks that a payload names no other id than its topic.
func (p *payload) sameID(r *Reading) {
	if id := p.id("id"); id != "" && id != r.ID {
		p.fail("the topic names %s %q and the payload %q; make them the same", r.Kind, r.ID, id)
	}
}

// entry returns keys as a plant file has them.
func (p *payload) entry(keys []member) plant.Entry {
	entry := make(plant.Entry, len(keys))
	for _, m := range keys {
		entry[m.name] = p.withDates(m)
	}
	return entry
}

var momentKeys = []string{"release", "due", "promised", "start", "arrives"}

// withDates returns a key of an order, a pin or a receipt, with its Unix times as the dates that a plant file takes.
func (p *payload) withDates(m member) (text json.RawMessage) {
	var pins []plant.Entry
	switch n, isNumber := numeric(m.json); {
	case isNumber && n >= firstUnixSecond && slices.Contains(momentKeys, m.name):
		text, _ = json.Marshal(p.base.Date(p.planned(m.name, m.json)).UTC().Format(time.RFC3339Nano))
	case m.name == "pins" && json.Unmarshal([]byte(m.json), &pins) == nil:
		for _, pin := range pins {
			if start, ok := pin["start"]; ok {
				pin["start"] = p.withDates(member{"start", string(start)})
			}
		}
		text, _ = json.Marshal(pins)
	default:
		text = json.RawMessage(m.json)
	}
	return text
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
		p.fail("%.40q is not a key of a pin; %s", stray[0].name, form)
	case pin.Operation == "":
		p.fail("the pin names no operation; %s", form)
	case pin.Machine == "" && pin.Start != nil:
		p.fail("the pin has a start and no machine; %s", form)
	case pin.Start != nil:
		*pin.Start = max(*pin.Start, 0)
	}
	return pin
}
