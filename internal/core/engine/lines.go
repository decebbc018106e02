package engine

import (
	"cmp"
	"slices"
)

// LineWeights ask for the score of Zhang, Han et al. (2022), which weighs a broken line's makespan against its moves.
// [Timer.LineScore] works it out; [Timer.Score] always goes by [Weights]. The zero value asks for nothing.
type LineWeights struct {
	Makespan, Moves float64
	// Positions counts each operation whose place in its queue has changed, as that paper does (Eq. 10).
	// Otherwise the fewest that must be picked up count.
	Positions bool
}

// Given reports whether that score is asked for.
func (w LineWeights) Given() bool { return w.Makespan+w.Moves > 0 }

// LineScale holds the bounds by which that score scales the figures of one line. The paper leaves them open.
type LineScale struct {
	Site *Site
	// Low is an end that no order of its waiting jobs beats, and Up is its end in the right shift.
	Low, Up Time
	// Operations counts those that have not started.
	Operations int
}

// Broken reports whether a site is a blocking line on which some machine has a downtime that ends after Now.
func (p *Problem) Broken(s Site) bool {
	return s.Blocking && slices.ContainsFunc(p.Machines[s.First:s.End], func(m Machine) bool {
		downtimes := m.Downtimes()
		return len(downtimes) > 0 && downtimes[len(downtimes)-1].To > p.Now
	})
}

// Waits reports whether an order has yet to enter a line, on which it would run.
func (o *Order) Waits(line *Site) bool { return o.From == None && o.End-o.First == line.End-line.First }

// LineScales returns the lines that a repair by the paper's rules reorders, given a timer that holds the right shift.
// They are the broken lines, or all lines if none is broken. The one that ends last comes first.
func (t *Timer) LineScales() (scales []LineScale) {
	anyBroken := slices.ContainsFunc(t.p.Sites, t.p.Broken)
	for i := range t.p.Sites {
		if s := &t.p.Sites[i]; t.p.Broken(*s) || s.Blocking && !anyBroken {
			scale := LineScale{Site: s, Low: t.lineBound(s), Up: t.LineEnd(s)}
			for _, queue := range t.queues[s.First:s.End] {
				scale.Operations += len(queue)
			}
			scales = append(scales, scale)
		}
	}
	slices.SortStableFunc(scales, func(a, b LineScale) int { return cmp.Compare(b.Up, a.Up) })
	return scales
}

// LineEnd returns when the last job that is placed on a line leaves it.
func (t *Timer) LineEnd(line *Site) Time {
	if line.End > line.First {
		if queue := t.queues[line.End-1]; len(queue) > 0 {
			return t.slots[queue[len(queue)-1]].End
		}
	}
	return t.p.Now
}

// LineOpens returns when a machine of a line can take the first waiting job. The jobs that are on the line must be placed.
func (t *Timer) LineOpens(machine int32) Time {
	p := t.p
	free, next := p.MachinesAt[machine].Free, p.MachinesAt[machine].Follower
	for _, op := range t.queues[machine] {
		if o := &p.Orders[p.Ops[op].Order]; !o.Waits(&p.Sites[p.Machines[machine].Site]) {
			free, next = max(free, t.slots[op].End), None
			if op+1 < o.End {
				next = op + 1
			}
		}
	}
	if next != None && t.slots[next].Machine == machine+1 { // a job holds its machine until it starts on the next
		free = max(free, t.slots[next].Start)
	}
	for _, down := range p.Machines[machine].Downtimes() {
		if down.From <= free {
			free = max(free, down.To)
		}
	}
	return free
}

// lineBound returns the latest, over a line's machines, of when it opens, all its waiting work, and the shortest way on from it.
func (t *Timer) lineBound(line *Site) Time {
	p, bound := t.p, t.p.Now
	rests := map[int32]Time{} // by waiting order: its work on the machines further down
	for machine := line.End - 1; machine >= line.First; machine-- {
		var work Time
		var tails []Time
		for _, op := range t.queues[machine] {
			if order := p.Ops[op].Order; p.Orders[order].Waits(line) {
				length := t.slots[op].runTime
				if p.Has&Families == 0 { // another order of the jobs may save a changeover, but no other setup
					length += t.slots[op].setupTime
				}
				tails = append(tails, rests[order])
				work, rests[order] = work+length, rests[order]+length
			}
		}
		if len(tails) > 0 && !p.Machines[machine].Unlimited {
			bound = max(bound, t.LineOpens(machine)+work+slices.Min(tails))
		}
	}
	return bound
}

// LineScore is Eq. 12 for what is placed, as a mean over some lines. The right shift scores the weight of the makespan.
func (t *Timer) LineScore(scales []LineScale) (score float64) {
	w := t.p.LineWeights
	for _, s := range scales {
		span := 1.0
		if s.Up > s.Low {
			span = float64(t.LineEnd(s.Site)-s.Low) / float64(s.Up-s.Low)
		}
		if s.Operations > 0 {
			moved := t.movedJobs(s.Site.First) * int(s.Site.End-s.Site.First)
			score += w.Moves * float64(moved) / float64(s.Operations)
		}
		score += w.Makespan * span
	}
	return score / float64(max(len(scales), 1))
}

// movedJobs counts the moves in the queue of a line's first machine, among the jobs that the baseline has there too.
func (t *Timer) movedJobs(first int32) (moved int) {
	queue := t.sorted[:0]
	for _, op := range t.queues[first] {
		if t.p.Ops[op].Home == first {
			queue = append(queue, op)
		}
	}
	t.sorted = queue
	if !t.p.LineWeights.Positions {
		return len(queue) - t.keptOn(first, queue)
	}
	t.tails = t.tails[:0]
	for _, op := range queue {
		t.tails = append(t.tails, t.p.Ops[op].Rank)
	}
	slices.Sort(t.tails)
	for place, op := range queue {
		if t.p.Ops[op].Rank != t.tails[place] {
			moved++
		}
	}
	return moved
}
