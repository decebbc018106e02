package replica

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"takt/internal/base/must"
	"takt/internal/messaging/broker"
	"takt/internal/messaging/journal"
	"takt/internal/service/auth"
	"takt/internal/service/serve/datadir"
	"takt/internal/service/settings"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

func newLog(t *testing.T) *journal.Journal {
	s := settings.Default()
	s.Data, s.MQTT, s.NATS = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0"
	b := must.Get(broker.Open(t.Context(), s, must.Get(auth.New(nil)), zerolog.Nop()))
	t.Cleanup(b.Close)
	conn := must.Get(b.Log())
	t.Cleanup(conn.Close)
	return must.Get(journal.Open(t.Context(), conn, journal.Layout{Replicas: 1}))
}

// faultyRules are the twin's with two bugs. Each panics after the twin has changed.
func faultyRules(t *twin.Twin, position uint64, e twin.Entry) twin.Result {
	result := t.Apply(position, e)
	for _, m := range e.Messages {
		if m.Refusal == "" && strings.Contains(string(m.Payload), "poison") {
			panic("a reading")
		}
	}
	if e.Plant != nil && e.Plant.Name == "poison" {
		panic("a plant")
	}
	return result
}

// running is a replica under test. ended waits for Run to return, and stop makes it.
type running struct {
	*Replica
	t           *testing.T
	ended, stop func() error
}

func start(t *testing.T, j *journal.Journal, folder string) running {
	dir, loaded, err := datadir.Open(folder, zerolog.Nop())
	must.Do(err)
	r := New(dir, loaded, func(twin.Result) {}, zerolog.Nop())
	r.rules = faultyRules
	must.Do(r.Join(t.Context(), j))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- r.Run(ctx) }()
	ended := sync.OnceValue(func() error { return errors.Join(<-done, dir.Store.Close()) })
	stop := func() error {
		cancel()
		return ended()
	}
	t.Cleanup(func() { _ = stop() })
	return running{r, t, ended, stop}
}

func shop(name string) twin.Entry {
	file := `{name: ` + name + `, start: 2027-03-22T06:00:00Z, sites: [{id: s, machines: [{id: a}, {id: b}, {id: c}]}], orders: []}`
	return twin.Entry{Plant: must.Get(plant.Read(strings.NewReader(file), "plant.yaml"))}
}

func readings(pairs ...string) (e twin.Entry) {
	for i := 0; i < len(pairs); i += 2 {
		e.Messages = append(e.Messages, reading.Message{Topic: "takt/v1/in/s/machine/" + pairs[i], Payload: []byte(pairs[i+1])})
	}
	return e
}

func (r running) submit(e twin.Entry) twin.Result { return must.Get(r.Submit(r.t.Context(), e)) }

// picture returns the plant's name and each machine's state and names of values, once the twin has all of the log.
func (r running) picture() string {
	must.Do(r.CatchUp(r.t.Context()))
	return Get(r.Replica, func(t *twin.Twin) string {
		text := t.Plant().Name
		for _, m := range t.View(0).Machines {
			text += " " + m.ID + ":" + string(m.State)
			for name := range m.Values {
				text += "+" + name
			}
		}
		return text
	})
}

func TestAReadingThatPanicsIsRefusedAndItsNeighboursCount(t *testing.T) {
	j, folder := newLog(t), t.TempDir()
	r := start(t, j, folder)
	r.submit(shop("shop"))
	r.submit(readings("c", `{"values":{"oil":1}}`)) // it raises no event, so it need not be saved yet
	result := r.submit(readings("a", "down", "b", `{"state":"down","values":{"poison":1}}`, "c", "down"))
	if len(result.Refusals) != 1 || result.Refusals[0].Index != 1 || result.Refusals[0].Reason != ErrBug.Error() || len(result.Events) != 2 {
		t.Errorf("the sender is told %+v", result)
	}
	const want = "shop a:down b:up c:down+oil"
	live := r.picture()
	_ = r.stop()
	if saved, replayed := start(t, j, folder).picture(), start(t, j, t.TempDir()).picture(); live != want || saved != want || replayed != want {
		t.Errorf("the twin is %q, the saved one %q, and one from the log %q; want %q", live, saved, replayed, want)
	}
}

func TestAPlantThatPanicsChangesNothingAndItsSenderIsTold(t *testing.T) {
	j, folder := newLog(t), t.TempDir()
	r := start(t, j, folder)
	if _, err := r.Submit(t.Context(), shop("poison")); !errors.Is(err, ErrBug) || Get(r.Replica, (*twin.Twin).Plant) != nil {
		t.Errorf("as the first plant it gives %v", err)
	}
	r.submit(shop("shop"))
	if _, err := r.Submit(t.Context(), shop("poison")); !errors.Is(err, ErrBug) {
		t.Errorf("as a later plant it gives %v", err)
	}
	r.submit(readings("a", "down"))
	_ = r.stop()
	if got := start(t, j, folder).picture(); got != "shop a:down b:up c:up" {
		t.Errorf("the saved twin is %q", got)
	}
}

func TestAnEntryThatCannotBeReadStopsTheReplica(t *testing.T) {
	for name, body := range map[string][]byte{
		"a later format":   {0x83, 0, 0xa0},
		"an unknown field": {0x82, 0, 0xa1, 0x18, 99, 1},
		"no entry at all":  []byte("?"),
	} {
		t.Run(name, func(t *testing.T) {
			j, folder := newLog(t), t.TempDir()
			r := start(t, j, folder)
			r.submit(shop("shop"))
			r.submit(readings("a", `{"values":{"oil":1}}`))
			position := must.Get(j.Append(t.Context(), journal.NewID(), body))
			must.Get(j.Append(t.Context(), journal.NewID(), must.Get(readings("b", "down").MarshalBinary())))
			for range 2 { // a restart does not get it past the entry
				if err := r.ended(); err == nil || !strings.Contains(err.Error(), "upgrade takt") {
					t.Errorf("it ends with %v", err)
				}
				if r.saved != position-1 {
					t.Errorf("it has saved up to entry %d, and %d is the unreadable one", r.saved, position)
				}
				r = start(t, j, folder)
			}
		})
	}
}

func TestAReplicaBehindATrimmedLogGoesOnFromTheSnapshot(t *testing.T) {
	j, folder := newLog(t), t.TempDir()
	leader, standby := start(t, j, t.TempDir()), start(t, j, folder)
	leader.submit(shop("shop"))
	standby.picture()
	_ = standby.stop()
	leader.submit(readings("a", "down"))
	must.Do(leader.SaveSnapshot(t.Context()))
	must.Do(j.Trim(t.Context(), journal.Retention{Bytes: 1}))
	leader.submit(readings("b", "down"))
	if got := start(t, j, folder).picture(); got != "shop a:down b:down c:up" {
		t.Errorf("the standby's twin is %q", got)
	}
}
