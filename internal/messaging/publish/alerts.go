package publish

import (
	"context"
	"encoding/json"
	"errors"

	"takt/internal/service/alerts"
	"takt/twin/reading"
)

// Where alerts go out.
const (
	AlertPrefix = "takt.alerts."               // on NATS, followed by what the rule watches
	AlertTopic  = reading.OutPrefix + "alert"  // each firing and each clearing
	FiringTopic = reading.OutPrefix + "alerts" // retained: those that fire
)

var errAway = errors.New("it is not connected")

// Outlets returns the two brokers as receivers of alerts.
func (p *Publisher) Outlets() []alerts.Outlet {
	return []alerts.Outlet{
		{Name: "MQTT", Send: p.sendAlertMQTT, LongestPause: longestPause},
		{Name: "NATS", Send: p.sendAlertNATS, LongestPause: longestPause},
	}
}

func (p *Publisher) sendAlertMQTT(ctx context.Context, a alerts.Alert) error {
	done := make(chan error, 1)
	request := func(ctx context.Context, l link) { done <- l.sendJSON(ctx, AlertTopic, a) }
	waiting, cancel := context.WithTimeout(ctx, 5*longestPause)
	defer cancel()
	select {
	case p.errands <- request:
		return <-done
	case <-waiting.Done():
		return errAway
	}
}

func (p *Publisher) sendAlertNATS(_ context.Context, a alerts.Alert) error {
	data, err := json.Marshal(a)
	if err != nil {
		return err
	}
	if !p.sendNATS(AlertPrefix+a.When, data) {
		return errAway
	}
	return p.NATS.FlushTimeout(longestPause)
}

// SetFiring keeps [FiringTopic] at this list, also for a broker that has forgotten it. It never blocks.
func (p *Publisher) SetFiring(firing []alerts.Alert) {
	p.firing.Store(&firing)
	p.firingChanged.push(struct{}{})
}

// firingList is the payload of [FiringTopic].
type firingList struct {
	Count  int            `json:"count"`
	URL    string         `json:"url"`
	Firing []alerts.Alert `json:"firing,omitzero"` // left out where the broker would not take it
}

// sendAlerts sends the list of those that fire, again whenever it changes, and each single alert.
func (l link) sendAlerts(ctx context.Context) error {
	l.firingChanged.push(struct{}{})
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case errand := <-l.errands:
			errand(ctx, l)
		case <-l.firingChanged:
			if err := l.sendFiring(ctx); err != nil {
				return err
			}
		}
	}
}

func (l link) sendFiring(ctx context.Context) error {
	firing := l.firing.Load()
	if firing == nil {
		return nil
	}
	list := firingList{Count: len(*firing), URL: l.URL + "/api/v1/alerts", Firing: append([]alerts.Alert{}, *firing...)}
	if data, err := json.Marshal(list); err != nil || len(data) > l.maxMessage {
		list.Firing = nil
	}
	return l.sendJSON(ctx, FiringTopic, list)
}
