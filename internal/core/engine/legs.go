package engine

import (
	"slices"

	"takt/twin/plant"
)

// Legs are the moves of a schedule's molds that no operation has claimed yet.
type Legs struct {
	p      *Problem
	byMold map[string][]plant.Move // in order
}

// ComingLegs returns a schedule's moves that lie after each mold's past.
func (p *Problem) ComingLegs(s *plant.Schedule) Legs {
	left := map[string]Time{} // by mold: its last departure in the past
	for _, m := range p.fixed.Moves {
		left[m.Mold] = max(left[m.Mold], m.Depart+1)
	}
	inOrder := func(a, b plant.Move) int {
		return compareSpans(plant.Span{From: a.Depart, To: a.Arrive}, plant.Span{From: b.Depart, To: b.Arrive})
	}
	coming := Legs{p, map[string][]plant.Move{}}
	for _, m := range slices.SortedStableFunc(slices.Values(s.Moves), inOrder) {
		if m.Depart >= left[m.Mold] {
			coming.byMold[m.Mold] = append(coming.byMold[m.Mold], m)
		}
	}
	return coming
}

// Repeat claims the legs that bring a row its mold, and sets its operation's choice to their way.
// It returns their departure, if there are any. Rows must come in order of start.
func (l Legs) Repeat(op int32, row *plant.Row, c *Choice) (depart Time, travels bool) {
	moves, n := l.byMold[row.Mold], 0
	for n < len(moves) && moves[n].Arrive <= row.Start {
		n++
	}
	if n == 0 {
		return 0, false
	}
	if l.byMold[row.Mold] = moves[n:]; c.Mold == Any {
		return 0, false
	}
	first, last := moves[0], moves[n-1]
	_, cheapest := l.p.Trips(l.p.Ops[op].MoldType, l.p.SiteIndex(first.From), l.p.SiteIndex(last.To))
	if c.Way = Fastest; cheapest != nil && cheapest.Time <= last.Arrive-first.Depart {
		c.Way = Cheapest
	}
	return first.Depart, true
}
