package risk

import (
	"encoding/json"
	"math"
	"time"

	"takt/twin/plant"
)

// Document is a [Report] as programs read it. As in a schedule, times are in the plant's unit, and count from its start.
type Document struct {
	Runs          int               `json:"runs"`
	Seed          uint64            `json:"seed"`
	Now           float64           `json:"now"`
	Known         bool              `json:"known" doc:"False if no machine breaks down or varies, so that every run is as planned."`
	LatePlanned   int               `json:"late_planned" doc:"The orders that are late or unscheduled as planned."`
	Late          float64           `json:"late" doc:"The mean number of late orders in a run."`
	LateReordered float64           `json:"late_reordered" doc:"The same for a twin that reorders."`
	Orders        []OrderDocument   `json:"orders"`
	Machines      []MachineDocument `json:"machines" doc:"With the most dates lost first."`
	Notes         []string          `json:"notes"`
}

// OrderDocument is an [Order] as programs read it.
type OrderDocument struct {
	Order           string    `json:"order"`
	OnTime          float64   `json:"on_time" doc:"The share of runs in which it is on time, with right shifts only."`
	P50             *float64  `json:"p50" doc:"It is done by then in half of the runs. Null: never."`
	P90             *float64  `json:"p90" doc:"It is done by then in nine tenths of the runs. Null: never."`
	OnTimeReordered float64   `json:"on_time_reordered" doc:"Its chance with a twin that reorders."`
	Planned         *float64  `json:"planned" doc:"When the schedule has it done. Null: it is unscheduled."`
	Due             *float64  `json:"due,omitempty"`
	P50At           time.Time `json:"p50_at,omitzero"`
	P90At           time.Time `json:"p90_at,omitzero"`
}

// MachineDocument is a [Machine] as programs read it.
type MachineDocument struct {
	Machine   string  `json:"machine"`
	DatesLost float64 `json:"dates_lost" doc:"The mean number of orders in a run that were planned on time, and that it makes late."`
	MTBF      float64 `json:"mtbf,omitempty"`
	MTTR      float64 `json:"mttr,omitempty"`
	Spread    float64 `json:"spread,omitempty"`
}

// Document returns the report as programs read it.
func (r *Report) Document() Document {
	b := r.Timebase
	d := Document{
		Runs: r.Runs, Seed: r.Seed, Now: b.Units(r.Now), Known: r.Known, Notes: append([]string{}, r.Notes...),
		LatePlanned: r.LatePlanned, Late: tidy(r.Late), LateReordered: tidy(r.LateReordered),
		Orders: make([]OrderDocument, len(r.Orders)), Machines: make([]MachineDocument, len(r.Machines)),
	}
	for i, o := range r.Orders {
		e := &d.Orders[i]
		*e = OrderDocument{Order: o.Order, OnTime: tidy(o.OnTime), OnTimeReordered: tidy(o.OnTimeReordered)}
		e.P50, e.P50At = moment(b, o.P50)
		e.P90, e.P90At = moment(b, o.P90)
		if e.Planned, _ = moment(b, o.Planned); o.Due != nil {
			e.Due, _ = moment(b, *o.Due)
		}
	}
	for i, m := range r.Machines {
		d.Machines[i] = MachineDocument{m.Machine, tidy(m.DatesLost), b.Units(m.MTBF), b.Units(m.MTTR), m.Spread}
	}
	return d
}

// MarshalJSON writes the report's [Document].
func (r *Report) MarshalJSON() ([]byte, error) { return json.Marshal(r.Document()) }

// moment returns a moment in time units and, if the plant has a start, as a date. Never is neither.
func moment(b plant.Timebase, t plant.Time) (units *float64, date time.Time) {
	if t >= plant.Never {
		return nil, date
	}
	if !b.Start.IsZero() {
		date = b.Date(t).Round(time.Second)
	}
	return new(b.Units(t)), date
}

func tidy(v float64) float64 { return math.Round(v*1e5) / 1e5 }
