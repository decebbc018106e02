package api

// payload only describes, for OpenAPI, the JSON of a reading, which package reading parses by hand.
type payload struct {
	_         struct{}       `additionalProperties:"true"`
	State     string         `json:"state,omitempty" enum:"down,up,offline,running,absent,present,started,finished,stopped,arrived,cancelled"`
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

	Reason         string         `json:"reason,omitempty" doc:"With down or stopped"`
	AddDowntime    [2]any         `json:"add_downtime,omitzero" doc:"Plans one more downtime or absence"`
	RemoveDowntime [2]any         `json:"remove_downtime,omitzero"`
	AddWindow      [2]any         `json:"add_window,omitzero" doc:"Offers one more idle window"`
	RemoveWindow   [2]any         `json:"remove_window,omitzero"`
	Decline        any            `json:"decline,omitempty" doc:"Of an order, from a site: true, or an object with operation and reason"`
	Accept         any            `json:"accept,omitempty" doc:"Takes a decline back, in the same form"`
	AddExtra       [2]any         `json:"add_extra,omitzero" doc:"Gives a calendar one more span of overtime"`
	RemoveExtra    [2]any         `json:"remove_extra,omitzero"`
	Objective      any            `json:"objective,omitempty" doc:"To plant/objective: one objective, or a list"`
	Size           float64        `json:"size,omitempty" doc:"Of a pool"`
	Cavities       int            `json:"cavities,omitempty" doc:"Those of a mold that work"`
	Shots          int            `json:"shots,omitempty" doc:"Of a mold, since its last service"`
	Stock          float64        `json:"stock,omitempty" doc:"A count of an item"`
	Arrives        any            `json:"arrives,omitempty" doc:"The moment of a receipt"`
	Change         map[string]any `json:"change,omitempty" doc:"The keys of an order to change"`
	New            bool           `json:"new,omitempty" doc:"With a whole order: refuse it if there is one of its name"`
	TapID          string         `json:"tap_id,omitempty" doc:"Makes it a person's report, which can be undone"`
	AddDone        float64        `json:"add_done,omitempty" doc:"In a tap: good units since the last count"`
	AddScrap       float64        `json:"add_scrap,omitempty" doc:"In a tap: bad units since the last count"`
	UndoTap        string         `json:"undo_tap,omitempty" doc:"In a tap for a machine: the tap to take back"`
	MakeShort      bool           `json:"make_short,omitempty" doc:"Plans the units that an order is short of"`
}
