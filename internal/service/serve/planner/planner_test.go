package planner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"

	"takt/internal/base/must"
	"takt/internal/messaging/journal"
	"takt/internal/messaging/publish"
	"takt/internal/service/serve/clock"
	"takt/internal/service/serve/datadir"
	"takt/internal/service/serve/replica"
	"takt/internal/service/settings"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// twoPresses has four orders of an hour each, which either press can make.
const twoPresses = `{"start": "2027-03-22T06:00:00Z",
	"sites": [{"id": "north", "machines": [{"id": "p1", "group": "press"}, {"id": "p2", "group": "press"}]}],
	"products": [{"id": "cap", "operations": [{"id": "form", "options": [{"group": "press", "time": 60}]}]}],
	"orders": [{"id": "A", "product": "cap", "release": 10}, {"id": "B", "product": "cap", "release": 10},
		{"id": "C", "product": "cap", "release": 10}, {"id": "D", "product": "cap", "release": 10}]}`

// rig is a planner with a real log and a real data folder. Its time moves only with readings.
type rig struct {
	*Planner
	t    *testing.T
	stop func()
}

func newRig(t *testing.T, adjust func(*Planner)) *rig { return newRigOf(t, twoPresses, adjust) }

func newRigOf(t *testing.T, plantFile string, adjust func(*Planner)) *rig {
	t.Parallel()
	s := must.Get(server.NewServer(&server.Options{JetStream: true, StoreDir: t.TempDir(), DontListen: true, NoSigs: true}))
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	conn := must.Get(nats.Connect("", nats.InProcessServer(s), nats.Timeout(time.Minute)))
	t.Cleanup(conn.Close)
	dir, loaded, err := datadir.Open(t.TempDir(), zerolog.Nop())
	must.Do(err)
	t.Cleanup(func() { dir.Store.Close() })

	c := Config{
		Journal: must.Get(journal.Open(t.Context(), conn, journal.Layout{Replicas: 1})), Events: conn,
		Clock: clock.New(settings.Clock{Readings: true}), Leading: func() bool { return true }, FirstSolver: autoSolver,
		Repair:  reschedule.Options{Search: solvers.Options{Time: 200 * time.Millisecond, Threads: 1}},
		Metrics: NewMetrics(prometheus.NewRegistry()),
	}
	c.Replica = replica.New(dir, loaded, func(r twin.Result) {
		if len(r.Events) > 0 {
			_ = conn.Publish(publish.EventPrefix+"test", nil)
		}
	}, zerolog.Nop())
	must.Do(c.Replica.Join(t.Context(), c.Journal))
	background(t, c.Replica.Run)

	r := &rig{t: t}
	r.lead(c, adjust)
	p := new(plant.Plant)
	must.Do(p.UnmarshalJSON([]byte(plantFile)))
	onReadings := twin.DefaultSettings()
	onReadings.ReadingsClock = true
	must.Get(c.Replica.Submit(t.Context(), twin.Entry{Settings: &onReadings, Plant: p}))
	r.await("the first plan", func() bool { return r.inForce() != nil })
	r.settle()
	return r
}

// background runs a function until the test ends, or until the function that it returns is called.
func background(t *testing.T, run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = run(ctx) })
	stop = func() { cancel(); running.Wait() }
	t.Cleanup(stop)
	return stop
}

func (r *rig) lead(c Config, adjust func(*Planner)) {
	r.Planner = New(c)
	adjust(r.Planner)
	r.stop = background(r.t, r.Run)
}

func (r *rig) restart() {
	r.stop()
	r.lead(r.Config, func(*Planner) {})
	r.settle()
}

func (r *rig) await(what string, condition func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("waited in vain for %s", what)
		}
	}
}

// settle returns once the planner has answered every event and has no search left to do.
func (r *rig) settle() {
	r.t.Helper()
	r.await("the planner to rest", func() (idle bool) {
		must.Do(r.ask(r.t.Context(), func(context.Context) error {
			idle = r.wanted == nil && r.running == nil
			return nil
		}))
		return idle
	})
}

func (r *rig) inForce() *plant.Schedule { return replica.Get(r.Replica, (*twin.Twin).Schedule) }

func entry(topic, payload string) twin.Entry {
	return twin.Entry{Messages: []reading.Message{{Topic: "takt/v1/in/" + topic, Payload: []byte(payload)}}}
}

// send logs a reading, and waits for all that follows from it.
func (r *rig) send(e twin.Entry) {
	r.t.Helper()
	if result := must.Get(r.Replica.Submit(r.t.Context(), e)); len(result.Refusals) > 0 {
		r.t.Fatal(result.Refusals)
	}
	r.settle()
}

func down(machine string, hour int) twin.Entry {
	return entry("north/machine/"+machine, fmt.Sprintf(`{"state":"down","at":"2027-03-22T06:01:00Z","until":"2027-03-22T%02d:00:00Z"}`, hour))
}

func (r *rig) expect(solver string, makespan float64) *plant.Schedule {
	r.t.Helper()
	s := r.inForce()
	if s.KPIs.Makespan != makespan || (solver == reschedule.RightShift) != (s.Solver == reschedule.RightShift) {
		r.t.Fatalf("revision %d by %s ends at %v; want %s and %v", s.Revision, s.Solver, s.KPIs.Makespan, solver, makespan)
	}
	return s
}

func propose(p *Planner) { p.Propose = true }

func TestABreakdownGetsARightShiftAndThenAReorder(t *testing.T) {
	r := newRig(t, func(*Planner) {})
	first := r.expect(autoSolver, 130)
	e := down("p1", 16)
	e.By = "ann"
	r.send(e)
	s := r.expect(autoSolver, 250)
	if s.Revision != first.Revision+2 || s.Changes.RightShift.Makespan != 720 || s.By != "ann" || r.Proposal() != nil {
		t.Errorf("got revision %d by %q after %d, with %+v", s.Revision, s.By, first.Revision, s.Changes)
	}
}

func TestAProposalWaitsIsKeptUpToDateAndCanBeAccepted(t *testing.T) {
	r := newRig(t, propose)
	announced := must.Get(r.Events.SubscribeSync(ProposalSubject))
	r.send(down("p1", 16))
	r.expect(reschedule.RightShift, 720)
	old := r.Proposal()
	var heard announcement
	must.Do(json.Unmarshal(must.Get(announced.NextMsg(time.Minute)).Data, &heard))
	if heard.ID != old.ID || heard.Moved != 2 || old.Schedule.KPIs.Makespan != 250 {
		t.Fatalf("announced %+v for %+v", heard, old.Schedule.KPIs)
	}

	r.send(down("p2", 7))
	if _, err := r.Accept(t.Context(), old.ID, "ann"); !errors.Is(err, ErrNoProposal) {
		t.Fatalf("accepting a proposal whose dates have moved gives %v", err)
	}
	must.Get(r.Accept(t.Context(), r.Proposal().ID, "ann"))
	if s := r.expect(autoSolver, 300); s.By != "ann" || r.Proposal() != nil {
		t.Errorf("the revision is by %q, and the proposal is %v", s.By, r.Proposal())
	}
}

func TestAProposalEndsWhenItsCauseDoes(t *testing.T) {
	r := newRig(t, propose)
	r.send(down("p1", 16))
	r.send(entry("north/machine/p1", `{"state":"up","at":"2027-03-22T06:05:00Z"}`))
	r.expect(reschedule.RightShift, 130)
	if r.Proposal() != nil {
		t.Error("the proposal stands although the press is up")
	}
}

func TestARejectedProposalStaysAwayUntilSomethingHappens(t *testing.T) {
	r := newRig(t, propose)
	r.send(down("p1", 16))
	id := r.Proposal().ID
	r.restart()
	if r.Proposal() == nil {
		t.Fatal("a restart has lost the proposal")
	}
	if err := r.Reject(t.Context(), id+"x", "ann"); !errors.Is(err, ErrNoProposal) {
		t.Fatalf("rejecting another id gives %v", err)
	}
	must.Do(r.Reject(t.Context(), r.Proposal().ID, "ann"))
	r.restart()
	if r.Proposal() != nil {
		t.Fatal("the rejected proposal is back after a restart")
	}
	r.send(down("p1", 17))
	if r.Proposal() == nil {
		t.Error("a longer breakdown brings no proposal")
	}
}

func TestARestoredRevisionStands(t *testing.T) {
	r := newRig(t, func(*Planner) {})
	first := r.inForce()
	r.send(down("p1", 16))
	restored := must.Get(r.Choose(t.Context(), Choice{Schedule: first, Reason: "restored", By: "ann"}))
	r.restart()
	if s := r.inForce(); s.Revision != restored.Revision || s.KPIs.Makespan != 720 || s.By != "ann" || s.Reason != "restored" {
		t.Errorf("in force is revision %d by %q, which ends at %v", s.Revision, s.By, s.KPIs.Makespan)
	}
	if _, err := r.Choose(t.Context(), Choice{Schedule: first, Exact: true}); !errors.Is(err, ErrStale) {
		t.Errorf("a schedule from before the breakdown, with its dates, gives %v", err)
	}
}

// trial returns the choice of a rush order, with the plan that a what-if finds for it.
func (r *rig) trial() Choice {
	e := entry("planner/order/rush", `{"product":"cap","release":10}`)
	fork := replica.Get(r.Replica, (*twin.Twin).Clone)
	fork.Apply(fork.Position()+1, e)
	tried := must.Get(reschedule.Repair(r.t.Context(), fork.Situation(fork.Now()), r.Repair))
	return Choice{Schedule: tried, Reason: "a rush order", By: "ann", Entry: &e, Exact: true}
}

func (r *rig) rush() *plant.Order {
	return plant.NewIndex(replica.Get(r.Replica, (*twin.Twin).Plant)).Order("rush")
}

func TestAConfirmedTrialIsTheNextRevisionAndItsDateIsPromised(t *testing.T) {
	r := newRig(t, func(*Planner) {})
	before, c := r.inForce(), r.trial()
	must.Get(r.Choose(t.Context(), c))
	r.settle()
	if s := r.inForce(); s.Revision != before.Revision+1 || !reschedule.Same(s, c.Schedule) {
		t.Errorf("revision %d follows %d, and is not the one that was tried", s.Revision, before.Revision)
	}
	if promised := r.rush().Promised; promised == nil || *promised != 190*plant.Minute {
		t.Errorf("the order is promised for %v", promised)
	}
}

func TestATrialWhoseDatesNoLongerHoldChangesNothing(t *testing.T) {
	r := newRig(t, func(*Planner) {})
	c := r.trial()
	r.send(down("p1", 16))
	before := r.inForce()
	if _, err := r.Choose(t.Context(), c); !errors.Is(err, ErrStale) || r.rush() != nil || r.inForce() != before {
		t.Errorf("got %v, and the order is %v", err, r.rush())
	}
	c.Entry = new(entry("planner/order/rush", `{"product":"none"}`))
	if _, err := r.Choose(t.Context(), c); !errors.As(err, new(*RefusedError)) {
		t.Errorf("an order for no product gives %v", err)
	}
}

func TestAQuietTwinGoesOnImproving(t *testing.T) {
	r := newRig(t, func(p *Planner) { p.quiet.least = time.Millisecond })
	r.send(down("p1", 16))
	// The press comes back while the planner has no time to search, so all work stays on the other.
	set := func(change func()) { must.Do(r.ask(t.Context(), func(context.Context) error { change(); return nil })) }
	set(func() { r.Repair.Search.Time = 0 })
	must.Get(r.Replica.Submit(t.Context(), entry("north/machine/p1", `{"state":"up","at":"2027-03-22T06:05:00Z"}`)))
	set(func() { r.wanted, r.Repair.Search.Time = nil, 50*time.Millisecond })
	set(func() {
		if r.wantImprovement(); r.wanted != nil {
			t.Error("it searches although that is turned off")
		}
		r.Improve, r.quiet.decided = true, true
		if r.wantImprovement(); r.wanted != nil {
			t.Error("it searches although a person has chosen the revision")
		}
		r.quiet.decided = false
	})
	r.await("a better plan", func() bool { return r.inForce().KPIs.Makespan == 130 })
}
