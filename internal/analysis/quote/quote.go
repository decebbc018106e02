// Package quote finds the date that a plant can promise to a customer's new order.
//
// The order goes into the room that the schedule in force leaves. No queue is reordered for it,
// so a customer cannot have another's order made late.
package quote

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"

	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

const (
	// timeToThink is how long after its quote an order can be placed, and still keep the date if nothing else has changed.
	timeToThink = 30 * plant.Minute
	// tries bounds the search for a date. A due date can itself delay an order, by start_within or a warehouse.
	tries = 5
)

// ErrNoRoom says that an order cannot be done by a date, or by any. It does not say why, since that may be another customer's business.
var ErrNoRoom = errors.New("the plan has no room for the order")

// Desk answers for one order, on a floor that stands still.
type Desk struct {
	Twin   *twin.Twin // a clone with a schedule
	Now    plant.Time
	Source string // one from which the twin takes orders
	Repair reschedule.Options
	Order  plant.Order // with no dates

	without *plant.Schedule // the right shift with no new order
}

// ParseDate reads a date as the plant reads a due date. Empty text is 0.
func (d *Desk) ParseDate(text string) (plant.Time, error) {
	if text = strings.TrimSpace(text); text == "" {
		return 0, nil
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return 0, errors.New("a number is not a date") // it would count the plant's units, of which a customer knows nothing
	}
	keys, err := json.Marshal(map[string]string{"id": d.Order.ID, "product": d.Order.Product, "due": text})
	if err != nil {
		return 0, err
	}
	o, err := d.Twin.Plant().ParseOrder(keys)
	if err != nil || o.Due == nil {
		return 0, errors.Join(errors.New("it is not a date"), err)
	}
	return *o.Due, nil
}

// Date returns the wanted date if the order can be done by then, and else the first whole hour by which it can.
func (d *Desk) Date(wanted plant.Time) (plant.Time, error) {
	o, date := d.Order, max(wanted, d.wholeHour(d.Now+timeToThink))
	o.Release = d.Now + timeToThink
	for range tries {
		o.Due = &date
		f, err := d.fit(o)
		switch {
		case err != nil:
			return 0, err
		case f.displaced > 0: // it would take the materials or the stock of orders that are due later
			date = d.wholeHour(max(f.displaced, date) + 1)
		case f.done > date:
			date = d.wholeHour(f.done)
		default:
			return date, nil
		}
	}
	return 0, ErrNoRoom
}

// Book returns the entry that adds the order and promises it a date, and a schedule that keeps the promise.
func (d *Desk) Book(date plant.Time) (twin.Entry, *plant.Schedule, error) {
	o := d.Order
	o.Due, o.Promised = &date, &date
	f, err := d.fit(o)
	if err == nil && (f.displaced > 0 || f.done > date) {
		err = ErrNoRoom
	}
	return f.entry, f.schedule, err
}

// wholeHour rounds a moment up to an hour of the plant's clock.
func (d *Desk) wholeHour(t plant.Time) plant.Time {
	date := d.Twin.Plant().Date(t)
	past := plant.Time(date.Minute())*plant.Minute + plant.Time(date.Second())*plant.Second + plant.Time(date.Nanosecond()/1e6)
	return t + (plant.Hour-past)%plant.Hour
}

// fitting is the plan with a new order in it.
type fitting struct {
	entry     twin.Entry
	schedule  *plant.Schedule
	done      plant.Time
	displaced plant.Time // the latest date of an order that it makes late, or later; 0 if there is none
}

func (d *Desk) fit(o plant.Order) (f fitting, err error) {
	if *o.Due <= 0 || *o.Due >= plant.MaxTime {
		return f, ErrNoRoom
	}
	if d.without == nil {
		if d.without, err = reschedule.Shift(d.Twin.Situation(d.Now), d.Repair); err != nil {
			return f, err
		}
	}
	if f.entry, err = d.entryOf(&o); err != nil {
		return f, err
	}
	fork, timed := d.Twin.Clone(), f.entry
	timed.At = d.Now
	if result := fork.Apply(fork.Position()+1, timed); len(result.Refusals) > 0 {
		return f, ErrNoRoom
	}
	at := fork.Situation(d.Now)
	if f.schedule, err = reschedule.Shift(at, d.Repair); err != nil {
		return f, err
	}
	ends := make(map[string]plant.Time, len(f.schedule.Orders))
	for _, outcome := range f.schedule.Orders {
		ends[outcome.Order] = outcome.Done
	}
	var placed bool
	if f.done, placed = ends[o.ID]; !placed {
		return f, ErrNoRoom
	}
	f.displaced = displaced(at, d.without, ends)
	return f, nil
}

func (d *Desk) entryOf(o *plant.Order) (twin.Entry, error) {
	payload, err := d.Twin.Plant().MarshalOrder(o)
	if err != nil {
		return twin.Entry{}, err
	}
	payload = append([]byte(`{"new":true,`), payload[1:]...)
	topic := reading.Address{Source: d.Source, Kind: reading.Order, ID: o.ID}.Topic()
	e := twin.Entry{Messages: []reading.Message{{Topic: topic, Payload: payload}}}
	if o.Promised != nil {
		e.Promises = map[string]plant.Time{o.ID: *o.Promised}
	}
	return e, nil
}

// displaced returns the latest date of the orders that had a place before, and now have none or end both later and too late.
func displaced(at twin.Situation, before *plant.Schedule, ends map[string]plant.Time) (latest plant.Time) {
	orders := plant.NewIndex(at.Plant)
	for _, was := range before.Orders {
		o := orders.Order(was.Order)
		if o == nil { // takt added it, and it counts through the orders that it serves
			continue
		}
		limit, last := plant.Never, was.Done
		for _, date := range []*plant.Time{o.Due, o.Promised} {
			if date != nil {
				limit, last = min(limit, *date), max(last, *date)
			}
		}
		if end, placed := ends[o.ID]; !placed || end > max(limit, was.Done) {
			latest = max(latest, last)
		}
	}
	return latest
}
