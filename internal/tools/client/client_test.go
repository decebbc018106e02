package client

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats-server/v2/server"

	"takt/internal/base/wait"
	"takt/simulators"
	"takt/twin/plant"
	"takt/twin/reading"
)

const patience = time.Minute

const shop = `
start: 2027-03-22T06:00:00Z
sites: [{id: north, machines: [{id: saw}, {id: "7"}], workers: [{id: "7", skills: {saw: 1}}]}]
molds: [{id: m, type: t, at: north}]
orders: [{id: A, operations: [{id: cut, options: [{machine: saw, time: 30}]}]}]
`

// standIn is a broker, with a client that speaks for takt.
type standIn struct {
	*testing.T
	ctx      context.Context
	port     int
	takt     *connection
	index    *plant.Index
	schedule *plant.Schedule
}

func newStandIn(t *testing.T) *standIn {
	options := &server.Options{
		DontListen: true, NoSigs: true, JetStream: true, StoreDir: t.TempDir(),
		MQTT: server.MQTTOpts{Host: "127.0.0.1", Port: server.RANDOM_PORT, JSAPITimeout: patience},
	}
	broker, err := server.NewServer(options)
	must(t, err)
	t.Cleanup(broker.Shutdown)
	broker.Start()
	if !broker.ReadyForConnections(patience) {
		t.Fatal("the broker does not start")
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	s := &standIn{T: t, ctx: ctx, port: options.MQTT.Port}
	s.takt, err = connect(ctx, s.options())
	must(t, err)
	t.Cleanup(s.takt.close)
	must(t, wait.Token(ctx, s.takt.Subscribe(reading.InPrefix+"#", 1, nil)))

	p, err := plant.Read(strings.NewReader(shop), "plant.yaml")
	must(t, err)
	s.index = plant.NewIndex(p)
	s.schedule = &plant.Schedule{Timebase: p.Timebase, Revision: 1}
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *standIn) options() *mqtt.ClientOptions {
	return mqtt.NewClientOptions().AddBroker(fmt.Sprint("tcp://127.0.0.1:", s.port)).SetClientID(rand.Text())
}

// publish retains a payload: a string as it is, and all else as JSON.
func (s *standIn) publish(topic string, payload any) {
	s.Helper()
	if _, isText := payload.(string); !isText {
		data, err := json.Marshal(payload)
		must(s.T, err)
		payload = data
	}
	must(s.T, wait.Token(s.ctx, s.takt.Publish(topic, 1, true, payload)))
}

// awaitRetained returns once new subscribers get a topic, and all that was published before it. nats-server acknowledges sooner.
func (s *standIn) awaitRetained(topic string) {
	s.Helper()
	c, err := connect(s.ctx, s.options())
	must(s.T, err)
	defer c.close()
	for len(c.inbox) == 0 {
		must(s.T, wait.Token(s.ctx, c.Subscribe(topic, 0, nil)))
		time.Sleep(10 * time.Millisecond)
	}
}

func (s *standIn) publishPlans() {
	s.publish(reading.SiteTopic("north"), reading.SitePlans(s.index, s.schedule)[0])
	s.publish(reading.MoldTopic("m"), reading.MoldPlans(s.index, s.schedule, 0)[0])
	s.awaitRetained(reading.MoldTopic("m"))
}

// next returns the next of what a channel brings.
func next[T any](s *standIn, from <-chan T) (v T) {
	s.Helper()
	select {
	case v = <-from:
	case <-s.ctx.Done():
		s.Fatal("nothing came")
	}
	return v
}

func TestAWatcherHearsEachRevisionOnce(t *testing.T) {
	s := newStandIn(t)
	s.publish(reading.ScheduleTopic, s.schedule)
	s.awaitRetained(reading.ScheduleTopic)
	got, ended := make(chan string, 10), make(chan error, 1)
	w := Watcher{
		Note: func(text string) {
			if !strings.HasPrefix(text, "nothing on") { // as on a slow machine
				got <- text
			}
		},
		Revision: func(r *plant.Schedule) bool {
			got <- fmt.Sprint("revision ", r.Revision)
			return r.Revision < 2
		},
	}
	go func() { ended <- w.Run(s.ctx, s.options()) }()
	first := next(s, got)

	second := *s.schedule
	second.Revision = 2
	for _, payload := range []any{s.schedule, "", "junk", &second} {
		s.publish(reading.ScheduleTopic, payload)
	}
	must(t, next(s, ended))
	note, last := next(s, got), next(s, got)
	if first != "revision 1" || !strings.Contains(note, "holds no schedule") || last != "revision 2" {
		t.Errorf("got %q, %q and %q", first, note, last)
	}
}

func TestBreakFindsTheSourceOfAnID(t *testing.T) {
	s := newStandIn(t)
	s.publishPlans()
	for id, want := range map[string]string{"saw": "north/machine/saw", "m": "fleet/mold/m", "worker/7": "north/worker/7"} {
		_, err := Break(s.ctx, s.options(), id, "45m")
		must(t, err)
		if m := next(s, s.takt.inbox); m.Topic() != reading.InPrefix+want || string(m.Payload()) != `{"repair":"45m","state":"down"}` {
			t.Errorf("%s: takt got %s %s", id, m.Topic(), m.Payload())
		}
	}
	if _, err := Break(s.ctx, s.options(), "7", ""); err == nil || !strings.Contains(err.Error(), "write machine/7") {
		t.Errorf("an id of two things gives %v", err)
	}
}

func TestASimulatorGoesByTaktsClock(t *testing.T) {
	s := newStandIn(t)
	start := s.schedule.Start
	s.publishPlans()
	s.publish(reading.ClockTopic, reading.Clock{Now: start})
	s.awaitRetained(reading.ClockTopic)
	said, notes, ended := make(chan string, 10), make(chan string, 10), make(chan error, 1)
	sim := Simulator{
		Scenario: simulators.Scenario{Events: []simulators.Event{
			{After: 10 * time.Minute, Machine: "saw", Down: 20 * time.Minute},
			{Machine: "lathe", Down: time.Hour},
		}},
		Say:  func(_ time.Time, text string) { said <- text },
		Note: func(text string) { notes <- text },
	}
	ctx, stop := context.WithCancel(s.ctx)
	go func() { ended <- sim.Run(ctx, s.options()) }()
	next(s, said)                                                              // it has the clock
	for note := ""; !strings.Contains(note, `"lathe", which is in no plan`); { // and the plan
		note = next(s, notes)
	}

	s.publish(reading.ClockTopic, reading.Clock{Now: start.Add(time.Hour)})
	got := []string{string(next(s, s.takt.inbox).Payload()), string(next(s, s.takt.inbox).Payload())}
	want := []string{`{"at":"2027-03-22T06:10:00Z","repair":"20m","state":"down"}`, `{"at":"2027-03-22T06:30:00Z","state":"up"}`}
	if !slices.Equal(got, want) {
		t.Errorf("takt got %q", got)
	}
	stop()
	must(t, next(s, ended))
}

func TestEndingBeforeTheBrokerAnswersIsNoError(t *testing.T) {
	s := newStandIn(t)
	ctx, stop := context.WithCancel(s.ctx)
	stop()
	must(t, Simulator{}.Run(ctx, s.options()))
	must(t, Watcher{}.Run(ctx, s.options()))
}
