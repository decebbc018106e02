package explain

import (
	"cmp"
	"fmt"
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
	Material    Cause = "material"     // something that it uses is not at its site yet
	Pool        Cause = "pool"         // a pool that it needs has too little free
	Service     Cause = "service"      // its mold is being serviced
	Rest        Cause = "rest"         // its min_wait is not over
	Transfer    Cause = "transfer"     // the operation before does not make its batches fast enough for an earlier start
	MaxWait     Cause = "max-wait"     // it starts late so that the next operation can follow in time
	Batch       Cause = "batch"        // it waits for the orders that share its run
	Setup       Cause = "setup"
	Run         Cause = "run"
	Warehouse   Cause = "warehouse"   // the goods wait for the period in which they are due
	Delivery    Cause = "delivery"    // the goods are on their way to a warehouse or the customer
	NoPlace     Cause = "unscheduled" // each step of an order that has no place in the plan
)

// Causes lists them all.
var Causes = []Cause{
	Release, After, Transport, Down, Maintenance, OffShift, NoWindow, ShortWindow, MoldAway,
	Blocked, Busy, Pinned, Held, Material, Pool, Service, Rest, Transfer, MaxWait, Batch, Setup, Run, Warehouse, Delivery, NoPlace,
}

var (
	pauseCauses = []Cause{Down, Maintenance, Service, OffShift}
	stopCauses  = []Cause{Down, Maintenance, Service, OffShift, NoWindow}
)

// piece is one unbroken stretch of an order's time with one cause.
type piece struct {
	plant.Span
	cause    Cause
	resource plant.Resource
	row      *plant.Row // the operation that waits or works, if any
	by       *plant.Row // the operation that is in the way, if any
	place    string     // where goods or a mold are bound, or the order or supply that is awaited
	text     string     // its words, where they need more than the fields above
	onBehalf string     // the next operation, if it is that one which waits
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

// before accounts for the time from when a row takes over its order, or from the plant's start, until it starts.
// The order counts as unreleased before since.
func (p *Plan) before(row *plant.Row, since plant.Time) []piece {
	return p.waitOf(row, plant.Span{From: p.takesOver(row), To: row.Start}, since)
}

// waitOf accounts for a part of the time before a row starts.
func (p *Plan) waitOf(row *plant.Row, wait plant.Span, since plant.Time) []piece {
	l := newLedger(row, wait.From, wait.To)
	if len(l.open) == 0 {
		return nil
	}
	order := p.Index.Order(row.Order)
	if order != nil && p.previous(row) == nil {
		l.claim(piece{cause: Release}, plant.Span{To: max(order.Release, since)})
		if within := cmp.Or(order.StartWithin, p.Index.Plant.StartWithin); within != nil && order.Due != nil {
			text := fmt.Sprintf("may not start more than %s before it is due", *within)
			l.claim(piece{cause: Release, text: text}, plant.Span{To: *order.Due - *within})
		}
	}
	// A pin decides the start whatever else goes on before its moment, so it comes ahead of the other causes.
	if start := pinnedStart(order, row); start != nil {
		l.claim(piece{cause: Pinned}, plant.Span{To: *start})
	}
	p.claimInputs(l)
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
	p.claimForNext(l, wait)
	p.claimPools(l, wait, plant.DuringAll)
	p.claimTurns(l)
	return l.close(p.remainder(row, wait))
}

// claimForNext claims, for a row that the next one's max_wait holds back, the time in which that one could not have started.
func (p *Plan) claimForNext(l *ledger, wait plant.Span) {
	next := p.Next(l.row)
	if next == nil {
		return
	}
	op := p.Index.Operation(next.Order, next.Operation)
	if op == nil || op.MaxWait == nil {
		return
	}
	ahead := &ledger{row: next, open: l.open}
	if start := pinnedStart(p.Index.Order(next.Order), next); start != nil {
		ahead.claim(piece{cause: Pinned}, plant.Span{To: *start})
	}
	p.claimSupplies(ahead, next.Order, next.Operation, op)
	for _, r := range p.byBlame(ahead, wait) {
		p.claimAbsence(ahead, r, wait)
	}
	p.claimPools(ahead, wait, plant.DuringAll)
	p.claimTurns(ahead)
	for _, part := range ahead.pieces {
		part.onBehalf = op.ID
		l.claim(part, part.Span)
	}
}

// claimTurns claims the time in which a row's machine, mold or worker stands idle for another order that is planned ahead of it.
func (p *Plan) claimTurns(l *ledger) {
	for r := range l.row.Resources() {
		if p.unlimited(r) {
			continue
		}
		queue := p.queues[r]
		for _, open := range l.open {
			next := sort.Search(len(queue), func(i int) bool { return queue[i].Start >= open.To })
			if next < len(queue) && queue[next].Start < l.row.Start && queue[next].Order != l.row.Order {
				l.claim(piece{cause: Held, resource: r, by: queue[next]}, open)
			}
		}
	}
}

// remainder returns the cause of the time before a row's start in which nothing stands in its way.
func (p *Plan) remainder(row *plant.Row, wait plant.Span) piece {
	machine := machineOf(row)
	if fed, ok := p.fedInBatches(row); ok {
		return fed
	}
	if next := p.Next(row); next != nil {
		if op := p.Index.Operation(next.Order, next.Operation); op != nil && op.MaxWait != nil {
			return piece{cause: MaxWait, text: fmt.Sprintf("starts late so that %s follows within %s", op.ID, *op.MaxWait)}
		}
	}
	if mates := p.mates(row); len(mates) > 0 {
		return piece{cause: Batch, resource: machine, text: "waits to share " + row.Machine + " with " + named(mates)}
	}
	whole := newLedger(row, wait.From, wait.To) // an earlier start would have met the pool's shortage on the way
	if p.claimPools(whole, wait, plant.DuringAll); len(whole.pieces) > 0 {
		return whole.pieces[len(whole.pieces)-1]
	}
	return piece{cause: Held, resource: machine}
}

// mates returns the other orders that share a row's run on a batch machine.
func (p *Plan) mates(row *plant.Row) (orders []string) {
	if m, _ := p.Index.Machine(row.Machine); m == nil || m.Batch == nil {
		return nil
	}
	queue := p.queues[machineOf(row)]
	for _, other := range queue[sort.Search(len(queue), func(i int) bool { return queue[i].Start >= row.Start }):] {
		if other.Start > row.Start {
			break
		}
		if other != row {
			orders = append(orders, other.Order)
		}
	}
	return orders
}

func (p *Plan) unlimited(r plant.Resource) bool {
	m, _ := p.Index.Machine(r.ID)
	return r.Kind == plant.KindMachine && m != nil && m.Unlimited
}

// byBlame lists the resources of a ledger's row. Where several are wanting at once,
// the one that comes free last decides the start, and so comes first.
func (p *Plan) byBlame(l *ledger, wait plant.Span) []plant.Resource {
	used := slices.Collect(l.row.Resources())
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
	l, machine := newLedger(row, row.Start, row.End), machineOf(row)
	setup, run := p.hours.Clock(row).Stretches()
	l.claim(piece{cause: Setup, resource: machine}, setup...)
	working := piece{cause: Run, resource: machine}
	if mates := p.mates(row); len(mates) > 0 {
		working.text = "runs on " + row.Machine + " together with " + named(mates)
	}
	l.claim(working, run...)
	if len(l.open) == 0 {
		return l.close(working)
	}
	for _, cause := range pauseCauses {
		for r := range row.Resources() {
			l.claim(piece{cause: cause, resource: r}, p.Stops(r, cause, p.use(row, r.Kind))...)
		}
	}
	p.claimInputs(l)
	if row.Worker != "" {
		worker := plant.Resource{Kind: plant.KindWorker, ID: row.Worker}
		p.claimUse(l, worker, p.use(row, worker.Kind))
	}
	p.claimPools(l, plant.Span{From: row.Start, To: row.SetupEnd}, plant.DuringSetup)
	p.claimPools(l, plant.Span{From: row.SetupEnd, To: row.End}, plant.DuringRun)
	if fed, ok := p.fedInBatches(row); ok {
		return l.close(fed)
	}
	if needs := p.Index.Needs(row); len(needs) > 0 {
		return l.close(p.lacking(needs[len(needs)-1].Pool, false))
	}
	return l.close(piece{cause: Held, resource: machine, text: "waits on " + row.Machine + " for what it needs"})
}

// Pause returns why a row that has begun stands still at a moment. The step's To is when the row goes on.
func (p *Plan) Pause(row *plant.Row, at plant.Time) (step Step, paused bool) {
	for _, part := range p.during(row) {
		switch working := part.cause == Setup || part.cause == Run; {
		case part.To <= at:
		case working || !paused && part.From > at:
			return step, paused
		case paused:
			step.To = p.Schedule.Units(part.To)
			step.Length = step.To - step.From
		default:
			step, paused = p.step([]piece{part}, row.Order), true
		}
	}
	return step, paused
}

// afterwards accounts for the time from the end of an order's last row, which may be nil, until the order is done.
func (p *Plan) afterwards(id string, last *plant.Row, since plant.Time) []piece {
	order := p.Index.Order(id)
	if order == nil {
		return nil
	}
	l := newLedger(nil, 0, p.outcomes[id].Done)
	if last == nil {
		l.claim(piece{cause: Release}, plant.Span{To: max(order.Release, since)})
	} else {
		l = newLedger(nil, last.End, p.outcomes[id].Done)
	}
	d, delivered := p.deliveries[id]
	if !delivered || last == nil {
		p.claimSupplies(l, id, "", nil)
		if delivered {
			l.claim(piece{cause: Delivery, place: order.Customer}, plant.Span{From: d.Leave, To: d.Arrive})
			return l.close(piece{cause: Held, text: "waits in stock, or is on its way to " + cmp.Or(d.Via, order.Customer)})
		}
		return l.close(piece{cause: Held, text: "waits for what it is served from"})
	}
	unshipped := newLedger(nil, max(d.Arrive, last.End), p.outcomes[id].Done)
	p.claimSupplies(unshipped, id, "", nil)
	for _, part := range unshipped.pieces {
		l.claim(part, part.Span)
	}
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
	if p.unlimited(r) {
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
	rows := p.rows[row.Order]
	if i := slices.Index(rows, row); i > 0 {
		return rows[i-1]
	}
	return nil
}

func (p *Plan) last(order string) *plant.Row {
	if rows := p.rows[order]; len(rows) > 0 {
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
