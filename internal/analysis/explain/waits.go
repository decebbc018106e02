package explain

import (
	"cmp"
	"slices"
	"sort"

	"takt/twin/plant"
)

// Cause is what a stretch of an order's time goes to.
type Cause string

// The causes.
const (
	Release     Cause = "release"      // the order is not released yet
	After       Cause = "after"        // an order that it follows is not done
	Transport   Cause = "transport"    // it is on its way to the next machine
	Down        Cause = "down"         // its machine, worker or mold has broken down
	Maintenance Cause = "maintenance"  // one of them has a planned downtime
	OffShift    Cause = "off-shift"    // its machine or worker is off shift
	NoWindow    Cause = "no-window"    // its machine or worker offers no window
	ShortWindow Cause = "short-window" // the window on offer is too short
	MoldAway    Cause = "mold-away"    // its mold is on the road
	Blocked     Cause = "blocked"      // another order cannot leave the machine of a line
	Busy        Cause = "busy"         // its machine, worker or mold serves another order
	Pinned      Cause = "pinned"       // a pin holds it
	Held        Cause = "held"         // nothing stands in its way, but the plan keeps it back
	Setup       Cause = "setup"
	Run         Cause = "run"
	Warehouse   Cause = "warehouse"   // the goods wait for the period in which they are due
	Delivery    Cause = "delivery"    // the goods are on their way to a warehouse or the customer
	NoPlace     Cause = "unscheduled" // each step of an order that has no place in the plan
)

// Causes lists them all.
var Causes = []Cause{
	Release, After, Transport, Down, Maintenance, OffShift, NoWindow, ShortWindow, MoldAway,
	Blocked, Busy, Pinned, Held, Setup, Run, Warehouse, Delivery, NoPlace,
}

var (
	pauseCauses = []Cause{Down, Maintenance, OffShift}
	stopCauses  = []Cause{Down, Maintenance, OffShift, NoWindow}
)

// piece is one unbroken stretch of an order's time with one cause.
type piece struct {
	plant.Span
	cause    Cause
	resource plant.Resource
	row      *plant.Row // the operation that waits or works, if any
	by       *plant.Row // the operation that is in the way, if any
	place    string     // where goods or a mold are bound, or the order that is awaited
}

// ledger shares a span out among causes. The first cause to claim a moment keeps it.
type ledger struct {
	row    *plant.Row
	open   []plant.Span // not claimed yet
	pieces []piece
}

func newLedger(row *plant.Row, from, to plant.Time) *ledger {
	return &ledger{row: row, open: plant.GapsWithin(nil, plant.Span{From: from, To: to})}
}

func (l *ledger) claim(as piece, spans ...plant.Span) {
	as.row = l.row
	var left []plant.Span
	for _, open := range l.open {
		for _, as.Span = range plant.SpansWithin(spans, open) {
			l.pieces = append(l.pieces, as)
		}
		left = append(left, plant.GapsWithin(spans, open)...)
	}
	l.open = left
}

// close gives what is left to one cause, and returns all pieces in order of time.
func (l *ledger) close(rest piece) []piece {
	l.claim(rest, l.open...)
	slices.SortFunc(l.pieces, func(a, b piece) int { return cmp.Compare(a.From, b.From) })
	return l.pieces
}

// before accounts for the time from when the previous step of an order ends, or from the plant's start, until a row starts.
// The order counts as unreleased before since.
func (p *Plan) before(row *plant.Row, since plant.Time) []piece {
	order, previous := p.Index.Order(row.Order), p.previous(row)
	wait := plant.Span{To: row.Start}
	if previous != nil {
		wait.From = previous.End
	}
	l := newLedger(row, wait.From, wait.To)
	switch {
	case order != nil && previous == nil:
		l.claim(piece{cause: Release}, plant.Span{To: max(order.Release, since)})
		if id, done := p.lastAwaited(order); id != "" {
			l.claim(piece{cause: After, place: id, by: p.last(id)}, plant.Span{To: done})
		}
	case order != nil:
		if hop, ok := p.Index.Hop(order, previous.Machine, row.Machine); ok {
			l.claim(piece{cause: Transport, place: row.Machine}, plant.Span{From: wait.From, To: wait.From + hop.Time})
		}
	}
	used := p.byBlame(l, wait)
	for _, r := range used {
		p.claimAbsence(l, r, wait)
	}
	for _, r := range used {
		for _, window := range plant.SpansWithin(p.Hours(r).Windows, plant.Span{From: wait.From, To: plant.Never}) {
			if window.To <= row.Start {
				l.claim(piece{cause: ShortWindow, resource: r}, window)
			}
		}
	}
	if start := pinnedStart(order, row); start != nil {
		l.claim(piece{cause: Pinned}, plant.Span{To: *start})
	}
	return l.close(piece{cause: Held, resource: resources(row)[0]})
}

// byBlame lists the resources of a ledger's row. Where several are wanting at once,
// the one that comes free last decides the start, and so comes first.
func (p *Plan) byBlame(l *ledger, wait plant.Span) []plant.Resource {
	used := resources(l.row)
	if len(used) == 1 {
		return used
	}
	free := map[plant.Resource]plant.Time{}
	for _, r := range used {
		alone := &ledger{row: l.row, open: l.open}
		p.claimAbsence(alone, r, wait)
		for _, part := range alone.pieces {
			free[r] = max(free[r], part.To)
		}
	}
	slices.SortStableFunc(used, func(a, b plant.Resource) int { return cmp.Compare(free[b], free[a]) })
	return used
}

// during accounts for the time from a row's start to its end.
func (p *Plan) during(row *plant.Row) []piece {
	l, used := newLedger(row, row.Start, row.End), resources(row)
	for _, cause := range pauseCauses {
		for _, r := range used {
			l.claim(piece{cause: cause, resource: r}, p.Stops(r, cause, p.use(row, r.Kind))...)
		}
	}
	l.claim(piece{cause: Held, resource: used[0]}, plant.MergeSpans(row.Pauses)...)
	l.claim(piece{cause: Setup, resource: used[0]}, plant.Span{From: row.Start, To: row.SetupEnd})
	return l.close(piece{cause: Run, resource: used[0]})
}

// afterwards accounts for the time from the end of an order's last row until the order is done.
func (p *Plan) afterwards(last *plant.Row) []piece {
	d, delivered := p.deliveries[last.Order]
	order := p.Index.Order(last.Order)
	if !delivered || order == nil {
		return nil
	}
	l := newLedger(nil, last.End, d.Arrive)
	if _, site := p.Index.Machine(last.Machine); d.Via != "" && site != nil {
		if route := p.Index.Route(site.ID, d.Via); route != nil {
			l.claim(piece{cause: Delivery, place: d.Via}, plant.Span{From: last.End, To: last.End + route.Time})
		}
		l.claim(piece{cause: Warehouse, place: d.Via}, plant.Span{From: last.End, To: d.Leave})
	}
	return l.close(piece{cause: Delivery, place: order.Customer})
}

// claimAbsence claims the time within a span in which a resource is not to be had.
func (p *Plan) claimAbsence(l *ledger, r plant.Resource, within plant.Span) {
	for _, cause := range stopCauses {
		l.claim(piece{cause: cause, resource: r}, p.Stops(r, cause, within)...)
	}
	if r.Kind == plant.KindMold {
		for _, trip := range p.trips[r.ID] {
			l.claim(piece{cause: MoldAway, resource: r, place: trip.To}, plant.Span{From: trip.Depart, To: trip.Arrive})
		}
	}
	p.claimUse(l, r, within)
}

// claimUse claims the time within a span in which other rows hold a resource.
func (p *Plan) claimUse(l *ledger, r plant.Resource, within plant.Span) {
	if m, _ := p.Index.Machine(r.ID); r.Kind == plant.KindMachine && m != nil && m.Unlimited {
		return
	}
	queue := p.queues[r]
	// The row before the first that starts in the span may reach into it.
	first := sort.Search(len(queue), func(i int) bool { return queue[i].Start >= within.From })
	for _, other := range queue[max(0, first-1):] {
		if other.Start >= within.To || len(l.open) == 0 {
			return
		}
		if other.Order == l.row.Order {
			continue
		}
		l.claim(piece{cause: Busy, resource: r, by: other}, p.use(other, r.Kind))
		if r.Kind == plant.KindMachine {
			l.claim(piece{cause: Blocked, resource: r, by: other}, plant.Span{From: other.End, To: p.Leaves(other)})
		}
	}
}

func (p *Plan) previous(row *plant.Row) *plant.Row {
	rows := p.steps[row.Order]
	if i := slices.Index(rows, row); i > 0 {
		return rows[i-1]
	}
	return nil
}

func (p *Plan) last(order string) *plant.Row {
	if rows := p.steps[order]; len(rows) > 0 {
		return rows[len(rows)-1]
	}
	return nil
}

// lastAwaited returns the one of an order's After that is done last.
func (p *Plan) lastAwaited(order *plant.Order) (id string, done plant.Time) {
	for _, other := range order.After {
		if outcome := p.outcomes[other]; outcome.Done > done {
			id, done = other, outcome.Done
		}
	}
	return id, done
}

func pinnedStart(order *plant.Order, row *plant.Row) *plant.Time {
	if order != nil {
		for _, pin := range order.Pins {
			if pin.Operation == row.Operation {
				return pin.Start
			}
		}
	}
	return nil
}
