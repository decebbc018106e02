package planner

import (
	"context"
	"errors"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/report"
	"takt/internal/messaging/journal"
	"takt/internal/service/serve/replica"
	"takt/twin"
	"takt/twin/plant"
)

// enact appends a revision to the log, and returns once the twin has it. The replica publishes it.
func (p *Planner) enact(ctx context.Context, f snapshot, next *plant.Schedule, why cause) error {
	next.Revision, next.BasedOn, next.Front = f.revision+1, f.position, nil
	next.Reason, next.By = why.String()+explain.NewBreaches(f.inForce, next), why.by
	body, err := twin.Entry{At: f.Now, Start: f.Plant.Start, Revision: twin.NewRevision(f.inForce, next)}.MarshalBinary()
	if err != nil {
		return err
	}
	if err := p.appendRevision(ctx, body, f.revision); err != nil {
		return err
	}
	if err := p.Replica.Reach(ctx, p.lastRevision); err != nil {
		return err
	}
	p.Metrics.revisions.WithLabelValues(next.Solver).Inc()
	objective := plant.Makespan
	if len(f.Plant.Objectives) > 0 {
		objective = f.Plant.Objectives[0]
	}
	story := report.Revision(next)
	p.Log.Info().Int("revision", next.Revision).Str("solver", next.Solver).Int("moved", next.Moved).
		Float64(string(objective), next.KPIs.Of(objective)).Msg(story.Kind + ": " + story.Cause)
	return nil
}

// appendRevision stores the revision that follows a number. The log refuses it if another came first,
// but also if the last one was merely trimmed away, and then it is appended again.
func (p *Planner) appendRevision(ctx context.Context, body []byte, follows int) error {
	for p.Leading() {
		expected := p.lastRevision
		position, err := p.Journal.AppendRevision(ctx, body, expected)
		if err == nil {
			p.lastRevision = position
			return nil
		}
		p.resync(ctx)
		trimmed := p.lastRevision != expected && replica.Get(p.Replica, (*twin.Twin).Revision) == follows
		if !errors.Is(err, journal.ErrOvertaken) || !trimmed {
			return err
		}
	}
	return ErrNotLeading
}

// resync finds the log's last revision, and waits until the twin has it.
func (p *Planner) resync(ctx context.Context) {
	if position, err := p.Journal.LastRevision(ctx); err == nil && p.Replica.Reach(ctx, position) == nil {
		p.lastRevision = position
	}
}
