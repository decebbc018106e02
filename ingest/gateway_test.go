package ingest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"takt/twin/reading"
)

const patience = time.Minute

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never happened: ", what)
		}
	}
}

// testBroker is a broker and a device on it.
type testBroker struct {
	*testing.T
	server *server.Server
	dial   dialer
	device mqtt.Client
}

func newBroker(t *testing.T) *testBroker {
	options := &server.Options{
		DontListen: true, NoSigs: true, JetStream: true, StoreDir: t.TempDir(),
		MQTT: server.MQTTOpts{Host: "127.0.0.1", Port: server.RANDOM_PORT, AckWait: time.Hour, JSAPITimeout: patience},
	}
	s, err := server.NewServer(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Shutdown)
	s.Start()
	if !s.ReadyForConnections(patience) {
		t.Fatal("the broker does not start")
	}
	f := &testBroker{T: t, server: s, dial: func(name string) *mqtt.ClientOptions {
		return mqtt.NewClientOptions().AddBroker(fmt.Sprint("tcp://127.0.0.1:", options.MQTT.Port)).SetClientID(name)
	}}
	f.device = mqtt.NewClient(f.dial("device").SetAutoReconnect(false))
	if err := await(t.Context(), f.device.Connect()); err != nil {
		t.Fatal(err)
	}
	return f
}

func (f *testBroker) send(topic, payload string) {
	f.Helper()
	if err := await(f.Context(), f.device.Publish(topic, 1, false, payload)); err != nil {
		f.Fatal(err)
	}
}

// queued returns how many messages the broker holds for want of an acknowledgement.
func (f *testBroker) queued() uint64 {
	info, err := f.server.Jsz(&server.JSzOptions{Accounts: true, Streams: true})
	if err != nil {
		f.Fatal(err)
	}
	streams := info.AccountDetails[0].Streams
	return streams[slices.IndexFunc(streams, func(s server.StreamDetail) bool { return s.Name == "$MQTT_msgs" })].State.Msgs
}

// run returns a gateway that has subscribed, and the function that stops it.
func (f *testBroker) run(c Config, sink Sink) (*Gateway, func()) {
	f.Helper()
	g, err := New(c, f.dial, sink, zerolog.Nop())
	if err != nil || g.Ready() == nil {
		f.Fatalf("a new gateway: %v, or ready too soon", err)
	}
	ctx, cancel := context.WithCancel(f.Context())
	var running sync.WaitGroup
	running.Go(func() { g.Run(ctx) })
	stop := func() { cancel(); running.Wait() }
	f.Cleanup(stop)
	eventually(f.T, "ready", func() bool { return g.Ready() == nil })
	<-g.Subscribed()
	return g, stop
}

// memory is a sink that keeps each payload, or the refusal in its place.
type memory struct {
	mu      sync.Mutex
	fault   error
	stored  []string
	batches int
}

func (m *memory) Store(_ context.Context, batch []reading.Message, _ []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.fault == nil {
		for _, message := range batch {
			m.stored = append(m.stored, string(message.Payload)+message.Refusal)
		}
		m.batches++
	}
	return m.fault
}

func (m *memory) all() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.stored)
}

func TestNothingIsAcknowledgedUntilItIsStored(t *testing.T) {
	f, sink := newBroker(t), &memory{fault: errors.New("the disk is full")}
	g, _ := f.run(Config{}, sink)
	var want []string
	for i := range 200 {
		want = append(want, fmt.Sprint(i))
		f.send("takt/v1/in/north/machine/m", want[i])
	}
	eventually(t, "not ready", func() bool { return strings.Contains(fmt.Sprint(g.Ready()), "the disk is full") })
	if n := f.queued(); n != 200 {
		t.Errorf("the broker holds %d of 200", n)
	}

	sink.mu.Lock()
	sink.fault = nil
	sink.mu.Unlock()
	eventually(t, "all acknowledged", func() bool { return f.queued() == 0 })
	if got := sink.all(); !slices.Equal(got, want) || sink.batches == len(want) || g.Ready() != nil {
		t.Errorf("got %v in %d batches; ready: %v", got, sink.batches, g.Ready())
	}
}

func TestReadingsWaitForAGatewayThatStopped(t *testing.T) {
	f, sink := newBroker(t), &memory{}
	c := Config{Mappings: []Mapping{{Topic: "plc/{id}", Rule: Rule{Fields: map[string]string{"state": "@"}}}}}
	_, stop := f.run(c, sink)
	f.send("takt/v1/in/north/machine/m", "before")
	eventually(t, "stored", func() bool { return len(sink.all()) == 1 })
	stop()
	eventually(t, "the broker sees the gateway gone", func() bool { return f.server.NumClients() == 1 && f.queued() == 0 })

	f.send("takt/v1/in/north/machine/m", strings.Repeat("x", reading.MaxSize+1))
	f.send("plc/m", "down")
	f.run(c, sink)
	eventually(t, "all acknowledged", func() bool { return f.queued() == 0 })
	want := []string{"before", "the payload is too large: 262145 bytes, and the limit is 256 KB", `{"state":"down"}`}
	if got := slices.Sorted(slices.Values(sink.all())); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestGatewaysSplitTheSources(t *testing.T) {
	sources := []string{"a", "b", "c", "d", "e", "f g"}
	for _, split := range [][]Config{
		{{Share: 1, Shares: 3}, {Share: 2, Shares: 3}, {Share: 3, Shares: 3}},
		{{Sources: sources[:2]}, {Sources: append([]string{"plc"}, sources[2:]...)}},
	} {
		f := newBroker(t)
		var sinks []*memory
		for i, c := range split {
			c.Mappings = []Mapping{{Topic: "plc/{id}", Rule: Rule{Fields: map[string]string{"state": "@"}}}}
			sinks = append(sinks, &memory{})
			f.run(c, sinks[i])
		}
		for _, source := range sources {
			f.send(reading.Address{Source: source, Kind: reading.Machine, ID: "m"}.Topic(), source)
		}
		f.send("plc/m", "up")
		eventually(t, "all acknowledged", func() bool { return f.queued() == 0 })
		var got []string
		for _, sink := range sinks {
			got = append(got, sink.all()...)
			if len(sink.all()) == 0 {
				t.Errorf("%v: a gateway got nothing", split)
			}
		}
		slices.Sort(got)
		if !slices.Equal(got, append(sources, `{"state":"up"}`)) {
			t.Errorf("%v: got %q", split, got)
		}
	}
}
