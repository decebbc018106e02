package api

import (
	"time"

	"takt/twin/plant"
)

// The types in this file only describe, for OpenAPI, JSON that other packages read or write by hand.
// A test holds real answers against them.

type schedule struct {
	Revision int            `json:"revision"`
	Solver   string         `json:"solver" example:"right-shift"`
	Reason   string         `json:"reason" example:"press-1 is down until 09:30"`
	Start    time.Time      `json:"start,omitzero" doc:"Time 0"`
	Timezone string         `json:"timezone,omitempty"`
	TimeUnit string         `json:"time_unit,omitempty" enum:"second,minute,hour" doc:"The unit of every time that is a number"`
	Now      float64        `json:"now" doc:"When it was made"`
	Moved    int            `json:"moved" doc:"Operations to pick up, against the revision before"`
	BasedOn  uint64         `json:"based_on" doc:"The log position that it reflects"`
	Changes  *plant.Changes `json:"changes,omitempty"`
	Bound    float64        `json:"bound,omitempty" doc:"No schedule beats this value of the first objective"`

	KPIs        plant.Figures `json:"kpis"`
	Orders      []outcome     `json:"orders"`
	Operations  []row         `json:"operations"`
	Moves       []move        `json:"moves"`
	Deliveries  []delivery    `json:"deliveries"`
	Downtimes   []downtime    `json:"downtimes" doc:"The breakdowns so far"`
	Unscheduled []unscheduled `json:"unscheduled"`
}

type outcome struct {
	Order string  `json:"order"`
	Done  float64 `json:"done"`
	Late  float64 `json:"late"`
}

type row struct {
	Order     string       `json:"order"`
	Operation string       `json:"operation"`
	Part      int          `json:"part,omitempty" doc:"Of an operation that was stopped, from 1"`
	Quantity  float64      `json:"quantity,omitempty" doc:"Of a part"`
	Stopped   bool         `json:"stopped,omitempty"`
	Machine   string       `json:"machine"`
	Worker    string       `json:"worker,omitempty"`
	Mold      string       `json:"mold,omitempty"`
	Family    string       `json:"family,omitempty"`
	Start     float64      `json:"start"`
	SetupEnd  float64      `json:"setup_end"`
	End       float64      `json:"end"`
	SetupTime float64      `json:"setup_time,omitempty" doc:"Time worked, without pauses"`
	RunTime   float64      `json:"run_time,omitempty" doc:"Time worked, without pauses"`
	Pauses    [][2]float64 `json:"pauses,omitempty" doc:"Waits after an interruption that no shift or downtime explains"`
	State     string       `json:"state" enum:"planned,running,done"`
	Reported  bool         `json:"reported,omitempty" doc:"Its start came from a reading"`
	StartAt   time.Time    `json:"start_at,omitzero"`
	EndAt     time.Time    `json:"end_at,omitzero"`
}

type move struct {
	Mold     string  `json:"mold"`
	From     string  `json:"from"`
	To       string  `json:"to"`
	Depart   float64 `json:"depart"`
	Arrive   float64 `json:"arrive"`
	Observed bool    `json:"observed,omitempty" doc:"Readings showed it and no plan asked for it"`
}

type delivery struct {
	Order  string  `json:"order"`
	Via    string  `json:"via,omitempty" doc:"A warehouse"`
	Leave  float64 `json:"leave"`
	Arrive float64 `json:"arrive"`
}

type downtime struct {
	Machine string  `json:"machine,omitempty"`
	Worker  string  `json:"worker,omitempty"`
	Mold    string  `json:"mold,omitempty"`
	From    float64 `json:"from"`
	To      float64 `json:"to"`
}

type unscheduled struct {
	Order   string `json:"order"`
	Reason  string `json:"reason"`
	Started []row  `json:"started,omitempty" doc:"What it had started before it lost its place"`
}

type payload struct {
	_         struct{}       `additionalProperties:"true"`
	State     string         `json:"state,omitempty" enum:"down,up,offline,absent,present,started,finished,stopped,cancelled"`
	At        any            `json:"at,omitempty" doc:"When it was measured: RFC 3339, or Unix seconds or milliseconds. Absent: on arrival"`
	ReadingID string         `json:"reading_id,omitempty" doc:"A second reading with the same id is ignored"`
	Values    map[string]any `json:"values,omitempty" doc:"Other telemetry"`
	Repair    any            `json:"repair,omitempty" doc:"With down: how long, as a number of units or text such as 45m"`
	Until     any            `json:"until,omitempty" doc:"With down: the moment of the expected end"`
	Windows   [][2]any       `json:"windows,omitempty" doc:"Replaces the idle windows from now on"`
	Downtimes [][2]any       `json:"downtimes,omitempty" doc:"Replaces the planned downtimes"`
	Site      string         `json:"site,omitempty" doc:"A mold is there"`
	From      string         `json:"from,omitempty" doc:"A mold is on the way from there"`
	To        string         `json:"to,omitempty" doc:"A mold is on the way there"`
	ETA       any            `json:"eta,omitempty" doc:"The moment of a mold's arrival"`
	Lat       float64        `json:"lat,omitempty"`
	Lon       float64        `json:"lon,omitempty"`
	Machine   string         `json:"machine,omitempty" doc:"Where an operation started, if not as planned"`
	Done      float64        `json:"done,omitempty" doc:"Good units so far"`
	Scrap     float64        `json:"scrap,omitempty" doc:"Bad units so far"`
}
