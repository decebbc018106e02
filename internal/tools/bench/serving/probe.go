package serving

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/base/wait"
	"takt/twin"
	"takt/twin/reading"
)

const echoTopic = "takt/v1/bench/echo"

// probe is a device that sends one message at a time, and a subscriber that notes when schedules and echoes arrive.
type probe struct {
	*rig
	device   mqtt.Client
	arrivals chan arrival
}

type arrival struct {
	mqtt.Message
	at time.Time
}

func (r *rig) newProbe(ctx context.Context) (*probe, error) {
	device, err := r.connect(ctx)
	if err != nil {
		return nil, err
	}
	p := &probe{rig: r, device: device, arrivals: make(chan arrival, 1024)}
	return p, r.subscribe(ctx, p.record, reading.ScheduleTopic, echoTopic)
}

func (p *probe) record(m mqtt.Message) {
	select {
	case p.arrivals <- arrival{m, time.Now()}:
	default:
	}
}

// receive returns the first arrival that is wanted.
func (p *probe) receive(ctx context.Context, wanted func(arrival) bool) (arrival, error) {
	for timeout := time.After(patience); ; {
		select {
		case <-ctx.Done():
			return arrival{}, ctx.Err()
		case <-timeout:
			return arrival{}, errors.New("no answer came")
		case a := <-p.arrivals:
			if wanted(a) {
				return a, nil
			}
		}
	}
}

var basedOn = regexp.MustCompile(`"based_on":(\d+)`)

// answerTo publishes a reading, and returns the first schedule that allows for its event and how long that took to come.
func (p *probe) answerTo(ctx context.Context, topic, payload string, kind twin.EventKind) (time.Duration, []byte, error) {
	var before uint64
	p.read(func(t *twin.Twin) { before = t.Position() })
	sent := time.Now()
	p.device.Publish(topic, 1, false, payload)
	answer, err := p.receive(ctx, func(a arrival) (reflects bool) {
		match := basedOn.FindSubmatch(a.Payload())
		if a.Topic() != reading.ScheduleTopic || match == nil {
			return false
		}
		position, _ := strconv.ParseUint(string(match[1]), 10, 64)
		answered := func(e twin.Event) bool { return e.Kind == kind && before < e.Seq && e.Seq <= position }
		p.read(func(t *twin.Twin) { reflects = slices.ContainsFunc(t.Events(), answered) })
		return reflects
	})
	if err != nil {
		return 0, nil, fmt.Errorf("%s %s: %w", topic, payload, err)
	}
	return answer.at.Sub(sent), answer.Payload(), nil
}

// echo sends a payload through the broker as a schedule is sent: at QoS 1, and retained.
func (p *probe) echo(ctx context.Context, payload []byte) (time.Duration, error) {
	sent := time.Now()
	token := p.device.Publish(echoTopic, 1, true, payload)
	echo, err := p.receive(ctx, func(a arrival) bool { return a.Topic() == echoTopic })
	return echo.at.Sub(sent), errors.Join(err, wait.Token(ctx, token))
}
