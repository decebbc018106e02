package services

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// eda is the framework of §4.6: draw a generation, improve on the archive, and learn from the elite and the archive.
// Without the archive (§5.6), the improvement starts from the generation's own front, and only the elite teach.
type eda struct {
	*network
	improve func(*genetic.Archive) // or nil

	tables  *tables
	archive genetic.Archive // §4.5
	elite   []*genetic.Member
}

func (e *eda) Start() {
	e.tables = newTables(e.network)
	e.generate()
}

func (e *eda) Step(float64) bool {
	if e.improve != nil {
		e.improve(&e.archive)
	}
	teachers := e.elite
	if e.On("archive") {
		teachers = append(teachers, e.archive.Members()...)
	} else {
		e.archive = genetic.Archive{}
	}
	e.tables.learn(teachers, e.Params["alpha"], e.Params["beta"], e.Params["gamma"])
	e.generate()
	return true
}

// generate draws a generation, offers it to the archive, and keeps its elite.
func (e *eda) generate() {
	size := e.Count("population")
	population := genetic.Collect(e.Search, size, func(t *search.Thread, _ int) *genetic.Member { return e.draw(t, e.drawRules(t)) })
	for _, m := range population {
		e.archive.Add(m)
	}
	e.elite = genetic.Select(population, max(1, int(math.Round(e.Params["elite"]*float64(size)))))
}

// rules says which dispatching rules (§4.3) make a plan, in place of the tables.
type rules struct {
	nearest  bool // MD, for the units
	cheapest bool // MC, for the machines
	earliest bool // MCT, for the machines
}

// drawRules draws the rules for one plan. Their shares stand only in a figure that our copy lacks, so they are parameters.
func (e *eda) drawRules(t *search.Thread) (by rules) {
	if !e.On("rules") {
		return by
	}
	switch u, cheapest := t.Float64(), e.Params["cheapest"]; {
	case u < cheapest:
		by.cheapest = true
	case u-cheapest < e.Params["earliest"]:
		by.earliest = true
	}
	by.nearest = t.Float64() < e.Params["nearest"]
	return by
}

// draw makes and scores one plan.
func (e *eda) draw(t *search.Thread, by rules) *genetic.Member {
	p := e.Problem
	m, sites := genetic.Listed(p), make([]int32, len(p.Orders))
	e.tables.drawSequence(t.Rand, m.Sequence)
	for i, order := range p.Orders {
		sites[i] = e.units[i][e.drawUnit(t, int32(i), by)]
		for op := order.First; op < order.End; op++ {
			if modes := genetic.At(p, op, sites[i]); by.cheapest {
				m.Modes[op] = cheapest(&p.Ops[op], modes)
			} else {
				m.Modes[op] = e.tables.drawMode(t.Rand, op, modes)
			}
		}
	}
	if by.earliest {
		e.Record(t, m, e.TimeAtSites(t, &m.Genes, sites))
	} else {
		e.Evaluate(t, m)
	}
	return m
}

// drawUnit returns the index of a unit for an order.
func (e *eda) drawUnit(t *search.Thread, order int32, by rules) int {
	if by.nearest {
		if unit := e.nearest(order); unit != engine.None {
			return unit
		}
	}
	return genetic.Roulette(t.Rand, e.tables.unit[order])
}
