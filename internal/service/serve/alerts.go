package serve

import (
	"context"
	"time"

	"takt/internal/analysis/explain"
	"takt/internal/messaging/publish"
	"takt/internal/service/alerts"
	"takt/internal/service/serve/forecast"
	"takt/internal/service/serve/planner"
	"takt/twin"
	"takt/twin/plant"
)

// brokerPause is the longest pause between two tries to hand an alert to a broker.
const brokerPause = 2 * time.Second

// newWatch returns the alerts of one term. Without a planner it can only report what the leader has stored.
func (s *Service) newWatch(publisher *publish.Publisher, p *planner.Planner) *alerts.Watch {
	outlets := []alerts.Outlet{
		{Name: "MQTT", LongestPause: brokerPause, Send: func(ctx context.Context, a alerts.Alert) error { return publisher.SendAlertMQTT(ctx, a) }},
		{Name: "NATS", LongestPause: brokerPause, Send: func(_ context.Context, a alerts.Alert) error { return publisher.SendAlertNATS(a.When, a) }},
	}
	changed := func(firing []alerts.Alert) {
		list := make([]any, len(firing))
		for i, a := range firing {
			list[i] = a
		}
		publisher.SetFiring(list)
	}
	for _, hook := range s.settings.Webhooks {
		outlets = append(outlets, hook.Outlet())
	}
	return alerts.NewWatch(alerts.Config{
		Rules: s.settings.Alerts, Outlets: outlets, Notes: s.journal, Look: s.lookout(p), Changed: changed,
		Leading: s.leading, Log: s.log,
	})
}

// sight is all that a look at the floor depends on.
type sight struct {
	position, reordered uint64
	time                plant.Time // in steps, so that a plant where nothing happens costs little
	proposal            *planner.Proposal
	forecast            *forecast.Forecast
}

// lookout returns the [alerts.Config.Look] of a term.
func (s *Service) lookout(p *planner.Planner) func() *alerts.Floor {
	var last sight
	listening := s.now()
	return func() *alerts.Floor {
		// These come first, so that the twin is at least as new as they are.
		seen := sight{reordered: p.Reordered(), proposal: p.Proposal(), forecast: s.forecasts.Latest()}
		f := &alerts.Floor{Reordered: seen.reordered}
		var working *plant.Plant
		var current *plant.Schedule
		s.Read(func(t *twin.Twin, now plant.Time) {
			if seen.position, seen.time = t.Position(), now/(5*plant.Second); seen != last && s.replica.Behind() <= maxBehind {
				working, current = t.Plant(), t.Current(now)
				f.Now, f.View, f.LastEvent, f.Tolerance = now, t.View(now), t.LastEvent(), t.Settings().Tolerance
			}
		})
		if current == nil {
			return nil
		}
		last, listening = seen, min(listening, f.Now) // the twin may have started afresh
		f.Plan, f.Listening = explain.New(working, current), listening
		f.Chances = chances(seen.forecast, f.Plan)
		if seen.proposal != nil {
			f.Proposal = seen.proposal.Schedule
		}
		return f
	}
}

// chances returns what a forecast, which may be nil, says of the orders of a plan.
func chances(f *forecast.Forecast, plan *explain.Plan) alerts.Chances {
	if f == nil {
		return alerts.Chances{}
	}
	c := alerts.Chances{Revision: f.Revision, NoFigures: !f.Known, Of: map[string]float64{}, Blind: f.Blind}
	for _, outcome := range plan.Schedule.Orders {
		if order := plan.Index.Order(outcome.Order); order != nil {
			if o, known := f.Of(order, outcome.Done); known {
				c.Of[order.ID] = o.Chance
			}
		}
	}
	return c
}

// Alerts returns how the alerts stand. A standby reads what the leader has stored.
func (s *Service) Alerts(ctx context.Context) (*alerts.Report, error) {
	if t := s.term.Load(); t != nil {
		if report := t.alerts.Report(); report != nil {
			return report, nil
		}
	}
	if err := s.awaitOpen(ctx); err != nil {
		return nil, err
	}
	watch := s.newWatch(nil, nil)
	err := watch.Load(ctx)
	return watch.Report(), err
}
