package api

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/serve/planner"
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
	ID       string          `json:"trial,omitempty" doc:"Give it as ?trial= with the change, to put this very schedule into force"`
	Head     Head            `json:"head,omitzero" doc:"Its figures beside those of the schedule in force, and what would change in words"`
	Schedule *plant.Schedule `json:"schedule,omitempty"`
	Notes    []string        `json:"notes,omitempty" doc:"Where a reading changes nothing, or contradicts what is known"`
}

// asTrials returns the what-if of an operation whose path is relative to /api/v1: a POST, and one with the operation's own method.
func asTrials(op huma.Operation) []huma.Operation {
	op.Path = "/api/v1/whatif" + op.Path
	op.Tags = []string{tagWhatIf}
	op.Summary = "Try first: " + strings.ToLower(op.Summary[:1]) + op.Summary[1:]
	op.Description = "Applies the change to a copy of the twin and repairs the schedule there. Nothing is stored or published."
	post := op
	post.Method, post.OperationID = http.MethodPost, "try-"+op.OperationID
	if op.Method == http.MethodPost {
		return []huma.Operation{post}
	}
	op.OperationID = post.OperationID + "-by-" + strings.ToLower(op.Method)
	return []huma.Operation{post, op}
}

// dryRun applies an entry to a copy of the twin. It returns the plant before the entry, and the floor after it.
func (s *Server) dryRun(e twin.Entry) (before *plant.Plant, after twin.Situation, result twin.Result, err error) {
	var fork *twin.Twin
	s.backend.Read(func(t *twin.Twin, now plant.Time) { before, fork, e.At = t.Plant(), t.Clone(), now })
	if e.Plant != nil { // the twin itself works out its shifts
		if err := checkSize(e.Plant, before); err != nil {
			return before, after, result, err
		}
	}
	if e.Plant != nil && (before == nil || e.Upload.Afresh) {
		e.At = 0
		if e.Plant.Start.IsZero() {
			starting := *e.Plant
			starting.Start, e.Plant = time.Now().Truncate(time.Second), &starting
		}
	}
	result = fork.Apply(fork.Position()+1, e)
	if err := refusal(result); err != nil {
		return before, after, result, err
	}
	if fork.Plant() == nil {
		return before, after, result, errNoPlant
	}
	if result.Restarted {
		e.At = 0 // it counts from the old start
	}
	return before, fork.Situation(e.At), result, nil
}

// try applies an entry to a copy of the twin, repairs the schedule there, and keeps that as a trial.
func (s *Server) try(ctx context.Context, e twin.Entry) (Trial, twin.Result, error) {
	ctx, done, err := s.beginWhatIf(ctx)
	if err != nil {
		return Trial{}, twin.Result{}, err
	}
	defer done()
	before, at, result, err := s.dryRun(e)
	if err == nil {
		err = checkSize(at.Plant, before)
	}
	if err != nil {
		return Trial{}, result, err
	}
	schedule, err := reschedule.Repair(ctx, at, planner.Suited(s.searchOptions(trialTime), at.Plant))
	if err := whatIfError(ctx, err); err != nil {
		return Trial{}, result, err
	}
	causes := make([]string, min(len(result.Events), namedCauses))
	for i := range causes {
		causes[i] = result.Events[i].Text
	}
	tried := *schedule
	tried.Reason, tried.Front = cmp.Or(strings.Join(causes, "; "), "the planner confirmed a trial"), nil
	kept := s.trials.keep(&trial{subject: subjectOf(e), at: at, schedule: &tried, orders: touchedOrders(before, result)})
	kept.Notes = notesOf(result)
	return kept, result, nil
}

// situation returns the floor as it is, with a schedule in force.
func (s *Server) situation() (at twin.Situation, err error) {
	s.backend.Read(func(t *twin.Twin, now plant.Time) {
		if t.Schedule() != nil {
			at = t.Situation(now)
		}
	})
	if at.Schedule == nil {
		return at, errNoSchedule
	}
	return at, nil
}

// searchOptions are those of live repairs, on one core so that a real breakdown never waits for a what-if.
func (s *Server) searchOptions(budget time.Duration) reschedule.Options {
	o := s.options.Repair
	o.Search.Time, o.Search.Iterations = budget, 0
	o.Search.Threads = 1
	o.Search.Progress = nil
	return o
}
