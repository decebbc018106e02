package lookback

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// bench is a twin that answers each event with a right shift, and is saved and restored after each entry.
type bench struct {
	*twin.Twin
	t     *testing.T
	base  plant.Timebase
	saved map[string][]byte
}

func newBench(t *testing.T, file string, archiveAfter plant.Time) *bench {
	p, settings := planttest.Read(file), twin.DefaultSettings()
	settings.ArchiveAfter = archiveAfter
	b := &bench{Twin: twin.New(), t: t, base: p.Timebase, saved: map[string][]byte{}}
	b.Apply(1, twin.Entry{Settings: &settings, Plant: p})
	b.publish(must.Get(solvers.Solve(t.Context(), p, solvers.Options{Iterations: 20, Threads: 1})))
	return b
}

func (b *bench) publish(s *plant.Schedule) {
	s.Revision, s.BasedOn = b.Revision()+1, b.Position()
	b.Apply(b.Position()+1, twin.Entry{Revision: twin.NewRevision(b.Schedule(), s)})
}

// moment reads a date, or a time on 22 March 2027.
func (b *bench) moment(at string) plant.Time {
	if !strings.Contains(at, "-") {
		at = "2027-03-22 " + at
	}
	return must.Get(b.Plant().ParseMoment(at))
}

func (b *bench) log(at string, e twin.Entry) {
	b.t.Helper()
	e.At = b.moment(at)
	if result := b.Apply(b.Position()+1, e); len(result.Refusals) > 0 {
		b.t.Fatalf("at %s: %+v", at, result.Refusals)
	}
	if b.Pending() {
		b.publish(must.Get(reschedule.Shift(b.Situation(b.Now()), reschedule.Options{})))
	}
	b.Twin = restarted(b.Twin, b.saved)
}

func restarted(t *twin.Twin, saved map[string][]byte) *twin.Twin {
	must.Get(0, t.Save(func(c twin.Changes) error {
		for _, r := range c.Records {
			if saved[r.Key] = r.Value; r.Value == nil {
				delete(saved, r.Key)
			}
		}
		return nil
	}))
	var records []twin.Record
	for _, key := range slices.Sorted(maps.Keys(saved)) {
		records = append(records, twin.Record{Key: key, Value: saved[key]})
	}
	return must.Get(twin.Restore(records, t.Schedule()))
}

func message(topic, payload string) reading.Message {
	return reading.Message{Topic: reading.InPrefix + topic, Payload: []byte(payload)}
}

// play logs lines of the form "time | topic payload". A line with only a time is a tick.
func (b *bench) play(script string) {
	b.t.Helper()
	for line := range strings.Lines(strings.TrimSpace(script)) {
		at, command, _ := strings.Cut(strings.TrimSpace(line), " | ")
		var e twin.Entry
		if topic, payload, found := strings.Cut(command, " "); found {
			e.Messages = []reading.Message{message(topic, payload)}
		}
		b.log(at, e)
	}
}

func (b *bench) ask(q Question) *LookBack { return must.Get(Answer(b.Ledger(b.Now()), q)) }

func numbers(v any) (fields map[string]any) {
	must.Get(0, json.Unmarshal(must.Get(json.Marshal(v)), &fields))
	return fields
}

// expect checks the fields of a record that are given as JSON.
func expect(t *testing.T, what string, got Record, want string) {
	t.Helper()
	near(t, what, numbers(got), numbers(json.RawMessage(want)), 1e-3)
}

func near(t *testing.T, what string, got, want map[string]any, tolerance float64) {
	t.Helper()
	for key, wanted := range want {
		is, isNumber := got[key].(float64)
		if number, ok := wanted.(float64); ok != isNumber || ok && math.Abs(is-number) > tolerance {
			t.Errorf("%s: %s is %v, want %v", what, key, got[key], wanted)
		}
	}
}
