package serve

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/rs/zerolog"

	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/internal/messaging/broker"
	"takt/internal/service/settings"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// shop has two presses that can stand in for each other, and an oven at another site that shares no work with them.
const shop = `
start: 2027-03-22T06:00:00Z
sites:
  - {id: north, machines: [{id: press-1, group: press}, {id: press-2, group: press}]}
  - {id: south, machines: [{id: oven}]}
molds: [{id: tray, type: tray, at: south}]
products:
  - {id: cap, operations: [{id: form, options: [{group: press, time: 60}]}]}
  - {id: bun, operations: [{id: bake, mold: tray, options: [{machine: oven, time: 30}]}]}
orders:
  - {id: A, product: cap}
  - {id: B, product: cap}
  - {id: C, product: cap}
  - {id: D, product: cap}
  - {id: E, product: bun}
`

const press1 = "takt/v1/in/north/machine/press-1"

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// testConfig serves the shop from a new folder, on the readings clock and with no searches.
func testConfig(t *testing.T) Config {
	s := settings.Default()
	s.Data, s.HTTP, s.MQTT, s.NATS = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0", "127.0.0.1:0"
	s.Clock.Readings, s.SolveTime, s.Improve = true, 0, false
	return Config{Settings: s, Plant: planttest.Read(shop), Log: zerolog.New(zerolog.NewTestWriter(t)).Level(zerolog.WarnLevel)}
}

// served is a service under test.
type served struct {
	*Service
	t    *testing.T
	stop func()
}

// launch starts a service that the test's end stops.
func launch(t *testing.T, c Config) served {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	s, err := Start(ctx, c)
	if err != nil {
		cancel()
		t.Fatal(err)
	}
	stop := sync.OnceFunc(func() {
		cancel()
		if s.Wait() != nil {
			t.Errorf("the service ended with: %v", s.Wait())
		}
	})
	t.Cleanup(stop)
	return served{s, t, stop}
}

// ready starts a service and waits until it is ready.
func ready(t *testing.T, c Config) served {
	t.Helper()
	s := launch(t, c)
	eventually(t, "readiness", func() bool { return s.Ready() == nil })
	return s
}

func (s served) view() (v twin.View) {
	s.Read(func(t *twin.Twin, now plant.Time) { v = t.View(now) })
	return v
}

func (s served) schedule() (current *plant.Schedule) {
	s.Read(func(t *twin.Twin, _ plant.Time) { current = t.Schedule() })
	return current
}

func (s served) post(topic, payload string) twin.Result {
	return must.Get(s.Submit(s.t.Context(), reading.Message{Topic: topic, Payload: []byte(payload)}))
}

// breakPress breaks press-1 at a minute past six, and waits for the revision that knows of it.
func (s served) breakPress(minute int) {
	s.t.Helper()
	result := s.post(press1, fmt.Sprintf(`{"state":"down","repair":"%dh","at":"2027-03-22T06:%02d:00Z"}`, 4+minute, minute))
	eventually(s.t, "the right shift", func() bool { return s.schedule().BasedOn >= result.Events[0].Seq })
}

func (s served) get(path string) (int, string) {
	response, err := http.Get(s.URL() + path)
	must.Do(err)
	defer response.Body.Close()
	return response.StatusCode, string(must.Get(io.ReadAll(response.Body)))
}

// device is an MQTT client that keeps all that takt sends out.
type device struct {
	mqtt.Client
	t     *testing.T
	mu    sync.Mutex
	heard map[string][]string
}

func (s served) device() *device {
	d := &device{t: s.t, heard: map[string][]string{}}
	d.Client = mqtt.NewClient(must.Get(broker.Client(settings.Remote{URL: "mqtt://" + s.MQTTAddr()})).SetAutoReconnect(false))
	finish(d.Connect())
	s.t.Cleanup(func() { d.Disconnect(0) })
	d.subscribe()
	return d
}

func (d *device) subscribe() {
	finish(d.Subscribe(reading.OutPrefix+"#", 1, func(_ mqtt.Client, m mqtt.Message) {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.heard[m.Topic()] = append(d.heard[m.Topic()], string(m.Payload()))
	}))
}

func finish(token mqtt.Token) {
	token.Wait()
	must.Do(token.Error())
}

func (d *device) all(topic string) []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.heard[topic]
}

// await returns the first payload on a topic that holds a text.
func (d *device) await(topic, text string) (payload string) {
	d.t.Helper()
	subscribed := time.Now()
	eventually(d.t, text+" on "+topic, func() bool {
		if time.Since(subscribed) > 5*time.Second { // nats-server can miss a subscriber that comes just as it retains a message
			d.subscribe()
			subscribed = time.Now()
		}
		for _, payload = range d.all(topic) {
			if strings.Contains(payload, text) {
				return true
			}
		}
		return false
	})
	return payload
}
