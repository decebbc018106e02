package api

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/auth"
	"takt/internal/service/serve/planner"
	"takt/twin"
	"takt/twin/plant"
)

// The latest trials are kept: this many, and fewer if they hold more rows than this together.
const (
	keptTrials    = 64
	keptTrialRows = 200_000
)

const trialGone = "that trial is no longer kept"

// trial is a what-if that a planner may yet confirm.
type trial struct {
	id       string
	subject  string         // what was tried; only a change of the same subject confirms it
	at       twin.Situation // the floor on which it was tried, with its change
	schedule *plant.Schedule
	// orders are those that the change touches, as they were before it. One that it adds is nil.
	orders map[string]*plant.Order
}

func (t *trial) adds(order string) bool {
	was, touched := t.orders[order]
	return touched && was == nil
}

type trials struct {
	mu   sync.Mutex
	kept []*trial

	forecast atomic.Pointer[triedForecast] // the last that was asked for
}

// keep gives a trial its id, and returns it as an answer.
func (ts *trials) keep(t *trial) Trial {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	t.id = rand.Text()
	kept, rows := []*trial{t}, len(t.schedule.Operations)
	for _, older := range ts.kept {
		if rows += len(older.schedule.Operations); rows <= keptTrialRows && len(kept) < keptTrials {
			kept = append(kept, older)
		}
	}
	ts.kept = kept
	return Trial{ID: t.id, Head: headOf(t.schedule), Schedule: t.schedule}
}

// find returns a trial, or nil.
func (ts *trials) find(id string) *trial {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if i := slices.IndexFunc(ts.kept, func(t *trial) bool { return t.id == id }); i >= 0 {
		return ts.kept[i]
	}
	return nil
}

// confirmed returns the trial that a change of a subject confirms.
func (ts *trials) confirmed(id, subject string) (*trial, error) {
	switch t := ts.find(id); {
	case t == nil:
		return nil, problem(http.StatusConflict, typeOutdated, trialGone)
	case t.subject != subject:
		return nil, huma.Error409Conflict(fmt.Sprintf("that trial is of another change: %.200s", t.subject))
	default:
		return t, nil
	}
}

type trialKey struct{}

// asChange returns an operation whose path is relative to /api/v1 as one that takes ?trial=. Its handler finds that with [trialOf].
func asChange(op huma.Operation) huma.Operation {
	op.Path = "/api/v1" + op.Path
	op.Parameters = append(slices.Clip(op.Parameters), &huma.Param{
		Name: "trial", In: "query", Schema: &huma.Schema{Type: huma.TypeString},
		Description: "The id of a what-if of this change. Its schedule goes into force, or the answer is 409 if its dates no longer hold.",
	})
	op.Middlewares = huma.Middlewares{func(ctx huma.Context, next func(huma.Context)) {
		next(huma.WithValue(ctx, trialKey{}, ctx.Query("trial")))
	}}
	return op
}

func trialOf(ctx context.Context) string {
	id, _ := ctx.Value(trialKey{}).(string)
	return id
}

func subjectOf(e twin.Entry) string {
	switch {
	case e.Plant != nil:
		return "a plant"
	case e.Orders != nil:
		return "a file of orders"
	}
	return e.Messages[0].Topic
}

// change logs a user's entry. If the request confirms a trial, it also puts that schedule into force, and returns its revision.
func (s *Server) change(ctx context.Context, e twin.Entry) (result twin.Result, revision int, err error) {
	e.By = auth.From(ctx).Name
	p := s.livePlant()
	// A twin that begins has no floor on which a trial could have stopped holding.
	if trialOf(ctx) == "" || p == nil || e.Upload.Afresh {
		if result, err = s.backend.Apply(ctx, e); err != nil {
			return result, 0, unavailable(err)
		}
		return result, 0, refusal(result)
	}
	tried, err := s.trials.confirmed(trialOf(ctx), subjectOf(e))
	if err != nil {
		return result, 0, err
	}
	next, err := s.backend.Choose(ctx, planner.Choice{
		Schedule: tried.schedule, Reason: tried.schedule.Reason, By: e.By, Entry: &e, Exact: true,
		Admit: tried.unchangedIn, Applied: func(r twin.Result) { result = r },
	})
	if err != nil {
		return result, 0, plannerError(err)
	}
	return result, next.Revision, nil
}

// unchangedIn returns a conflict if someone else has added or changed one of a trial's orders since it was made.
func (t *trial) unchangedIn(p *plant.Plant) error {
	for i := range p.Orders {
		switch was, touched := t.orders[p.Orders[i].ID]; {
		case touched && was == nil:
			return huma.Error409Conflict(fmt.Sprintf("someone else has added an order %q since the trial; give yours another name", p.Orders[i].ID))
		case touched && !reflect.DeepEqual(was, &p.Orders[i]):
			return huma.Error409Conflict(fmt.Sprintf("someone else has changed %s since the trial; look at it, and try again", was.ID))
		}
	}
	return nil
}

// touchedOrders returns the orders that an entry added or changed, as a plant had them before it.
func touchedOrders(before *plant.Plant, result twin.Result) map[string]*plant.Order {
	orders := map[string]*plant.Order{}
	for _, event := range result.Events {
		if event.Kind == twin.EventOrder {
			orders[event.ID] = nil
		}
	}
	if u := result.Upload; u != nil {
		for _, id := range slices.Concat(u.Added, u.Changed) {
			orders[id] = nil
		}
	}
	for i := 0; before != nil && i < len(before.Orders); i++ {
		if _, touched := orders[before.Orders[i].ID]; touched {
			orders[before.Orders[i].ID] = &before.Orders[i]
		}
	}
	return orders
}
