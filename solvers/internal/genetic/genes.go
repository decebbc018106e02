package genetic

import (
	"math"
	"math/rand/v2"
	"slices"

	"takt/internal/base/pareto"
	"takt/internal/core/engine"
	"takt/twin/plant"
)

// Genes are the two layers that the papers on windows, services and workers have in common.
type Genes struct {
	// Sequence names each order once for each of its operations; the kth mention stands for its kth operation.
	Sequence []int32
	// Modes are by operation, not by place in Sequence, so that no crossover names a machine that cannot do the work.
	Modes []int32
}

// Equal reports whether two sets of genes are the same.
func (g *Genes) Equal(other *Genes) bool {
	return slices.Equal(g.Sequence, other.Sequence) && slices.Equal(g.Modes, other.Modes)
}

// Member is one plan of a population.
type Member struct {
	Genes
	Score engine.Score
	Point pareto.Point // its objectives; with a single one, Score.Value
}

// Clone returns a copy that shares nothing.
func (m *Member) Clone() *Member {
	c := &Member{}
	c.Set(m)
	return c
}

// Set makes m a copy of from, reusing m's memory.
func (m *Member) Set(from *Member) {
	m.Sequence = append(m.Sequence[:0], from.Sequence...)
	m.Modes = append(m.Modes[:0], from.Modes...)
	m.Score = from.Score
	m.Point = append(m.Point[:0], from.Point...)
}

// Dominates reports whether m breaks fewer rules than other, or as many and dominates it.
func (m *Member) Dominates(other *Member) bool {
	rules := m.Score.CompareRules(&other.Score)
	return rules < 0 || rules == 0 && pareto.Dominates(m.Point, other.Point)
}

// Listed returns a member with the orders one after another, each operation in its first mode.
func Listed(p *engine.Problem) *Member {
	m := &Member{Genes: Genes{Sequence: make([]int32, len(p.Ops)), Modes: make([]int32, len(p.Ops))}}
	for op := range p.Ops {
		m.Sequence[op] = p.Ops[op].Order
	}
	return m
}

// Random returns a member with a random sequence and random machines.
func Random(r *rand.Rand, p *engine.Problem) *Member {
	m := Listed(p)
	Shuffle(r, m.Sequence)
	for op := range m.Modes {
		m.Modes[op] = All(&p.Ops[op]).Draw(r)
	}
	m.Repair(r, p)
	return m
}

// Machine returns the machine that the genes give an operation.
func (g *Genes) Machine(p *engine.Problem, op int32) int32 {
	return p.Ops[op].Modes[g.Modes[op]].Machine
}

// Site returns the site of an operation's machine.
func (g *Genes) Site(p *engine.Problem, op int32) int32 { return p.Machines[g.Machine(p, op)].Site }

// from returns the machine from which an operation's order comes, or None.
func (g *Genes) from(p *engine.Problem, op int32) int32 {
	if order := &p.Orders[p.Ops[op].Order]; op == order.First {
		return order.From
	}
	return g.Machine(p, op-1)
}

// Reaches reports whether an operation's order may go on to one of its modes.
func (g *Genes) Reaches(p *engine.Problem, op, mode int32) bool {
	return p.Hop(p.Orders[p.Ops[op].Order].OneSite, g.from(p, op), p.Ops[op].Modes[mode].Machine) != nil
}

// Repair gives a random machine within reach to each operation that its order may not go on to.
// So an order that must stay in one site follows its first operation.
func (g *Genes) Repair(r *rand.Rand, p *engine.Problem) {
	for op := range int32(len(g.Modes)) {
		if !g.Reaches(p, op, g.Modes[op]) {
			g.Choose(r, p, op, nil)
		}
	}
}

// Price rates an operation's mode; lower is better.
type Price func(*engine.Op, *engine.Mode) float64

// Duration is the [Price] of the fastest machine.
func Duration(op *engine.Op, m *engine.Mode) float64 {
	return float64(op.Option(m).Setup + m.RunWork(op))
}

// Cost is the [Price] of the cheapest machine.
func Cost(op *engine.Op, m *engine.Mode) float64 { return m.RunCost(op) }

// Grade is the [Price] of the machine with the best quality.
func Grade(op *engine.Op, m *engine.Mode) float64 { return op.Option(m).Quality }

// Choose gives an operation the mode with the least price that its order can reach.
// Chance breaks ties; with no price, all tie.
func (g *Genes) Choose(r *rand.Rand, p *engine.Problem, op int32, price Price) {
	def, least, ties := &p.Ops[op], math.Inf(1), 0
	for mode := range int32(len(def.Modes)) {
		value := 0.0
		if price != nil {
			value = price(def, &def.Modes[mode])
		}
		if value > least || !g.Reaches(p, op, mode) {
			continue
		}
		if value < least {
			least, ties = value, 0
		}
		ties++
		if r.IntN(ties) == 0 {
			g.Modes[op] = mode
		}
	}
}

// Range is a run of an operation's modes: First up to, but not including, End.
type Range struct{ First, End int32 }

// All returns all modes of an operation.
func All(op *engine.Op) Range { return Range{0, int32(len(op.Modes))} }

// At returns an operation's modes at a site, or all of them if it has none there or the site is None.
func At(p *engine.Problem, op, site int32) Range {
	if site != engine.None {
		if first, end := p.Ops[op].ModesAt(&p.Sites[site]); first < end {
			return Range{first, end}
		}
	}
	return All(&p.Ops[op])
}

// Draw returns a random mode of the range.
func (m Range) Draw(r *rand.Rand) int32 { return m.First + r.Int32N(m.End-m.First) }

// DrawOther returns a random mode of the range other than one of them, if it has another.
func (m Range) DrawOther(r *rand.Rand, mode int32) int32 {
	if n := m.End - m.First; n > 1 {
		return m.First + (mode-m.First+1+r.Int32N(n-1))%n
	}
	return mode
}

// Sites returns the sites, in order, at which an operation can run.
func Sites(p *engine.Problem, op int32) []int32 {
	var sites []int32
	for _, mode := range p.Ops[op].Modes {
		if site := p.Machines[mode.Machine].Site; len(sites) == 0 || sites[len(sites)-1] != site {
			sites = append(sites, site)
		}
	}
	return sites
}

// Homes returns, for each order, the sites that can do all its operations. An order may have none.
func Homes(p *engine.Problem) [][]int32 {
	homes := make([][]int32, len(p.Orders))
	type route struct { // the orders of one product share theirs
		modes *engine.Mode
		first *plant.Operation
	}
	known := map[route][]int32{}
	for i, order := range p.Orders {
		key := route{&p.Ops[order.First].Modes[0], p.Ops[order.First].Def}
		sites, found := known[key]
		if !found {
			sites = Sites(p, order.First)
			for op := order.First + 1; op < order.End; op++ {
				able := Sites(p, op)
				sites = slices.DeleteFunc(sites, func(site int32) bool { return !slices.Contains(able, site) })
			}
			known[key] = sites
		}
		homes[i] = sites
	}
	return homes
}
