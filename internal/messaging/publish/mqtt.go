package publish

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/sync/errgroup"

	"takt/internal/base/wait"
	"takt/twin/reading"
)

const (
	reconnectPause = 250 * time.Millisecond
	longestPause   = 2 * time.Second
	writeTimeout   = 30 * time.Second
)

var errNotLeading = errors.New("this process no longer leads")

// runMQTT holds one connection after another. Each starts afresh, since the broker may have forgotten everything.
func (p *Publisher) runMQTT(ctx context.Context) {
	var logged string // the last fault
	for pause := reconnectPause; ; pause = min(2*pause, longestPause) {
		began := time.Now()
		err := p.connectAndSend(ctx)
		p.out.Store(false)
		if time.Since(began) > longestPause {
			logged, pause = "", reconnectPause
		}
		if ctx.Err() != nil {
			return
		}
		if p.limit.connectionEnded() {
			p.Log.Warn().Msg(p.limit.warning())
			pause = reconnectPause
		} else if err.Error() != logged {
			logged = err.Error()
			p.Log.Warn().Err(err).Msg("cannot publish on MQTT; trying again")
		}
		if !wait.Sleep(ctx, pause) {
			return
		}
	}
}

// link is one connection to the MQTT broker.
type link struct {
	*Publisher
	client     mqtt.Client
	maxMessage int
	taken      queue[*revision] // the newest revision that the broker has whole
}

// connectAndSend returns why the connection ended.
func (p *Publisher) connectAndSend(ctx context.Context) error {
	if !p.Leading() {
		return errNotLeading
	}
	lost := make(queue[error], 1)
	options := *p.MQTT
	options.SetCleanSession(true).SetAutoReconnect(false).SetConnectRetry(false).SetWriteTimeout(writeTimeout).
		SetConnectionLostHandler(func(_ mqtt.Client, err error) { lost.push(err) })
	l := link{p, mqtt.NewClient(&options), p.limit.bytes(), make(queue[*revision], 1)}
	defer l.client.Disconnect(100)
	if err := wait.Token(ctx, l.client.Connect()); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return l.sendSchedules(ctx) })
	group.Go(func() error { return l.sendParts(ctx) })
	group.Go(func() error { return l.sendNotices(ctx) })
	group.Go(func() error { return l.sendAlerts(ctx) })
	group.Go(func() error {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-lost:
			return err
		}
	})
	return group.Wait()
}

// sendSchedules sends the newest revision, and then each one that follows it.
func (l link) sendSchedules(ctx context.Context) error {
	sent := 0
	for r := l.newest.Load(); ; {
		if r != nil && r.schedule.Revision > sent {
			data, err := r.payload(l.maxMessage, l.URL)
			if err != nil {
				return err
			}
			if err := l.send(ctx, reading.ScheduleTopic, data); err != nil {
				return err
			}
			if sent == 0 && l.LateRetain {
				l.awaitRetained(ctx, data)
			}
			sent = r.schedule.Revision
			l.out.Store(true)
			l.taken.push(r)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case r = <-l.toMQTT:
		}
	}
}

// awaitRetained returns once a new subscriber would get this schedule, so that takt is not ready before then. It gives up after some seconds.
func (l link) awaitRetained(ctx context.Context, data []byte) {
	retained := make(queue[struct{}], 1)
	receive := func(_ mqtt.Client, m mqtt.Message) {
		if bytes.Equal(m.Payload(), data) {
			retained.push(struct{}{})
		}
	}
	defer func() { _ = wait.Token(ctx, l.client.Unsubscribe(reading.ScheduleTopic)) }() // a lost connection shows at the next message
	for pause := 10 * time.Millisecond; pause < 3*time.Second; pause *= 2 {
		if wait.Token(ctx, l.client.Subscribe(reading.ScheduleTopic, 0, receive)) != nil {
			return
		}
		select {
		case <-retained:
			return
		case <-time.After(pause):
		}
	}
}

// sendNotices sends the refused readings, and the clock each second.
func (l link) sendNotices(ctx context.Context) error {
	clock := time.NewTimer(0)
	defer clock.Stop()
	for {
		var err error
		select {
		case <-ctx.Done():
			return ctx.Err()
		case refusal := <-l.refusals:
			err = l.sendJSON(ctx, reading.RejectedTopic, refusal)
		case <-clock.C:
			r := l.newest.Load()
			if r == nil {
				clock.Reset(20 * time.Millisecond)
				continue
			}
			clock.Reset(time.Second)
			now, rate := l.Clock()
			err = l.sendJSON(ctx, reading.ClockTopic, reading.Clock{Now: r.plant.Date(now), Rate: rate})
		}
		if err != nil {
			return err
		}
	}
}

func (l link) sendJSON(ctx context.Context, topic string, v any) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return l.send(ctx, topic, data)
}

// send returns once the broker has the message.
func (l link) send(ctx context.Context, topic string, data []byte) error {
	if !l.Leading() {
		return errNotLeading
	}
	err := wait.Token(ctx, l.client.Publish(topic, 1, topic != reading.RejectedTopic && topic != AlertTopic, data))
	l.limit.record(len(data), err == nil)
	return err
}
