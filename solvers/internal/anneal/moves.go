package anneal

import "takt/internal/core/engine"

// moves are the ways to change a plan. Each starts from one operation, and reports whether it found something to change.
var moves = []struct {
	make  func(c *chain, op int32) bool
	suits func(*engine.Problem) bool // nil: every problem
}{
	{make: (*chain).overtake},
	{make: (*chain).reassign},
	{make: (*chain).trade},
	{make: (*chain).shiftOrder},
	{make: (*chain).tradeOrders},
	{(*chain).relocate, func(p *engine.Problem) bool { return len(p.Sites) > 1 }},
	{(*chain).restaff, has(engine.Workers)},
	{(*chain).join, has(engine.Molds | engine.Families)},
	{(*chain).relocateRun, has(engine.Molds | engine.Families)},
	{(*chain).remold, has(engine.Molds)},
	{(*chain).spareTrip, func(p *engine.Problem) bool { return p.Has&engine.Molds != 0 && len(p.Sites) > 1 }},
	{(*chain).redeliver, has(engine.Warehouses)},
	{(*chain).overtakeInPool, has(engine.Pools)},
	{(*chain).rebatch, has(engine.Batches)},
	{(*chain).reservice, has(engine.MoldServices)},
	{(*chain).resetUp, has(engine.Pools | engine.SetupAhead | engine.Overlap | engine.MinWaits | engine.Materials)},
	{(*chain).retie, func(p *engine.Problem) bool { return p.Has&engine.MaxWaits != 0 && len(p.Ops) <= apartOps }},
	{(*chain).restore, func(p *engine.Problem) bool { return p.Movable > 0 && p.Weights.Move > 0 }},
}

func has(f engine.Feature) func(*engine.Problem) bool {
	return func(p *engine.Problem) bool { return p.Has&f != 0 }
}

func (c *chain) coin() bool { return c.Uint64()&1 == 0 }

func (c *chain) direction() int { return 1 - 2*c.IntN(2) }

// few returns 1 or more, each further number less likely than the last.
func (c *chain) few(mean float64) int { return 1 + int(c.ExpFloat64()*mean) }

// sight is how far a move looks along the plan, in multiples of the chain's reach.
const sight = 12

// near walks from an operation in one direction, and returns the n-th of another order that is wanted,
// or else the last such that it passed, or None.
func (c *chain) near(op int32, direction, n int, wanted func(other int32) bool) int32 {
	found, at := int32(engine.None), int(c.pos[op])
	for range sight * c.reach {
		at += direction
		if at < 0 || at >= len(c.plan.Seq) || n == 0 {
			break
		}
		if other := c.plan.Seq[at]; c.ops[other].Order != c.ops[op].Order && wanted(other) {
			found, n = other, n-1
		}
	}
	return found
}

// rivals reports whether two operations stand in one queue. One that has no place stands in all.
func (c *chain) rivals(a, b int32) bool {
	x, y := &c.places[a], &c.places[b]
	return x.machine == y.machine || x.machine == engine.None ||
		x.worker == y.worker && x.worker != engine.None ||
		x.mold == y.mold && x.mold != engine.None
}

// put gives an operation a mode, and leaves its worker, mold and batch open.
func (c *chain) put(op, mode int32) {
	if mode == engine.Best && c.p.Front && c.staysOpen() { // it would stay in the plan, and mean another mode under another aim
		mode = engine.Any
	}
	c.leaveBatch(op)
	choice := c.choose(op)
	choice.Mode = mode
	choice.Worker = engine.Any
	choice.Mold = engine.Any
	choice.Way = engine.InTime
}

// open leaves an operation's machine to the timer.
func (c *chain) open(op int32) {
	if c.coin() {
		c.put(op, engine.Best)
	} else {
		c.put(op, engine.Any)
	}
}

// follow makes the rest of an order fit a machine to which one of its operations has gone: where that is at
// another site, the others mostly go there too, and the delivery is chosen afresh.
func (c *chain) follow(op, machine int32, always bool) {
	site, o := c.p.Machines[machine].Site, &c.orders[c.ops[op].Order]
	was := c.places[op].machine
	if was != engine.None && c.p.Machines[was].Site == site {
		return
	}
	always = always || o.OneSite || c.p.Machines[machine].Blocking || was == engine.None || c.p.Machines[was].Blocking
	before, after := always || c.IntN(3) == 0, always || c.coin()
	for other := o.First; other < o.End; other++ {
		if other < op && (before || c.p.Tied(other+1) || c.net.Idler[other]) {
			c.put(other, c.modeAt(other, site))
		} else if other > op && after {
			if mode := c.modeAt(other, site); c.IntN(3) == 0 {
				c.put(other, mode)
			} else {
				c.open(other)
			}
		}
	}
	if o.Exits != nil && (after || op == o.End-1) {
		c.choose(o.End - 1).Via = engine.Any
	}
}

// modeAt returns a random mode of an operation at a site, or Best if it has none there.
func (c *chain) modeAt(op, site int32) int32 {
	first, end := c.ops[op].ModesAt(&c.p.Sites[site])
	if first == end {
		return engine.Best
	}
	return c.modeAmong(op, first, end)
}

// modeAmong returns the most promising of one to three modes drawn from a run of them.
func (c *chain) modeAmong(op, first, end int32) int32 {
	def, w := &c.ops[op], &c.Timer.Aim
	weight := func(i int32) float64 {
		m := &def.Modes[i]
		time := c.p.Units(1) * float64(m.RunWork(def))
		return (w.Makespan/4+w.Tardiness+w.Profit)*time + w.OnCost()*m.RunCost(def) + w.Quality*def.Option(m).Quality
	}
	best := first + c.Int32N(end-first)
	for range min(c.Int32N(3), end-first-2) {
		if other := first + c.Int32N(end-first); weight(other) < weight(best) {
			best = other
		}
	}
	return best
}

// overtake moves an operation past a few others in one of its queues.
func (c *chain) overtake(op int32) bool {
	other := c.near(op, c.direction(), c.few(1.2), func(other int32) bool { return c.rivals(op, other) })
	if other == engine.None {
		return false
	}
	c.moveTo(op, int(c.pos[other]))
	if c.plan.Choices[op].Worker != engine.Any && c.coin() {
		c.choose(op).Worker = engine.Any
	}
	return true
}

// reassign moves an operation to another machine, at about the same time.
func (c *chain) reassign(op int32) bool {
	modes := c.ops[op].Modes
	mode := c.modeAmong(op, 0, int32(len(modes)))
	if was := c.places[op].machine; was != engine.None && len(c.p.Sites) > 1 && c.coin() {
		mode = c.modeAt(op, c.p.Machines[was].Site)
		if mode < 0 {
			return false
		}
	}
	machine := modes[mode].Machine
	if machine == c.places[op].machine {
		return false
	}
	c.put(op, mode)
	c.follow(op, machine, false)
	if c.coin() {
		other := c.near(op, c.direction(), c.few(0.7), func(other int32) bool { return c.places[other].machine == machine })
		if other != engine.None {
			c.moveTo(op, int(c.pos[other]))
		}
	}
	return true
}

// trade lets two operations take each other's machine and turn.
func (c *chain) trade(op int32) bool {
	other := c.near(op, c.direction(), c.few(3), func(other int32) bool { return c.canTrade(op, other) })
	if other == engine.None {
		return false
	}
	if mine, theirs := c.places[op].machine, c.places[other].machine; mine != theirs {
		c.exchange(op, other)
		c.follow(op, theirs, false)
		c.follow(other, mine, false)
	}
	c.swap(op, other)
	return true
}

func (c *chain) canTrade(a, b int32) bool {
	return c.ops[a].ModeOn(c.places[b].machine) != engine.Any && c.ops[b].ModeOn(c.places[a].machine) != engine.Any
}

// exchange gives each of two operations the other's machine and worker.
func (c *chain) exchange(a, b int32) {
	theirWorker := [2]int32{c.plan.Choices[b].Worker, c.plan.Choices[a].Worker}
	for side, pair := range [...][2]int32{{a, b}, {b, a}} {
		op, theirs := pair[0], &c.places[pair[1]]
		c.put(op, c.ops[op].ModeOn(theirs.machine))
		c.plan.Choices[op].Worker = theirWorker[side]
		if o := &c.orders[c.ops[op].Order]; op == o.End-1 {
			c.plan.Choices[op].Via = engine.Any
		}
	}
}

// restaff gives an operation another worker, who may hand over his or her own nearest work in turn.
func (c *chain) restaff(op int32) bool {
	was := c.places[op]
	if was.worker == engine.None {
		return false
	}
	crew := c.p.Machines[was.machine].Crew
	worker := crew[c.IntN(len(crew))].Worker
	if worker == was.worker {
		return false
	}
	c.choose(op).Worker = worker
	for other, n := op, c.IntN(4); n > 0; n-- {
		other = c.near(other, c.direction(), 1, func(other int32) bool { return other != op && c.places[other].worker == worker })
		if other == engine.None {
			break
		}
		c.choose(other).Worker = was.worker
	}
	return true
}

// redeliver changes an order's way to its customer, or holds its last operation back to spare storage.
func (c *chain) redeliver(op int32) bool {
	o := &c.orders[c.ops[op].Order]
	last := o.End - 1
	machine := c.places[last].machine
	if o.Exits == nil || machine == engine.None {
		return false
	}
	exits, now := o.Exits[c.p.Machines[machine].Site], c.plan.Choices[last]
	if now.Via == engine.Any {
		now.Via = c.places[last].via
	}
	if via := exits[c.IntN(len(exits))].Via; via != now.Via {
		choice := c.choose(last)
		choice.Via, choice.Hold = via, 0
		return true
	}
	ends, due := c.p.Period(c.places[last].end), c.p.DuePeriod(o)
	switch {
	case now.Hold > 0:
		c.choose(last).Hold = 0
	case now.Via >= 0 && ends < due:
		hold := due - c.Int32N(due-ends)*c.Int32N(2) // half of the time, all the way to its due period
		c.choose(last).Hold = hold
		// It goes behind what ends before that period, so that it keeps nothing waiting.
		to := int(c.pos[last])
		for limit := to + sight*c.reach; to < min(limit, len(c.pos)-1) && c.p.Period(c.places[c.plan.Seq[to+1]].end) < hold; {
			to++
		}
		c.moveTo(last, to)
	default:
		return false
	}
	return true
}

// restore puts an operation back where the baseline has it.
func (c *chain) restore(op int32) bool {
	def := &c.ops[op]
	mode := def.ModeOn(def.Home)
	if mode == engine.Any {
		return false
	}
	if c.places[op].machine != def.Home {
		c.put(op, mode)
		o := &c.orders[def.Order]
		for other, all := o.First, c.coin(); other < o.End && all; other++ {
			if home := c.ops[other].Home; other != op && home != c.places[other].machine && home != engine.None {
				c.put(other, c.ops[other].ModeOn(home))
			}
		}
	}
	for _, direction := range [...]int{-1, 1} { // past the furthest of its queue that is on the wrong side of it
		other := c.near(op, direction, len(c.pos), func(other int32) bool {
			atHome := c.places[other].machine == def.Home && c.ops[other].Home == def.Home
			return atHome && (c.ops[other].Rank < def.Rank) == (direction > 0)
		})
		if other != engine.None {
			c.moveTo(op, int(c.pos[other]))
			break
		}
	}
	return true
}
