package engine

import (
	"cmp"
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
		Services:    slices.Clone(p.fixed.Services),
		Breaches:    slices.Clone(p.fixed.Breaches),
		Added:       p.Netting.Added,
		Pegs:        p.Netting.Pegs,
	}
	for _, op := range t.trail {
		slot, order := &t.slots[op], p.Ops[op].Order
		s.Moves = p.appendMoves(s.Moves, slot.Mold, slot.trip, slot.depart)
		if slot.detail != nil {
			t.listDetail(op, s)
		}
		if o := &p.Orders[order]; op == o.End-1 && o.Exits != nil {
			s.Deliveries = append(s.Deliveries, p.delivery(o, &t.shipments[order]))
		}
	}
	for i := range p.Served {
		if shipment, ok := t.ServedShipment(i); ok && shipment.Via != None {
			s.Deliveries = append(s.Deliveries, p.delivery(&p.Served[i].Order, &shipment))
		}
	}
	for mold := range int32(len(p.Molds)) {
		if state := t.MoldAt(mold); state.used {
			s.Moves = p.appendMoves(s.Moves, mold, p.tripHome(mold, state.Site), max(state.Free, p.MovesFrom))
		}
	}
	s.Unscheduled = t.appendDropped(s.Unscheduled)
	s.Shortages = p.shortages(s)
	slices.SortStableFunc(s.Services, func(a, b plant.MoldService) int { return cmp.Compare(a.From, b.From) })
	slices.SortStableFunc(s.Moves, func(a, b plant.Move) int { return cmp.Compare(a.Depart, b.Depart) })
	slices.SortFunc(s.Deliveries, func(a, b plant.Delivery) int {
		return cmp.Or(cmp.Compare(a.Leave, b.Leave), cmp.Compare(a.Order, b.Order))
	})
	slices.SortFunc(s.Unscheduled, func(a, b plant.Unscheduled) int { return cmp.Compare(a.Order, b.Order) })
	s.KPIs, s.Orders = p.Index.Measure(s)
	return s
}

// listDetail adds to a schedule the services and the breach of an operation that has rules.
func (t *Timer) listDetail(op int32, s *plant.Schedule) {
	p, def, slot := t.p, &t.p.Ops[op], &t.slots[op]
	d := slot.detail
	if d.breach > 0 {
		s.Breaches = append(s.Breaches, plant.Breach{Order: p.Orders[def.Order].Def.ID, Operation: def.Def.ID, Over: d.breach})
	}
	if slot.Mold == None {
		return
	}
	mold := &p.Molds[slot.Mold]
	if d.serviced != None {
		s.Services = append(s.Services, plant.MoldService{Mold: mold.ID, Span: plant.Span{From: d.serviced, To: d.serviced + mold.Service.Time}})
	}
	for _, span := range d.services {
		s.Services = append(s.Services, plant.MoldService{Mold: mold.ID, Span: span})
	}
}

// rows returns the past's rows and the placed ones in order of time. Ties keep the order of placing.
func (t *Timer) rows() []plant.Row {
	type key struct {
		plant.Span
		index int // of the past's rows, and on from there of the trail
	}
	past := t.p.fixed.Operations
	for _, op := range t.p.setUp {
		if !t.Placed(op) {
			past = append(slices.Clip(past), *t.p.Ops[op].rules.setUp)
			giveUp(&past[len(past)-1], t.p.Now)
		}
	}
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
	p.describeRun(row, def, &def.Modes[s.Mode], s.Mold)
	if s.detail == nil {
		return
	}
	from := s.Start
	if was := def.rules.setUp; was != nil {
		row.Worker, row.Pauses, row.State, row.Reported = cmp.Or(row.Worker, was.Worker), slices.Clip(was.Pauses), was.State, was.Reported
		if from = was.SetupEnd; s.runTime == 0 && s.End > from { // with no run to end it, the wait is the whole rest
			row.Pauses = append(row.Pauses, plant.Span{From: from, To: s.End})
		}
	}
	row.Pauses = s.detail.appendWaits(row.Pauses, from, t.clockFor(s, s.Worker))
}
