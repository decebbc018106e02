package serve

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/internal/messaging/publish"
	"takt/internal/service/alerts"
)

// receiver is the far end of a webhook. It keeps what it takes.
type receiver struct {
	*httptest.Server
	status, tries atomic.Int64
	heard         lines
}

// lines may be written to by several goroutines.
type lines struct {
	mu  sync.Mutex
	all []string
}

func (l *lines) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.all = append(l.all, string(line))
	return len(line), nil
}

func (l *lines) list() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.all)
}

func newReceiver(t *testing.T) *receiver {
	r := new(receiver)
	r.status.Store(http.StatusOK)
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		defer r.tries.Add(1)
		var a alerts.Alert
		if json.NewDecoder(request.Body).Decode(&a) != nil || request.Header.Get("Authorization") != "Bearer SECRET" ||
			request.Header.Get("Idempotency-Key") != a.ID+"-"+a.State {
			t.Errorf("the webhook got %+v with %v", a, request.Header)
		}
		if status := int(r.status.Load()); status != http.StatusOK {
			http.Error(w, request.URL.String(), status)
			return
		}
		must.Get(r.heard.Write([]byte(a.State + " " + a.When + " " + a.Subject.ID)))
	}))
	t.Cleanup(r.Close)
	return r
}

func (r *receiver) serve(c Config, rules ...alerts.Rule) Config {
	c.Settings.Alerts, c.Settings.Webhooks = rules, []alerts.Webhook{{Name: "chat", URL: r.URL + "/SECRET", Token: "SECRET"}}
	return c
}

func (r *receiver) want(t *testing.T, all ...string) {
	t.Helper()
	eventually(t, all[len(all)-1], func() bool { return len(r.heard.list()) >= len(all) })
	if got := r.heard.list(); !slices.Equal(got, all) {
		t.Fatalf("the webhook took %q, want %q", got, all)
	}
}

func (s served) mendPress() { s.post(press1, `{"state":"up","at":"2027-03-22T06:30:00Z"}`) }

func TestAnAlertGoesEverywhereOnceAndClearsAfterARestart(t *testing.T) {
	t.Parallel()
	hook := newReceiver(t)
	c := hook.serve(testConfig(t), alerts.Rule{When: "down"})
	s := ready(t, c)
	conn := must.Get(nats.Connect(s.NATSAddr()))
	defer conn.Close()
	onNATS := must.Get(conn.SubscribeSync(publish.AlertPrefix + "down"))
	must.Do(conn.Flush())
	d := s.device()

	s.breakPress(5)
	hook.want(t, "firing down press-1")
	if onMQTT := d.await(publish.AlertTopic, "press-1 has been down"); string(must.Get(onNATS.NextMsg(time.Minute)).Data) != onMQTT {
		t.Errorf("NATS did not carry %s", onMQTT)
	}
	s.stop()

	s = ready(t, c)
	d = s.device()
	d.await(publish.FiringTopic, `"count":1`)
	s.mendPress()
	hook.want(t, "firing down press-1", "cleared down press-1")
	d.await(publish.FiringTopic, `"firing":[]`)
	d.await(publish.AlertTopic, "press-1 is up again")
	if report := answerTo[alerts.Report](s, "GET alerts", ""); len(d.all(publish.AlertTopic)) != 1 || len(report.Firing) != 0 || len(report.Cleared) != 1 {
		t.Errorf("MQTT carried %q, and the API says %+v", d.all(publish.AlertTopic), report)
	}
}

func TestAStandbyDeliversWhatTheLeaderCouldNot(t *testing.T) {
	t.Parallel()
	hook, log, logged := newReceiver(t), outsideNATS(t, -1), new(lines)
	hook.status.Store(http.StatusServiceUnavailable)
	config := func() Config {
		c := hook.serve(outsideConfig(t, log), alerts.Rule{When: "down"})
		c.Log = zerolog.New(logged)
		return c
	}
	leader := ready(t, config())
	standby := launch(t, config())
	leader.breakPress(5)
	eventually(t, "a second try", func() bool { return hook.tries.Load() > 1 })
	if warnings := leader.Warnings(); !slices.Equal(warnings, []string{"alerts do not reach webhook chat: it answers 503 Service Unavailable"}) {
		t.Errorf("the warnings are %q", warnings)
	}
	if report := answerTo[alerts.Report](standby, "GET alerts", ""); len(report.Firing) != 1 || report.Outlets[2].Waiting != 1 {
		t.Errorf("the standby says %+v", report)
	}

	leader.stop()
	hook.status.Store(http.StatusOK)
	standby.mendPress()
	hook.want(t, "firing down press-1", "cleared down press-1")

	hook.Close()
	standby.breakPress(40)
	eventually(t, "a failed connection", func() bool { return strings.Contains(strings.Join(standby.Warnings(), ""), "dial") })
	if all := strings.Join(logged.list(), "") + standby.call("GET alerts", "", http.StatusOK); strings.Contains(all, "SECRET") {
		t.Errorf("a secret is in the log or the API: %s", all)
	}
}

func TestAnAlertThatAWebhookRefusesHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	hook := newReceiver(t)
	hook.status.Store(http.StatusBadRequest)
	s := ready(t, hook.serve(testConfig(t), alerts.Rule{When: "down"}))
	s.breakPress(5)
	eventually(t, "the refusal", func() bool { return answerTo[alerts.Report](s, "GET alerts", "").Outlets[2].Lost == 1 })
	hook.status.Store(http.StatusOK)
	s.mendPress()
	hook.want(t, "cleared down press-1")
}

// The right shift makes an order late. The search takes several looks of the alerts, and then saves it.
func TestAnOrderThatTheReorderSavesIsNoAlert(t *testing.T) {
	t.Parallel()
	for _, propose := range []bool{false, true} {
		hook := newReceiver(t)
		c := hook.serve(testConfig(t), alerts.Rule{When: "late"})
		c.Settings.SolveTime, c.Settings.Propose = 1200*time.Millisecond, propose
		c.Plant = planttest.Read(`
start: 2027-03-22T06:00:00Z
objective: tardiness
sites: [{id: north, machines: [{id: press-1}, {id: press-2}]}]
orders:
  - {id: saved, release: 30, due: 340, operations: [{id: form, options: [{machine: press-1, time: 60}, {machine: press-2, time: 300}]}]}
  - {id: lost, release: 30, due: 340, operations: [{id: form, options: [{machine: press-1, time: 60}]}]}
`)
		s := ready(t, c)
		s.post(press1, `{"state":"down","repair":"9h","at":"2027-03-22T06:05:00Z"}`)
		if !propose {
			hook.want(t, "firing late lost")
			if firing := answerTo[alerts.Report](s, "GET alerts", "").Firing; len(firing) != 1 {
				t.Errorf("these fire: %+v", firing)
			}
			continue
		}
		hook.want(t, "firing late saved", "firing late lost")
		if text := answerTo[alerts.Report](s, "GET alerts", "").Firing[1].Text; !strings.HasSuffix(text, "would put it on time.") {
			t.Errorf("with a proposal, the alert says %q", text)
		}
	}
}
