package negotiate

import (
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// packer turns wished starts into a plan in which no resource is overbooked.
type packer struct {
	*Model
	chosen    []int32 // by operation: an index of its ways
	timelines []timeline
	ends      []engine.Time // by operation, in the direction of the last pass
	turns     []int64       // a time in the high bits, an operation in the low ones
}

// opBits holds any operation of a model, and leaves room for two thousand years.
const opBits = 17

func newPacker(m *Model) *packer {
	return &packer{
		Model: m, chosen: make([]int32, len(m.Ops)), timelines: make([]timeline, len(m.sizes)),
		ends: make([]engine.Time, len(m.Ops)), turns: make([]int64, len(m.Ops)),
	}
}

func (p *packer) way(op int32) *way { return &p.ways[op][p.chosen[op]] }

// justify places the operations in the order of some moments, then backwards from the end, and then forwards again.
// That closes most of the holes that the first pass leaves. It returns the makespan.
func (p *packer) justify(moment func(op int32) engine.Time) engine.Time {
	makespan := p.pack(moment, false)
	lastFirst := func(op int32) engine.Time { return makespan - p.ends[op] }
	makespan = p.pack(lastFirst, true)
	return p.pack(lastFirst, false)
}

func (p *packer) sort(moment func(op int32) engine.Time) {
	for op := range p.turns {
		p.turns[op] = int64(moment(int32(op)))<<opBits | int64(op)
	}
	slices.Sort(p.turns)
}

const unplaced = -1

func (p *packer) pack(moment func(op int32) engine.Time, backwards bool) engine.Time {
	p.sort(moment)
	for r := range p.timelines {
		p.timelines[r] = append(p.timelines[r][:0], stretch{0, p.sizes[r]}, stretch{plant.Never, p.sizes[r]})
	}
	for op := range p.ends {
		p.ends[op] = unplaced
	}
	for _, turn := range p.turns {
		p.place(int32(turn&(1<<opBits-1)), backwards)
	}
	return slices.Max(p.ends)
}

// place gives an operation its earliest fit after the one before it, unless it has a place, and returns its end.
func (p *packer) place(op int32, backwards bool) engine.Time {
	if p.ends[op] != unplaced {
		return p.ends[op]
	}
	w, start := p.way(op), engine.Time(0)
	switch o := &p.Orders[p.Ops[op].Order]; {
	case backwards && op+1 < o.End:
		start = p.place(op+1, true)
	case !backwards && op > o.First:
		start = p.place(op-1, false)
	case !backwards:
		start = max(o.Ready, 0)
	}
	if w.length > 0 {
		for i, agreed := 0, 0; agreed < len(w.resources); i = (i + 1) % len(w.resources) {
			if fit := p.timelines[w.resources[i]].fit(start, w.length); fit > start {
				start, agreed = fit, 0
			}
			agreed++
		}
		for _, r := range w.resources {
			p.timelines[r].book(start, start+w.length)
		}
	}
	p.ends[op] = start + w.length
	return p.ends[op]
}

// write makes a plan of the last pass. Taken in order of start, each operation finds one of its machines and workers free.
func (p *packer) write(plan *engine.Plan) {
	p.sort(func(op int32) engine.Time { return p.ends[op] - p.way(op).length })
	free := make([]engine.Time, len(p.Machines))
	for i, turn := range p.turns {
		op := int32(turn & (1<<opBits - 1))
		modes, best := p.Ops[op].Modes, engine.None
		for k, mode := range modes {
			if p.takes[mode.Machine][0] == p.way(op).resources[0] && (best == engine.None || free[mode.Machine] < free[modes[best].Machine]) {
				best = k
			}
		}
		plan.Seq[i], plan.Choices[op].Mode = op, int32(best)
		free[modes[best].Machine] = max(free[modes[best].Machine], p.ends[op])
	}
}

// timeline is what is free of a resource. Its last stretch begins Never.
type timeline []stretch

type stretch struct {
	from engine.Time
	free int32
}

// at returns the stretch that holds a moment. Work comes nearly in order of time, so it looks from the end.
func (t timeline) at(moment engine.Time) int {
	i := len(t) - 2
	for t[i].from > moment {
		i--
	}
	return i
}

func (t timeline) fit(start, length engine.Time) engine.Time {
	for i := t.at(start); t[i].from < start+length; i++ {
		if t[i].free == 0 {
			start = t[i+1].from
		}
	}
	return start
}

func (t *timeline) book(start, end engine.Time) {
	first := t.split(start)
	for i := t.split(end) - 1; i >= first; i-- {
		(*t)[i].free--
	}
}

// split makes a stretch begin at a moment, and returns it.
func (t *timeline) split(moment engine.Time) int {
	i := t.at(moment)
	if (*t)[i].from == moment {
		return i
	}
	*t = slices.Insert(*t, i+1, stretch{moment, (*t)[i].free})
	return i + 1
}
