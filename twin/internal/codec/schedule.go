package codec

import (
	"errors"
	"time"

	"takt/twin/plant"
)

// Schedule is a schedule, written as its changes from an old one.
type Schedule struct {
	// Rest holds all that has no field below, by name. So a new field of [plant.Schedule] is stored as it is.
	Rest     plant.Schedule `cbor:"1,keyasint"`
	Timebase timebase       `cbor:"2,keyasint"`
	Front    []*Schedule    `cbor:"3,keyasint,omitzero"` // each as its changes from this schedule

	Operations  delta[changedRow]        `cbor:"4,keyasint,omitzero"`
	Orders      delta[plant.Outcome]     `cbor:"5,keyasint,omitzero"`
	Moves       delta[plant.Move]        `cbor:"6,keyasint,omitzero"`
	Deliveries  delta[plant.Delivery]    `cbor:"7,keyasint,omitzero"`
	Downtimes   delta[plant.Downtime]    `cbor:"8,keyasint,omitzero"`
	Unscheduled delta[plant.Unscheduled] `cbor:"9,keyasint,omitzero"`
	Services    delta[plant.MoldService] `cbor:"10,keyasint,omitzero"`
	Added       delta[plant.AddedOrder]  `cbor:"11,keyasint,omitzero"`
	Pegs        delta[plant.Peg]         `cbor:"12,keyasint,omitzero"`
}

// Diff returns what turns old into s. With a nil old it holds s whole. It shares memory with s.
func Diff(s, old *plant.Schedule) *Schedule {
	if old == nil {
		old = new(plant.Schedule)
	}
	d := Head(s)
	d.Rest.Shortages, d.Rest.Breaches = s.Shortages, s.Breaches
	d.Operations = rows.diff(s.Operations, old.Operations)
	d.Orders = diff(s.Orders, old.Orders)
	d.Moves = diff(s.Moves, old.Moves)
	d.Deliveries = diff(s.Deliveries, old.Deliveries)
	d.Downtimes = diff(s.Downtimes, old.Downtimes)
	d.Unscheduled = diff(s.Unscheduled, old.Unscheduled)
	d.Services = diff(s.Services, old.Services)
	d.Added = diff(s.Added, old.Added)
	d.Pegs = diff(s.Pegs, old.Pegs)
	for _, member := range s.Front {
		d.Front = append(d.Front, Diff(member, s))
	}
	return d
}

// Head returns a schedule without its lists.
func Head(s *plant.Schedule) *Schedule {
	d := &Schedule{Rest: *s, Timebase: storeTimebase(s.Timebase)}
	r := &d.Rest
	r.Timebase, r.Front, r.Operations, r.Orders, r.Moves, r.Deliveries = plant.Timebase{}, nil, nil, nil, nil, nil
	r.Downtimes, r.Unscheduled, r.Services, r.Added, r.Pegs, r.Shortages, r.Breaches = nil, nil, nil, nil, nil, nil, nil
	return d
}

// Apply returns the schedule that the changes make of old, which is nil if they hold it whole.
func (d *Schedule) Apply(old *plant.Schedule) (*plant.Schedule, error) {
	if d == nil {
		return nil, ErrOtherBase
	}
	if old == nil {
		old = new(plant.Schedule)
	}
	s := d.Rest
	s.Timebase = d.Timebase.load(old.Zone)
	err := errors.Join(
		rows.apply(d.Operations, old.Operations, &s.Operations),
		apply(d.Orders, old.Orders, &s.Orders),
		apply(d.Moves, old.Moves, &s.Moves),
		apply(d.Deliveries, old.Deliveries, &s.Deliveries),
		apply(d.Downtimes, old.Downtimes, &s.Downtimes),
		apply(d.Unscheduled, old.Unscheduled, &s.Unscheduled),
		apply(d.Services, old.Services, &s.Services),
		apply(d.Added, old.Added, &s.Added),
		apply(d.Pegs, old.Pegs, &s.Pegs),
	)
	for _, changes := range d.Front {
		member, fault := changes.Apply(&s)
		s.Front, err = append(s.Front, member), errors.Join(err, fault)
	}
	return &s, err
}

func diff[T comparable](list, old []T) delta[T]                { return plain[T]().diff(list, old) }
func apply[T comparable](d delta[T], old []T, list *[]T) error { return plain[T]().apply(d, old, list) }

type timebase struct {
	Unit       plant.Time `cbor:"1,keyasint,omitzero"`
	Start      int64      `cbor:"2,keyasint,omitzero"` // Unix milliseconds
	Offset     int        `cbor:"3,keyasint,omitzero"` // of Start as it was written, in seconds
	Zone       *string    `cbor:"4,keyasint,omitzero"`
	ZoneOffset int        `cbor:"5,keyasint,omitzero"` // for a zone that has no name in the time zone database
}

func storeTimebase(b plant.Timebase) timebase {
	stored := timebase{Unit: b.Unit, Start: b.Start.UnixMilli()}
	_, stored.Offset = b.Start.Zone()
	if b.Zone != nil {
		stored.Zone = new(b.Zone.String())
		_, stored.ZoneOffset = b.Date(0).Zone()
	}
	return stored
}

// load reuses a known zone of the same name, which saves reading it from the database again.
func (stored timebase) load(known *time.Location) plant.Timebase {
	b := plant.Timebase{Unit: stored.Unit, Start: time.UnixMilli(stored.Start).UTC()}
	if stored.Offset != 0 {
		b.Start = b.Start.In(time.FixedZone("", stored.Offset))
	}
	switch name := stored.Zone; {
	case name == nil:
	case known != nil && *name != "" && known.String() == *name:
		b.Zone = known
	default:
		var err error
		if b.Zone, err = time.LoadLocation(*name); err != nil || *name == "" {
			b.Zone = time.FixedZone(*name, stored.ZoneOffset)
		}
	}
	return b
}
