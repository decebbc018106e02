package chance

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// Setting says what is known beyond a plant and its schedule.
type Setting struct {
	Seed uint64
	// Unsure are the machines that are down, and whose repair nobody has estimated. Its rest is drawn from their mttr.
	// Any other breakdown ends as the schedule expects.
	Unsure []string
	// Tolerance is the drift that causes no revision. Nothing moves forward behind a run that ends that little early.
	Tolerance plant.Time
	// Counted, unless nil, reports whether a count has shown how far a running row is.
	Counted func(*plant.Row) bool
}

// Game is a schedule that is ready to be played from its Now on. It does not change, so threads share it.
type Game struct {
	*odds
	plan *engine.Plan
	// Orders are those with work left: the problem's orders, and then the ones that it serves.
	Orders []*engine.Order
	// calm has the times of the run in which all goes as planned.
	calm *engine.Timer
	// behind holds, by operation, the one before it on its machine and the one before it with its mold, or None.
	behind [][2]int32
}

// NewGame prepares a schedule that passes the check of its plant.
func NewGame(p *plant.Plant, s *plant.Schedule, set Setting) *Game {
	x, downtimes, expected := plant.NewIndex(p), slices.Clone(s.Downtimes), map[string]plant.Time{}
	for i, d := range downtimes {
		m, _ := x.Machine(d.ID)
		if d.Kind == plant.KindMachine && m != nil && m.MTTR > 0 && d.From <= s.Now && s.Now < d.To && slices.Contains(set.Unsure, d.ID) {
			downtimes[i].To, expected[d.ID] = s.Now, d.To
		}
	}
	problem, ahead := engine.Reopen(p, s, downtimes)
	g := &Game{odds: newOdds(problem, set.Seed)}
	g.tolerance = set.Tolerance
	for id, up := range expected {
		g.machines[problem.MachineIndex(id)].expectedUp = up
	}
	for i := range problem.Orders {
		g.Orders = append(g.Orders, &problem.Orders[i])
	}
	for i := range problem.Served {
		g.Orders = append(g.Orders, &problem.Served[i].Order)
	}
	var rows []*plant.Row
	g.plan, rows = problem.PlanOf(ahead)
	legs := problem.ComingLegs(ahead)
	for _, op := range g.plan.Seq {
		if c, row := &g.plan.Choices[op], rows[op]; row != nil {
			c.Overtake = true
			legs.Repeat(op, row, c)
			g.counted[op] = set.Counted != nil && problem.Ops[op].Rest() != nil && set.Counted(row)
		}
	}
	problem.Tighten(g.plan)
	g.holdBack(rows)
	g.findQueues()
	return g
}

// holdBack gives its planned start to each operation that could start sooner if all goes well. The others follow what they wait for.
func (g *Game) holdBack(rows []*plant.Row) {
	p := newPlayer(g.odds)
	p.sampler.begin(-1)
	g.calm = p.timer
	for step := 0; step < len(g.plan.Seq); {
		placed := len(g.calm.Trail())
		g.calm.Advance(g.plan, step+1)
		trail := g.calm.Trail()
		early := func(op int32) bool {
			return rows[op] != nil && g.calm.Slot(op).Start < rows[op].Start && g.plan.Choices[op].NotBefore == 0
		}
		trail = trail[min(placed, len(trail)):]
		if i := slices.IndexFunc(trail, early); i >= 0 {
			g.plan.Choices[trail[i]].NotBefore = rows[trail[i]].Start
			g.calm.Rewind(g.calm.FirstTried(trail[i]))
			g.calm.Advance(g.plan, step)
		} else {
			step++
		}
	}
}

func (g *Game) findQueues() {
	p := g.problem
	g.behind = make([][2]int32, len(p.Ops))
	onMold := slices.Repeat([]int32{engine.None}, len(p.Molds))
	for _, op := range g.calm.Trail() {
		g.behind[op] = [2]int32{engine.None, engine.None}
		if mold := g.calm.Slot(op).Mold; mold != engine.None {
			g.behind[op][1], onMold[mold] = onMold[mold], op
		}
	}
	for m := range p.Machines {
		queue := g.calm.Queue(int32(m))
		for i := 1; i < len(queue) && !p.Machines[m].Unlimited; i++ {
			g.behind[queue[i]][0] = queue[i-1]
		}
	}
}

// Machines returns the ids of the plant's machines, in the order of [Run.Blame].
func (g *Game) Machines() []string {
	ids := make([]string, len(g.problem.Machines))
	for m := range ids {
		ids[m] = g.problem.Machines[m].ID
	}
	return ids
}

// Operations returns the number of operations that a run times.
func (g *Game) Operations() int { return len(g.keys) }

// Planned returns when one of Orders is done if all goes as planned.
func (g *Game) Planned(order int) plant.Time { return g.done(g.calm, order) }

// done returns when one of Orders is done in a timer, or Never if it found no place.
func (g *Game) done(t *engine.Timer, order int) plant.Time {
	if order < len(g.problem.Orders) {
		if t.Dropped(int32(order)) {
			return plant.Never
		}
		return t.Shipment(int32(order)).Done
	}
	if shipment, ok := t.ServedShipment(order - len(g.problem.Orders)); ok {
		return shipment.Done
	}
	return plant.Never
}

// Run is one way in which the schedule turned out.
type Run struct {
	*Game
	// Number counts from 0.
	Number int
	Score  engine.Score

	player *Player
	again  engine.Plan // of the stand-in for a reorder
	blame  []float64   // by operation
	lost   []float64   // by machine
}

// Done returns when one of Orders is done, or Never if it found no place.
func (r *Run) Done(order int) plant.Time { return r.done(r.player.timer, order) }

// Play plays so many runs with right shifts only, on some threads or with 0 on all. Those threads show each run to see,
// in any order. A run lasts until see returns.
func (g *Game) Play(ctx context.Context, runs, threads int, see func(*Run)) error {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(threads, runs) {
		group.Go(func() {
			r := &Run{Game: g, player: newPlayer(g.odds), blame: make([]float64, len(g.keys)), lost: make([]float64, len(g.machines))}
			for r.Number = int(next.Add(1) - 1); r.Number < runs && ctx.Err() == nil; r.Number = int(next.Add(1) - 1) {
				r.Score = r.player.Play(g.plan, r.Number)
				see(r)
			}
		})
	}
	group.Wait()
	return ctx.Err()
}

// Mean returns the mean figures of a schedule that passes the check, over so many runs.
// An order that finds no place in a run, since its windows are gone, adds nothing to that run's figures.
func Mean(ctx context.Context, p *plant.Plant, s *plant.Schedule, runs int, seed uint64) (plant.Figures, error) {
	g, each := NewGame(p, s, Setting{Seed: seed}), make([]plant.Figures, runs)
	if err := g.Play(ctx, runs, 0, func(r *Run) { each[r.Number] = r.Score.Figures }); err != nil {
		return plant.Figures{}, err
	}
	mean, calm := s.KPIs, g.calm.Score().Figures // a running row counts twice in a run, so only differences are taken
	for _, f := range each {
		mean.Makespan += (f.Makespan - calm.Makespan) / float64(runs)
		mean.Cost += (f.Cost - calm.Cost) / float64(runs)
		mean.Quality += (f.Quality - calm.Quality) / float64(runs)
		mean.Tardiness += (f.Tardiness - calm.Tardiness) / float64(runs)
		mean.Profit += (f.Profit - calm.Profit) / float64(runs)
	}
	return mean, nil
}
