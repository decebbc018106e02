package ingest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/base/wait"
)

// A broker may grant a subscription and then deliver nothing on it, as Mosquitto does when its ACL lacks the topic.
// So a way in counts as open only once a message has come along it. Where no device sends one, the gateway does.

const (
	// probeLevel stands for each wildcard in the topic of a probe, which is an empty message.
	probeLevel = "takt-probe"
	// probeLimit is how long a way may stay silent, although it is probed, before it counts as dead.
	probeLimit = 5 * time.Second
)

// way is a set of topics on which a link must receive its devices' messages.
type way struct {
	topics pattern
	probe  string // one of them

	arrived atomic.Bool // a message has come since the last proof
	echoed  atomic.Bool // a probe has ever come back
	used    atomic.Bool // a device's message has ever come
}

// open reports whether the way is proved. One that carries devices' messages and no probes stays so:
// there the broker lets takt read but not write, and silence says nothing.
func (w *way) open() bool { return w.arrived.Load() || w.used.Load() && !w.echoed.Load() }

// waysOf returns a way for each filter. Topics that begin with $ are the broker's own, and cannot be probed.
func waysOf(filters ...string) (ways []*way) {
	for _, filter := range filters {
		if !strings.HasPrefix(filter, "$") {
			ways = append(ways, &way{topics: strings.Split(filter, "/"), probe: probeTopic(filter)})
		}
	}
	return ways
}

func probeTopic(filter string) string {
	return strings.NewReplacer("+", probeLevel, "#", probeLevel).Replace(filter)
}

// isProbe also knows the probes of other links and gateways, whose topics may overlap.
func isProbe(m mqtt.Message) bool {
	return len(m.Payload()) == 0 && strings.Contains(m.Topic(), probeLevel)
}

// notice marks the ways along which a message has come.
func (l *link) notice(m mqtt.Message) {
	probe := isProbe(m)
	for _, w := range l.ways {
		if m.Retained() || w.arrived.Load() && !probe {
			continue
		}
		if _, ok := w.topics.match(strings.Split(m.Topic(), "/")); !ok {
			continue
		}
		w.arrived.Store(true)
		if probe {
			w.echoed.Store(true)
		} else {
			w.used.Store(true)
		}
	}
}

// forgetProof makes every way wait for a new message.
func (l *link) forgetProof() {
	for _, w := range l.ways {
		w.arrived.Store(false)
	}
}

func (l *link) silentWays() []*way {
	return slices.DeleteFunc(slices.Clone(l.ways), (*way).open)
}

// prove probes the silent ways until each has delivered a message, or else says which has not.
// The probes have a connection of their own, since some brokers hang up on a publish that they forbid.
func (l *link) prove(ctx context.Context) error {
	// A way that no probe has passed yet gets one too, to learn whether it can be probed once its devices fall silent.
	probed := slices.DeleteFunc(slices.Clone(l.ways), func(w *way) bool { return w.arrived.Load() && w.echoed.Load() })
	if len(probed) == 0 {
		return nil
	}
	client := mqtt.NewClient(l.dial(l.name + "-probe").SetCleanSession(true).SetAutoReconnect(false).SetConnectRetry(false))
	defer client.Disconnect(uint(partingLimit.Milliseconds()))
	unsent := await(ctx, client.Connect())
	began, next := time.Now(), time.Now()
	for gap := 100 * time.Millisecond; ; {
		if !time.Now().Before(next) {
			for _, w := range probed {
				if unsent == nil {
					unsent = await(ctx, client.Publish(w.probe, 1, false, []byte{}))
				}
			}
			next, gap = time.Now().Add(gap), 2*gap
		}
		if probed = l.silentWays(); len(probed) == 0 {
			return nil
		} else if time.Since(began) > probeLimit {
			return deadWay(probed[0], unsent)
		}
		if !wait.Sleep(ctx, 2*time.Millisecond+time.Since(began)/10) {
			return context.Cause(ctx)
		}
	}
}

func deadWay(w *way, unsent error) error {
	fate := "did not come back"
	if unsent != nil {
		fate = fmt.Sprintf("could not be sent (%v)", unsent)
	}
	return fmt.Errorf("nothing arrives on %s: a probe on %s %s; at the broker, let takt's user read the topics and write the probe's",
		w.topics.filter(), w.probe, fate)
}

// keepProving keeps the link's fault true until ctx ends. It returns early when a way that was open has gone dead,
// since a new connection may mend that.
func (l *link) keepProving(ctx context.Context) error {
	for open := false; ; {
		err, rest := l.prove(ctx), l.probeInterval
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case err == nil:
			open = true
			l.fault.Store(nil)
			l.forgetProof()
		case open:
			return err
		default:
			rest = min(rest, probeLimit)
			if old := l.fault.Swap(&err); old == nil || (*old).Error() != err.Error() {
				l.log.Error().Err(err).Msg("takt cannot hear devices on one of its topics")
			}
		}
		if !wait.Sleep(ctx, rest) {
			return context.Cause(ctx)
		}
	}
}
