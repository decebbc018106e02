package workers

import (
	"slices"

	"takt/solvers/internal/genetic"
	"takt/solvers/internal/search"
)

// The paper gives only the parameters of these three rivals, so they have their textbook forms. Those move
// keys alone, and would leave each plan on the random machines of its start. So here a plan that is pulled
// towards another also takes some of its machines and workers, and a random step redraws one operation's.

// particles is particle swarm optimisation (Kennedy and Eberhart 1995).
type particles struct {
	*shop
	swarm, own []*fly // own[i] is the best that swarm[i] has been
	best       fly
}

func (p *particles) Start() {
	p.swarm, p.own = p.populate(p.Count("population"), allRandom), blanks(p.Count("population"))
	for i, f := range p.swarm {
		p.own[i].set(f)
	}
}

func (p *particles) Step(float64) bool {
	best := p.own[0]
	for _, f := range p.own {
		if f.better(best) {
			best = f
		}
	}
	p.best.set(best)
	inertia := float32(p.Params["inertia"])
	c1 := float32(p.Params["c1"])
	c2 := float32(p.Params["c2"])
	p.Breed(len(p.swarm), func(t *search.Thread, i int) {
		f, own := p.swarm[i], p.own[i]
		for k, key := range f.keys {
			f.advance(k, inertia*f.speed[k]+c1*t.Float32()*(own.keys[k]-key)+c2*t.Float32()*(p.best.keys[k]-key))
		}
		toOwn, toBest := float64(c1)*t.Float64(), float64(c2)*t.Float64()
		f.follow(t.Rand, own, toOwn/(1+toOwn))
		f.follow(t.Rand, &p.best, toBest/(1+toOwn+toBest))
		p.redrawOne(t, f)
		p.decodeKeys(t, f)
		if f.better(own) {
			own.set(f)
		}
	})
	return true
}

// fireflies is the firefly algorithm (Yang 2009). Each moves towards every brighter one, the brightest
// last, as they stood before this iteration. It then takes one random step, and is scored once.
type fireflies struct {
	*shop
	swarm, next []*fly // swarm is best first
}

func (s *fireflies) Start() {
	s.swarm, s.next = s.populate(s.Count("population"), allRandom), blanks(s.Count("population"))
}

func (s *fireflies) Step(float64) bool {
	if s.Breed(len(s.swarm), s.move) {
		s.swarm, s.next = s.next, s.swarm
		rank(s.swarm)
	}
	return true
}

// move makes next[i] out of swarm[i].
func (s *fireflies) move(t *search.Thread, i int) {
	beta := float32(s.Params["beta"])
	gamma := s.Params["gamma"]
	alpha := float32(s.Params["alpha"])
	f := s.next[i]
	f.set(s.swarm[i])
	brighter := 0
	for brighter < i && s.swarm[brighter].better(f) {
		brighter++
	}
	for k, other := range slices.Backward(s.swarm[:brighter]) { // the last pull weighs most
		pull := beta * visibility(gamma, f.keys, other.keys)
		for j, key := range other.keys {
			f.keys[j] += pull * (key - f.keys[j])
		}
		if k == 0 {
			f.follow(t.Rand, other, float64(pull))
		}
	}
	for k, key := range f.keys {
		f.keys[k] = clamp(key+alpha*jitter(t.Rand)/2, 0, 1)
	}
	s.redrawOne(t, f)
	s.decodeKeys(t, f)
}

// keysGA is a genetic algorithm with binary tournaments and uniform crossover,
// in which the better half of parents and children survives.
type keysGA struct {
	*shop
	population, children []*fly // population is best first
}

func (g *keysGA) Start() {
	n := g.Count("population")
	g.population, g.children = g.populate(n, allRandom), blanks(n+n%2)
}

func (g *keysGA) Step(float64) bool {
	if g.Breed(len(g.children)/2, g.mate) {
		survive(g.population, g.children)
	}
	return true
}

// mate breeds the ith pair of children.
func (g *keysGA) mate(t *search.Thread, i int) {
	pair := g.children[2*i : 2*i+2]
	for _, child := range pair {
		child.set(g.population[genetic.Tournament(t.Rand, len(g.population))])
	}
	if t.Float64() < g.Params["crossover"] {
		a, b := pair[0], pair[1]
		ops := genetic.Mask(t.Rand, len(a.Modes))
		genetic.Exchange(a.keys, b.keys, genetic.Mask(t.Rand, len(a.keys)))
		genetic.Exchange(a.Modes, b.Modes, ops)
		genetic.Exchange(a.workers, b.workers, ops)
	}
	rate := g.Params["mutation"]
	for _, child := range pair {
		for range child.Modes {
			if t.Float64() < rate {
				g.mutateKeys(t, child)
			}
		}
		g.decodeKeys(t, child)
	}
}
