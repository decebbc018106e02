package papers

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"takt/internal/tools/bench/experiment"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// lineFloor is a plant of blocking lines with its first plan.
type lineFloor struct {
	*plant.Plant
	baseline *plant.Schedule
}

func planLines(ctx context.Context, p *plant.Plant) (lineFloor, error) {
	baseline, err := solvers.Solve(ctx, p, solvers.Options{Solver: "dfoa", Iterations: 2, Seed: 1, Threads: 1})
	return lineFloor{p, baseline}, err
}

// longestRepair is in time units. The paper gives no bound, so it is that of an operation.
const longestRepair = 99

// breakdowns draws those of one line by section 2.2 of the lines paper: one at a time,
// each at a uniform moment of work in the first plan, while at least two jobs wait.
func (f lineFloor) breakdowns(line, count int) (downtimes []plant.Downtime) {
	work, total := f.breakableWork(&f.Sites[line])
	if total == 0 {
		return nil
	}
	random := rand.New(rand.NewPCG(uint64(line), uint64(count)))
	unit := f.FromUnits(1)
	for range count {
		i, offset := 0, plant.Time(random.Int64N(int64(total)))
		for ; offset >= work[i].End-work[i].Start; i++ {
			offset -= work[i].End - work[i].Start
		}
		from := work[i].Start + offset/unit*unit
		downtimes = append(downtimes, plant.Downtime{
			Resource: plant.Resource{Kind: plant.KindMachine, ID: work[i].Machine},
			Span:     plant.Span{From: from, To: from + plant.Time(1+random.IntN(longestRepair))*unit},
		})
	}
	slices.SortStableFunc(downtimes, func(a, b plant.Downtime) int { return cmp.Compare(a.From, b.From) })
	for i := 1; i < len(downtimes); i++ {
		overlap := max(downtimes[i-1].To-downtimes[i].From, 0)
		downtimes[i].From += overlap
		downtimes[i].To += overlap
	}
	return downtimes
}

// breakableWork returns a line's rows up to the start of its last job but one, and their total length.
func (f lineFloor) breakableWork(line *plant.Site) (work []plant.Row, total plant.Time) {
	first := rowsOn(f.baseline, line.Machines[0].ID)
	if len(first) < 3 {
		return nil, 0
	}
	until := first[len(first)-2].Start
	for _, m := range line.Machines {
		for _, row := range rowsOn(f.baseline, m.ID) {
			row.End = min(row.End, until)
			if row.Start < row.End {
				work = append(work, row)
				total += row.End - row.Start
			}
		}
	}
	return work, total
}

// rowsOn returns a machine's rows in order of start.
func rowsOn(s *plant.Schedule, machine string) (rows []plant.Row) {
	for _, row := range s.Operations {
		if row.Machine == machine {
			rows = append(rows, row)
		}
	}
	return rows
}

// lineStory says how a plant's lines break, and how their repairs are scored.
type lineStory struct {
	weight     float64 // of the makespan; the moves have the rest of 1
	positions  bool    // moves are counted as the paper does, and not as the fewest to pick up
	breakdowns int     // of each line
	lines      int     // only so many break; 0 means all
}

// play repairs each line after each of its breakdowns, with a time that is for each operation of the plant. The run's value is the
// mean score. A repair is the baseline of the next (section 3.3). No job changes its line, so each line has a story of its own.
func (f lineFloor) play(ctx context.Context, story lineStory, search solvers.Options) (run experiment.Run, err error) {
	var priced int64 // by the last repair
	search.Time *= time.Duration(len(f.baseline.Operations))
	search.Progress = func(p solvers.Progress) { priced = p.Evaluations }
	o := reschedule.Options{
		Search: search, LineWeights: reschedule.LineWeights{Makespan: story.weight, Moves: 1 - story.weight}, CountPositions: story.positions,
	}
	var scores []float64
	for line := range cmp.Or(story.lines, len(f.Sites)) {
		at := twin.Situation{Plant: f.Plant, Schedule: f.baseline}
		for _, down := range f.breakdowns(line, story.breakdowns) {
			at.Now, priced = down.From, 0
			at.Downtimes = append(at.Downtimes, down)
			shifted, err := reschedule.Shift(at, o)
			if err != nil {
				return run, err
			}
			if at.Schedule, err = reschedule.Repair(ctx, at, o); err != nil {
				return run, err
			}
			scores = append(scores, story.score(&f.Sites[line], down, shifted, at.Schedule))
			run.Priced += priced
		}
	}
	if len(scores) == 0 {
		return run, errors.New("no line has the three jobs that a breakdown needs")
	}
	run.Value = stat.Mean(scores, nil)
	return run, nil
}

// score is Eq. 12, worked out from the schedules alone so that no solver judges itself.
// The makespan runs from a bound on the line's busiest machine to the right shift's, and the moves
// from none to all operations that have not started.
func (story lineStory) score(line *plant.Site, down plant.Downtime, shifted, repaired *plant.Schedule) float64 {
	last := line.Machines[len(line.Machines)-1].ID
	end := func(s *plant.Schedule) plant.Time { return slices.MaxFunc(rowsOn(s, last), byEnd).End }
	low, notStarted := lineBounds(line, down, shifted)
	if end(shifted) <= low {
		return story.weight
	}
	span, moved := float64(end(repaired)-low)/float64(end(shifted)-low), repaired.Moved
	if story.positions {
		moved = displaced(line, shifted, repaired)
	}
	return story.weight*span + (1-story.weight)*float64(moved)/float64(notStarted)
}

// displaced is Eq. 10: the operations of a line whose place in their machine's queue differs between two schedules.
func displaced(line *plant.Site, before, after *plant.Schedule) (count int) {
	for _, m := range line.Machines {
		was := rowsOn(before, m.ID)
		for place, row := range rowsOn(after, m.ID) {
			if row.Order != was[place].Order {
				count++
			}
		}
	}
	return count
}

// lineBounds returns an end that no order of a line's waiting jobs beats, and the number of its operations that have not
// started. That end is the latest, over the machines, of when it is free, its waiting work, and the shortest way on from it.
func lineBounds(line *plant.Site, down plant.Downtime, shifted *plant.Schedule) (low plant.Time, notStarted int) {
	waiting := map[string]plant.Time{} // by order: its work on the machines further down
	for _, row := range rowsOn(shifted, line.Machines[0].ID) {
		if row.Start >= down.From {
			waiting[row.Order] = 0
		}
	}
	var leaves plant.Time // when the last job that is on the line starts on the machine further down
	for _, m := range slices.Backward(line.Machines) {
		free := max(down.From, leaves)
		if m.ID == down.ID {
			free = max(free, down.To)
		}
		work, tail := plant.Time(0), plant.Never
		for _, row := range rowsOn(shifted, m.ID) {
			if row.Start >= down.From {
				notStarted++
			}
			rest, waits := waiting[row.Order]
			if !waits {
				free, leaves = max(free, row.End), row.Start
				continue
			}
			length := row.SetupTime + row.RunTime
			work += length
			tail = min(tail, rest)
			waiting[row.Order] += length
		}
		low = max(low, free+work+tail)
	}
	return low, notStarted
}

func byEnd(a, b plant.Row) int { return cmp.Compare(a.End, b.End) }
