package api

import (
	"cmp"
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/risk"
	"takt/internal/core/ledger"
	"takt/internal/service/serve/forecast"
	"takt/twin"
	"takt/twin/plant"
)

// atRisk is the chance of being on time below which an order is at risk.
const atRisk = 0.8

// Risk is how sure the dates of a schedule are.
type Risk struct {
	Revision int `json:"revision" doc:"The one in force when this was worked out"`
	risk.Document
	Estimates []MachineEstimate `json:"estimates" doc:"What the runs assume of each machine, and why"`
}

// MachineEstimate is how reliable a machine is taken to be. Times are in the plant's unit, and 0 where nothing is known.
type MachineEstimate struct {
	Machine    string        `json:"machine"`
	MTBF       float64       `json:"mtbf"`
	MTTR       float64       `json:"mttr"`
	Spread     float64       `json:"spread"`
	MTBFFrom   ledger.Source `json:"mtbf_from" enum:"plant,own,group,little,none" doc:"little: its own history, which is short"`
	MTTRFrom   ledger.Source `json:"mttr_from" enum:"plant,own,group,little,none"`
	SpreadFrom ledger.Source `json:"spread_from" enum:"plant,own,group,little,none"`
	Basis      string        `json:"basis" doc:"The same in words"`
}

// OrderRisk is how sure an order's end is. Times are in the plant's unit.
type OrderRisk struct {
	Chance          *float64 `json:"chance,omitempty" doc:"Of being on time: on_time_reordered, or on_time for a twin that never searches"`
	OnTime          *float64 `json:"on_time,omitempty" doc:"With right shifts only. All three are absent with no due date"`
	OnTimeReordered *float64 `json:"on_time_reordered,omitempty" doc:"Allowing for reorders"`
	P50             *float64 `json:"p50,omitempty" doc:"The likely date: it is done by then in half of the runs. Absent: never"`
	P90             *float64 `json:"p90,omitempty" doc:"The safe date: it is done by then in nine tenths of the runs. Absent: never"`
}

// orderRisk returns what a forecast, which may be nil, says of an open order, or nil.
func orderRisk(f *forecast.Forecast, order *plant.Order, done plant.Time) *OrderRisk {
	o, known := f.Of(order, done)
	if !known {
		return nil
	}
	units := func(t plant.Time) *float64 {
		if t >= plant.Never {
			return nil
		}
		return new(f.Timebase.Units(t))
	}
	r := &OrderRisk{P50: units(o.P50), P90: units(o.P90)}
	if order.Due != nil {
		r.Chance, r.OnTime, r.OnTimeReordered = &o.Chance, new(o.OnTime), new(o.OnTimeReordered)
	}
	return r
}

type riskInput struct {
	Runs  int    `query:"runs" minimum:"1" maximum:"100000" doc:"Absent: 1,000, or fewer while events come faster than that many can be played"`
	Seed  uint64 `query:"seed" default:"1"`
	Trial string `query:"trial" doc:"Of that trial, or of the proposal of that id"`
}

func (s *Server) routeRisk() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-risk", Method: http.MethodGet, Path: "/api/v1/risk", Tags: []string{tagOrders},
		Summary:     "Each order's chance of being on time, and the machines that put dates at risk",
		Description: "Plays the schedule many times from now on. Where known is false, no machine has figures, and the chances say nothing.",
		Responses:   s.responses(Risk{}, "The risk"),
	}, func(ctx context.Context, in *riskInput) (*huma.StreamResponse, error) {
		f, err := s.forecastFor(ctx, in)
		if err != nil {
			return nil, err
		}
		r := Risk{Revision: f.Revision, Document: f.Document(), Estimates: []MachineEstimate{}}
		for _, e := range f.Estimates {
			r.Estimates = append(r.Estimates, MachineEstimate{
				e.Machine, f.Timebase.Units(e.MTBF), f.Timebase.Units(e.MTTR), e.Spread, e.MTBFFrom, e.MTTRFrom, e.SpreadFrom, e.Basis(),
			})
		}
		return jsonDocument(r)
	})
}

// forecastFor answers from the background where it can, and else takes its turn among the what-ifs.
func (s *Server) forecastFor(ctx context.Context, in *riskInput) (*forecast.Forecast, error) {
	at, err := s.situationOf(in.Trial)
	if err != nil {
		return nil, err
	}
	usual := in.Seed == forecast.Seed && cmp.Or(in.Runs, risk.DefaultRuns) == risk.DefaultRuns
	if usual && in.Trial != "" {
		return s.assessTried(ctx, at)
	}
	if usual && s.options.Forecasts != nil {
		waiting, cancel := context.WithTimeout(ctx, queueTime)
		defer cancel()
		switch f, err := s.options.Forecasts.Fresh(waiting); {
		case waiting.Err() != nil:
			return nil, errBusy()
		case err != nil:
			return nil, refuse(err)
		case f != nil && (in.Runs == 0 || f.Runs == in.Runs):
			return f, nil
		}
	}
	return s.assess(ctx, at, in.Runs, in.Seed)
}

// situationOf returns the floor with the schedule of a trial or of the proposal, or with no id the one in force.
func (s *Server) situationOf(id string) (twin.Situation, error) {
	if tried := s.trials.find(id); tried != nil {
		at := tried.at
		at.Schedule = tried.schedule
		return at, nil
	}
	at, err := s.situation()
	if proposal := s.backend.Proposal(); proposal != nil && proposal.ID == id {
		at.Schedule = proposal.Schedule
	} else if id != "" {
		err = huma.Error404NotFound(trialGone)
	}
	return at, err
}

func (s *Server) assess(ctx context.Context, at twin.Situation, runs int, seed uint64) (*forecast.Forecast, error) {
	ctx, done, err := s.beginWhatIf(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	f, err := forecast.Config{Read: s.backend.Read, Reorders: s.options.Repair.Search.Time > 0}.Assess(ctx, at, runs, seed)
	return f, whatIfError(ctx, err)
}

// triedForecast is that of a trial or a proposal.
type triedForecast struct {
	*forecast.Forecast
	schedule *plant.Schedule
}

// assessTried keeps its last answer, since a page asks again for each order.
func (s *Server) assessTried(ctx context.Context, at twin.Situation) (*forecast.Forecast, error) {
	if last := s.trials.forecast.Load(); last != nil && last.schedule == at.Schedule {
		return last.Forecast, nil
	}
	f, err := s.assess(ctx, at, risk.DefaultRuns, forecast.Seed)
	if err == nil {
		s.trials.forecast.Store(&triedForecast{f, at.Schedule})
	}
	return f, err
}

// forecastOf returns the forecast that goes with the orders of a version, or nil. The orders are of use without it, so it gives no error.
func (s *Server) forecastOf(ctx context.Context, v Version) *forecast.Forecast {
	if v == (Version{}) && s.options.Forecasts != nil {
		return s.options.Forecasts.Latest()
	}
	if v.Trial == "" {
		return nil
	}
	f, _ := s.forecastFor(ctx, &riskInput{Seed: forecast.Seed, Trial: v.Trial})
	return f
}
