package dma

import (
	"math"
	"slices"

	"takt/solvers/internal/flow"
)

// line prices the orders of one line, whole or partial.
type line struct {
	*flow.Queue
	task        flow.Task
	timed       *flow.Timed // prices in place of the queue if the model lacks some rule or the score; else nil
	positions   bool        // moves are counted as the paper does
	evaluations *int64
	interrupted func() bool
	trial       []int32
}

// slight weighs what only breaks ties.
const slight = 1e-9

// cost is Eq. 12, scaled to ticks.
func (l *line) cost(order []int32) float64 {
	*l.evaluations++
	if l.timed != nil {
		return l.timed.Cost(order)
	}
	return l.spanCost(l.Try(order)) + l.moveCost(order)
}

func (l *line) spanCost(span flow.Tick) float64 {
	return float64(max(span, l.task.PastEnd)) + slight*float64(span)
}

func (l *line) moveCost(order []int32) float64 {
	if l.task.MoveCost == 0 {
		return 0
	}
	if l.positions {
		return l.task.MoveCost * float64(l.Displaced(order))
	}
	return l.task.MoveCost * float64(l.Moved(order))
}

// bestPlace returns the place, from first on, at which a block of other jobs costs least in an order.
// It passes over the place except, which may be none.
func (l *line) bestPlace(order, block []int32, first, except int) (place int, cost float64) {
	if l.timed != nil {
		return l.timeAllPlaces(order, block, first, except)
	}
	l.Set(order)
	spans := l.BlockInsertions(block, l.interrupted)
	if len(spans) <= first { // time was up before it came that far
		return first, l.cost(slices.Concat(order[:first], block, order[first:]))
	}
	*l.evaluations += int64(len(spans) - first)
	if except != none && except < len(spans) {
		spans[except] = math.MaxInt32
	}
	costAt := func(place int) float64 {
		l.trial = append(append(append(l.trial[:0], order[:place]...), block...), order[place:]...)
		return l.spanCost(spans[place]) + l.moveCost(l.trial)
	}
	place = first + slices.Index(spans[first:], slices.Min(spans[first:]))
	cost = costAt(place)
	if l.task.MoveCost == 0 {
		return place, cost
	}
	// Counting moves is slow. No place has fewer than the two parts have alone, and that rules out most.
	fewestMoves := l.task.MoveCost * float64(l.Moved(order)+l.Moved(block))
	for other := first; other < len(spans); other++ {
		if other == except || !better(l.spanCost(spans[other])+fewestMoves, cost) || l.interrupted() {
			continue
		}
		if c := costAt(other); c < cost {
			place, cost = other, c
		}
	}
	return place, cost
}

// timeAllPlaces is bestPlace by the engine. It goes from the last place to the first, so that each order begins like the one before.
func (l *line) timeAllPlaces(order, block []int32, first, except int) (place int, cost float64) {
	place, cost = first, unbeaten
	for other := len(order); other >= first && (cost == unbeaten || !l.interrupted()); other-- {
		if other == except {
			continue
		}
		l.trial = append(append(append(l.trial[:0], order[:other]...), block...), order[other:]...)
		if c := l.cost(l.trial); c < cost {
			place, cost = other, c
		}
	}
	return place, cost
}

// insert puts a job into an order at its best place from first on, or at first once time is up.
func (l *line) insert(order []int32, first int, job int32) []int32 {
	place := first
	if !l.interrupted() {
		place, _ = l.bestPlace(order, []int32{job}, first, none)
	}
	return slices.Insert(order, place, job)
}

// without takes a job out of an order, in place.
func without(order []int32, job int32) []int32 {
	return slices.DeleteFunc(order, func(other int32) bool { return other == job })
}
