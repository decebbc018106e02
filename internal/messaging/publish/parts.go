package publish

import (
	"context"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"takt/reschedule"
	"takt/twin/plant"
	"takt/twin/reading"
)

// partsInFlight is small, so that the next whole schedule finds little ahead of it on the connection.
const partsInFlight = 4

// partsDelay lets the broker deliver the whole schedule before the parts take a core.
const partsDelay = 10 * time.Millisecond

// part is the content of the topic of one site, machine or mold.
type part struct {
	topic   string
	content any // *reading.SitePlan, reading.MachinePlan or reading.MoldPlan
}

// sendParts keeps the topics of sites, machines and molds up with the newest revision, and with the time.
func (l link) sendParts(ctx context.Context) error {
	var (
		r       *revision
		index   *plant.Index
		sites   []part
		due     = plant.Never // when the next operation or move ends, or a mold leaves
		reports int64         // that the topics reflect
		held    = map[string]any{}
	)
	check := time.NewTicker(time.Second)
	defer check.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case r = <-l.taken:
			time.Sleep(partsDelay)
			if whole := r.plant.With(r.schedule); index == nil || index.Plant != whole {
				index = plant.NewIndex(whole)
			}
			sites = siteParts(index, r.schedule)
		case <-check.C:
			if now, _ := l.Clock(); r == nil || now < due && r.reports.Load() == reports {
				continue
			}
		}
		reports = r.reports.Load()
		now, _ := l.Clock()
		due = nextChange(r.schedule, now)
		if err := l.update(ctx, held, slices.Concat(sites, resourceParts(index, l.asOfNow(r), now))); err != nil {
			return err
		}
	}
}

// asOfNow returns a revision with the starts and ends that were reported since it was made.
func (l link) asOfNow(r *revision) *plant.Schedule {
	if l.Current != nil && (r.mayLag || r.reports.Load() > 0) {
		if current := l.Current(); current != nil && current.Revision == r.schedule.Revision {
			return current
		}
	}
	return r.schedule
}

// update sends the parts that differ from what the broker holds, and clears the topics of what has left the plant.
func (l link) update(ctx context.Context, held map[string]any, parts []part) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(partsInFlight)
	present := make(map[string]bool, len(parts))
	for _, p := range parts {
		present[p.topic] = true
		if !same(held[p.topic], p.content) {
			data, err := l.encode(p.content)
			if err != nil {
				l.Log.Error().Err(err).Str("topic", p.topic).Msg("cannot encode a part of the schedule")
				continue
			}
			group.Go(func() error { return l.send(ctx, p.topic, data) })
		}
		held[p.topic] = p.content
		if ctx.Err() != nil {
			return group.Wait()
		}
	}
	for topic := range held {
		if !present[topic] {
			delete(held, topic)
			group.Go(func() error { return l.send(ctx, topic, []byte{}) })
		}
	}
	return group.Wait()
}

func (l link) encode(content any) ([]byte, error) {
	site, ok := content.(*reading.SitePlan)
	if !ok {
		return json.Marshal(content)
	}
	data, err := site.MarshalJSON()
	if err != nil || len(data) <= l.maxMessage {
		return data, err
	}
	return head(site.Schedule, l.maxMessage, l.URL, map[string]any{"site": site.Site})
}

func siteParts(x *plant.Index, s *plant.Schedule) []part {
	var parts []part
	for _, plan := range reading.SitePlans(x, s) {
		parts = append(parts, part{reading.SiteTopic(plan.Site), plan})
	}
	return parts
}

func resourceParts(x *plant.Index, s *plant.Schedule, now plant.Time) []part {
	var parts []part
	for _, plan := range reading.MoldPlans(x, s, now) {
		parts = append(parts, part{reading.MoldTopic(plan.Mold), plan})
	}
	for _, plan := range reading.MachinePlans(x, s, now) {
		_, site := x.Machine(plan.Machine)
		parts = append(parts, part{reading.MachineTopic(site.ID, plan.Machine), plan})
	}
	return parts
}

// same reports whether two contents of one topic tell its reader the same, whatever their revisions.
func same(old, content any) bool {
	switch b := content.(type) {
	case *reading.SitePlan:
		a, ok := old.(*reading.SitePlan)
		return ok && (a == b || reschedule.Same(a.Schedule, b.Schedule) && reflect.DeepEqual(a.Floor, b.Floor))
	case reading.MachinePlan:
		a, ok := old.(reading.MachinePlan)
		return ok && slices.Equal(a.Operations, b.Operations)
	case reading.MoldPlan:
		a, ok := old.(reading.MoldPlan)
		return ok && a.Site == b.Site && slices.Equal(a.Moves, b.Moves) && maps.Equal(a.Positions, b.Positions)
	}
	return false
}

// nextChange returns the first moment after now at which a machine's or a mold's topic changes with no new revision.
func nextChange(s *plant.Schedule, now plant.Time) plant.Time {
	next := plant.Never
	consider := func(t plant.Time) {
		if t > now {
			next = min(next, t)
		}
	}
	for i := range s.Operations {
		consider(s.Operations[i].End)
	}
	for _, move := range s.Moves {
		consider(move.Depart)
		consider(move.Depart + 1)
		consider(move.Arrive)
	}
	return next
}
