// Package serving measures a serving takt from outside, over MQTT: how many readings it takes,
// how soon it answers a breakdown, and how both hold up at size.
package serving

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/rs/zerolog"

	"takt/internal/base/wait"
	"takt/internal/messaging/broker"
	"takt/internal/service/serve"
	"takt/internal/service/settings"
	"takt/twin"
	"takt/twin/plant"
)

// patience is how long a measurement waits for anything before it gives up.
const patience = 2 * time.Minute

// rig is takt serving a plant from a temporary folder.
type rig struct {
	service *serve.Service
	broker  settings.Remote
	startup time.Duration // until the first schedule was out
	clients []mqtt.Client
}

// withRig serves a plant on free ports, and calls use once the first schedule is out.
func withRig(ctx context.Context, p *plant.Plant, s settings.Settings, use func(*rig) error) (err error) {
	s.HTTP, s.MQTT, s.NATS = "127.0.0.1:0", "127.0.0.1:0", "127.0.0.1:0"
	s.ClientID = "takt-bench"
	if s.Data, err = os.MkdirTemp("", "takt-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(s.Data)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r, began := &rig{broker: s.Broker}, time.Now()
	r.service, err = serve.Start(ctx, serve.Config{Settings: s, Plant: p, Log: serve.NewLogger(os.Stderr, zerolog.ErrorLevel)})
	if err != nil {
		return err
	}
	defer func() {
		for _, client := range r.clients {
			client.Disconnect(100)
		}
		cancel()
		err = errors.Join(err, r.service.Wait())
	}()
	for err := r.service.Ready(); err != nil; err = r.service.Ready() {
		if !wait.Sleep(ctx, 5*time.Millisecond) || time.Since(began) > patience {
			return fmt.Errorf("takt did not get ready: %w", err)
		}
	}
	r.startup = time.Since(began)
	if r.broker.URL == "" {
		r.broker.URL = "mqtt://" + r.service.MQTTAddr()
	}
	return use(r)
}

// connect returns a client with the same connection settings as the gateway's. It lasts as long as the rig.
func (r *rig) connect(ctx context.Context) (mqtt.Client, error) {
	options, err := broker.Client(r.broker)
	if err != nil {
		return nil, err
	}
	client := mqtt.NewClient(options.SetAutoReconnect(false))
	r.clients = append(r.clients, client)
	return client, wait.Token(ctx, client.Connect())
}

// subscribe hands the messages of some topics to receive, on a connection of their own.
func (r *rig) subscribe(ctx context.Context, receive func(mqtt.Message), filters ...string) error {
	client, err := r.connect(ctx)
	for _, filter := range filters {
		if err == nil {
			err = wait.Token(ctx, client.Subscribe(filter, 1, func(_ mqtt.Client, m mqtt.Message) { receive(m) }))
		}
	}
	return err
}

func (r *rig) read(look func(*twin.Twin)) {
	r.service.Read(func(t *twin.Twin, _ plant.Time) { look(t) })
}

// applied returns how many readings are in the twin.
func (r *rig) applied() (n int64) {
	r.read(func(t *twin.Twin) { n = int64(t.Counts().Applied) })
	return n
}

// peakMB returns the most memory that this process has held, where Linux tells it.
func peakMB() float64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kb float64
	_, _ = fmt.Sscan(rest, &kb)
	return kb / 1024
}
