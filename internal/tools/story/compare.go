package story

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"takt/reschedule"
	"takt/simulators"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// Policies are those that [Compare] plays, in the order of its results.
var Policies = []Policy{ShiftOnly, Default, Afresh, FreeMoves}

// Trial says how to compare the policies on one plant.
type Trial struct {
	Plant *plant.Plant
	// Scenario is played with the seeds from Seed on. Nil means Breakdowns of machines, at random,
	// that each last, on average, a tenth as long as the first plan.
	Scenario   *simulators.Scenario
	Breakdowns int
	Stories    int
	Seed       uint64
	Iterations int // of each search; the first plan gets firstPlanFactor times as many
	MoveCost   *float64
}

// firstPlanFactor makes the first plan so good that a later search wins by answering events, not by polishing it.
const firstPlanFactor = 20

// Comparison is the mean of a trial's stories under each policy.
type Comparison struct {
	Plant     string          `json:"plant"`
	Objective plant.Objective `json:"objective"`
	Planned   float64         `json:"planned"` // the first plan's figure
	Scores    []Score         `json:"policies"`
}

// Score is what one policy reached.
type Score struct {
	Policy      Policy  `json:"policy"`
	Reached     float64 `json:"reached"`
	Won         float64 `json:"won"` // against the right shift; more is better
	Moved       float64 `json:"moved"`
	Unscheduled float64 `json:"unscheduled"`
}

// Of returns one policy's score.
func (c Comparison) Of(p Policy) Score { return c.Scores[slices.Index(Policies, p)] }

// Against returns what the default policy wins and moves, as shares of what a rival does. Either is nil if the rival's is not positive.
func (c Comparison) Against(rival Policy) (won, moved *float64) {
	share := func(part, whole float64) *float64 {
		if whole <= 0 {
			return nil
		}
		return new(part / whole)
	}
	return share(c.Of(Default).Won, c.Of(rival).Won), share(c.Of(Default).Moved, c.Of(rival).Moved)
}

// Compare plays the same stories under each policy, on all cores.
func (t Trial) Compare(ctx context.Context) (Comparison, error) {
	base, err := t.story(ctx)
	if err != nil {
		return Comparison{}, err
	}
	objective := append(slices.Clone(base.Plant.Objectives), plant.Makespan)[0]
	scores := make([]Score, len(Policies)*t.Stories)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range scores {
		s := base
		s.Policy = Policies[i%len(Policies)]
		s.Scenario.Seed = t.Seed + uint64(i/len(Policies))
		group.Go(func() error {
			outcome, err := s.Run(ctx)
			if err != nil {
				return fmt.Errorf("seed %d, policy %s: %w", s.Scenario.Seed, s.Policy, err)
			}
			last := outcome.Twin.Schedule()
			scores[i] = Score{Reached: last.KPIs.Of(objective), Moved: float64(outcome.Moved), Unscheduled: float64(len(last.Unscheduled))}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return Comparison{}, err
	}
	return Comparison{
		Plant:     t.Plant.Name,
		Objective: objective,
		Planned:   base.First.KPIs.Of(objective),
		Scores:    means(scores, objective),
	}, nil
}

func means(scores []Score, objective plant.Objective) []Score {
	result := make([]Score, len(Policies))
	stories := float64(len(scores) / len(Policies))
	for i, s := range scores {
		mean := &result[i%len(Policies)]
		mean.Reached += s.Reached / stories
		mean.Moved += s.Moved / stories
		mean.Unscheduled += s.Unscheduled / stories
	}
	for i := range result {
		result[i].Policy = Policies[i]
		result[i].Won = result[0].Reached - result[i].Reached
		if objective == plant.Profit {
			result[i].Won = result[i].Reached - result[0].Reached
		}
	}
	return result
}

// story returns what all stories of the trial share.
func (t Trial) story(ctx context.Context) (Story, error) {
	p := *t.Plant
	p.Objectives = p.Objectives[:min(len(p.Objectives), 1)]
	if p.Start.IsZero() {
		p.Start = time.Date(2027, 1, 4, 6, 0, 0, 0, time.UTC)
	}
	budget := solvers.Options{Iterations: firstPlanFactor * t.Iterations, Seed: t.Seed, Threads: 1}
	first, err := solvers.Solve(ctx, &p, budget)
	if err != nil {
		return Story{}, err
	}
	budget.Iterations = t.Iterations
	s := Story{Plant: &p, First: first, Settings: twin.DefaultSettings(), Repair: reschedule.Options{Search: budget, MoveCost: t.MoveCost}}
	s.Settings.ArchiveAfter = plant.MaxTime // the last revision's figures must cover every order
	for _, r := range first.Operations {
		s.FailuresEnd = max(s.FailuresEnd, r.End)
	}
	if t.Scenario != nil {
		s.Scenario = *t.Scenario
		return s, nil
	}
	machines := 0
	for _, site := range p.Sites {
		machines += len(site.Machines)
	}
	s.Scenario.MTBF = duration(max(s.FailuresEnd*plant.Time(machines)/plant.Time(t.Breakdowns), plant.Second))
	s.Scenario.MTTR = duration(max(s.FailuresEnd/10, plant.Second))
	return s, nil
}
