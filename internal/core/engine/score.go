package engine

import (
	"cmp"
	"math"
	"slices"

	"takt/twin/plant"
)

// Weights turn figures into one value to minimise. Profit counts negative.
type Weights struct {
	Makespan, Cost, Quality, Tardiness, Profit float64
	Move                                       float64 // for each operation moved
}

// Add gives an objective more weight.
func (w *Weights) Add(o plant.Objective, weight float64) {
	switch o {
	case plant.Cost:
		w.Cost += weight
	case plant.Quality:
		w.Quality += weight
	case plant.Tardiness:
		w.Tardiness += weight
	case plant.Profit:
		w.Profit += weight
	default:
		w.Makespan += weight
	}
}

// OnCost returns what a unit of cost adds to the value, as cost and as lost profit.
func (w *Weights) OnCost() float64 { return w.Cost + w.Profit }

// OnTardiness returns what a unit of tardiness adds to the value, as tardiness and as lost profit.
func (w *Weights) OnTardiness() float64 { return w.Tardiness + w.Profit }

// OnlyMakespan reports whether the makespan counts, and nothing else but moves.
func (w *Weights) OnlyMakespan() bool {
	return w.Makespan > 0 && *w == Weights{Makespan: w.Makespan, Move: w.Move}
}

// Value returns the weighted sum of figures and moves.
func (w *Weights) Value(f *plant.Figures, moved int) float64 {
	figures := w.Makespan*f.Makespan + w.Cost*f.Cost + w.Quality*f.Quality + w.Tardiness*f.Tardiness - w.Profit*f.Profit
	return figures + w.Move*float64(moved)
}

// Score ranks a plan: by unscheduled orders, then by PinDelay, then by Value. Lower is better.
type Score struct {
	Unscheduled int
	// PinDelay sums the times by which it misses what is fixed: pins, promised dates, and greatest lags from work that has begun.
	PinDelay Time
	Value    float64

	plant.Figures // of the whole schedule, the past included
	Moved         int
	// Trips of molds and Setup, the working time of all setups, count what is planned. They serve to break ties.
	Trips int
	Setup Time
}

// Worst is beaten by the score of every plan.
var Worst = Score{Unscheduled: math.MaxInt}

// CompareRules orders two scores by what comes before their values.
func (s *Score) CompareRules(other *Score) int {
	return cmp.Or(cmp.Compare(s.Unscheduled, other.Unscheduled), cmp.Compare(s.PinDelay, other.PinDelay))
}

// Compare orders two scores, the better first. It is for sorting, and takes no notice of rounding errors.
func (s *Score) Compare(other *Score) int {
	return cmp.Or(s.CompareRules(other), cmp.Compare(s.Value, other.Value))
}

// Better reports whether s beats other by more than a rounding error.
func (s *Score) Better(other *Score) bool {
	if order := s.CompareRules(other); order != 0 {
		return order < 0
	}
	return s.Value < other.Value-1e-11*math.Abs(other.Value)-1e-9
}

// Point appends the values of objectives, each to be minimised, to dst. Rounding errors of sums are cut off.
func (s *Score) Point(dst []float64, objectives []plant.Objective) []float64 {
	for _, o := range objectives {
		value := math.Round(s.Of(o)*1e6) / 1e6
		if o == plant.Profit {
			value = -value
		}
		dst = append(dst, value)
	}
	return dst
}

// Totals are the sums over the operations placed so far.
type Totals struct {
	Makespan, PinDelay, Setup         Time
	Cost, Quality, Tardiness, Revenue float64
	Trips                             int // of molds
}

// complete adds an order that is done at a moment.
func (sum *Totals) complete(o *Order, done Time) {
	sum.Makespan = max(sum.Makespan, done)
	sum.Tardiness += o.lateCost(done)
	sum.Revenue += o.Revenue
	sum.PinDelay += max(done-o.Promised, 0)
}

// Score returns the score of what is placed so far.
func (t *Timer) Score() Score {
	p, sum := t.p, t.Totals()
	s := Score{Unscheduled: len(p.fixed.Unscheduled) + t.drops, PinDelay: sum.PinDelay, Figures: p.Base, Trips: sum.Trips, Setup: sum.Setup}
	for i := 0; t.drops > 0 && i < len(p.Served); i++ {
		if t.droppedProducer(&p.Served[i]) != None {
			s.Unscheduled++
		}
	}
	s.Makespan = max(s.Makespan, p.Units(sum.Makespan))
	s.Cost += sum.Cost
	s.Quality += sum.Quality
	s.Tardiness += sum.Tardiness
	s.Profit += sum.Revenue - sum.Cost - sum.Tardiness
	if p.Movable > 0 {
		s.Moved = p.Movable - t.kept()
	}
	s.Value = p.Weights.Value(&s.Figures, s.Moved)
	return s
}

// kept counts the operations that need not be picked up: on each machine, the longest run in the baseline's order.
func (t *Timer) kept() (kept int) {
	for m, queue := range t.queues {
		if t.p.Machines[m].Unlimited && len(queue) > 1 { // its queue is in order of placing, not of start
			t.sorted = append(t.sorted[:0], queue...)
			slices.SortStableFunc(t.sorted, t.byTime)
			queue = t.sorted
		}
		kept += t.keptOn(int32(m), queue)
	}
	return kept
}

// keptOn returns the length of the longest run in a machine's queue that stands in the baseline's order.
func (t *Timer) keptOn(machine int32, queue []int32) int {
	tails := t.tails[:0] // tails[k] is the lowest rank with which a run of k+1 can end
	for _, op := range queue {
		o := &t.p.Ops[op]
		if o.Home != machine {
			continue
		}
		if n := len(tails); n == 0 || tails[n-1] <= o.Rank {
			tails = append(tails, o.Rank)
			continue
		}
		at, _ := slices.BinarySearch(tails, o.Rank+1)
		tails[at] = o.Rank
	}
	t.tails = tails
	return len(tails)
}
