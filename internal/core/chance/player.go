package chance

import "takt/internal/core/engine"

// Player plays plans of one problem. It belongs to one thread, and allocates nothing once it is warm.
type Player struct {
	timer   *engine.Timer
	sampler *sampler
}

// NewPlayer returns a player for a problem, whose plant says how its machines stray.
// What the problem holds as past keeps its times, also if it is still running.
func NewPlayer(p *engine.Problem, seed uint64) *Player { return newPlayer(newOdds(p, seed)) }

func newPlayer(o *odds) *Player {
	p := &Player{engine.NewTimer(o.problem), newSampler(o)}
	p.timer.Luck = p.sampler
	return p
}

// Play times a plan under the luck of one run, from 0 on. A plan from [engine.Timer.Capture] is only shifted.
// An open choice would be made with foresight.
func (p *Player) Play(plan *engine.Plan, run int) engine.Score {
	p.sampler.begin(run)
	return p.timer.Run(plan)
}

// Timer returns the timer, as the last run has left it.
func (p *Player) Timer() *engine.Timer { return p.timer }
