package serve

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/rs/zerolog"
	"google.golang.org/protobuf/encoding/protowire"

	"takt/ingest"
	"takt/internal/base/must"
	"takt/internal/messaging/broker"
	"takt/internal/service/settings"
	"takt/twin"
	"takt/twin/reading"
)

const (
	press2 = "takt/v1/in/north/machine/press-2"
	oven   = "takt/v1/in/south/machine/oven"
)

func (s served) machine(id string) twin.ResourceView {
	machines := s.view().Machines
	return machines[slices.IndexFunc(machines, func(m twin.ResourceView) bool { return m.ID == id })]
}

func (s served) awaitState(id string, state reading.State) {
	s.t.Helper()
	eventually(s.t, id+" to be "+string(state), func() bool { return s.machine(id).State == state })
}

func (s served) awaitRefusal(words ...string) {
	s.t.Helper()
	eventually(s.t, "a refusal with "+strings.Join(words, ", "), func() bool {
		return slices.ContainsFunc(s.view().Refusals, func(r twin.Refusal) bool {
			return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(r.Reason, word) })
		})
	})
}

func (d *device) send(topic, payload string) { finish(d.Publish(topic, 1, false, payload)) }

func stateMapping(topic string) ingest.Mapping {
	return ingest.Mapping{Topic: topic, Rule: ingest.Rule{Fields: map[string]string{"state": "@"}}}
}

func TestATopicThatTheEmbeddedBrokerCannotCarryIsRefusedAtStart(t *testing.T) {
	c := testConfig(t)
	c.Settings.Intake.Mappings = []ingest.Mapping{stateMapping("fine/{a name}/{id}"), stateMapping("Line 1/{id}")}
	c.Settings.Intake.Sparkplug = &ingest.Sparkplug{Devices: []ingest.SparkplugDevice{{Match: "acme/Line 2/{id}", Rule: ingest.Rule{Preset: "packml"}}}}
	_, err := Start(t.Context(), c)
	for _, want := range []string{`mappings[1]: topic`, `"Line 1/{id}"`, `devices[0]: match`, "--broker"} {
		if !strings.Contains(fmt.Sprint(err), want) || strings.Contains(err.Error(), "mappings[0]") {
			t.Errorf("got %v, want %s in it", err, want)
		}
	}
}

func TestMappingsOnTheEmbeddedBroker(t *testing.T) {
	c := testConfig(t)
	c.Settings.Intake.ProbeInterval = 20 * time.Millisecond
	c.Settings.Intake.Mappings = []ingest.Mapping{
		stateMapping("$share/takt/line/{id}"), {Rule: ingest.Rule{Preset: "umh"}}, {Rule: ingest.Rule{Preset: "thingsboard"}},
	}
	s := ready(t, c)
	d := s.device()
	d.send("line/oven", "down")
	s.awaitState("oven", reading.Down)
	d.send("umh/v1/acme/north/hall/press-1/_analytics/state/add", `{"state":180000,"start_time_unix_ms":1805695500000}`)
	s.awaitState("press-1", reading.Down)
	if since := s.machine("press-1").Since; !since.Equal(time.UnixMilli(1805695500000)) {
		t.Errorf("press-1 is down since %v", since)
	}
	d.send("umh/v1/acme/north/press-1/_raw/state", `{"timestamp_ms":1805695800000,"value":"running"}`)
	s.awaitState("press-1", reading.Up)

	answers, probes := make(chan mqtt.Message, 1), make(chan struct{}, 1)
	finish(d.Subscribe("v1/devices/me/rpc/response/+", 1, func(_ mqtt.Client, m mqtt.Message) { answers <- m }))
	d.send("v1/devices/me/rpc/request/6", `{"method":"getTime","params":{}}`)
	d.send("v1/devices/me/rpc/request/7", `{"method":"getSessionLimits","params":{"timeout":5000}}`)
	eventually(t, "the limits of the session", func() bool { return len(answers) > 0 })
	var limits struct{ RateLimits, GatewayRateLimits map[string]string }
	if m := <-answers; json.Unmarshal(m.Payload(), &limits) != nil || !strings.HasSuffix(m.Topic(), "/7") || limits.RateLimits == nil || limits.GatewayRateLimits == nil {
		t.Errorf("the answer is %s on %s", m.Payload(), m.Topic())
	}

	finish(d.Subscribe("line/takt-probe", 0, func(mqtt.Client, mqtt.Message) {
		select {
		case probes <- struct{}{}:
		default:
		}
	}))
	eventually(t, "a later probe", func() bool { return len(probes) > 0 })
	if got := s.view().Readings; got != (twin.Counts{Applied: 3}) {
		t.Errorf("probes count as readings: %+v", got)
	}
}

// nats-server holds new messages back for ten seconds when a subscription brings over 1,024 retained ones.
func TestARestartDoesNotReplayRetainedReadings(t *testing.T) {
	const retained = 5000
	c := testConfig(t)
	s := ready(t, c)
	d := s.device()
	var last mqtt.Token
	for i := range retained {
		last = d.Publish(fmt.Sprint("takt/v1/in/north/machine/gone-", i), 1, true, "up")
	}
	finish(last)
	eventually(t, "the retained readings", func() bool { return s.view().Readings.Rejected == retained })
	s.stop()

	s = ready(t, c)
	s.device().send(press1, "down")
	s.awaitState("press-1", reading.Down)
	if got := s.view().Readings; got != (twin.Counts{Applied: 1, Rejected: retained}) {
		t.Errorf("the breakdown came behind a replay: %+v", got)
	}
}

func TestAClientThatIsTurnedAwayIsListedWithTheCure(t *testing.T) {
	c := testConfig(t)
	c.Log = zerolog.Nop()
	s := ready(t, c)
	connect := func(change func(*mqtt.ClientOptions)) mqtt.Client {
		o := must.Get(broker.Client(settings.Remote{URL: "mqtt://" + s.MQTTAddr()})).SetAutoReconnect(false)
		change(o)
		client := mqtt.NewClient(o)
		client.Connect().Wait()
		t.Cleanup(func() { client.Disconnect(0) })
		return client
	}
	for range 3 {
		connect(func(o *mqtt.ClientOptions) { o.SetProtocolVersion(3) })
	}
	s.awaitRefusal("127.0.0.1", "MQTT 3.1;", "mqttProtocolLevel")

	conn := must.Get(net.Dial("tcp", s.MQTTAddr()))
	defer conn.Close()
	must.Get(conn.Write([]byte("\x10\x0f\x00\x04MQTT\x05\x02\x00\x3c\x00\x00\x02tb"))) // a CONNECT of MQTT 5
	s.awaitRefusal("MQTT 5", "outside broker")

	connect(func(o *mqtt.ClientOptions) { o.SetClientID("plc1.line2") })
	s.awaitRefusal(`"plc1.line2"`, "has a dot")

	connect(func(o *mqtt.ClientOptions) { o.SetClientID("saw") }).Publish("takt/v1/in/north/machine/press 1", 0, false, "down")
	s.awaitRefusal(`"saw"`, "%20")

	connect(func(o *mqtt.ClientOptions) { o.SetClientID("wall") }).Publish(reading.ScheduleTopic, 0, false, "{}")
	s.awaitRefusal(`"wall"`, "may not publish")
	if got := s.view().Readings.Rejected; got != 5 {
		t.Errorf("%d refusals for 5 faults", got)
	}
}

// edgeNode sends as Tahu's Python nodes do: every metric has the time at which the program began. Its clock lags by a minute.
type edgeNode struct {
	*device
	seq    uint64
	frozen uint64
}

func (n *edgeNode) now() uint64 { return uint64(time.Now().Add(-time.Minute).UnixMilli()) }

func (n *edgeNode) send(topic string, metrics ...[]byte) {
	payload := varint(varint(nil, 1, n.now()), 3, n.seq)
	for _, m := range metrics {
		payload = protowire.AppendBytes(protowire.AppendTag(payload, 2, protowire.BytesType), varint(m, 3, n.frozen))
	}
	n.seq++
	finish(n.Publish("spBv1.0/acme/"+topic, 0, false, payload))
}

func varint(b []byte, field protowire.Number, v uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(b, field, protowire.VarintType), v)
}

func packML(state uint64) []byte {
	return varint(varint(protowire.AppendString(protowire.AppendTag(nil, 1, protowire.BytesType), "StateCurrent"), 4, 3), 10, state)
}

func TestEveryBreakdownOfASparkplugNodeCounts(t *testing.T) {
	const execute, aborted = 6, 9
	c := testConfig(t)
	c.Settings.Clock.Readings, c.Plant.Start = false, time.Now().Add(-10*time.Minute).Truncate(time.Second)
	c.Settings.Intake.Sparkplug = &ingest.Sparkplug{Devices: []ingest.SparkplugDevice{{Match: "acme/+/{id}", Rule: ingest.Rule{Preset: "packml"}}}}
	s := ready(t, c)
	n := &edgeNode{device: s.device()}
	n.frozen = n.now() - 1000
	n.send("NBIRTH/line")
	n.send("DBIRTH/line/press-2", packML(execute))
	for range 2 { // the broker puts its own time into the death
		n.send("DBIRTH/line/press-1", packML(execute))
		for range 2 {
			s.awaitState("press-1", reading.Up)
			n.send("DDATA/line/press-1", packML(aborted))
			s.awaitState("press-1", reading.Down)
			n.send("DDATA/line/press-1", packML(execute))
		}
		n.send("DDEATH/line/press-1")
		s.awaitState("press-1", reading.Offline)
	}

	n.seq = 0
	n.send("NBIRTH/line")
	n.send("DBIRTH/line/oven", varint(varint(varint(nil, 2, 7), 4, 3), 10, execute))
	s.awaitRefusal("metrics with no name")
	n.send("NDEATH/line")
	s.awaitState("press-2", reading.Offline)
}

func TestATwinAheadOfTheHostsClockSaysSo(t *testing.T) {
	c := testConfig(t)
	c.Plant.Start = time.Now().Truncate(time.Second)
	s := ready(t, c)
	s.post(press1, fmt.Sprintf(`{"state":"up","at":%d}`, c.Plant.Start.Add(time.Hour).Unix()))
	if got := s.Warnings(); got != nil {
		t.Errorf("on the readings clock it warns: %q", got)
	}
	s.stop()
	c.Settings.Clock.Readings = false
	if got := ready(t, c).Warnings(); len(got) != 1 || !strings.Contains(got[0], "ahead of this host's clock") {
		t.Errorf("on the wall clock it warns: %q", got)
	}
}

func TestControlCharactersAreEscapedInLogs(t *testing.T) {
	const id = "a\u009b2J\x1b\x7f\u202eb Fräse"
	var out bytes.Buffer
	log := NewLogger(&out, zerolog.InfoLevel)
	log.Info().Str("id", id).Msg(id)
	var line struct{ ID, Message string }
	if err := json.Unmarshal(out.Bytes(), &line); err != nil || line.ID != id || line.Message != id || strings.ContainsAny(out.String(), "\u009b\x1b\x7f\u202e") {
		t.Errorf("the line is %q: %v", out.String(), err)
	}
}
