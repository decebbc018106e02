package twin

import "takt/twin/plant"

// Situation is all that a repair needs to know of the plant at one moment.
// It is a value: later readings do not change it, so a search can hold it.
type Situation struct {
	// Plant has the orders, windows and planned downtimes that readings gave it.
	Plant *plant.Plant
	// Schedule is the revision in force, or nil before the first plan.
	Schedule *plant.Schedule
	Now      plant.Time
	// Tolerance is the drift of reported work that causes no revision.
	Tolerance plant.Time
	// Downtimes are the breakdowns so far. One that is not over ends after Now, as expected.
	Downtimes []plant.Downtime
	// Unsure are the machines that are down, and whose expected end is only the default repair time: none was named, or it has passed.
	Unsure []string
	// Reports hold what readings said of operations: one for each part, in order of parts.
	Reports []Report
	// Sightings hold the latest word on the place of each mold that was heard of.
	Sightings []Sighting
}

// Report is what readings said of one operation, or of one part of it.
// Any report means that the part has started.
type Report struct {
	Order, Operation string
	Part             int         // as in [plant.Row]; 0 and 1 both mean the first
	Machine          string      // empty: the planned one
	Start            *plant.Time // nil: not reported, so the planned start is assumed if it can be
	End              *plant.Time // when it finished or was stopped; nil while it runs
	Stopped          bool        // it ended with units left
	Done             float64     // good units of the whole operation so far, earlier parts included
	CountedAt        *plant.Time // when Done was counted; nil if it never was
	Mold             string      // empty: the planned one
}

// Sighting says where a mold was at one moment.
type Sighting struct {
	Mold     string
	At       plant.Time
	Site     string      // it was there; empty when it was on the way
	From, To string      // it was on the way
	ETA      *plant.Time // nil: as long as its route takes
}
