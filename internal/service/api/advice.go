package api

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/whatif"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// AdviceRequest asks what more capacity would gain.
type AdviceRequest struct {
	Additions []whatif.Addition `json:"additions,omitempty" maxItems:"20" doc:"Each is tried by itself"`
	Suggest   bool              `json:"suggest,omitempty" doc:"Also try the likeliest additions for the bottlenecks"`
	Costs     whatif.Costs      `json:"costs,omitempty" doc:"By kind, or as machine:NAME. Overtime for each hour, the others for the whole plan"`
	HourWorth float64           `json:"hour_worth,omitempty" doc:"The money that an hour is worth, where gains are counted in hours"`
	Seconds   float64           `json:"seconds,omitempty" minimum:"0.1" maximum:"20" default:"10" doc:"How long to search in all"`
}

type additionInput struct{ Body whatif.Addition }

func (s *Server) routeAdvice() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-advice", Method: http.MethodPost, Path: "/api/v1/whatif/advice", Tags: []string{tagWhatIf},
		Summary:     "Rank overtime, workers, machines and molds by what they would gain",
		Description: "Each starts from the schedule in force, which gets the same further search. Nothing is stored or published.",
	}, s.advise)
	huma.Register(s.api, huma.Operation{
		OperationID: "get-trial", Method: http.MethodGet, Path: "/api/v1/trials/{trial}", Tags: []string{tagWhatIf}, Summary: "A recent trial",
	}, func(_ context.Context, in *struct {
		Trial string `path:"trial"`
	}) (*reply[Trial], error) {
		t := s.trials.find(in.Trial)
		if t == nil {
			return nil, huma.Error404NotFound(trialGone + "; try it again")
		}
		return answer(Trial{ID: t.id, Head: headOf(t.schedule), Schedule: t.schedule}), nil
	})
	add := huma.Operation{
		OperationID: "add-capacity", Method: http.MethodPost, Path: "/additions", Tags: []string{tagChanges},
		Summary: "Add overtime to several calendars at once, or one to the size of a pool",
	}
	huma.Register(s.api, asChange(add), s.addCapacity)
	huma.Register(s.api, asTrials(add)[0], func(ctx context.Context, in *additionInput) (*reply[Trial], error) {
		e, err := s.entryOf(in.Body)
		if err != nil {
			return nil, err
		}
		tried, _, err := s.try(ctx, e)
		return answer(tried), err
	})
}

func (s *Server) advise(ctx context.Context, in *struct{ Body AdviceRequest }) (*reply[*whatif.Advice], error) {
	ctx, at, done, err := s.beginWhatIfNow(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	advice, err := whatif.Advise(ctx, whatif.Inquiry{
		At: at, Additions: in.Body.Additions, Suggest: in.Body.Suggest, Costs: in.Body.Costs, Worth: in.Body.HourWorth,
		Options: s.searchOptions(time.Duration(in.Body.Seconds * float64(time.Second))),
	})
	if err := whatIfError(ctx, err); err != nil {
		return nil, err
	}
	for i := range slices.Backward(advice.Remedies) { // the best are kept longest
		r := &advice.Remedies[i]
		if r.Schedule == nil {
			continue
		}
		tried := &trial{subject: r.Name, at: at, schedule: new(*r.Schedule)}
		tried.at.Plant, tried.schedule.Reason = r.Plant, r.Name
		if e, err := s.readingsFor(r.Addition, r.Plant, at.Now); err == nil {
			tried.subject, r.Confirmable = subjectOf(e), true
		}
		r.Trial = s.trials.keep(tried).ID
	}
	return answer(advice), nil
}

func (s *Server) addCapacity(ctx context.Context, in *additionInput) (*reply[Receipt], error) {
	e, err := s.entryOf(in.Body)
	if err != nil {
		return nil, err
	}
	result, revision, err := s.change(ctx, e)
	return answer(Receipt{Status: "applied", Events: append([]twin.Event{}, result.Events...), Notes: notesOf(result), Revision: revision}), err
}

// entryOf returns the entry that gives the twin an addition.
func (s *Server) entryOf(a whatif.Addition) (twin.Entry, error) {
	plan, now, err := s.plan()
	if err != nil {
		return twin.Entry{}, err
	}
	var e twin.Entry
	extended, err := whatif.Extend(plan, s.livePlant(), now, a)
	if err == nil {
		e, err = s.readingsFor(extended.Addition, extended.Plant, now)
	}
	if err != nil {
		return e, refuse(err)
	}
	return e, nil
}

// readingsFor returns the readings of an addition that is spelled out. Extended is the plant with it.
func (s *Server) readingsFor(a whatif.Addition, extended *plant.Plant, now plant.Time) (e twin.Entry, err error) {
	var source string
	s.backend.Read(func(t *twin.Twin, _ plant.Time) { source = orderSource(t) })
	send := func(kind reading.Kind, id, key string, value any) {
		payload, _ := json.Marshal(map[string]any{key: value, "reading_id": rand.Text()}) // texts and a finite number
		e.Messages = append(e.Messages, reading.Message{Topic: reading.Address{Source: source, Kind: kind, ID: id}.Topic(), Payload: payload})
	}
	for _, id := range a.Calendars {
		send(reading.Calendar, id, "add_extra", []string{a.From, a.To})
	}
	for i := range extended.Pools {
		if pool := &extended.Pools[i]; a.Kind == whatif.Member && pool.ID == a.Of {
			size, steady := steadySize(pool, now)
			if !steady {
				return e, errors.New("the size of " + pool.ID + " changes later, and one more would override that; edit its sizes in the plant")
			}
			send(reading.Pool, pool.ID, "size", size)
		}
	}
	if len(e.Messages) == 0 {
		return e, errors.New("a new machine, mold or worker needs its own name and data; add it to the plant, and upload that")
	}
	return e, nil
}

// steadySize returns the size of a pool that has no members, and whether that holds from now on.
func steadySize(pool *plant.Pool, now plant.Time) (size float64, steady bool) {
	size, steady = pool.Size, true
	for _, other := range pool.Sizes {
		if other.To > now {
			size, steady = other.Size, other.From <= now && other.To >= plant.MaxTime
		}
	}
	return size, steady
}
