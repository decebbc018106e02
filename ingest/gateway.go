// Package ingest takes readings from an MQTT broker to a log: on takt's own topics,
// on any other topic through mappings, and from Sparkplug B edge nodes.
package ingest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/rs/zerolog"

	"takt/internal/base/wait"
	"takt/twin/reading"
)

// Sink is where a gateway stores messages.
type Sink interface {
	// Store returns nil once all of batch is stored. Calls come one at a time, in the order of arrival.
	// After an error the same batch comes again. Store must not keep the slices.
	// A sink that keeps the receipts with the batch, for [Gateway.Resume], stores nothing twice after a crash.
	Store(ctx context.Context, batch []reading.Message, receipts []byte) error
}

const (
	retryPause = 250 * time.Millisecond // before a store or a connection is tried again
	gatherTime = 4 * time.Millisecond   // lets readings gather after a small batch
	stallLimit = 5 * time.Second        // a Store that takes longer makes the gateway not ready
	drainLimit = 3 * time.Second        // how long a gateway that stops goes on storing what it holds
)

// Gateway subscribes to readings and acknowledges each one after its sink has stored it.
type Gateway struct {
	sink       Sink
	log        zerolog.Logger
	queue      *queue
	links      []*link
	subscribed chan struct{}

	storingSince atomic.Int64 // Unix nanoseconds; 0 between batches
	storeFault   atomic.Pointer[error]
}

// New returns a gateway that is not yet connected, or all the faults of c.
//
// A gateway makes several connections. dial returns the address, credentials and client id for the one of that name.
// A name must give the same client id after a restart, since the broker's queue belongs to it.
func New(c Config, dial func(name string) *mqtt.ClientOptions, sink Sink, log zerolog.Logger) (*Gateway, error) {
	g := &Gateway{sink: sink, log: log, queue: newQueue(), subscribed: make(chan struct{})}
	g.queue.sender = c.Sender
	feeds, err := c.feeds(g.queue)
	if err != nil {
		return nil, err
	}
	for _, f := range feeds {
		g.links = append(g.links, newLink(f, dial, g.queue, c.ProbeInterval, log))
	}
	return g, nil
}

// Run takes readings until ctx ends, connecting again whenever a link drops.
// It then stores and acknowledges what it has received. A gateway runs once.
func (g *Gateway) Run(ctx context.Context) {
	// The links outlive ctx, to carry the last acknowledgements.
	linked, unlink := context.WithCancel(context.WithoutCancel(ctx))
	defer unlink()
	var links sync.WaitGroup
	for _, l := range g.links {
		links.Go(func() { l.run(linked) })
	}
	links.Go(func() { g.announce(linked) })

	stop := context.AfterFunc(ctx, func() {
		g.queue.close()
		time.AfterFunc(drainLimit, unlink)
	})
	defer stop()

	stored := make(chan []mqtt.Message, 16)
	go g.storeAll(linked, stored)
	for delivered := range stored {
		for _, m := range delivered {
			m.Ack()
		}
	}
	unlink()
	links.Wait()
}

// Subscribed is closed once the broker has granted every subscription for the first time.
func (g *Gateway) Subscribed() <-chan struct{} { return g.subscribed }

// Ready returns nil while the gateway is subscribed, every way in is open, and its sink takes readings. Else it gives a line for each reason.
func (g *Gateway) Ready() error {
	if fault := g.storeFault.Load(); fault != nil {
		return *fault
	}
	if since := g.storingSince.Load(); since != 0 && time.Since(time.Unix(0, since)) > stallLimit {
		return errors.New("readings wait for the log, which does not answer")
	}
	var faults []error
	for _, l := range g.links {
		fault := l.fault.Load()
		same := func(earlier error) bool { return errors.Unwrap(earlier).Error() == (*fault).Error() }
		if fault != nil && !slices.ContainsFunc(faults, same) { // a broker that is away fails every link alike
			faults = append(faults, fmt.Errorf("MQTT %s: %w", l.name, *fault))
		}
	}
	return errors.Join(faults...)
}

// announce closes g.subscribed once every link has subscribed.
func (g *Gateway) announce(ctx context.Context) {
	for _, l := range g.links {
		select {
		case <-l.subscribed:
		case <-ctx.Done():
			return
		}
	}
	close(g.subscribed)
}

// storeAll empties the queue into the sink, and passes on what may then be acknowledged.
func (g *Gateway) storeAll(ctx context.Context, stored chan<- []mqtt.Message) {
	defer close(stored)
	var batch []reading.Message
	var receipts []byte // of the deliveries since the last batch
	for {
		clear(batch)
		var delivered []mqtt.Message
		batch, delivered = g.queue.take(batch[:0])
		if len(batch)+len(delivered) == 0 {
			return
		}
		receipts = appendReceipts(receipts, delivered)
		if len(batch) > 0 {
			if !g.store(ctx, batch, receipts) {
				return
			}
			receipts = receipts[:0]
		}
		stored <- delivered
		// Storing a batch costs as much as dozens of readings, so a steady stream is left to gather. A lone reading never waits.
		if 1 < len(batch) && len(batch) < batchMessages/4 {
			time.Sleep(gatherTime)
		}
	}
}

// store tries until the sink has the batch, and returns false if ctx ends first.
func (g *Gateway) store(ctx context.Context, batch []reading.Message, receipts []byte) bool {
	g.storingSince.Store(time.Now().UnixNano())
	defer g.storingSince.Store(0)
	for {
		err := g.sink.Store(ctx, batch, receipts)
		if err == nil {
			if g.storeFault.Swap(nil) != nil {
				g.log.Info().Msg("readings are stored again")
			}
			return true
		}
		err = fmt.Errorf("readings cannot be stored: %w", err)
		if g.storeFault.Swap(&err) == nil && ctx.Err() == nil {
			g.log.Error().Err(err).Msg("holding readings back, unacknowledged")
		}
		if !wait.Sleep(ctx, retryPause) {
			return false
		}
	}
}
