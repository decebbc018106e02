package chance

import (
	"takt/internal/core/engine"
	"takt/twin/plant"
)

// sight bounds the search for a gap in a long queue; see [engine.Timer.Sight].
const sight = 8

// Reorder plays the run again under the same luck, with a stand-in for the twin's repairs. Done and Score then tell of that.
//
// The stand-in is one pass with no search. An order that the run made late goes to whatever machines, workers and molds
// end it first, from the first operation on at which it had to wait. And any work may take a gap that a delay has left.
func (r *Run) Reorder() {
	p, t := r.problem, r.player.timer
	r.again.Set(r.plan)
	freed := false
	for i := range p.Orders {
		o, done := &p.Orders[i], r.Done(i)
		late, waited := done > max(o.Due, r.Planned(i)) && done < plant.Never, false
		for op := o.First; op < o.End; op++ {
			if p.Ops[op].Rest() != nil {
				continue
			}
			c := &r.again.Choices[op]
			c.Insert = true
			if waited = waited || late && t.Slot(op).Start > r.calm.Slot(op).Start+r.tolerance; waited {
				c.Mode, c.Worker, c.Mold, c.Via = engine.Any, engine.Any, engine.Any, engine.Any
				c.NotBefore, c.Keep, freed = 0, nil, true
			}
		}
	}
	if freed {
		t.Sight = sight
		r.Score = r.player.Play(&r.again, r.Number)
	}
}
