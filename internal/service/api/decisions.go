package api

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/auth"
	"takt/internal/service/serve/planner"
	"takt/reschedule"
	"takt/twin/plant"
)

// Proposal is a reorder that waits for a planner's decision.
type Proposal struct {
	ID       string          `json:"id" doc:"It stays the same while the moves do, and the dates stay within the tolerance"`
	Head     Head            `json:"head" doc:"Its figures beside those of the schedule in force, and what would change in words"`
	Schedule *plant.Schedule `json:"schedule"`
}

// Decision names the proposal that a planner has looked at.
type Decision struct {
	ID string `json:"id"`
}

// Rejection is the answer to a proposal that was rejected.
type Rejection struct {
	Status string `json:"status" enum:"rejected"`
}

type decisionInput struct{ Body Decision }

type restoreInput struct {
	Revision int `path:"revision"`
}

func (s *Server) routeDecisions() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-proposal", Method: http.MethodGet, Path: "/api/v1/proposal", Tags: []string{tagSchedules},
		Summary: "The reorder that waits for a decision", Description: "With --reorders propose. The answer is 404 while there is none.",
		Responses: s.responses(Proposal{}, "The proposal"),
	}, func(context.Context, *struct{}) (*huma.StreamResponse, error) {
		p := s.backend.Proposal()
		if p == nil {
			return nil, huma.Error404NotFound("no reorder waits for a decision")
		}
		return jsonDocument(Proposal{ID: p.ID, Head: headOf(p.Schedule), Schedule: p.Schedule})
	})
	const outdated = "The answer is 409 if that is no longer the proposal."
	huma.Register(s.api, huma.Operation{
		OperationID: "accept-proposal", Method: http.MethodPost, Path: "/api/v1/proposal/accept", Tags: []string{tagChanges},
		Summary: "Put the proposal into force", Description: outdated,
	}, func(ctx context.Context, in *decisionInput) (*reply[Head], error) {
		revision, err := s.backend.Accept(ctx, in.Body.ID, auth.From(ctx).Name)
		return s.revised(ctx, "accepted the proposal", revision, err)
	})
	huma.Register(s.api, huma.Operation{
		OperationID: "reject-proposal", Method: http.MethodPost, Path: "/api/v1/proposal/reject", Tags: []string{tagChanges},
		Summary: "Drop the proposal", Description: "takt proposes no other reorder until the next event. " + outdated,
	}, func(ctx context.Context, in *decisionInput) (*reply[Rejection], error) {
		if err := s.backend.Reject(ctx, in.Body.ID, auth.From(ctx).Name); err != nil {
			return nil, plannerError(err)
		}
		s.decided(ctx, "rejected the proposal")
		return answer(Rejection{"rejected"}), nil
	})
	routeChoice(s, huma.Operation{
		OperationID: "restore-revision", Method: http.MethodPost, Path: "/schedules/{revision}/restore", Tags: []string{tagChanges},
		Summary: "Restore a revision", Description: "Its queues are right-shifted onto the twin as it is, as a new revision.",
	}, func(in *restoreInput) (choice, error) {
		old, err := s.revision(in.Revision)
		return choice{schedule: old, reason: fmt.Sprintf("the planner restored revision %d", in.Revision)}, err
	})
}

// revised answers with the revision that a decision has made.
func (s *Server) revised(ctx context.Context, deed string, revision *plant.Schedule, err error) (*reply[Head], error) {
	if err != nil {
		return nil, plannerError(err)
	}
	s.decided(ctx, "%s, which made revision %d", deed, revision.Revision)
	return answer(headOf(revision)), nil
}

// choice is a schedule whose queues a planner can put into force.
type choice struct {
	schedule *plant.Schedule
	reason   string
	trial    string // the id under which the schedule itself was shown as a trial, if it was
}

// routeChoice registers an operation that puts a chosen schedule into force, and its form under /whatif that only tries it.
func routeChoice[In any](s *Server, op huma.Operation, choose func(*In) (choice, error)) {
	huma.Register(s.api, asTrials(op)[0], func(ctx context.Context, in *In) (*reply[Trial], error) {
		c, err := choose(in)
		if err != nil {
			return nil, err
		}
		return s.tryChoice(ctx, c)
	})
	huma.Register(s.api, asChange(op), func(ctx context.Context, in *In) (*reply[Head], error) {
		c, err := choose(in)
		if err != nil {
			return nil, err
		}
		id := trialOf(ctx)
		if id != "" && id != c.trial {
			tried, err := s.trials.confirmed(id, c.reason)
			if err != nil {
				return nil, err
			}
			c.schedule = tried.schedule
		}
		revision, err := s.backend.Choose(ctx, planner.Choice{Schedule: c.schedule, Reason: c.reason, By: auth.From(ctx).Name, Exact: id != ""})
		return s.revised(ctx, strings.TrimPrefix(c.reason, "the planner "), revision, err)
	})
}

func (s *Server) tryChoice(ctx context.Context, c choice) (*reply[Trial], error) {
	ctx, at, done, err := s.beginWhatIfNow(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	schedule, err := reschedule.Impose(at, s.options.Repair, c.schedule)
	if err := whatIfError(ctx, err); err != nil {
		return nil, err
	}
	schedule.Reason = c.reason
	return answer(s.trials.keep(&trial{subject: c.reason, at: at, schedule: schedule})), nil
}
