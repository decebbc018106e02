package planner

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"takt/internal/messaging/journal"
	"takt/reschedule"
	"takt/twin/plant"
)

const (
	// ProposalSubject is where NATS announces each new proposal, and the end of the last.
	ProposalSubject = "takt.proposal"
	// proposalAge is how long a proposal stands, while time passes with no event, before it is timed again.
	proposalAge = 5 * time.Second
	// maxInterim bounds the interim results that a proposal keeps, however many searches it outlasts.
	maxInterim = 4
)

// ErrNoProposal refuses a decision on a proposal that has been replaced or withdrawn.
var ErrNoProposal = errors.New("that is no longer the proposal; look at the present one")

// Proposal is a reorder that waits for a person. It does not change.
type Proposal struct {
	// ID stays the same while the moves do, and the dates stay within the twin's tolerance.
	ID string
	// Schedule has its Changes against the revision in force.
	Schedule *plant.Schedule

	queues  *plant.Schedule   // as it was when it got its id
	interim []*plant.Schedule // what DMA found on the way to it
	cause   cause
	timed   time.Time
}

// Proposal returns the reorder that waits, or nil.
func (p *Planner) Proposal() *Proposal { return p.proposal.Load() }

// Accept puts the proposal into force, and returns the new revision.
func (p *Planner) Accept(ctx context.Context, id, by string) (revision *plant.Schedule, err error) {
	err = p.ask(ctx, func(ctx context.Context) error {
		f := p.look()
		if err := p.refreshProposal(f); err != nil {
			return err
		}
		proposal := p.Proposal()
		if proposal == nil || proposal.ID != id {
			return ErrNoProposal
		}
		next, why := *proposal.Schedule, proposal.cause
		why.by = by
		if err := p.enact(ctx, f, &next, why); err != nil {
			return err
		}
		p.withdraw()
		revision = &next
		return nil
	})
	return revision, err
}

// Reject drops the proposal. No other comes before the next event.
func (p *Planner) Reject(ctx context.Context, id, by string) error {
	return p.ask(ctx, func(ctx context.Context) error {
		if proposal := p.Proposal(); proposal == nil || proposal.ID != id {
			return ErrNoProposal
		}
		p.Log.Info().Str("proposal", id).Str("by", by).Msg("the proposal was rejected")
		p.keep(ctx, p.look().revision)
		return nil
	})
}

// offer makes a reorder the proposal. One that differs from the last only by small delays keeps its id.
func (p *Planner) offer(f snapshot, next *plant.Schedule, interim []*plant.Schedule, why cause) {
	next.Revision, next.BasedOn, next.Reason = f.revision+1, f.position, why.String()
	proposal := &Proposal{ID: journal.NewID(), Schedule: next, queues: next, interim: interim, cause: why, timed: time.Now()}
	if last := p.Proposal(); last != nil && slices.Equal(last.queues.Changes.Moved, next.Changes.Moved) &&
		len(last.queues.Orders) == len(next.Orders) && slipped(last.queues, next, f.Tolerance) == nil {
		proposal.ID, proposal.queues = last.ID, last.queues
		p.proposal.Store(proposal)
		return
	}
	p.proposal.Store(proposal)
	p.Log.Info().Str("proposal", proposal.ID).Int("moved", next.Moved).Msg("a reorder waits for a decision: " + next.Reason)
	p.announce(announcement{ID: proposal.ID, Revision: f.revision, Reason: next.Reason, Moved: next.Moved, KPIs: &next.KPIs})
}

// interimOf returns what the steps ahead of a reorder's last one found, out of the proposals that it was chosen from.
// They are timed again with it, so that it can still say which step won what when it is accepted.
func interimOf(reorder *plant.Schedule, proposals []*plant.Schedule) (interim []*plant.Schedule) {
	for _, proposal := range proposals {
		if interim = append(interim, proposal.Front...); proposal.Solver != reorder.Solver && proposal.Solver != autoSolver {
			interim = append(interim, proposal)
		}
	}
	return interim[max(len(interim)-maxInterim, 0):]
}

// withdraw drops the proposal, if there is one.
func (p *Planner) withdraw() {
	if p.proposal.Swap(nil) != nil {
		p.announce(announcement{})
	}
}

// announcement is the message on [ProposalSubject]. With no id it says that there is no proposal any more.
type announcement struct {
	ID       string         `json:"id"`
	Revision int            `json:"revision,omitempty"` // the one in force
	Reason   string         `json:"reason,omitempty"`
	Moved    int            `json:"moved,omitempty"`
	KPIs     *plant.Figures `json:"kpis,omitempty"`
}

func (p *Planner) announce(a announcement) {
	body, err := json.Marshal(a)
	if err == nil {
		err = p.Events.Publish(ProposalSubject, body)
	}
	if err != nil {
		p.Log.Debug().Err(err).Msg("cannot announce the proposal")
	}
}

// refreshProposal times the proposal's queues on the twin as it is. If they no longer earn their moves, it searches for others.
func (p *Planner) refreshProposal(f snapshot) error {
	proposal := p.Proposal()
	if proposal == nil {
		return nil
	}
	next, err := reschedule.Adopt(f.Situation, Suited(p.Repair, f.Plant), slices.Insert(slices.Clone(proposal.interim), 0, proposal.queues)...)
	if next != nil {
		p.offer(f, next, proposal.interim, proposal.cause)
		return nil
	}
	p.withdraw()
	if p.wanted == nil && p.running == nil {
		p.wanted = &search{cause: proposal.cause}
	}
	return err
}

// ageProposal keeps the proposal up to date while time passes with no event.
func (p *Planner) ageProposal(context.Context) error {
	proposal := p.Proposal()
	if proposal == nil || time.Since(proposal.timed) < proposalAge || p.pending() {
		return nil
	}
	if f := p.look(); f.Now > proposal.Schedule.Now {
		return p.refreshProposal(f)
	}
	return nil
}
