package shop

import (
	"slices"

	"takt/internal/core/engine"
)

// shake returns a copy of a solution with a change that the local searches cannot make, since they move one
// operation at a time. Its cost is yet to be found.
func (c *climber) shake(from *solution) *solution {
	d := &c.sweeper.wyrand
	if c.confined && (!c.windows || d.chance(0.5)) {
		child := from.clone()
		c.resettle(child, d)
		return child
	}
	// One of the last orders has the first pick of machines, workers and windows, and all other work closes up around it.
	last := from.seq[len(from.seq)-1-d.below(min(len(from.seq), 4))]
	others := slices.DeleteFunc(slices.Clone(from.seq), func(op int32) bool { return op == last })
	return c.fit(slices.Insert(others, 0, last), from)
}

// afresh places the orders one after another, in a random sequence.
func (c *climber) afresh(fallback *solution) *solution {
	var seq []int32
	for _, order := range c.thread.Perm(len(c.Orders)) {
		for op := c.Orders[order].First; op < c.Orders[order].End; op++ {
			seq = append(seq, op)
		}
	}
	return c.fit(seq, fallback)
}

// fit gives each operation in turn its earliest fit. It returns a copy of fallback if some order then finds no room.
func (c *climber) fit(seq []int32, fallback *solution) *solution {
	plan := &engine.Plan{Seq: seq, Choices: slices.Repeat([]engine.Choice{engine.EarliestFit}, len(seq))}
	if c.thread.Timer.Run(plan).Unscheduled > c.Hopeless() {
		return fallback.clone()
	}
	return c.read(c.thread.Timer)
}

// site returns where a solution begins an order.
func (m *model) site(s *solution, order int) int32 {
	op := m.Orders[order].First
	return m.stations[m.options[op].modes[s.choices[op].mode].machine].Site
}

// resettle moves an order out of the site that works longest. Half of the time, one from its new site moves on too.
func (m *model) resettle(s *solution, d *wyrand) {
	late := m.site(s, int(m.Ops[s.seq[len(s.seq)-1-d.below(min(len(s.seq), 8))]].Order))
	for range 1 + d.below(2) {
		order := d.below(len(m.Orders))
		for try := 0; try < 4*len(m.Sites) && m.site(s, order) != late; try++ {
			order = d.below(len(m.Orders))
		}
		for try, from := 0, m.site(s, order); try < 8 && m.site(s, order) == from; try++ {
			m.reroute(s, order, d)
		}
		late = m.site(s, order)
	}
}

// reroute sends an order along machines that are drawn at random, and keeps its place in the sequence.
func (m *model) reroute(s *solution, order int, d *wyrand) {
	o := &m.Orders[order]
	at := o.From
	for op := o.First; op < o.End; op++ {
		modes, c := m.options[op].modes, &s.choices[op]
		for k, first := 0, d.below(len(modes)); k < len(modes); k++ {
			if i := (first + k) % len(modes); m.hop(o.OneSite, at, modes[i].machine) < far {
				c.mode = int32(i)
				break
			}
		}
		at, c.worker = modes[c.mode].machine, none
		if crew := m.stations[at].Crew; len(crew) > 0 {
			c.worker = crew[d.below(len(crew))].Worker
		}
	}
}

// scramble returns a solution with the choices of another, and the orders interleaved at random.
func (m *model) scramble(from *solution, d *wyrand) *solution {
	s := from.clone()
	for i := range m.Orders {
		o, start := &m.Orders[i], int64(0)
		for op := o.First; op < o.End; op++ {
			start += int64(d.below(1<<20)) / int64(o.End-o.First)
			s.starts[op] = start
		}
	}
	s.sort()
	return s
}
