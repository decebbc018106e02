package chance

import (
	"takt/internal/core/engine"
	"takt/twin/plant"
)

// Blame returns, by machine, the dates that it has lost in this run. A date is lost if the order is on time
// as planned and late in the run. From its last operation a chain leads back through whatever held each operation up,
// and the machines on that chain share the date by the time that they lost on it.
func (r *Run) Blame() []float64 {
	p, t, lost := r.problem, r.player.timer, r.lost
	clear(lost)
	clear(r.blame)
	for i, o := range r.Orders {
		if r.Done(i) > o.Due && r.Planned(i) <= o.Due && r.Done(i) < plant.Never {
			r.blame[r.lastOperation(i)]++
		}
	}
	trail := t.Trail()
	for i := len(trail) - 1; i >= 0; i-- {
		op := trail[i]
		if r.blame[op] == 0 {
			continue
		}
		slot := t.Slot(op)
		own := max(r.player.sampler.lost[op], 0)
		if before := r.behind[op][0]; before == engine.None || p.Machines[slot.Machine].Unlimited {
			own += max(r.player.sampler.Up(slot.Machine)-r.machines[slot.Machine].expectedUp, 0)
		}
		cause, push := r.heldUpBy(op, trail[:i])
		if own+push == 0 {
			continue
		}
		share := r.blame[op] * float64(own) / float64(own+push)
		if lost[slot.Machine] += share; push > 0 {
			r.blame[cause] += r.blame[op] - share
		}
	}
	return lost
}

// lastOperation returns the operation with which one of Orders is done.
func (r *Run) lastOperation(order int) int32 {
	if order < len(r.problem.Orders) {
		return r.Orders[order].End - 1
	}
	from := r.problem.Served[order-len(r.problem.Orders)].From
	last := from[0]
	for _, op := range from {
		if r.player.timer.Slot(op).End > r.player.timer.Slot(last).End {
			last = op
		}
	}
	return last
}

// lookBack is the number of operations among which one is sought that held a worker or a pool.
const lookBack = 64

// heldUpBy returns which of the operations placed earlier has pushed one furthest from its planned time, and by how much.
func (r *Run) heldUpBy(op int32, earlier []int32) (cause int32, push plant.Time) {
	p, t := r.problem, r.player.timer
	slot, planned := t.Slot(op), r.calm.Slot(op)
	// consider weighs something that the operation needed by a moment of the plan, and that came at one moment and not at another.
	consider := func(other int32, came, wasToCome, needed plant.Time) {
		if by := came - max(wasToCome, needed); by > push {
			cause, push = other, by
		}
	}
	ends := func(other int32, lag, needed plant.Time) {
		if other != engine.None && t.Placed(other) {
			consider(other, t.Slot(other).End+lag, r.calm.Slot(other).End+lag, needed)
		}
	}
	for _, other := range r.behind[op] {
		ends(other, 0, planned.Start)
	}
	if last := r.behind[op][0]; last != engine.None && p.Machines[slot.Machine].Blocking && last+1 < p.Orders[p.Ops[last].Order].End {
		consider(last+1, t.Slot(last+1).Start, r.calm.Slot(last+1).Start, planned.Start) // its order held the machine until it could go on
	}
	for other := range p.Before(op) {
		lag := plant.Time(0)
		if hop := p.Hop(false, t.Slot(other).Machine, slot.Machine); hop != nil {
			lag = hop.Time
		}
		if links := p.Ops[op].Links; other == op-1 && len(links) > 0 {
			lag = max(lag, links[0].Least)
		}
		ends(other, lag, planned.Start)
	}
	delay := t.RunBegins(op) - r.calm.RunBegins(op)
	if delay <= push || slot.Worker == engine.None && len(p.Pools) == 0 && p.Machines[slot.Machine].Capacity == 0 {
		return cause, push
	}
	for i := len(earlier) - 1; i >= max(len(earlier)-lookBack, 0); i-- { // it began in the very moment in which another let go
		other := t.Slot(earlier[i])
		if other.End == slot.Start || other.End == t.RunBegins(op) || other.SetupEnd == slot.Start && other.SetupEnd > other.Start {
			return earlier[i], delay
		}
	}
	return cause, push
}
