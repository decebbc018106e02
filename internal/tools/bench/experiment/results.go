package experiment

import (
	"cmp"
	"math"
	"slices"

	"takt/internal/base/pareto"
	"takt/solvers"
	"takt/twin/plant"
)

// Run is what one entrant made of one instance with one seed.
type Run struct {
	Contest  string  `json:"contest"`
	Instance string  `json:"instance"`
	Entrant  string  `json:"entrant"`
	Seed     uint64  `json:"seed"`
	Seconds  float64 `json:"seconds"`
	// Value is the best figure of the first objective.
	Value       float64 `json:"value"`
	Unscheduled int     `json:"unscheduled"`
	// Priced counts the plans and moves that it priced, where a study compares that.
	Priced int64 `json:"priced,omitempty"`
	// Front holds the values to minimise, so profit is negative. With one objective it has one point.
	Front []pareto.Point `json:"front,omitempty"`
	// Schedule is the one that reached Value.
	Schedule *plant.Schedule    `json:"-"`
	Trace    []solvers.Progress `json:"-"`
}

// RunOf reads the figures of a run from the schedule that it gave for some objectives.
func RunOf(s *plant.Schedule, objectives []plant.Objective) Run {
	members := s.Front
	if len(members) == 0 {
		members = []*plant.Schedule{s}
	}
	run, best := Run{Unscheduled: len(s.Unscheduled)}, 0
	for i, member := range members {
		var point pareto.Point
		for _, objective := range objectives {
			figure := math.Round(member.KPIs.Of(objective)*1e6) / 1e6 // so that sums in another order are equal
			point = append(point, Minimised(objective, figure))
		}
		run.Front = append(run.Front, point)
		if slices.Compare(point, run.Front[best]) < 0 {
			best = i
		}
	}
	run.Schedule, run.Value = members[best], Minimised(objectives[0], run.Front[best][0])
	return run
}

// Minimised turns a figure into a value to minimise, and back.
func Minimised(o plant.Objective, value float64) float64 {
	if o == plant.Profit {
		return 0 - value // -value would turn 0 into -0
	}
	return value
}

// Objectives returns a plant's objectives, which are at least one.
func Objectives(p *plant.Plant) []plant.Objective {
	if len(p.Objectives) == 0 {
		return []plant.Objective{plant.Makespan}
	}
	return p.Objectives
}

// Results are the runs of a contest.
type Results struct {
	Name      string
	Instances []Instance
	Entrants  []string
	Runs      [][][]Run // by instance, entrant and seed
}

// Only keeps some entrants, in the order given.
func (r *Results) Only(name string, entrants ...Entrant) *Results {
	part := &Results{Name: name, Instances: r.Instances, Runs: make([][][]Run, len(r.Runs))}
	for _, e := range entrants {
		part.Entrants = append(part.Entrants, e.name())
		at := slices.Index(r.Entrants, e.name())
		for i := range r.Runs {
			part.Runs[i] = append(part.Runs[i], r.Runs[i][at])
		}
	}
	return part
}

// Best returns an entrant's run with the best value on an instance. It is for contests without a Trial.
func (r *Results) Best(instance, entrant int) *Run {
	return new(slices.MinFunc(r.Runs[instance][entrant], func(a, b Run) int {
		return cmp.Or(cmp.Compare(a.Unscheduled, b.Unscheduled), cmp.Compare(a.Front[0][0], b.Front[0][0]))
	}))
}

// Merged returns the front of all runs of some entrants on an instance; of every entrant if none is named.
func (r *Results) Merged(instance int, entrants ...int) []pareto.Point {
	var fronts [][]pareto.Point
	for e, runs := range r.Runs[instance] {
		if len(entrants) == 0 || slices.Contains(entrants, e) {
			for _, run := range runs {
				fronts = append(fronts, run.Front)
			}
		}
	}
	return pareto.Merge(fronts...)
}
