package publish

import (
	"context"
	"encoding/json"
	"time"
)

// runNATS sends events and revisions in their order. When the connection was away, it sends the newest revision again.
func (p *Publisher) runNATS(ctx context.Context) {
	check := time.NewTicker(200 * time.Millisecond)
	defer check.Stop()
	var last *revision
	failed, reconnects := false, p.NATS.Stats().Reconnects
	for {
		select {
		case <-ctx.Done():
			return
		case n := <-p.toNATS:
			for _, event := range n.events {
				if data, err := json.Marshal(event); err == nil {
					p.sendNATS(EventPrefix+string(event.Kind), data)
				}
			}
			if n.revision != nil {
				last, failed = n.revision, !p.sendRevisionNATS(n.revision)
			}
		case <-check.C:
			if now := p.NATS.Stats().Reconnects; last != nil && (failed || now != reconnects) {
				failed, reconnects = !p.sendRevisionNATS(last), now
			}
		}
	}
}

func (p *Publisher) sendRevisionNATS(r *revision) bool {
	data, err := r.payload(min(p.MaxMessage, int(p.NATS.MaxPayload())), p.URL)
	if err != nil {
		p.Log.Error().Err(err).Int("revision", r.schedule.Revision).Msg("cannot encode the schedule")
		return true
	}
	return p.sendNATS(ScheduleSubject, data)
}

// sendNATS leaves nothing in the buffer of a broken connection: it would go out later, perhaps under another leader.
func (p *Publisher) sendNATS(subject string, data []byte) bool {
	return p.NATS.IsConnected() && p.Leading() && p.NATS.Publish(subject, data) == nil
}
