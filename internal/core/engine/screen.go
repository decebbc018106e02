package engine

import "slices"

// Screened returns the problem without the orders that do not fit even on an otherwise idle plant,
// so that a search does not try them again with every move.
func (p *Problem) Screened() *Problem {
	if p.Has&(Windows|Calendars|Warehouses|Workers|Pools|MaxWaits|Materials) == 0 {
		return p
	}
	alone := *p // in which no order waits for another
	alone.Orders = slices.Clone(p.Orders)
	alone.MachinesAt = slices.Clone(p.MachinesAt)
	alone.MoldsAt, alone.Served = slices.Clone(p.MoldsAt), nil
	if p.Has&(After|Materials) != 0 {
		alone.Ops = slices.Clone(p.Ops)
		for i := range alone.Ops {
			op := &alone.Ops[i]
			op.Links = slices.DeleteFunc(slices.Clone(op.Links), func(l Link) bool { return l.Kind != Route && l.From != None })
		}
	}
	for i := range alone.Orders {
		alone.Orders[i].After = nil
	}
	for i := range alone.MachinesAt {
		if alone.MachinesAt[i].holder = None; p.Machines[i].Blocking {
			alone.MachinesAt[i].Follower = None
		}
	}
	for i := range alone.MoldsAt {
		alone.MoldsAt[i].holder = None
	}
	t, s := NewTimer(&alone), p.Setting
	s.hopeless = map[string]string{}
	for i := range p.Orders {
		// A greatest lag may be kept only after other work, when a mold is already mounted.
		if !t.PlaceOrder(int32(i), Open) && t.late.op == None {
			s.hopeless[p.Orders[i].Def.ID] = p.whyNot(t.stuck)
		}
		t.Undo(0)
	}
	if len(s.hopeless) == 0 {
		return p
	}
	return Compile(p.Resources, s)
}
