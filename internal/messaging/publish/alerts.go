package publish

import (
	"context"
	"encoding/json"
	"errors"

	"takt/twin/reading"
)

// Where alerts go out.
const (
	AlertPrefix = "takt.alerts."               // on NATS, followed by what the rule watches
	AlertTopic  = reading.OutPrefix + "alert"  // each firing and each clearing
	FiringTopic = reading.OutPrefix + "alerts" // retained: those that fire
)

var errAway = errors.New("it is not connected")

// SendAlertMQTT returns once the broker has an alert, as JSON.
func (p *Publisher) SendAlertMQTT(ctx context.Context, a any) error {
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

// SendAlertNATS returns once the server has an alert, as JSON, on the subject of what its rule watches.
func (p *Publisher) SendAlertNATS(when string, a any) error {
	data, err := json.Marshal(a)
	if err != nil {
		return err
	}
	if !p.sendNATS(AlertPrefix+when, data) {
		return errAway
	}
	return p.NATS.FlushTimeout(longestPause)
}

// SetFiring keeps [FiringTopic] at this list, also for a broker that has forgotten it. It never blocks.
func (p *Publisher) SetFiring(firing []any) {
	p.firing.Store(&firing)
	p.firingChanged.push(struct{}{})
}

// firingList is the payload of [FiringTopic].
type firingList struct {
	Count  int    `json:"count"`
	URL    string `json:"url"`
	Firing []any  `json:"firing,omitzero"` // left out where the broker would not take it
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
	list := firingList{Count: len(*firing), URL: l.URL + "/api/v1/alerts", Firing: append([]any{}, *firing...)}
	if data, err := json.Marshal(list); err != nil || len(data) > l.maxMessage {
		list.Firing = nil
	}
	return l.sendJSON(ctx, FiringTopic, list)
}
