package robust

import (
	"math"
	"time"

	"takt/internal/core/chance"
	"takt/internal/core/engine"
	"takt/solvers/internal/search"
	"takt/twin/plant"
)

// A plan is played until so many operations are timed, within these limits on the runs. That takes at most a share of the time.
const (
	playedOps            = 400_000
	fewestRuns, mostRuns = 8, 400
	playShare            = 0.12
)

// judge plays every plan under the same luck, and keeps the best.
type judge struct {
	run     *search.Run
	players []*chance.Player // by thread
	runs    int
	share   float64 // of the budget's time, for one plan
	best    *engine.Plan
	least   engine.Score
}

// newJudge takes a plan by which to tell how long one run takes.
func newJudge(r *search.Run, plan *engine.Plan) *judge {
	j := &judge{run: r, runs: min(max(playedOps/len(r.Problem.Ops), fewestRuns), mostRuns), least: engine.Worst}
	seed := r.Threads[0].Uint64()
	for range r.Threads {
		j.players = append(j.players, chance.NewPlayer(r.Problem, seed))
	}
	if budget := r.Budget().Time; budget > 0 {
		began := time.Now()
		j.players[0].Play(plan, 0)
		once := float64(time.Since(began)+1) / float64(budget) / float64(len(r.Threads))
		j.runs = max(int(min(float64(j.runs), playShare/float64(len(shares)+1)/once)), fewestRuns)
		j.share = once * float64(j.runs+4*len(r.Threads))
	}
	return j
}

// searchShare returns the share of the time that is left for searching, if so many plans are yet to be played.
func (j *judge) searchShare(plans int) float64 {
	return max(1-float64(plans)*j.share/(1-j.run.Spent(0)+1e-9), 0)
}

// delay holds the mean and the mean square of the time by which an order ends later in play than its search reckoned.
type delay struct{ mean, square float64 }

func (d delay) deviation() float64 { return math.Sqrt(max(d.square-d.mean*d.mean, 0)) }

// consider plays a plan, and returns each order's delay. The timer is that of the problem on which the plan was found.
func (j *judge) consider(timer *engine.Timer, found *engine.Plan) []delay {
	p, plan, exact := j.run.Problem, &engine.Plan{}, j.run.Threads[0].Timer
	timer.Run(found)
	timer.Capture(plan)
	score := exact.Run(plan)
	shifted := &engine.Plan{}
	exact.Capture(shifted)
	for op := range shifted.Choices {
		shifted.Choices[op].Overtake = true
	}
	values, sums := make([]float64, j.runs), make([][]delay, len(j.players))
	j.run.Each(func(t *search.Thread) {
		player, sum := j.players[t.ID], make([]delay, len(p.Orders))
		for run := t.ID; run < j.runs; run += len(j.players) {
			values[run] = player.Play(shifted, run).Value
			for i := range int32(len(sum)) {
				if !timer.Dropped(i) && !player.Timer().Dropped(i) && p.Orders[i].Due != plant.Never {
					by := float64(player.Timer().Shipment(i).Done - timer.Shipment(i).Done)
					sum[i].mean, sum[i].square = sum[i].mean+by, sum[i].square+by*by
				}
			}
		}
		sums[t.ID] = sum
	})
	score.Value = 0
	for _, value := range values {
		score.Value += value / float64(j.runs)
	}
	if score.Better(&j.least) {
		j.best, j.least = plan, score
	}
	delays := make([]delay, len(p.Orders))
	for _, sum := range sums {
		for i, d := range sum {
			delays[i].mean, delays[i].square = delays[i].mean+d.mean/float64(j.runs), delays[i].square+d.square/float64(j.runs)
		}
	}
	return delays
}
