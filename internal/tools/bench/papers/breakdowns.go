package papers

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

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

// meanScore repairs each line after each of its breakdowns, with a time that is for each operation of the plant.
// A repair is the baseline of the next (section 3.3). No job changes its line, so each line has a story of its own.
func (f lineFloor) meanScore(ctx context.Context, weight float64, count int, search solvers.Options) (float64, error) {
	search.Time *= time.Duration(len(f.baseline.Operations))
	search.Progress = nil
	o := reschedule.Options{Search: search, LineWeights: reschedule.LineWeights{Makespan: weight, Moves: 1 - weight}}
	var scores []float64
	for line := range f.Sites {
		at := twin.Situation{Plant: f.Plant, Schedule: f.baseline}
		for _, down := range f.breakdowns(line, count) {
			at.Now = down.From
			at.Downtimes = append(at.Downtimes, down)
			shifted, err := reschedule.Shift(at, o)
			if err != nil {
				return 0, err
			}
			if at.Schedule, err = reschedule.Repair(ctx, at, o); err != nil {
				return 0, err
			}
			scores = append(scores, lineScore(weight, &f.Sites[line], down, shifted, at.Schedule))
		}
	}
	if len(scores) == 0 {
		return 0, errors.New("no line has the three jobs that a breakdown needs")
	}
	return stat.Mean(scores, nil), nil
}

// lineScore is Eq. 12 with this weight of the makespan, worked out from the schedules alone so that no solver judges itself.
// The makespan runs from a bound on the line's busiest machine to the right shift's, and the moves
// from none to all operations that have not started.
func lineScore(weight float64, line *plant.Site, down plant.Downtime, shifted, repaired *plant.Schedule) float64 {
	last := line.Machines[len(line.Machines)-1].ID
	end := func(s *plant.Schedule) plant.Time { return slices.MaxFunc(rowsOn(s, last), byEnd).End }
	low, notStarted := lineBounds(line, down, shifted)
	if end(shifted) <= low {
		return weight
	}
	span := float64(end(repaired)-low) / float64(end(shifted)-low)
	return weight*span + (1-weight)*float64(repaired.Moved)/float64(notStarted)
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
