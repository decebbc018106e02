package risk

import (
	"slices"
	"sync/atomic"

	"takt/internal/core/chance"
	"takt/twin/plant"
)

// The second figure corrects the first by what [chance.Run.Reorder] does in some of the runs. These are the shares of the dates
// that it saves, and of those that it gives up, which the twin's own repairs also do. They are a least-squares fit to the stories
// of takt bench live --calibrate --seed 100000, so the calibration must be judged on other seeds.
const (
	trustSaved   = 0.9
	trustGivenUp = 0.4
)

// One run in reorderEvery is played again with that stand-in, and more while they time less than reorderBudget operations in all.
const (
	reorderEvery  = 16
	reorderBudget = 60_000
)

// parts makes the sum of lost dates a whole number, which does not depend on the order of adding.
const parts = 1 << 20

// tally gathers the runs. Threads add to it in any order, with the same result.
type tally struct {
	game            *chance.Game
	runs, reordered int            // the first runs are those that are reordered too
	done            []plant.Time   // by order, and then by run
	savedOrKept     []bool         // by order, and then by reordered run: it is on time in that
	lost            []atomic.Int64 // by machine, in parts of a date
}

// plansByDates reports whether the repairs of a plant try to keep its due dates.
func plansByDates(p *plant.Plant) bool {
	return slices.Contains(p.Objectives, plant.Tardiness) || slices.Contains(p.Objectives, plant.Profit)
}

func newTally(game *chance.Game, runs int, reorders bool) *tally {
	t := &tally{game: game, runs: runs, done: make([]plant.Time, len(game.Orders)*runs), lost: make([]atomic.Int64, len(game.Machines()))}
	if reorders {
		t.reordered = min(runs, max(runs/reorderEvery, reorderBudget/max(game.Operations(), 1), 1))
		t.savedOrKept = make([]bool, len(game.Orders)*t.reordered)
	}
	return t
}

// onTimeBefore returns the first moment at which one of the game's orders is not on time.
func (t *tally) onTimeBefore(order int) plant.Time {
	return min(t.game.Orders[order].Due+1, plant.Never)
}

func (t *tally) add(run *chance.Run) {
	for order := range run.Orders {
		t.done[order*t.runs+run.Number] = run.Done(order)
	}
	for machine, dates := range run.Blame() {
		if dates > 0 {
			t.lost[machine].Add(int64(dates*parts + 0.5))
		}
	}
	if run.Number < t.reordered {
		run.Reorder()
		for order := range run.Orders {
			t.savedOrKept[order*t.reordered+run.Number] = run.Done(order) < t.onTimeBefore(order)
		}
	}
}

// outlook completes the entry of one of the game's orders.
func (t *tally) outlook(order int, o *Order) {
	done := t.done[order*t.runs : (order+1)*t.runs]
	saved, givenUp := t.rates(order, done)
	slices.Sort(done)
	onTime, _ := slices.BinarySearch(done, t.onTimeBefore(order))
	o.OnTime, o.Open = float64(onTime)/float64(t.runs), true
	o.OnTimeReordered = o.OnTime + trustSaved*saved*(1-o.OnTime) - trustGivenUp*givenUp*o.OnTime
	o.P50, o.P90 = done[(t.runs+1)/2-1], done[(9*t.runs+9)/10-1]
}

// rates returns the share of an order's late runs in which the stand-in saved it, and of its others in which it made it late.
func (t *tally) rates(order int, done []plant.Time) (saved, givenUp float64) {
	var late, onTime float64
	for run, after := range t.savedOrKept[order*t.reordered : (order+1)*t.reordered] {
		if done[run] >= t.onTimeBefore(order) {
			if late++; after {
				saved++
			}
		} else if onTime++; !after {
			givenUp++
		}
	}
	return saved / max(late, 1), givenUp / max(onTime, 1)
}
