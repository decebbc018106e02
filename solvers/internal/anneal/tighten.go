package anneal

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// Tighten shortens r.Start, at no loss in its value, until the run is done.
// An objective that takes no notice of time leaves the queues as chance had them.
func Tighten(r *search.Run, n *network.Network) {
	if r.Done(0) {
		return
	}
	_, best := r.Best()
	r.Each(func(t *search.Thread) {
		t.PrefersShorter = true
		c := newChain(n, t, r.Start)
		c.aim = func(score *engine.Score) float64 {
			if best.Better(score) {
				return math.Inf(1)
			}
			return score.Makespan + c.meanEnd()
		}
		c.restart(r.Start)
		once := cooling{run: r, length: math.MaxInt32, hot: mild}
		once.cool(c, 0, 1)
	})
}
