package story

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/simulators"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// An ERP system exports its order book every so often, and in half of the stories people also report what is not so.
// Units must be conserved throughout, and no input may be applied in silence.
func TestExportsAndWrongReports(t *testing.T) {
	each(t, *stories/2, func(t *testing.T, seed uint64) error {
		s, err := draw(t, seed)
		if err != nil {
			return err
		}
		s.Scenario.Events = slices.DeleteFunc(s.Scenario.Events, func(e simulators.Event) bool { return e.Order != "" })
		o := newOffice(rand.New(rand.NewPCG(seed, 5)), s.Plant)
		careless := o.random.IntN(2) == 0
		for day := range plant.Time(4) {
			s.Inputs = append(s.Inputs, Input{At: (2*day + 1) * s.FailuresEnd / 8, Entry: o.export})
			for i := 0; careless && i < 2; i++ {
				s.Inputs = append(s.Inputs, Input{At: (2*day + 2) * s.FailuresEnd / 8, Entry: o.wrongReport})
			}
		}
		w := &witness{t: t, replay: twin.New(), expectsRefusals: careless}
		s.Logged = func(live *twin.Twin, e twin.Entry, result twin.Result) error {
			if careless && (e.At > 2*s.FailuresEnd || live.Revision() > 150) {
				return errEnough // nobody corrects the wrong reports, so the work may never end
			}
			return errors.Join(noSilence(w.replay, e), w.see(live, e, result), o.conserved(live, e, result))
		}
		outcome, err := s.Run(t.Context())
		switch {
		case errors.Is(err, errEnough):
			return nil
		case err != nil || careless:
			return err
		}
		return allDone(outcome)
	})
}

var errEnough = errors.New("the story has gone on long enough")

// office stands in for an ERP system, and for people who make mistakes.
type office struct {
	random  *rand.Rand
	plant   *plant.Plant
	book    []plant.Order      // as the ERP system has it
	ordered map[string]float64 // as the twin was told and has not objected
}

func newOffice(random *rand.Rand, p *plant.Plant) *office {
	o := &office{random: random, plant: p, book: slices.Clone(p.Orders), ordered: map[string]float64{}}
	for i := range o.book {
		o.book[i].Progress, o.book[i].Pins = nil, nil
		o.ordered[o.book[i].ID] = o.book[i].Quantity
	}
	return o
}

// export returns the order book after a day's business: finished orders may be gone, one may be new, and one may have changed.
func (o *office) export(so Outcome) twin.Entry {
	x := plant.NewIndex(o.plant)
	o.book = slices.DeleteFunc(o.book, func(order plant.Order) bool {
		operations := x.Operations(&order)
		_, made := so.Floor.Made(order.ID, operations[len(operations)-1].ID)
		awaited := slices.ContainsFunc(o.book, func(other plant.Order) bool { return slices.Contains(other.After, order.ID) })
		return made && !awaited && o.random.IntN(2) == 0
	})
	if o.random.IntN(2) == 0 {
		order := pick(o.random, o.plant.Orders...)
		order.ID, order.Progress, order.Pins, order.After = fmt.Sprint("day-", so.Twin.Position()), nil, nil, nil
		o.book = append(o.book, order)
	}
	if len(o.book) > 0 {
		switch order := &o.book[o.random.IntN(len(o.book))]; o.random.IntN(4) {
		case 0:
			order.Quantity += 3
		case 1:
			order.Quantity = math.Ceil(order.Quantity / 2)
		case 2:
			order.Due = new(so.Twin.Now() + 2*plant.Hour)
		}
	}
	file := new(plant.OrderBook)
	for i := range o.book {
		var line plant.Entry
		data, err := o.plant.MarshalOrder(&o.book[i])
		if err = errors.Join(err, json.Unmarshal(data, &line)); err != nil {
			panic(err)
		}
		line["quantity"] = fmt.Append(nil, o.book[i].Quantity)
		file.Orders = append(file.Orders, line)
	}
	return twin.Entry{Orders: file, Upload: twin.Upload{Replace: o.random.IntN(2) == 0}}
}

// wrongReport returns a report on work that is under way, or else on any, of a kind that real floors send by mistake.
func (o *office) wrongReport(so Outcome) twin.Entry {
	rows := so.Twin.Current(so.Twin.Now()).Operations
	if running := slices.DeleteFunc(slices.Clone(rows), func(r plant.Row) bool { return r.State != plant.Running }); len(running) > 0 {
		rows = pick(o.random, rows, running, running)
	}
	if len(rows) == 0 {
		return twin.Entry{}
	}
	row := pick(o.random, rows...)
	_, site := plant.NewIndex(o.plant).Machine(row.Machine)
	payload, _ := json.Marshal(pick(o.random,
		fields{"state": "finished"}, fields{"state": "finished", "done": 1}, fields{"state": "stopped", "done": 0},
		fields{"done": 0}, fields{"done": 1}, fields{"done": 1000},
		fields{"state": "started"}, fields{"state": "started", "machine": pick(o.random, site.Machines...).ID},
	))
	address := reading.Address{Source: site.ID, Kind: reading.Operation, ID: row.Order, Operation: row.Operation}
	return twin.Entry{Messages: []reading.Message{{Topic: address.Topic(), Payload: payload}}}
}

// conserved checks that each unit that was ordered is made, planned, or named as short.
func (o *office) conserved(live *twin.Twin, e twin.Entry, result twin.Result) error {
	if e.Orders != nil {
		if result.Upload == nil {
			return nil // it is refused, which the witness judges
		}
		o.noteExport(live, result.Upload)
	}
	var archived []twin.Archived
	if err := live.Save(func(c twin.Changes) error { archived = c.Archived; return nil }); err != nil {
		return err
	}
	for _, a := range archived {
		if ordered, open := o.ordered[a.Order]; open && (a.Cancelled || a.Quantity != ordered) {
			return fmt.Errorf("%s was ordered %g times, and is archived as %+v", a.Order, ordered, a)
		}
		delete(o.ordered, a.Order)
	}
	x := plant.NewIndex(live.Plant())
	for id, ordered := range o.ordered {
		switch order := x.Order(id); {
		case order == nil:
			return fmt.Errorf("%s has gone with no word", id)
		case math.Abs(order.Quantity+order.Short-ordered) > 1e-6:
			return fmt.Errorf("%s was ordered %g times, and takt has %g and %g short", id, ordered, order.Quantity, order.Short)
		case result.Schedule != nil && len(result.Events) == 0:
			if err := allPlanned(x, result.Schedule, order); err != nil {
				return err
			}
		}
	}
	return nil
}

// noteExport takes the quantities of an export as ordered, but for the lines that the twin's answer objects to.
func (o *office) noteExport(live *twin.Twin, answer *twin.UploadResult) {
	objections, x := strings.Join(slices.Concat(answer.Skipped, answer.Warnings), " "), plant.NewIndex(live.Plant())
	for _, order := range o.book {
		_, known := o.ordered[order.ID]
		switch held := x.Order(order.ID); {
		case strings.Contains(objections, order.ID) && held != nil:
			o.ordered[order.ID] = held.Quantity + held.Short
		case known || slices.Contains(answer.Added, order.ID):
			o.ordered[order.ID] = order.Quantity
		}
	}
	for _, id := range answer.Removed {
		delete(o.ordered, id)
	}
}

// allPlanned checks that the rows of each operation of an order hold the units that it lacks, and that no row plans more.
func allPlanned(x *plant.Index, s *plant.Schedule, order *plant.Order) error {
	if slices.ContainsFunc(s.Unscheduled, func(u plant.Unscheduled) bool { return u.Order == order.ID }) {
		return nil
	}
	passed := 0.0 // the units that later operations have begun on, which shows that this one has made them
	for _, op := range slices.Backward(x.Operations(order)) {
		units, planned := madeBefore(x, order, op.ID)+servedFromStock(s, order.ID), 0.0
		for _, row := range s.Operations {
			if row.Order == order.ID && row.Operation == op.ID {
				if row.Quantity == 0 && !row.Stopped {
					row.Quantity = max(order.Quantity-madeBefore(x, order, op.ID), 0)
				}
				if row.State == plant.Planned {
					planned += row.Quantity
				} else {
					units += row.Quantity
				}
			}
		}
		passed = max(passed, units)
		if passed+planned < order.Quantity-1e-6 || planned > 0 && units+planned > order.Quantity+1e-6 {
			return fmt.Errorf("%s/%s comes to %g of %g units", order.ID, op.ID, units+planned, order.Quantity)
		}
	}
	return nil
}

// madeBefore returns the units that an operation had made when the plant started.
func madeBefore(x *plant.Index, order *plant.Order, operation string) float64 {
	for _, op := range x.Operations(order) {
		switch {
		case order.Progress == nil:
		case op.ID == order.Progress.Operation && op.ID == operation:
			return min(order.Progress.Done, order.Quantity)
		case op.ID == order.Progress.Operation:
			return 0
		case op.ID == operation:
			return order.Quantity
		}
	}
	return 0
}

// noSilence applies each input of an entry by itself to a copy of the twin. Each must change what the twin shows, or get an answer.
func noSilence(before *twin.Twin, e twin.Entry) error {
	if len(e.Messages) == 0 && e.Orders == nil {
		return nil
	}
	t := before.Clone()
	apply := func(input twin.Entry) (result twin.Result, change string) {
		was := picture(t, e.At)
		input.At = e.At
		result = t.Apply(t.Position()+1, input)
		return result, difference(was, picture(t, e.At))
	}
	apply(twin.Entry{})
	if e.Orders != nil {
		result, change := apply(e)
		answer := result.Upload
		if answer == nil && len(result.Refusals) == 0 ||
			answer != nil && change != "" && len(slices.Concat(answer.Added, answer.Changed, answer.Removed, answer.Finished)) == 0 {
			return fmt.Errorf("an export is applied in silence: %+v\n%s", answer, change)
		}
	}
	for _, m := range e.Messages {
		result, change := apply(twin.Entry{Messages: []reading.Message{m}})
		if change == "" && len(result.Events)+len(result.Notes)+len(result.Refusals)+len(result.Repeats) == 0 {
			return fmt.Errorf("%s %s is applied in silence", m.Topic, m.Payload)
		}
	}
	return nil
}

// picture returns what a twin knows of the floor, without what any reading changes.
func picture(t *twin.Twin, now plant.Time) []byte {
	view, at := t.View(now), t.Situation(now)
	resources := slices.Concat(view.Machines, view.Workers, view.Molds)
	for i := range resources {
		resources[i].LastHeard = time.Time{}
	}
	data, err := json.Marshal([]any{at.Plant, at.Downtimes, at.Reports, at.Sightings, resources, view.Orders})
	if err != nil {
		panic(err)
	}
	return data
}
