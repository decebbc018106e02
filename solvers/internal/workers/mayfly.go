package workers

import (
	"takt/internal/core/engine"
	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// mayflies is the loop of Alg. 1. With its three switches off and a fixed inertia, it is the original algorithm.
//
// Table 5 names a3, which is in no equation; we use it in Eq. 13. The paper gives no rate of mutation
// and no rule of survival: we take 0.05, and in each sex the better half of parents and children.
//
// Gbest is "the optimal position in the population", as it is now. The best of all time would not do: keys
// hold no machines, so it would pull the swarm to a sequence whose machines are lost, and no male would ever dance.
type mayflies struct {
	*shop
	males, females  []*fly // best first
	sons, daughters []*fly
	best            spot   // gbest
	before          []*fly // by thread: a mayfly as it was ahead of its flight
}

// spot is a place in the space of keys, with the score that a fly had there.
type spot struct {
	keys  []float32
	score engine.Score
}

// visit moves the spot to a fly if that is better, or if the spot is new.
func (s *spot) visit(f *fly) {
	if len(s.keys) == 0 || f.Score.Better(&s.score) {
		s.keys = append(s.keys[:0], f.keys...)
		s.score = f.Score
	}
}

func newMayflies(s *shop) genetic.Method { return &mayflies{shop: s, before: blanks(len(s.Threads))} }

func (m *mayflies) Start() {
	ruleOf, half := allRandom, m.Count("population")/2
	if m.On("rules") {
		ruleOf = mixed
	}
	m.males, m.females = m.populate(half, ruleOf), m.populate(half, ruleOf)
	m.sons, m.daughters = blanks(half), blanks(half)
}

func (m *mayflies) Step(spent float64) bool {
	m.best.keys = m.best.keys[:0]
	for _, f := range [...]*fly{m.males[0], m.females[0]} {
		m.writeKeys(m.Threads[0], f)
		m.best.visit(f)
	}
	inertia := m.inertia(spent)
	moved := m.Breed(len(m.males), func(t *search.Thread, i int) {
		m.writeKeys(t, m.males[i])
		m.writeKeys(t, m.females[i])
		m.flight(t, m.males[i], func() { m.moveMale(t, m.males[i], inertia) })
		m.flight(t, m.females[i], func() { m.moveFemale(t, m.females[i], m.males[i], inertia) })
	})
	if !moved {
		return true
	}
	rank(m.males)
	rank(m.females)
	if m.Breed(len(m.males), m.mate) {
		survive(m.males, m.sons)
		survive(m.females, m.daughters)
	}
	return true
}

// flight moves a mayfly. Alg. 1 keeps it wherever it lands. With undo, one that got worse goes back, and keeps only its new speed.
func (m *mayflies) flight(t *search.Thread, f *fly, move func()) {
	if !m.On("undo") {
		move()
		return
	}
	before := m.before[t.ID]
	before.set(f)
	move()
	if before.better(f) {
		own := f.own
		copy(before.speed, f.speed)
		f.set(before)
		f.own = own
	}
}

// inertia falls linearly over a run of ima. In ma, which has no inertia-end, it stays.
func (m *mayflies) inertia(spent float64) float32 {
	inertia := m.Params["inertia"]
	if end, falls := m.Params["inertia-end"]; falls {
		inertia += (end - inertia) * spent
	}
	return float32(inertia)
}

// moveMale follows the male's own best and the swarm's; the best of all dances (Eq. 11).
func (m *mayflies) moveMale(t *search.Thread, f *fly, inertia float32) {
	f.own.visit(f)
	if m.best.score.Better(&f.Score) {
		own, best := f.own.keys, m.best.keys
		toOwn := float32(m.Params["a1"]) * visibility(m.Params["beta"], f.keys, own)
		toBest := float32(m.Params["a2"]) * visibility(m.Params["beta"], f.keys, best)
		for k, key := range f.keys {
			f.advance(k, inertia*f.speed[k]+toOwn*(own[k]-key)+toBest*(best[k]-key))
		}
	} else {
		f.drift(t, inertia, m.Params["dance"])
	}
	m.decodeKeys(t, f)
	f.own.visit(f)
}

// moveFemale follows a better mate, or else wanders (Eq. 13).
func (m *mayflies) moveFemale(t *search.Thread, f, mate *fly, inertia float32) {
	if mate.better(f) {
		pull := float32(m.Params["a3"]) * visibility(m.Params["beta"], f.keys, mate.keys)
		for k, key := range f.keys {
			f.advance(k, inertia*f.speed[k]+pull*(mate.keys[k]-key))
		}
	} else {
		f.drift(t, inertia, m.Params["wander"])
	}
	m.decodeKeys(t, f)
}

// drift is the dance of a male and the wandering of a female.
func (f *fly) drift(t *search.Thread, inertia float32, step float64) {
	for k := range f.keys {
		f.advance(k, inertia*f.speed[k]+float32(step)*jitter(t.Rand))
	}
}
