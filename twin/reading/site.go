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
	Quantities      map[string]float64      `json:"quantities,omitempty"` // by order, where that is not 1
	Handovers       []Handover              `json:"handovers,omitempty"`
}

// Post is a machine, a worker or a mold.
type Post struct {
	Kind      Kind         `json:"kind"`
	ID        string       `json:"id"`
	Calendar  string       `json:"calendar,omitempty"`
	Downtimes [][2]float64 `json:"downtimes,omitempty"` // the planned ones
	Attended  bool         `json:"attended,omitempty"`  // a worker attends the run too, not only the setup
	Unlimited bool         `json:"unlimited,omitempty"`
}

// Handover says that an operation needs the result of another. None is listed for the
// order's previous operation if that is at the same site and needs no transport.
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
