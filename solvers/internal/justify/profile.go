package justify

import (
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// profile is what is free of all resources through time, in stretches within which nothing changes.
type profile struct {
	sizes []float64
	from  []engine.Time // by stretch; the last entry is Never, and begins none
	rows  []int32       // by stretch: where its amounts begin in free
	free  []float64
}

// tolerance allows for sums of fractions.
const tolerance = 1e-6

func (p *profile) reset() {
	p.from, p.rows, p.free = append(p.from[:0], 0, plant.Never), append(p.rows[:0], 0), append(p.free[:0], p.sizes...)
}

// book takes what work needs at its earliest fit from a moment on, and returns its start.
func (p *profile) book(start, length engine.Time, needs []engine.Requirement) engine.Time {
	if length == 0 || len(needs) == 0 {
		return start
	}
	first := len(p.rows) - 1
	for p.from[first] > start {
		first--
	}
	end := first
	for ; p.from[end] < start+length; end++ {
		if end < len(p.rows)-1 && !p.admits(end, needs) { // all is free in the last stretch
			first, start = end+1, p.from[end+1]
		}
	}
	if p.from[end] > start+length {
		p.split(end-1, start+length)
	}
	if p.from[first] < start {
		p.split(first, start)
		first, end = first+1, end+1
	}
	for _, row := range p.rows[first:end] {
		for _, need := range needs {
			p.free[row+need.Pool] -= need.Amount
		}
	}
	return start
}

func (p *profile) admits(stretch int, needs []engine.Requirement) bool {
	free := p.free[p.rows[stretch]:]
	for _, need := range needs {
		if need.Amount > free[need.Pool]+tolerance {
			return false
		}
	}
	return true
}

// split divides a stretch at a moment.
func (p *profile) split(stretch int, at engine.Time) {
	row := p.rows[stretch]
	p.from, p.rows = slices.Insert(p.from, stretch+1, at), slices.Insert(p.rows, stretch+1, int32(len(p.free)))
	p.free = append(p.free, p.free[row:][:len(p.sizes)]...)
}
