// Package ledger is the account of how time and work went on each machine. The twin hands it facts, and it sums them up
// by shift, day, week or month. Facts that can no longer change are kept only as such sums, which get coarser with age.
package ledger

import (
	"cmp"
	"maps"
	"slices"

	"takt/twin/plant"
)

// Sums is what happened within some time. Every field adds up over periods and machines, and ratios are taken last.
// The capitals in brackets are the names that ISO 22400-2 gives. Sums are stored, so a new field takes the next number.
type Sums struct {
	Busy     plant.Time `cbor:"1,keyasint,omitzero"` // on shift and in a window, less planned downtimes (PBT)
	Withheld plant.Time `cbor:"2,keyasint,omitzero"` // the same, but outside the machine's windows

	// Parts of Busy. In the rest the machine had no work.
	Setup   plant.Time      `cbor:"3,keyasint,omitzero"` // (AUST)
	Run     plant.Time      `cbor:"4,keyasint,omitzero"` // (APT)
	Waiting plant.Time      `cbor:"5,keyasint,omitzero"` // begun work stood, and no stop was reported
	Stops   map[string]Stop `cbor:"6,keyasint,omitzero"` // by reason; replaced, never changed

	Assumed  plant.Time `cbor:"7,keyasint,omitzero"` // the part of Run that no reading speaks of
	Standard plant.Time `cbor:"8,keyasint,omitzero"` // what the good and the bad units take by the plant (PRI × PQ)
	Good     float64    `cbor:"9,keyasint,omitzero"` // (GQ)
	Scrap    float64    `cbor:"10,keyasint,omitzero"`

	Planned plant.Time `cbor:"11,keyasint,omitzero"` // run time in the plan at the start of each day
	Kept    plant.Time `cbor:"12,keyasint,omitzero"` // the part of Planned whose units were made

	Orders    int        `cbor:"13,keyasint,omitzero"` // with a due date, that were done
	Late      int        `cbor:"14,keyasint,omitzero"` // of those
	Tardiness plant.Time `cbor:"15,keyasint,omitzero"`

	Evidence Evidence `cbor:"16,keyasint,omitzero"`
	Trade    Trade    `cbor:"17,keyasint,omitzero"`
}

// Stop is how often machines stood for one reason, and how much busy time that took.
type Stop struct {
	Count int        `cbor:"1,keyasint,omitzero"`
	Time  plant.Time `cbor:"2,keyasint,omitzero"`
}

// Add adds other sums to these.
func (s *Sums) Add(o *Sums) {
	s.Busy, s.Withheld = s.Busy+o.Busy, s.Withheld+o.Withheld
	s.Setup, s.Run, s.Waiting = s.Setup+o.Setup, s.Run+o.Run, s.Waiting+o.Waiting
	s.Assumed, s.Standard, s.Good, s.Scrap = s.Assumed+o.Assumed, s.Standard+o.Standard, s.Good+o.Good, s.Scrap+o.Scrap
	s.Planned, s.Kept = s.Planned+o.Planned, s.Kept+o.Kept
	s.Orders, s.Late, s.Tardiness = s.Orders+o.Orders, s.Late+o.Late, s.Tardiness+o.Tardiness
	s.Evidence.add(o.Evidence)
	s.Trade.add(o.Trade)
	if len(o.Stops) == 0 {
		return
	}
	stops := maps.Clone(o.Stops)
	for reason, stop := range s.Stops {
		stops[reason] = stop.plus(stops[reason])
	}
	s.Stops = stops
}

func (s Stop) plus(o Stop) Stop { return Stop{s.Count + o.Count, s.Time + o.Time} }

// Stopped returns the time of all stops.
func (s *Sums) Stopped() (total plant.Time) {
	for _, stop := range s.Stops {
		total += stop.Time
	}
	return total
}

// Idle returns the busy time in which a machine had no work.
func (s *Sums) Idle() plant.Time { return max(s.Busy-s.Setup-s.Run-s.Waiting-s.Stopped(), 0) }

// Reasons returns the reasons of the stops, the one that took longest first.
func (s *Sums) Reasons() []string {
	return slices.SortedFunc(maps.Keys(s.Stops), func(a, b string) int {
		return cmp.Or(cmp.Compare(s.Stops[b].Time, s.Stops[a].Time), cmp.Compare(a, b))
	})
}

// Ratios are shares, where 1 is the whole. One is nil if there is nothing to take it of.
type Ratios struct {
	Availability *float64 `json:"availability" doc:"Run time over planned busy time"`
	Performance  *float64 `json:"performance" doc:"The standard time of all units made, over run time. ISO 22400 calls it effectiveness"`
	Quality      *float64 `json:"quality" doc:"Good units over all units made"`
	OEE          *float64 `json:"oee" doc:"Availability × performance × quality"`
	Adherence    *float64 `json:"adherence" doc:"The share of each day's plan, as it stood when the day began, that was made"`
	OnTime       *float64 `json:"on_time" doc:"The share of the orders done that were not late"`
}

// Ratios returns the key figures.
func (s *Sums) Ratios() Ratios {
	r := Ratios{
		Availability: share(s.Run, s.Busy), Performance: share(s.Standard, s.Run), Quality: share(max(s.Good, 0), max(s.Good, 0)+s.Scrap),
		OEE: share(s.Standard, s.Busy), Adherence: share(s.Kept, s.Planned), OnTime: share(s.Orders-s.Late, s.Orders),
	}
	if s.Busy == 0 {
		r.Performance = nil
	}
	if r.OEE != nil && r.Quality != nil {
		*r.OEE *= *r.Quality
	}
	return r
}

func share[T plant.Time | float64 | int](part, whole T) *float64 {
	if whole <= 0 {
		return nil
	}
	return new(float64(part) / float64(whole))
}

// Cell holds the sums of one machine, or with no machine those of a site, for a stretch of time.
type Cell struct {
	Site    string `cbor:"1,keyasint,omitzero"`
	Machine string `cbor:"2,keyasint,omitzero"`
	From    int64  `cbor:"3,keyasint"` // Unix milliseconds, so that it stays when the plant's start moves
	To      int64  `cbor:"4,keyasint"`
	Sums    `cbor:"5,keyasint"`
}

// Posting is something that counts at one moment.
type Posting struct {
	Site, Machine string
	At            plant.Time
	Order         string // it is posted for good when this order is archived
	Sums          Sums
}

// table adds up the cells of equal place and time.
type table map[cellKey]*Cell

type cellKey struct {
	site, machine string
	from, to      int64
}

func (t table) at(key cellKey) *Sums {
	if t[key] == nil {
		t[key] = &Cell{Site: key.site, Machine: key.machine, From: key.from, To: key.to}
	}
	return &t[key].Sums
}

func (t table) add(c *Cell) { t.at(cellKey{c.Site, c.Machine, c.From, c.To}).Add(&c.Sums) }

// cells returns the cells in order of time, then of site and machine.
func (t table) cells() []Cell {
	cells := make([]Cell, 0, len(t))
	for _, c := range slices.SortedFunc(maps.Values(t), func(a, b *Cell) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Site, b.Site), cmp.Compare(a.Machine, b.Machine))
	}) {
		cells = append(cells, *c)
	}
	return cells
}
