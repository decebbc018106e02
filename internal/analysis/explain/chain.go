package explain

import (
	"slices"
	"sort"

	"takt/twin/plant"
)

// This file follows the chain that decides when an order is done: from its end back to whatever ended last before each start.

// Delay is a stretch of such a chain that is owed to a machine, a worker, a mold or a pool.
type Delay struct {
	plant.Span
	// Blamed holds several resources where the chain needs each of them at once.
	Blamed []plant.Resource
	// Cause is Busy for the time in which they serve other work, and otherwise says why they do not work.
	Cause Cause
	// Row is the operation that works or waits.
	Row *plant.Row
}

// Chains finds the chains of orders. They share most of their links, which it keeps. It is not safe for concurrent use.
type Chains struct {
	plan   *Plan
	now    plant.Time
	links  map[entrance]*link
	delays []Delay // room for an answer
}

// entrance is where a chain comes to a row.
type entrance struct {
	row   *plant.Row
	until plant.Time
	// over holds the row's resources that the work after it waited for. With none, that work needed what the row makes.
	over [3]plant.Resource
}

// link is the part of a chain that belongs to one row.
type link struct {
	delays []Delay
	next   entrance // with no row where the chain begins
}

// Chains returns the chains of the plan from a moment on, since nothing can be done about the time before.
func (p *Plan) Chains(now plant.Time) *Chains {
	return &Chains{plan: p, now: now, links: map[entrance]*link{}}
}

// Delays returns the delays on an order's chain, from its end backwards. They are good until the next call.
// The rest of the chain is the order's own work, transport, and waits for a release or a purchase.
// Of a very long chain only the end is followed; followed is that share of its time, and otherwise 1.
func (c *Chains) Delays(order string) (delays []Delay, followed float64) {
	end, last := &link{}, c.plan.last(order)
	if !c.follow(end, entrance{}, c.plan.afterwards(order, last, 0)) && last != nil {
		end.next = entrance{row: last, until: last.End}
	}
	c.delays = c.delays[:0]
	for at, n := end.next, 0; at.row != nil && at.until > c.now; n++ {
		if n == maxChain {
			return c.delays, float64(max(end.next.until-at.until, 1)) / float64(end.next.until-c.now)
		}
		l := c.link(at)
		c.delays, at = append(c.delays, l.delays...), l.next
	}
	return c.delays, 1
}

func (c *Chains) link(at entrance) *link {
	if l := c.links[at]; l != nil {
		return l
	}
	p, row, l := c.plan, at.row, &link{}
	c.links[at] = l
	if c.follow(l, at, clip(p.during(row), plant.Span{From: c.now, To: at.until})) {
		return l
	}
	// A wait can last for months, and mostly its last hours tell what it is for.
	arrives := p.takesOver(row)
	for to, reach := min(row.Start, at.until), 4*plant.Hour; to > max(arrives, c.now); to, reach = to-reach, 2*reach {
		if c.follow(l, at, p.waitOf(row, plant.Span{From: max(to-reach, arrives, c.now), To: to}, 0)) {
			return l
		}
	}
	if previous := p.previous(row); previous != nil {
		l.next = entrance{row: previous, until: min(arrives, at.until)}
	}
	return l
}

// follow adds the delays among some pieces to a link, the last first. It reports whether one of them ends the link.
func (c *Chains) follow(l *link, at entrance, pieces []piece) (ended bool) {
	over := at.resources()
	for _, part := range slices.Backward(pieces) {
		delay := Delay{Span: part.Span, Blamed: []plant.Resource{part.resource}, Cause: part.cause, Row: at.row}
		switch {
		case part.by != nil:
			l.next = c.enter(part)
			return true
		case part.cause == Release, part.cause == Pinned, part.cause == Material:
			return true
		case part.cause == Setup, part.cause == Run:
			delay.Blamed, delay.Cause = over, Busy
		case part.cause == Pool:
			delay.Cause = Busy
			if size, _ := c.plan.pools()[part.resource.ID].size.At(part.From); size == 0 {
				delay.Cause = OffShift
			}
		case part.cause == OffShift && part.resource.Kind == plant.KindMachine && len(over) > 0:
			delay.Blamed = over // a mold that is waited for is of no use over the weekend either
		case part.cause != MoldAway && part.cause != ShortWindow && !slices.Contains(stopCauses, part.cause):
			continue
		}
		if len(delay.Blamed) > 0 {
			l.delays = append(l.delays, delay)
		}
	}
	return false
}

func (e entrance) resources() []plant.Resource {
	return slices.DeleteFunc(e.over[:], func(r plant.Resource) bool { return r.ID == "" })
}

// enter returns where a chain goes on from a wait for another row.
func (c *Chains) enter(wait piece) entrance {
	at := entrance{row: c.plan.holder(wait), until: wait.To}
	if wait.cause != Busy {
		return at
	}
	// Where that row holds several things that this one needs, those of which there is no other to take are to blame.
	var held, scarce []plant.Resource
	for r := range wait.row.Resources() {
		if r == wait.resource || wait.by.Holds(r) && !c.plan.unlimited(r) && c.plan.use(wait.by, r.Kind).To >= wait.To {
			if held = append(held, r); !c.plan.hasStandIn(r, wait.row, wait.To-1) {
				scarce = append(scarce, r)
			}
		}
	}
	if len(scarce) == 0 {
		scarce = held
	}
	copy(at.over[:], scarce)
	return at
}

// hasStandIn reports whether, at a moment, something else is idle that could take the place of one of a row's resources.
func (p *Plan) hasStandIn(r plant.Resource, row *plant.Row, at plant.Time) bool {
	machine, site := p.Index.Machine(row.Machine)
	op := p.Index.Operation(row.Order, row.Operation)
	if machine == nil || op == nil {
		return false
	}
	idle := func(id string) bool {
		other := plant.Resource{Kind: r.Kind, ID: id}
		queue := p.queues[other]
		begun := sort.Search(len(queue), func(i int) bool { return queue[i].Start > at })
		return other != r && (begun == 0 || p.use(queue[begun-1], r.Kind).To <= at) && len(p.Open(other, plant.Span{From: at, To: at + 1})) > 0
	}
	switch r.Kind {
	case plant.KindMachine:
		mold := p.Index.Mold(row.Mold)
		return slices.ContainsFunc(site.Machines, func(m plant.Machine) bool { return op.Option(&m) != nil && Fits(mold, &m) && idle(m.ID) })
	case plant.KindWorker:
		return slices.ContainsFunc(site.Workers, func(w plant.Worker) bool { return w.Efficiency(machine) > 0 && idle(w.ID) })
	default:
		return slices.ContainsFunc(p.Index.Plant.Molds, func(m plant.Mold) bool { return m.Type == op.Mold && Fits(&m, machine) && idle(m.ID) })
	}
}

// Fits reports whether a machine takes a mold, which may be nil.
func Fits(mold *plant.Mold, m *plant.Machine) bool {
	return mold == nil || len(mold.Fits) == 0 || slices.Contains(mold.Fits, m.ID) || m.Group != "" && slices.Contains(mold.Fits, m.Group)
}
