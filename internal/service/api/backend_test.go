package api

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"takt/internal/service/serve/planner"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

const shop = `
name: shop
start: 2027-03-22T06:00:00+01:00
timezone: Europe/Berlin
calendars: [{id: days, shifts: [{days: [mon, tue], from: "06:00", to: "14:00"}]}]
sites:
  - id: north
    calendar: days
    machines: [{id: press-1, group: press, operator: setup}, {id: "press 2/b", windows: [[0, 900]]}, {id: trim}]
    workers: [{id: w1, skills: {press: 1}}]
molds: [{id: mold-7, type: cap, at: north}]
products:
  - id: cap
    operations:
      - {id: form, mold: cap, options: [{group: press, setup: 10, time: 30, cost: 50}, {machine: "press 2/b", time: 90, cost: 5}]}
      - {id: trim, options: [{machine: trim, time: 10}]}
orders:
  - {id: SO-1, product: cap, release: 10, due: 1000}
  - {id: SO/2, product: cap, release: 10, due: 20}
`

// bench is a backend made of the real twin and the real right shift, without the log and the brokers.
type bench struct {
	t      *testing.T
	server *Server
	url    string

	mu        sync.Mutex
	twin      *twin.Twin
	now       plant.Time
	revisions []*plant.Schedule
}

// newBench serves a plant, or none if text is empty.
func newBench(t *testing.T, text string) *bench {
	b := &bench{t: t, twin: twin.New()}
	b.twin.Apply(1, twin.Entry{Settings: new(twin.DefaultSettings())})
	b.server = New(b, Options{Metrics: http.NotFoundHandler()})
	listener := httptest.NewServer(b.server)
	t.Cleanup(listener.Close)
	t.Cleanup(b.server.Close)
	b.url = listener.URL
	if text != "" {
		b.call("PUT /api/v1/plant", text, http.StatusOK)
	}
	return b
}

func (b *bench) Read(look func(*twin.Twin, plant.Time)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	look(b.twin, b.now)
}

func (b *bench) Rate() float64 { return 0 }

func (b *bench) Ready() error {
	if heads, _ := b.Heads(1); len(heads) == 0 {
		return errors.New("no schedule is out")
	}
	return nil
}

func (b *bench) Heads(limit int) ([]*plant.Schedule, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	heads := slices.Clone(b.revisions)
	slices.Reverse(heads)
	return heads[:min(limit, len(heads))], nil
}

func (b *bench) Revision(number int) (*plant.Schedule, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if number < 1 || number > len(b.revisions) {
		return nil, nil
	}
	return b.revisions[number-1], nil
}

func (b *bench) Archive(int) ([]twin.Archived, error) { return nil, nil }

func (b *bench) Warnings() []string { return nil }

func (b *bench) Apply(_ context.Context, e twin.Entry) (twin.Result, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	result := b.apply(e)
	if len(result.Events) == 0 {
		return result, nil
	}
	s, err := reschedule.Shift(b.twin.Situation(b.now), reschedule.Options{})
	if err == nil {
		s.Reason, s.BasedOn = result.Events[0].Text, b.twin.Position()
		b.revisions = append(b.revisions, b.apply(twin.Entry{Revision: twin.NewRevision(b.twin.Schedule(), s)}).Schedule)
	}
	return result, err
}

// The bench has no planner. Package serve tests the routes that need one.

func (b *bench) Choose(context.Context, planner.Choice) (*plant.Schedule, error) {
	return nil, planner.ErrNotLeading
}

func (b *bench) Proposal() *planner.Proposal { return nil }

func (b *bench) Accept(context.Context, string, string) (*plant.Schedule, error) {
	return nil, planner.ErrNotLeading
}

func (b *bench) Reject(context.Context, string, string) error { return planner.ErrNotLeading }

func (b *bench) apply(e twin.Entry) twin.Result {
	e.At = b.now
	result := b.twin.Apply(b.twin.Position()+1, e)
	b.server.Announce(result)
	return result
}

func (b *bench) setClock(minutes plant.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.now = minutes * plant.Minute
}

// call sends a request such as "GET /healthz", wants a status, and returns the answer.
// An answer in JSON must be as the OpenAPI description says.
func (b *bench) call(line, body string, status int) string {
	b.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequest(method, b.url+path, strings.NewReader(body))
	if err != nil {
		b.t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		b.t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		b.t.Fatalf("%s: got %s, want %d: %v %s", line, response.Status, status, err, answer)
	}
	if response.Header.Get("Content-Type") == "application/json" {
		b.holdToDescription(request, answer)
	}
	return string(answer)
}

// fetch makes a call that must succeed, and decodes its answer.
func fetch[T any](b *bench, line, body string) (value T) {
	b.t.Helper()
	if err := json.Unmarshal([]byte(b.call(line, body, http.StatusOK)), &value); err != nil {
		b.t.Fatalf("%s: %v", line, err)
	}
	return value
}
