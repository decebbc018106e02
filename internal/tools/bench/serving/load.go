package serving

import (
	"context"
	"fmt"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/sync/errgroup"

	"takt/internal/base/wait"
	"takt/twin/plant"
	"takt/twin/reading"
)

// load is the devices: publishers that share the machines, and report on each in turn at QoS 1.
type load struct {
	clients []mqtt.Client
	window  int                // readings that a publisher may have unacknowledged
	payload func(n int) []byte // of the load's nth reading
	sent    int
}

func (r *rig) newLoad(ctx context.Context, publishers, window int, payload func(int) []byte) (*load, error) {
	l := &load{window: window, payload: payload}
	for range publishers {
		client, err := r.connect(ctx)
		if err != nil {
			return nil, err
		}
		l.clients = append(l.clients, client)
	}
	return l, nil
}

// machineTopics returns the topic on which each machine reports.
func machineTopics(p *plant.Plant) []string {
	var topics []string
	for _, site := range p.Sites {
		for _, machine := range site.Machines {
			topics = append(topics, reading.Address{Source: site.ID, Kind: reading.Machine, ID: machine.ID}.Topic())
		}
	}
	return topics
}

// time sends so many readings, and returns how long count took to rise by all of them.
func (l *load) time(ctx context.Context, topics []string, readings int, count func() int64) (time.Duration, error) {
	goal, began := count()+int64(readings), time.Now()
	var publishers errgroup.Group
	for i := range l.clients {
		publishers.Go(func() error { return l.publish(ctx, i, topics, readings) })
	}
	if err := publishers.Wait(); err != nil {
		return 0, err
	}
	l.sent += readings
	last, rose := int64(-1), began
	for n := count(); n < goal; n = count() {
		if n > last {
			last, rose = n, time.Now()
		} else if time.Since(rose) > patience {
			return 0, fmt.Errorf("%d of %d readings never arrived; does the broker allow their topics, and queue that many?", goal-n, readings)
		}
		if !wait.Sleep(ctx, 2*time.Millisecond) {
			return 0, ctx.Err()
		}
	}
	return time.Since(began), nil
}

func (l *load) publish(ctx context.Context, publisher int, topics []string, readings int) error {
	var window []mqtt.Token
	for n := publisher; n < readings || len(window) > 0; n += len(l.clients) {
		if n < readings {
			window = append(window, l.clients[publisher].Publish(topics[n%len(topics)], 1, false, l.payload(l.sent+n)))
		}
		if len(window) == l.window || n >= readings {
			if err := wait.Token(ctx, window[0]); err != nil {
				return err
			}
			window = window[1:]
		}
	}
	return nil
}
