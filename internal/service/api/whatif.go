package api

import (
	"context"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

const (
	trialTime   = time.Second // how long a what-if searches
	namedCauses = 3           // events that its reason names
)

// Trial is what a change would lead to.
type Trial struct {
	Head     Head            `json:"head" doc:"Its figures beside those of the schedule in force, and what would change in words"`
	Schedule *plant.Schedule `json:"schedule"`
	Warnings []string        `json:"warnings,omitempty" doc:"About a plant file"`
}

// asTrial returns the what-if of an operation whose path is relative to /api/v1.
func asTrial(op huma.Operation) huma.Operation {
	op.OperationID = "try-" + op.OperationID
	op.Path = "/api/v1/whatif" + op.Path
	op.Tags = []string{tagWhatIf}
	op.Summary = "Try first: " + strings.ToLower(op.Summary[:1]) + op.Summary[1:]
	op.Description = "Applies the change to a copy of the twin and repairs the schedule there. Nothing is stored or published."
	return op
}

// try applies an entry to a copy of the twin, and repairs the schedule there.
func (s *Server) try(ctx context.Context, e twin.Entry, warnings []string) (*reply[Trial], error) {
	done, err := s.searching.take(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	var fork *twin.Twin
	s.backend.Read(func(t *twin.Twin, now plant.Time) { fork, e.At = t.Clone(), now })
	result := fork.Apply(fork.Position()+1, e)
	if err := refusal(result); err != nil {
		return nil, err
	}
	if fork.Plant() == nil {
		return nil, errNoPlant
	}
	schedule, err := reschedule.Repair(ctx, fork.Situation(max(e.At, fork.Now())), s.searchOptions(trialTime))
	if err != nil {
		return nil, refuse(err)
	}
	causes := make([]string, len(result.Events))
	for i, event := range result.Events {
		causes[i] = event.Text
	}
	tried := *schedule
	tried.Reason = strings.Join(causes[:min(len(causes), namedCauses)], "; ")
	tried.Front = nil
	return answer(Trial{Head: headOf(&tried), Schedule: &tried, Warnings: warnings}), nil
}

// searchOptions are those of live repairs, on one core so that a real breakdown never waits for a what-if.
func (s *Server) searchOptions(budget time.Duration) reschedule.Options {
	o := s.options.Repair
	o.Search.Time, o.Search.Iterations = budget, 0
	o.Search.Threads = 1
	o.Search.Progress = nil
	return o
}
