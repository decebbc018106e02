package broker

import (
	"bytes"
	"errors"
	"io/fs"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
	"golang.org/x/crypto/bcrypt"

	"takt/internal/base/must"
	"takt/internal/service/auth"
	"takt/internal/service/settings"
	"takt/twin/reading"
)

const patience = time.Minute

func onFreePorts(t *testing.T) settings.Settings {
	s := settings.Default()
	s.Data, s.MQTT, s.NATS = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0"
	return s
}

func open(t *testing.T, s settings.Settings) *Broker {
	t.Helper()
	b, err := Open(t.Context(), s, must.Get(auth.New(s.Users)), zerolog.Nop())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return b
}

func done(t *testing.T, token mqtt.Token) {
	t.Helper()
	if !token.WaitTimeout(patience) || token.Error() != nil {
		t.Fatalf("the broker's answer: %v", token.Error())
	}
}

// client is an MQTT client that keeps what it receives.
type client struct {
	mqtt.Client
	received chan mqtt.Message
}

func connect(t *testing.T, o *mqtt.ClientOptions) client {
	t.Helper()
	c := client{received: make(chan mqtt.Message, 100)}
	c.Client = mqtt.NewClient(o.SetAutoReconnect(false).SetDefaultPublishHandler(func(_ mqtt.Client, m mqtt.Message) { c.received <- m }))
	done(t, c.Connect())
	t.Cleanup(func() { c.Disconnect(1000) })
	return c
}

func device(b *Broker, user string) *mqtt.ClientOptions {
	return must.Get(Client(settings.Remote{URL: "mqtt://" + b.MQTTAddr(), User: user, Password: user + "-secret"}))
}

func (c client) next(t *testing.T) mqtt.Message {
	t.Helper()
	select {
	case m := <-c.received:
		return m
	case <-time.After(patience):
		t.Fatal("no message came")
		return nil
	}
}

func (c client) maySubscribe(t *testing.T, filter string) bool {
	t.Helper()
	token := c.Subscribe(filter, 1, nil)
	done(t, token)
	return token.(*mqtt.SubscribeToken).Result()[filter] == 1
}

// passes reports whether what c publishes on a topic reaches own, which has subscribed to everything.
func (c client) passes(t *testing.T, own client, topic string) bool {
	t.Helper()
	done(t, c.Publish(topic, 1, false, "x"))
	done(t, own.Publish("end", 1, false, ""))
	return own.next(t).Topic() == topic && own.next(t).Topic() == "end"
}

func TestDevicesWaitForAdmit(t *testing.T) {
	b := open(t, onFreePorts(t))
	early := mqtt.NewClient(device(b, "").SetConnectTimeout(patience))
	defer early.Disconnect(1000)
	token := early.Connect()
	done(t, connect(t, b.MQTT("gateway")).Subscribe("takt/v1/in/#", 1, nil))
	if token.WaitTimeout(100 * time.Millisecond) {
		t.Fatalf("a device was answered before Admit: %v", token.Error())
	}
	b.Admit()
	done(t, token)
}

func TestPortInUse(t *testing.T) {
	taken := must.Get(net.Listen("tcp", "127.0.0.1:0"))
	defer taken.Close()
	for _, flag := range []string{"--mqtt", "--nats"} {
		s := onFreePorts(t)
		*map[string]*string{"--mqtt": &s.MQTT, "--nats": &s.NATS}[flag] = taken.Addr().String()
		_, err := Open(t.Context(), s, must.Get(auth.New(nil)), zerolog.Nop())
		if err == nil || !strings.Contains(err.Error(), taken.Addr().String()) || !strings.Contains(err.Error(), flag) {
			t.Errorf("%s: got %v, want the address and the flag", flag, err)
		}
	}
}

func TestLargestScheduleIsRetained(t *testing.T) {
	b := open(t, onFreePorts(t))
	b.Admit()
	payload := bytes.Repeat([]byte("x"), settings.EmbeddedMaxMessage)
	done(t, connect(t, b.MQTT("publisher")).Publish("takt/v1/out/schedule", 1, true, payload))
	late := connect(t, device(b, ""))
	for len(late.received) == 0 { // the server indexes a retained message just after it acknowledges it
		done(t, late.Subscribe("takt/v1/out/#", 1, nil))
		time.Sleep(50 * time.Millisecond)
	}
	if m := late.next(t); !m.Retained() || !bytes.Equal(m.Payload(), payload) {
		t.Errorf("got %d bytes, retained %t", len(m.Payload()), m.Retained())
	}
}

func TestStrangerOnLoopback(t *testing.T) {
	b := open(t, onFreePorts(t))
	b.Admit()
	log, public := must.Get(b.Log()), must.Get(b.Public())
	defer log.Close()
	defer public.Close()
	stream := must.Get(must.Get(jetstream.New(log)).CreateStream(t.Context(), jetstream.StreamConfig{Name: "LOG", Subjects: []string{"log.>"}}))

	own, stranger := connect(t, b.MQTT("all")), connect(t, device(b, ""))
	done(t, own.Subscribe("#", 1, nil))
	for topic, want := range map[string]bool{
		"takt/v1/in/north/machine/m": true, "any/other/topic": true, "log/entry": true,
		"takt/v1/out/schedule": false, "takt/events/breakdown": false, "takt/schedule": false, "takt/proposal": false,
	} {
		if got := stranger.passes(t, own, topic); got != want {
			t.Errorf("publishing on %s passes: %t, want %t", topic, got, want)
		}
	}
	done(t, stranger.Publish("takt/v1/out/clock", 1, true, "forged"))
	done(t, stranger.Publish("$JS/API/STREAM/DELETE/$MQTT_msgs", 1, false, ""))

	// Taking the name of the log's connection gives nothing.
	faults := make(chan error, 10)
	conn := must.Get(nats.Connect(b.NATSAddr(), nats.Name(logName), nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { faults <- err })))
	defer conn.Close()
	heard := must.Get(conn.SubscribeSync(">"))
	for _, subject := range []string{"takt.schedule", "takt.events.plant", "takt.v1.out.clock", "$JS.API.STREAM.DELETE.LOG", "$MQTT.msgs.x"} {
		must.Get(0, conn.Publish(subject, nil))
		if err := <-faults; !errors.Is(err, nats.ErrPermissionViolation) {
			t.Errorf("publishing on %s: %v", subject, err)
		}
	}
	must.Get(log.Request("log.real", nil, patience))
	done(t, stranger.Subscribe("takt/v1/out/#", 1, nil)) // makes the server talk to JetStream
	must.Get(0, public.Publish("takt.events.breakdown", nil))
	if m := must.Get(heard.NextMsg(patience)); m.Subject != "takt.events.breakdown" {
		t.Errorf("a stranger heard %s", m.Subject)
	}
	if n := must.Get(stream.Info(t.Context())).State.Msgs; n != 1 {
		t.Errorf("the log has %d entries, want only takt's", n)
	}
	done(t, own.Publish("takt/v1/out/clock", 1, false, "true"))
	if got := string(stranger.next(t).Payload()); got != "true" {
		t.Errorf("the clock says %q", got)
	}
}

func TestRoles(t *testing.T) {
	s := onFreePorts(t)
	s.Users = []auth.User{
		{Name: "north", Role: auth.Site, Sources: []string{"north", "St. Veit"}, Publish: []string{"ia/acme/north/#"}},
		{Name: "wall", Role: auth.Viewer}, {Name: "ann", Role: auth.Planner}, {Name: "worker", Role: auth.Service},
	}
	for i, u := range s.Users {
		s.Users[i].Hash = string(must.Get(bcrypt.GenerateFromPassword([]byte(u.Name+"-secret"), bcrypt.MinCost)))
	}
	b := open(t, s)
	b.Admit()
	own := connect(t, b.MQTT("all"))
	done(t, own.Subscribe("#", 1, nil))

	for topic, allowed := range map[string]string{
		"takt/v1/in/north/machine/m": "north ann", "takt/v1/in/St.%20Veit/machine/m": "north ann", "takt/v1/in/south/machine/m": "ann",
		"takt/v1/in/northern/machine/m": "ann", "ia/acme/north/m/state": "north", "ia/acme/south/m/state": "", "takt/v1/out/schedule": "",
	} {
		for _, user := range []string{"north", "wall", "ann"} {
			if got := connect(t, device(b, user)).passes(t, own, topic); got != strings.Contains(allowed, user) {
				t.Errorf("%s publishing on %s passes: %t", user, topic, got)
			}
		}
	}
	for filter, allowed := range map[string]string{
		"takt/v1/out/site/north/#": "north wall", "takt/v1/out/site/north/machine/+": "north wall", "takt/v1/out/mold/#": "north wall",
		"takt/v1/out/clock": "north wall", "takt/v1/out/site/south/schedule": "wall", "takt/v1/out/site/+/schedule": "wall",
		"takt/v1/out/#": "wall", "takt/v1/out/schedule": "wall", "takt/v1/in/#": "wall", "#": "",
	} {
		for _, user := range []string{"north", "wall"} {
			if got := connect(t, device(b, user)).maySubscribe(t, filter); got != strings.Contains(allowed, user) {
				t.Errorf("%s may subscribe to %s: %t", user, filter, got)
			}
		}
	}
	for _, o := range []*mqtt.ClientOptions{device(b, ""), device(b, "north").SetPassword("wrong"), device(b, ownUser)} {
		if token := mqtt.NewClient(o).Connect(); !token.WaitTimeout(patience) || token.Error() == nil {
			t.Errorf("%q got in with %q", o.Username, o.Password)
		}
	}

	s.NATSServer = settings.Remote{URL: "nats://" + b.NATSAddr(), User: "worker", Password: "worker-secret"}
	worker := must.Get(must.Get(Open(t.Context(), s, nil, zerolog.Nop())).Log())
	defer worker.Close()
	log := must.Get(b.Log())
	defer log.Close()
	must.Get(must.Get(jetstream.New(log)).CreateStream(t.Context(), jetstream.StreamConfig{Name: "LOG"}))
	if _, err := must.Get(jetstream.New(worker)).Stream(t.Context(), "LOG"); err != nil {
		t.Errorf("a service does not reach the log: %v", err)
	}
}

func TestReadingsInFlightComeFirstAfterARestart(t *testing.T) {
	s := onFreePorts(t)
	b := open(t, s)
	gateway := connect(t, b.MQTT("gateway").SetCleanSession(false).SetAutoAckDisabled(true))
	done(t, gateway.Subscribe("in", 1, nil))
	done(t, gateway.Publish("in", 1, false, "down"))
	gateway.next(t)
	gateway.Disconnect(1000)
	b.Close()

	b = open(t, s)
	done(t, connect(t, b.MQTT("device")).Publish("in", 1, false, "up"))
	gateway = connect(t, b.MQTT("gateway").SetCleanSession(false))
	if got := string(gateway.next(t).Payload()) + " " + string(gateway.next(t).Payload()); got != "down up" {
		t.Errorf("got %s", got)
	}
}

func TestSweepDropsOldSchedulesAndNoReading(t *testing.T) {
	b := open(t, onFreePorts(t))
	absent := connect(t, b.MQTT("absent").SetCleanSession(false))
	done(t, absent.Subscribe("takt/#", 1, nil))
	absent.Disconnect(1000)
	own, conn := connect(t, b.MQTT("own")), must.Get(b.Public())
	defer conn.Close()
	js := must.Get(jetstream.New(conn))

	for _, round := range []string{"1", "2", "3"} {
		done(t, own.Publish("takt/v1/in/a", 1, false, "reading-"+round))
		done(t, own.Publish("takt/v1/out/schedule", 1, false, "schedule-"+round))
	}
	must.Get(0, sweep(t.Context(), js, 100))
	absent = connect(t, b.MQTT("absent").SetCleanSession(false))
	for _, want := range []string{"reading-1", "reading-2", "schedule-2", "reading-3", "schedule-3"} {
		if got := string(absent.next(t).Payload()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// The readings between the schedules keep every block of the queue's files in use, so purging alone might free nothing.
func TestASubscriberThatNeverComesBackLeavesTheFolderSmall(t *testing.T) {
	s := onFreePorts(t)
	b := open(t, s)
	absent := connect(t, b.MQTT("absent").SetCleanSession(false))
	done(t, absent.Subscribe("#", 1, nil))
	absent.Disconnect(1000)
	own, schedule := connect(t, b.MQTT("own")), make([]byte, 400<<10)
	for range 200 {
		done(t, own.Publish("takt/v1/in/a", 1, false, "down"))
		done(t, own.Publish("takt/v1/out/schedule", 1, true, schedule))
	}
	for deadline := time.Now().Add(patience); folderSize(s.Data) > sweepAbove+16<<20; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("after 80 MB of schedules the folder holds %d MB", folderSize(s.Data)>>20)
		}
	}
	if held := must.Get(b.Queued(t.Context(), "absent", 1000)); len(slices.DeleteFunc(held, func(m reading.Message) bool { return len(m.Payload) > 4 })) != 200 {
		t.Error("readings were dropped")
	}
}

func folderSize(path string) (size int64) {
	_ = filepath.Walk(path, func(_ string, info fs.FileInfo, err error) error {
		if err == nil {
			size += info.Size()
		}
		return nil
	})
	return size
}

func TestAnAbandonedSessionCannotFillTheDisk(t *testing.T) {
	b := open(t, onFreePorts(t))
	b.Admit()
	for topic, o := range map[string]*mqtt.ClientOptions{"any/+": device(b, ""), "any/reading": b.MQTT("gateway")} {
		absent := connect(t, o.SetCleanSession(false).SetAutoAckDisabled(true))
		done(t, absent.Subscribe(topic, 1, nil))
		if topic == "any/reading" { // the gateway has caught up before
			done(t, absent.Publish(topic, 1, false, "x"))
			absent.next(t).Ack()
		}
		absent.Disconnect(1000)
	}
	own, conn := connect(t, b.MQTT("own")), must.Get(b.Public())
	defer conn.Close()
	js := must.Get(jetstream.New(conn))
	held := func(topic string) uint64 {
		info := must.Get(must.Get(js.Stream(t.Context(), queueStream)).Info(t.Context(), jetstream.WithSubjectFilter(queuePrefix+">")))
		return info.State.Subjects[queuePrefix+subject(topic)]
	}
	publish := func(topic string) {
		for range 20 {
			done(t, own.Publish(topic, 1, false, "x"))
		}
	}
	publish("any/other")
	for deadline := time.Now().Add(patience); held("any/other") > 10; time.Sleep(10 * time.Millisecond) {
		must.Get(0, b.embedded.shed(t.Context(), js, 100))
		if time.Now().After(deadline) {
			t.Fatal("the queue does not shrink")
		}
	}
	publish("any/reading")
	for range 5 {
		must.Get(0, b.embedded.shed(t.Context(), js, 100))
	}
	if n := held("any/reading"); n < 20 {
		t.Errorf("%d of the gateway's 20 readings are left", n)
	}
}
