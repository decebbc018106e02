package ingest

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/rs/zerolog"

	"takt/internal/base/wait"
	"takt/twin/reading"
)

const (
	longestPause = 2 * time.Second // between two attempts to connect
	partingLimit = time.Second     // for each step of closing a connection
	denied       = 0x80            // in a SUBACK
)

// feed is one kind of traffic. Each has a connection of its own, so that filters may overlap
// and a flood on one cannot use up the broker's window of unacknowledged messages for another.
type feed struct {
	name      string
	filters   []string
	ways      []*way // that the filters must keep open
	translate func(mqtt.Message) []reading.Message
	presence  presence // nil for a feed that only listens
}

// presence is the part of a feed that speaks to the devices.
type presence interface {
	// prepare adjusts the options of each new connection.
	prepare(*mqtt.ClientOptions)
	// arrive runs once a connection has subscribed.
	arrive(mqtt.Client) mqtt.Token
	// leave runs when a connection has dropped, or is about to be closed.
	leave(mqtt.Client) mqtt.Token
}

// dialer returns the options of the connection of a name.
type dialer func(name string) *mqtt.ClientOptions

// link keeps a feed connected and subscribed.
type link struct {
	feed
	dial  dialer
	queue *queue
	log   zerolog.Logger

	probeInterval time.Duration // 0: the ways are taken on trust
	// missesNothing says that the broker never runs without this gateway, so its retained messages have all come before.
	missesNothing bool

	subscribed chan struct{} // closed at the first subscription
	announce   func()
	fault      atomic.Pointer[error] // nil while subscribed, and every way is open

	mu     sync.Mutex // a dropped connection's handler may still run beside the next one's
	recent deliveries
}

func newLink(f feed, dial dialer, q *queue, probeInterval time.Duration, log zerolog.Logger) *link {
	l := &link{feed: f, dial: dial, queue: q, probeInterval: probeInterval, subscribed: make(chan struct{})}
	l.log = log.With().Str("link", f.name).Logger()
	if probeInterval <= 0 {
		l.ways = nil
	}
	l.announce = sync.OnceFunc(func() { close(l.subscribed) })
	l.fail(errors.New("not yet connected"))
	return l
}

func (l *link) fail(err error) { l.fault.Store(&err) }

// run connects again and again until ctx ends. It logs a fault once, not at every attempt.
func (l *link) run(ctx context.Context) {
	pause, reported := retryPause, ""
	for {
		err := l.connect(ctx)
		if l.fault.Load() == nil { // it had subscribed, so this is a new outage
			pause, reported = retryPause, ""
		}
		l.fail(err)
		if ctx.Err() != nil {
			return
		}
		if err.Error() != reported {
			reported = err.Error()
			l.log.Warn().Err(err).Msg("no link to the MQTT broker; trying again")
		}
		if !wait.Sleep(ctx, pause) {
			return
		}
		pause = min(2*pause, longestPause)
	}
}

// connect serves one connection and returns why it ended. Each has a client of its own,
// so an acknowledgement that is due on a dropped connection can never reach the next.
func (l *link) connect(ctx context.Context) error {
	connection, lost := context.WithCancelCause(ctx)
	defer lost(nil)
	options := l.dial(l.name).
		SetCleanSession(false).SetAutoReconnect(false).SetConnectRetry(false).
		SetOrderMatters(true).SetAutoAckDisabled(true).
		SetDefaultPublishHandler(l.receive). // queued messages come before any SUBACK
		SetConnectionLostHandler(func(_ mqtt.Client, err error) { lost(fmt.Errorf("connection lost: %w", err)) })
	if l.presence != nil {
		l.presence.prepare(options)
	}
	client := mqtt.NewClient(options)
	defer client.Disconnect(uint(partingLimit.Milliseconds()))
	l.forgetProof()
	connected := client.Connect()
	if err := await(connection, connected); err != nil {
		return err
	}
	// Subscribing again replays every retained message, and nats-server holds new ones back for seconds while over 1,024 of those
	// are unacknowledged. So where the replay can bring nothing new, a session that is proved to work is left as it is.
	resumed := l.missesNothing && len(l.ways) > 0 && connected.(*mqtt.ConnectToken).SessionPresent() && l.prove(connection) == nil
	if !resumed {
		if err := l.subscribe(connection, client); err != nil {
			return err
		}
	}
	if l.presence != nil {
		defer func() { l.presence.leave(client).WaitTimeout(partingLimit) }()
		if err := await(connection, l.presence.arrive(client)); err != nil {
			return err
		}
	}
	l.log.Debug().Strs("topics", l.filters).Msg("subscribed")
	if len(l.ways) == 0 {
		l.fault.Store(nil)
		l.announce()
		<-connection.Done()
	} else {
		l.fail(errors.New("subscribed, and waiting for a probe to come back"))
		l.announce()
		lost(l.keepProving(connection))
	}
	if client.IsConnectionOpen() {
		// The answer to a request that changes nothing shows that the broker has read every acknowledgement.
		client.Unsubscribe(reading.InPrefix + "none").WaitTimeout(partingLimit)
	}
	return context.Cause(connection)
}

// subscribe is harmless for a session that has its subscriptions already.
func (l *link) subscribe(ctx context.Context, client mqtt.Client) error {
	filters := map[string]byte{}
	for _, f := range l.filters {
		filters[f] = 1
	}
	token := client.SubscribeMultiple(filters, nil)
	if err := await(ctx, token); err != nil {
		return err
	}
	for filter, code := range token.(*mqtt.SubscribeToken).Result() {
		if code == denied {
			return fmt.Errorf("the broker refuses the subscription to %s; allow it for takt's user", filter)
		}
	}
	return nil
}

func (l *link) receive(_ mqtt.Client, m mqtt.Message) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.notice(m)
	if m.Qos() == 0 {
		l.queue.add(nil, l.read(m)...)
		return
	}
	switch r := newReceipt(l.name, m.MessageID(), m.Topic(), m.Payload()); {
	case m.Retained(): // replayed on subscribing, and no part of the session's queue
		l.queue.add(m, l.read(m)...)
	case l.recent.repeats(m, r):
		l.queue.add(m) // only to be acknowledged
	default:
		l.queue.add(receipted{m, r}, l.read(m)...)
	}
}

func (l *link) read(m mqtt.Message) []reading.Message {
	if isProbe(m) {
		return nil
	}
	if m.Retained() { // by whom, nobody knows
		return l.translate(m)
	}
	return l.queue.signed(m.Topic(), l.translate(m))
}

// await is [wait.Token], but if ctx ends first it returns the cause, which says why the connection was lost.
func await(ctx context.Context, token mqtt.Token) error {
	if err := wait.Token(ctx, token); err == nil || ctx.Err() == nil {
		return err
	}
	return context.Cause(ctx)
}
