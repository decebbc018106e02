package serve

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"takt/ingest"
	"takt/internal/base/wait"
	"takt/internal/messaging/broker"
	"takt/internal/messaging/journal"
	"takt/internal/service/serve/clock"
	"takt/internal/service/settings"
	"takt/twin"
	"takt/twin/reading"
)

// noSources, as the only one of the sources, leaves all readings to gateways in other processes.
const noSources = "none"

const (
	inFlight    = 4096 // more deliveries than a broker leaves unacknowledged
	receiptSize = 8    // bytes that the log keeps of each
)

// intake takes readings from the MQTT broker to the log, in `takt serve` and in `takt gateway` alike.
type intake struct {
	settings settings.Settings
	broker   *broker.Broker
	clock    *clock.Clock
	log      zerolog.Logger
	admit    func(context.Context) // lets devices into the embedded broker, once it is fit for them

	gateway atomic.Pointer[ingest.Gateway] // nil unless one runs here
	lease   atomic.Pointer[journal.Lease]  // nil with the embedded broker
}

// off reports whether this process takes no readings.
func (in *intake) off() bool { return slices.Equal(in.settings.Intake.Sources, []string{noSources}) }

// name is the same for gateways that take the same readings.
func (in *intake) name() string {
	c := in.settings.Intake
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d/%d", in.settings.ClientID, slices.Sorted(slices.Values(c.Sources)), c.Share, c.Shares))
	return fmt.Sprintf("%x", sum[:6])
}

// run takes readings until ctx ends. Gateways of one name on an outside broker share its session, so they take turns.
func (in *intake) run(ctx context.Context, j *journal.Journal) error {
	if in.off() {
		in.admit(ctx)
		return nil
	}
	if in.settings.Broker.URL == "" || in.settings.NATSServer.URL == "" {
		return in.take(ctx, j)
	}
	lease := j.Lease("gateway-"+in.name(), leaseTerm)
	in.lease.Store(lease)
	for ctx.Err() == nil {
		err := lease.Hold(ctx, func(ctx context.Context) error { return in.take(ctx, j) })
		if errors.Is(err, journal.ErrGone) {
			return err
		} else if err != nil && ctx.Err() == nil {
			in.log.Error().Err(err).Msg("cannot take readings")
			wait.Sleep(ctx, leaseTerm)
		}
	}
	return nil
}

func (in *intake) take(ctx context.Context, j *journal.Journal) error {
	chain, receipts, err := j.OpenChain(ctx, in.name(), receiptSize*inFlight)
	if err != nil {
		return err
	}
	config, err := broker.Intake(in.settings)
	if err != nil {
		return err
	}
	config.Sender = in.broker.Sender
	gateway, err := ingest.New(config, in.broker.MQTT, sink{chain, in.clock}, in.log)
	if err != nil {
		return err
	}
	gateway.Resume(receipts, in.queued(ctx))
	in.gateway.Store(gateway)
	defer in.gateway.Store(nil)
	var admitting sync.WaitGroup
	defer admitting.Wait()
	admitting.Go(func() {
		for pause := time.Millisecond; gateway.Ready() != nil; pause = min(2*pause, 50*time.Millisecond) {
			if !wait.Sleep(ctx, pause) {
				return
			}
		}
		in.admit(ctx)
		in.log.Info().Msg("taking readings")
	})
	gateway.Run(ctx)
	return nil
}

// queued returns the way to see what the embedded broker holds for a gateway, or nil with an outside broker.
func (in *intake) queued(ctx context.Context) func(string) []reading.Message {
	if in.settings.Broker.URL != "" {
		return nil
	}
	return func(name string) []reading.Message {
		messages, err := in.broker.Queued(ctx, name, inFlight)
		if err != nil && ctx.Err() == nil {
			in.log.Warn().Err(err).Msg("readings that were in flight at the last stop may count twice")
		}
		return messages
	}
}

// ready returns nil while readings are taken, here or by the gateway that this one stands by for.
func (in *intake) ready() error {
	if gateway := in.gateway.Load(); gateway != nil {
		return gateway.Ready()
	}
	if lease := in.lease.Load(); in.off() || lease != nil && lease.HeldByOther() {
		return nil
	}
	return errors.New("not subscribed to readings yet")
}

// listTurnedAway logs a refused reading for each client that the embedded broker turns away, until ctx ends.
func (s *Service) listTurnedAway(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case refusal := <-s.broker.TurnedAway():
			_, _ = s.replica.Submit(ctx, s.clock.Stamp(twin.Entry{Messages: []reading.Message{refusal}})) // takt's own log has it too
		}
	}
}

// sink puts each batch into one entry of the log, with the plant time of its arrival.
type sink struct {
	chain *journal.Chain
	clock *clock.Clock
}

func (s sink) Store(ctx context.Context, batch []reading.Message, receipts []byte) error {
	body, err := s.clock.Stamp(twin.Entry{Messages: batch}).MarshalBinary()
	if err != nil {
		return err
	}
	return s.chain.Append(ctx, body, receipts)
}
