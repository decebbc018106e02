// Package publish sends events, schedules and alerts out on NATS and MQTT.
// Each broker has a queue and a goroutine of its own, so one that is slow or away holds up nothing else.
package publish

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Subjects on NATS.
const (
	EventPrefix     = "takt.events." // followed by the event's kind
	ScheduleSubject = "takt.schedule"
)

// Options say where to publish.
type Options struct {
	NATS *nats.Conn
	MQTT *mqtt.ClientOptions // with the client id that every leader uses, so that a new one cuts off the old
	// MaxMessage is the size in bytes above which a schedule goes out as its head, with an address under URL.
	MaxMessage int
	URL        string
	// LateRetain says that the broker retains a message only some time after it has acknowledged it, as nats-server does.
	LateRetain bool
	// Leading reports whether this process leads at this instant. Nothing is sent while it does not.
	Leading func() bool
	// Clock returns the plant time and its rate.
	Clock func() (plant.Time, float64)
	// Current, if set, returns the revision in force with its rows in the state that they have now.
	Current func() *plant.Schedule
	Log     zerolog.Logger
}

// Publisher serves one term of a leader. It is safe for concurrent use.
type Publisher struct {
	Options
	newest   atomic.Pointer[revision]
	out      atomic.Bool // the MQTT broker is there and has taken a schedule
	limit    sizeLimit
	toNATS   queue[commit]
	toMQTT   queue[*revision]
	refusals queue[reading.Rejected]

	firing        atomic.Pointer[[]any]
	firingChanged queue[struct{}]
	errands       chan func(context.Context, link) // taken while the MQTT broker is connected
}

// commit is what one entry of the log has to publish. Events go first.
type commit struct {
	events   []twin.Event
	revision *revision
}

// New returns a publisher that sends nothing until it runs.
func New(o Options) *Publisher {
	return &Publisher{
		Options:  o,
		limit:    sizeLimit{configured: o.MaxMessage},
		toNATS:   make(queue[commit], 1024),
		toMQTT:   make(queue[*revision], 16),
		refusals: make(queue[reading.Rejected], 1024),

		firingChanged: make(queue[struct{}], 1),
		errands:       make(chan func(context.Context, link)),
	}
}

// Run publishes until ctx ends.
func (p *Publisher) Run(ctx context.Context) {
	var both sync.WaitGroup
	both.Go(func() { p.runNATS(ctx) })
	both.Go(func() { p.runMQTT(ctx) })
	both.Wait()
}

// Prepare starts to encode what an entry of the log did, while the caller stores it.
// The function that it returns sends it, and never blocks.
func (p *Publisher) Prepare(pl *plant.Plant, r twin.Result) (send func()) {
	n := commit{events: r.Events}
	if r.Schedule != nil {
		n.revision = newRevision(pl, r.Schedule)
	}
	return func() {
		if n.revision != nil {
			// What was reported while this revision was being made is not in its rows.
			last := p.newest.Load()
			n.revision.mayLag = last == nil || last.reports.Load() > 0
			p.newest.Store(n.revision)
			p.toMQTT.push(n.revision)
		}
		if n.revision != nil || len(n.events) > 0 {
			p.toNATS.push(n)
		}
		if newest := p.newest.Load(); r.Progressed && newest != nil {
			newest.reports.Add(1)
		}
		for _, refusal := range r.Refusals {
			p.refusals.push(reading.Rejected{Topic: refusal.Topic, Reason: refusal.Reason})
		}
	}
}

// Ready returns what keeps the schedule from its subscribers, or nil.
func (p *Publisher) Ready() error {
	switch {
	case !p.NATS.IsConnected():
		return errors.New("not connected to NATS")
	case p.newest.Load() == nil:
		return errors.New("there is no schedule yet")
	case !p.out.Load():
		return errors.New("the MQTT broker has not taken the schedule")
	}
	return nil
}

// Warning describes a broker that takes less than MaxMessage, or returns nothing.
func (p *Publisher) Warning() string { return p.limit.warning() }

// queue drops its oldest item when it is full.
type queue[T any] chan T

func (q queue[T]) push(item T) {
	for {
		select {
		case q <- item:
			return
		default:
		}
		select {
		case <-q:
		default:
		}
	}
}
