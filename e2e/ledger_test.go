//go:build e2e

package e2e

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/messaging/broker"
	"takt/internal/service/settings"
	"takt/twin/reading"
)

const (
	ledgerSites    = 8
	ledgerMachines = 4000 // each can hold the values of 256 readings
	pressEvery     = 125  // only these machines have work
)

// ledgerPlant writes the plant that a ledger's readings are about. Padding lengthens the id of each order, and more so its meta.
func ledgerPlant(t *testing.T, orders, padding int) string {
	t.Helper()
	sites := make([]map[string]any, ledgerSites)
	for s := range sites {
		var machines []map[string]string
		for m := s; m < ledgerMachines; m += ledgerSites {
			machines = append(machines, map[string]string{"id": fmt.Sprint("m", m), "group": map[bool]string{true: "press", false: "other"}[m%pressEvery == 0]})
		}
		sites[s] = map[string]any{"id": fmt.Sprint("s", s), "machines": machines}
	}
	listed, _ := json.Marshal(sites)
	return writeText(t, filepath.Join(t.TempDir(), "plant.json"), fmt.Sprintf(
		`{"sites":%s,"products":[{"id":"cap","operations":[{"id":"form","options":[{"group":"press","time":60}]}]}],"orders":[%s]}`,
		listed, listOf(orders, `{"id":"`+strings.Repeat("o", padding)+`%d","product":"cap","meta":"`+strings.Repeat("x", 3*padding)+`"}`)))
}

// ledger sends numbered readings, and holds takt to what it has acknowledged and published.
// A reading has no id and no time, so the twin cannot tell a repeat, and each leaves a value of its own.
type ledger struct {
	t         *testing.T
	mu        sync.Mutex
	sent      int
	acked     []int
	schedules map[int][sha256.Size]byte // by revision
	newest    int
	unbroken  bool // one subscription hears all, so not even a retained schedule may go back
}

func newLedger(t *testing.T) *ledger { return &ledger{t: t, schedules: map[int][sha256.Size]byte{}} }

func (l *ledger) next() (n int, path, payload string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	n, l.sent = l.sent, l.sent+1
	// The machines take turns, and each turn of a press breaks or mends it.
	machine, state := n%ledgerMachines, ""
	if machine%pressEvery == 0 {
		state = [2]string{`"state":"down",`, `"state":"up",`}[n/ledgerMachines%2]
	}
	return n, fmt.Sprintf("s%d/machine/m%d", machine%ledgerSites, machine), fmt.Sprintf(`{%s"values":{"n%d":1}}`, state, n)
}

func (l *ledger) acknowledge(n int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.acked = append(l.acked, n)
}

// progress returns how many readings were acknowledged, and the newest revision that went out.
func (l *ledger) progress() (acked, newest int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.acked), l.newest
}

// record notes a schedule that went out.
func (l *ledger) record(payload []byte) {
	var head revisionHead
	if err := json.Unmarshal(payload, &head); err != nil {
		l.t.Error(err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if sum, known := l.schedules[head.Revision]; known && sum != sha256.Sum256(payload) {
		l.t.Errorf("revision %d went out with two schedules", head.Revision)
	} else if head.Revision < l.newest && (!known || l.unbroken) {
		l.t.Errorf("revision %d went out after %d", head.Revision, l.newest)
	}
	l.schedules[head.Revision], l.newest = sha256.Sum256(payload), max(l.newest, head.Revision)
}

// runMQTT listens and publishes in bursts over one connection, until that or ctx ends.
func (l *ledger) runMQTT(ctx context.Context, url string, burst int, pause time.Duration) {
	options, _ := broker.Client(settings.Remote{URL: url})
	client := mqtt.NewClient(options.SetAutoReconnect(false).SetWriteTimeout(time.Second))
	done := func(token mqtt.Token) bool {
		select {
		case <-token.Done():
		case <-ctx.Done():
			return token.WaitTimeout(time.Millisecond) && token.Error() == nil
		}
		return token.Error() == nil
	}
	defer client.Disconnect(0)
	live := false
	hear := func(_ mqtt.Client, m mqtt.Message) {
		// nats-server looks up what is retained before it subscribes, and sends it after, so a new schedule can overtake it.
		if !live || !m.Retained() {
			l.record(m.Payload())
		}
		live = live || !m.Retained()
	}
	if !done(client.Connect()) || !done(client.Subscribe(reading.ScheduleTopic, 1, hear)) {
		return
	}
	for ctx.Err() == nil && client.IsConnectionOpen() {
		tokens := map[int]mqtt.Token{}
		for i := 0; i < burst && client.IsConnectionOpen(); i++ {
			n, path, payload := l.next()
			tokens[n] = client.Publish(reading.InPrefix+path, 1, false, payload)
		}
		for n, token := range tokens {
			if done(token) {
				l.acknowledge(n)
			}
		}
		time.Sleep(pause)
	}
}

// runHTTP posts readings until ctx ends.
func (l *ledger) runHTTP(ctx context.Context, f *floorTwin) {
	for ; ctx.Err() == nil; time.Sleep(2 * time.Millisecond) {
		n, path, payload := l.next()
		if status, _ := f.request(http.MethodPost, "/api/v1/readings/"+path, strings.NewReader(payload)); status/100 == 2 {
			l.acknowledge(n)
		}
	}
}

// settle requires that the twin holds each acknowledged reading and none twice, and that its newest schedule is out.
func (l *ledger) settle(f *floorTwin, brokerURL string) {
	l.t.Helper()
	ctx, cancel := context.WithCancel(l.t.Context())
	var listening sync.WaitGroup
	defer listening.Wait()
	defer cancel()
	listening.Go(func() { l.runMQTT(ctx, brokerURL, 0, 10*time.Millisecond) })
	eventually(l.t, func() error {
		var v struct {
			floorView
			Revision int
		}
		if _, text := f.request(http.MethodGet, "/api/v1/twin", nil); json.Unmarshal([]byte(text), &v) != nil {
			return fmt.Errorf("the twin is %.200s", text)
		}
		return l.audit(v.floorView, v.Revision)
	})
}

func (l *ledger) audit(v floorView, revision int) error {
	held := map[string]bool{}
	for _, m := range v.Machines {
		for name := range m.Values {
			held[name] = true
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, n := range l.acked {
		if !held[fmt.Sprint("n", n)] {
			return fmt.Errorf("reading %d of %d was acknowledged and is not in the twin", n, l.sent)
		}
	}
	if v.Readings.Applied != len(held) || v.Readings.Rejected > 0 {
		l.t.Fatalf("%d readings are in the twin, but it counts %+v", len(held), v.Readings)
	}
	if l.newest != revision {
		return fmt.Errorf("revision %d is in force, and %d is out", revision, l.newest)
	}
	l.t.Logf("%d readings acknowledged, %d in the twin, %d revisions", len(l.acked), len(held), revision)
	return nil
}
