// Package chance plays a plan as it might turn out: machines break down, and runs take more or less than their planned time.
// The engine does all the timing, so every rule of the plant holds in every run.
//
// What happens to an operation depends only on the seed, the number of the run, and the operation's name. So a result does
// not depend on the threads that share the runs, and two plans that are played with one seed meet the same luck.
package chance

import (
	"hash/fnv"
	"math"
	"math/rand/v2"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// Habits say how a machine strays from the plan, as the keys of a [plant.Machine] do. The zero value never does.
type Habits struct {
	MTBF, MTTR plant.Time
	Spread     float64
}

// HabitsOf returns what a plant says of a machine.
func HabitsOf(m *plant.Machine) Habits { return Habits{m.MTBF, m.MTTR, m.Spread} }

// Breaks reports whether the machine has breakdowns that take time.
func (h Habits) Breaks() bool { return h.MTBF > 0 && h.MTTR > 0 }

// Strays reports whether the machine ever leaves the plan.
func (h Habits) Strays() bool { return h.Breaks() || h.Spread > 0 }

// Any reports whether some machine of a plant strays. If none does, all runs are as planned.
func Any(p *plant.Plant) bool {
	for i := range p.Sites {
		for k := range p.Sites[i].Machines {
			if HabitsOf(&p.Sites[i].Machines[k]).Strays() {
				return true
			}
		}
	}
	return false
}

// machine is a machine's habits in the form that a draw needs.
type machine struct {
	Habits
	sigma float64 // of the logarithm of the factor on a run time
	key   uint64
	// expectedUp is when a repair of unknown length is planned to end, or 0.
	expectedUp plant.Time
}

// odds are what the threads that play one problem share.
type odds struct {
	problem   *engine.Problem
	seed      uint64
	tolerance plant.Time // as in [Setting]
	machines  []machine
	keys      []uint64 // by operation
	counted   []bool   // by operation: it is running, and a count has shown how far it is
}

func newOdds(p *engine.Problem, seed uint64) *odds {
	o := &odds{problem: p, seed: seed, keys: make([]uint64, len(p.Ops)), counted: make([]bool, len(p.Ops))}
	for _, site := range p.Sites {
		for i := range site.Machines {
			h := HabitsOf(&site.Machines[i])
			o.machines = append(o.machines, machine{Habits: h, sigma: math.Sqrt(math.Log1p(h.Spread * h.Spread)), key: hash(site.Machines[i].ID)})
		}
	}
	for op := range p.Ops {
		o.keys[op] = hash(p.Orders[p.Ops[op].Order].Def.ID, p.Ops[op].Def.ID)
	}
	return o
}

func hash(names ...string) uint64 {
	h := fnv.New64a()
	for _, name := range names {
		_, _ = h.Write(append([]byte(name), 0))
	}
	return h.Sum64()
}

// sampler draws the breakdowns and run times of one run after another. It is the [engine.Luck] of one thread.
type sampler struct {
	*odds
	run    uint64 // the seed of the run that is being played
	calm   bool   // all goes as planned
	source rand.PCG
	random *rand.Rand
	// lost holds, by operation, the time that its last draw added: repairs, and a run that is slower than planned.
	lost []plant.Time
}

func newSampler(o *odds) *sampler {
	s := &sampler{odds: o, lost: make([]plant.Time, len(o.keys))}
	s.random = rand.New(&s.source)
	return s
}

// begin starts a run. Run -1 is the one in which all goes as planned.
func (s *sampler) begin(run int) {
	s.source.Seed(s.seed, uint64(run))
	s.source.Uint64()
	s.run, s.calm = s.source.Uint64(), run < 0
	clear(s.lost)
}

// stream starts the numbers that belong to one name in this run.
func (s *sampler) stream(key uint64) { s.source.Seed(s.run^key, s.run*key) }

// Up implements [engine.Luck]. A repair has no memory, so what is left of one is as long as a whole one.
func (s *sampler) Up(index int32) plant.Time {
	m := &s.machines[index]
	if m.expectedUp == 0 || s.calm {
		return m.expectedUp
	}
	s.stream(m.key)
	return s.problem.Now + s.exponential(m.MTTR)
}

func (s *sampler) exponential(mean plant.Time) plant.Time {
	return engine.Rounded(plant.Work(s.random.ExpFloat64() * float64(mean)))
}

// Draw implements [engine.Luck].
func (s *sampler) Draw(op, index int32, work *engine.Actual) {
	m := &s.machines[index]
	if s.calm || !m.Strays() {
		return
	}
	s.stream(s.keys[op])
	planned := work.Setup + work.Run
	if m.sigma > 0 {
		if run := s.runTime(op, m.sigma, work.Run); run > work.Run || run < work.Run-s.tolerance {
			work.Run = run
		}
	}
	repairs := plant.Time(0)
	if m.Breaks() {
		repairs = s.breakDown(m, work)
	}
	s.lost[op] = work.Setup + work.Run + repairs - planned
}

// runTime draws a lognormal time whose mean is the planned one. A run that has begun is known to take longer than it has so far.
func (s *sampler) runTime(op int32, sigma float64, planned plant.Time) plant.Time {
	rest := s.problem.Ops[op].Rest()
	if rest == nil || rest.Done == 0 || s.counted[op] {
		return engine.Rounded(plant.Work(float64(planned) * math.Exp(sigma*(s.random.NormFloat64()-sigma/2))))
	}
	whole := float64(rest.Planned)
	passed := math.Log(float64(rest.Done)/whole)/sigma + sigma/2
	tail := math.Erfc(passed/math.Sqrt2) * (1 - s.random.Float64())
	return max(engine.Rounded(plant.Work(whole*math.Exp(sigma*(math.Sqrt2*math.Erfcinv(tail)-sigma/2))))-rest.Done, 0)
}

// manyStops is the number of breakdowns in one operation beyond which they are drawn in so many groups.
const manyStops = 256

// breakDown draws the breakdowns of some work, and returns the sum of the repairs that it lists. Those of the setup come
// as the run begins. Work that has no run to stop takes them as more setup.
func (s *sampler) breakDown(m *machine, work *engine.Actual) (repairs plant.Time) {
	setup, whole := work.Setup, work.Setup+work.Run
	add := func(at, lasts plant.Time) {
		at = min(max(at-setup, 1), work.Run-1)
		switch last := len(work.Stops) - 1; {
		case at < 1:
			work.Setup = min(work.Setup+lasts, plant.MaxTime)
			return
		case last >= 0 && work.Stops[last].After == at:
			work.Stops[last].Lasts += lasts
		default:
			work.Stops = append(work.Stops, engine.Stop{After: at, Lasts: lasts})
		}
		repairs += lasts
	}
	if whole <= manyStops*m.MTBF {
		for at := s.exponential(m.MTBF); at < whole; at += s.exponential(m.MTBF) {
			add(at, s.exponential(m.MTTR))
		}
		return repairs
	}
	count := float64(whole) / float64(m.MTBF)
	all := max(count+math.Sqrt(2*count)*s.random.NormFloat64(), 0) * float64(m.MTTR) // a sum of so many is normal
	for group := range plant.Time(manyStops) {
		add(whole*(2*group+1)/(2*manyStops), engine.Rounded(plant.Work(all/manyStops)))
	}
	return repairs
}
