package reading

import (
	"encoding/json"

	"takt/twin/plant"
)

// SitePlan is the payload of [SiteTopic]. As JSON it is a schedule file of the site's part,
// with two more keys: site, and floor. The figures are those of the whole plant.
type SitePlan struct {
	Site     string
	Schedule *plant.Schedule
	Floor    Floor
}

// Floor is what a site needs to know, beside its schedule, to follow it. Times are in the plant's unit.
type Floor struct {
	Blocking        bool                    `json:"blocking"`
	ReportsProgress bool                    `json:"reports_progress"`
	Posts           []Post                  `json:"posts"`                // its machines and workers, and the molds that it uses
	Shifts          map[string][][2]float64 `json:"shifts,omitempty"`     // by calendar, for the weeks that the plan covers
	Quantities      map[string]float64      `json:"quantities,omitempty"` // to be made, by order, where that is not 1
	Handovers       []Handover              `json:"handovers,omitempty"`
	Pools           []SharedPool            `json:"pools,omitempty"`   // those that its work needs
	Recipes         []Recipe                `json:"recipes,omitempty"` // of the rows that are not done, where there is anything to say
}

// Post is a machine, a worker or a mold.
type Post struct {
	Kind      Kind         `json:"kind"`
	ID        string       `json:"id"`
	Calendar  string       `json:"calendar,omitempty"`
	Downtimes [][2]float64 `json:"downtimes,omitempty"` // the planned ones
	Attended  bool         `json:"attended,omitempty"`  // a worker attends the run too, not only the setup
	Unlimited bool         `json:"unlimited,omitempty"`

	SetupAhead bool         `json:"setup_ahead,omitempty"`
	Needs      []Need       `json:"needs,omitempty"`    // of all work on a machine; a batch has them once
	Capacity   float64      `json:"capacity,omitempty"` // of a batch machine
	Counter    string       `json:"counter,omitempty"`
	Windows    [][2]float64 `json:"windows,omitzero"` // given only for the members of a pool; absent means always
	Wear       MoldWear     `json:"wear,omitzero"`
}

// MoldWear is the state of a mold, and the service that it needs.
type MoldWear struct {
	Cavities     int     `json:"cavities,omitempty"`
	Shots        int     `json:"shots,omitempty"` // since its last service, as of CountedAt
	CountedAt    float64 `json:"counted_at,omitempty"`
	ServiceEvery int     `json:"service_every,omitempty"` // shots
	ServiceTime  float64 `json:"service_time,omitempty"`
}

// SharedPool is a pool, which other sites may need too. It has Members, or else a Size while its Calendar is open.
type SharedPool struct {
	ID       string     `json:"id"`
	Members  []Post     `json:"members,omitempty"`
	Size     float64    `json:"size,omitempty"`
	Calendar string     `json:"calendar,omitempty"`
	Sizes    []PoolSize `json:"sizes,omitempty"`
}

// PoolSize replaces a pool's size for a time, as [plant.PoolSize] does.
type PoolSize struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	Size float64 `json:"size"`
}

// Recipe is what the work of one row needs, beside its machine, worker and mold.
type Recipe struct {
	Order     string `json:"order"`
	Operation string `json:"operation"`
	Part      int    `json:"part,omitempty"`

	Needs    []Need   `json:"needs,omitempty"` // beside its machine's
	Cycle    float64  `json:"cycle,omitempty"` // the time of one shot
	Load     float64  `json:"load,omitempty"`  // on a batch machine
	Transfer float64  `json:"transfer,omitempty"`
	MinWait  float64  `json:"min_wait,omitempty"`
	MaxWait  *float64 `json:"max_wait,omitempty"`
	Supplies []Supply `json:"supplies,omitempty"`
}

// Need is how much of a pool the setup holds, and how much the run.
type Need struct {
	Pool  string  `json:"pool"`
	Setup float64 `json:"setup,omitempty"`
	Run   float64 `json:"run,omitempty"`
}

// Supply is a material that a run takes from a receipt or from other work. What is in stock is not listed.
type Supply struct {
	Item     string  `json:"item"`
	Quantity float64 `json:"quantity"`
	Time     float64 `json:"time,omitempty"` // on the way

	Receipt string  `json:"receipt,omitempty"`
	Arrives float64 `json:"arrives,omitempty"`

	FromSite      string `json:"from_site,omitempty"`
	FromOrder     string `json:"from_order,omitempty"`
	FromOperation string `json:"from_operation,omitempty"`

	// Transfer is the size of the batches in which it comes, or 0 for all at once. The three below are given only with it.
	Transfer float64 `json:"transfer,omitempty"`
	PerUnit  float64 `json:"per_unit,omitempty"` // what the run takes for each unit that it makes
	After    float64 `json:"after,omitempty"`    // what the run takes from other supplies first
	Others   float64 `json:"others,omitempty"`   // what the supplier makes for other work first
}

// Handover says that an operation needs the result of another. None is listed for the
// order's previous operation if that is at the same site and needs no transport,
// and the rows of the order start in the order of its operations.
type Handover struct {
	Order         string  `json:"order"`
	Operation     string  `json:"operation"`
	FromSite      string  `json:"from_site"`
	FromOrder     string  `json:"from_order"`
	FromOperation string  `json:"from_operation"`
	Time          float64 `json:"time"` // on the way
}

type siteKeys struct {
	Site  *string `json:"site"`
	Floor *Floor  `json:"floor"`
}

// MarshalJSON writes the payload.
func (p *SitePlan) MarshalJSON() ([]byte, error) {
	schedule, err := p.Schedule.MarshalJSON()
	if err != nil {
		return nil, err
	}
	keys, err := json.Marshal(siteKeys{&p.Site, &p.Floor})
	if err != nil {
		return nil, err
	}
	schedule[len(schedule)-1] = ','
	return append(schedule, keys[1:]...), nil
}

// UnmarshalJSON reads the payload.
func (p *SitePlan) UnmarshalJSON(data []byte) error {
	*p = SitePlan{Schedule: new(plant.Schedule)}
	if err := json.Unmarshal(data, &siteKeys{&p.Site, &p.Floor}); err != nil {
		return err
	}
	return p.Schedule.UnmarshalJSON(data)
}
