package engine

import (
	"cmp"
	"fmt"
	"slices"

	"takt/twin/plant"
)

// Schedule times a plan and returns it in the model's terms, together with the past.
func (p *Problem) Schedule(plan *Plan) *plant.Schedule {
	t := NewTimer(p)
	t.Run(plan)
	return t.Schedule()
}

// Schedule returns what the timer has placed, together with the past.
func (t *Timer) Schedule() *plant.Schedule {
	p := t.p
	s := &plant.Schedule{
		Timebase:    p.Plant.Timebase,
		Now:         p.Now,
		Downtimes:   p.Downtimes,
		Operations:  t.rows(),
		Moves:       slices.Clone(p.fixed.Moves),
		Deliveries:  slices.Clone(p.fixed.Deliveries),
		Unscheduled: slices.Clone(p.fixed.Unscheduled),
	}
	for _, op := range t.trail {
		slot, order := &t.slots[op], p.Ops[op].Order
		s.Moves = p.appendMoves(s.Moves, slot.Mold, slot.trip, slot.depart)
		if o := &p.Orders[order]; op == o.End-1 && o.Exits != nil {
			s.Deliveries = append(s.Deliveries, p.delivery(o, &t.shipments[order]))
		}
	}
	for _, d := range t.drops {
		o := &p.Orders[d.order]
		var reason string
		if d.op != None {
			reason = p.whyNot(d.op)
		} else {
			reason = waitsFor(p.Orders[o.After[slices.IndexFunc(o.After, t.Dropped)]].Def.ID)
		}
		s.Unscheduled = append(s.Unscheduled, plant.Unscheduled{Order: o.Def.ID, Reason: reason})
	}
	slices.SortStableFunc(s.Moves, func(a, b plant.Move) int { return cmp.Compare(a.Depart, b.Depart) })
	slices.SortFunc(s.Deliveries, func(a, b plant.Delivery) int {
		return cmp.Or(cmp.Compare(a.Leave, b.Leave), cmp.Compare(a.Order, b.Order))
	})
	slices.SortFunc(s.Unscheduled, func(a, b plant.Unscheduled) int { return cmp.Compare(a.Order, b.Order) })
	s.KPIs, s.Orders = p.Index.Measure(s)
	return s
}

// rows returns the past's rows and the placed ones in order of time. Ties keep the order of placing.
func (t *Timer) rows() []plant.Row {
	type key struct {
		plant.Span
		index int // of the past's rows, and on from there of the trail
	}
	past := t.p.fixed.Operations
	keys := make([]key, 0, len(past)+len(t.trail))
	for i := range past {
		keys = append(keys, key{plant.Span{From: past[i].Start, To: past[i].End}, i})
	}
	for i, op := range t.trail {
		keys = append(keys, key{t.slots[op].span(), len(past) + i})
	}
	slices.SortFunc(keys, func(a, b key) int { return cmp.Or(compareSpans(a.Span, b.Span), a.index-b.index) })
	rows := make([]plant.Row, len(keys))
	for i, k := range keys {
		if k.index < len(past) {
			rows[i] = past[k.index]
		} else {
			t.row(t.trail[k.index-len(past)], &rows[i])
		}
	}
	return rows
}

func (t *Timer) row(op int32, row *plant.Row) {
	p, def, s := t.p, &t.p.Ops[op], &t.slots[op]
	o := &p.Orders[def.Order]
	*row = plant.Row{
		Order: o.Def.ID, Operation: def.Def.ID, Part: def.part, Family: def.Def.Family, Machine: p.Machines[s.Machine].ID,
		Start: s.Start, SetupEnd: s.SetupEnd, End: s.End, SetupTime: s.setupTime, RunTime: s.runTime, State: plant.Planned,
	}
	if def.Units != o.Units || def.part > 0 {
		row.Quantity = def.Units
	}
	if s.Worker != None {
		row.Worker = p.Workers[s.Worker].ID
	}
	if s.Mold != None {
		row.Mold = p.Molds[s.Mold].ID
	}
}

// whyNot tells a planner why an operation found no place.
func (p *Problem) whyNot(op int32) string {
	def := &p.Ops[op]
	o := &p.Orders[def.Order]
	var nearest struct { // the machine whose longest window is the least too short
		takes, window Time
		machine       string
	}
	windowed, attended := 0, 0
	for i := range def.Modes {
		mode := &def.Modes[i]
		m, efficiency := &p.Machines[mode.Machine], 1.0
		if m.NeedsWorker(def.Option(mode).Setup) {
			attended++
			if len(m.Crew) > 0 {
				efficiency = m.Crew[0].Efficiency
			}
		}
		if m.Windows == nil {
			continue
		}
		setup, run := m.Durations(def.Option(mode).Setup, mode.RunWork(def), efficiency)
		window := Time(0)
		for _, w := range m.Windows {
			window = max(window, w.To-max(w.From, p.Now))
		}
		windowed++
		if windowed == 1 || setup+run-window < nearest.takes-nearest.window {
			nearest.takes, nearest.window, nearest.machine = setup+run, window, m.ID
		}
	}
	switch id := def.Def.ID; {
	case windowed == len(def.Modes) && nearest.window == 0:
		return fmt.Sprintf("%s needs %s, which offers no window from now on", id, nearest.machine)
	case windowed == len(def.Modes) && nearest.takes > nearest.window:
		return fmt.Sprintf("%s takes %v; the longest window of %s is %v", id, nearest.takes, nearest.machine, nearest.window)
	case windowed > 0:
		return fmt.Sprintf("%s finds no free window on its machines once the order is ready", id)
	case op == o.End-1 && o.Exits != nil && p.Has&Warehouses != 0:
		return fmt.Sprintf("%s finds no time to run, or no warehouse on the way to %s has room for %v units", id, o.Def.Customer, o.Units)
	case attended > 0:
		return fmt.Sprintf("%s finds no worker with the skill and the time", id)
	default:
		return fmt.Sprintf("%s finds no working time on its machines within ten years", id)
	}
}
