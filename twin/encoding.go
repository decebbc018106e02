package twin

import (
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

// This file is the saved form of the twin's state. A new field takes the next number; see package codec.

// convert returns f of each item, and nil for nil.
func convert[A, B any](list []A, f func(A) B) []B { return convertInto(nil, list, f) }

// convertInto is convert in the memory of another list, if that has room.
func convertInto[A, B any](room []B, list []A, f func(A) B) []B {
	if list == nil {
		return nil
	}
	if room == nil || cap(room) < len(list) {
		room = make([]B, len(list))
	}
	for i, item := range list {
		room[:len(list)][i] = f(item)
	}
	return room[:len(list)]
}

type savedHead struct {
	Settings    Settings   `cbor:"1,keyasint"`
	Position    uint64     `cbor:"2,keyasint,omitzero"`
	LastEvent   uint64     `cbor:"3,keyasint,omitzero"`
	Now         plant.Time `cbor:"4,keyasint,omitzero"`
	Counts      Counts     `cbor:"5,keyasint,omitzero"`
	Arrivals    uint64     `cbor:"6,keyasint,omitzero"`
	LastSilence plant.Time `cbor:"7,keyasint,omitzero"`
	LastSweep   plant.Time `cbor:"8,keyasint,omitzero"`
	Afresh      uint64     `cbor:"9,keyasint,omitzero"`
	Leap        leap       `cbor:"10,keyasint,omitzero"`
	FirstStart  time.Time  `cbor:"11,keyasint,omitzero"`
}

func (h head) saved() savedHead {
	return savedHead{
		Settings: h.settings, Position: h.position, LastEvent: h.lastEvent, Now: h.now, Counts: h.counts,
		Arrivals: h.arrivals, LastSilence: h.lastSilence, LastSweep: h.lastSweep, Afresh: h.afresh, Leap: h.leap, FirstStart: h.firstStart,
	}
}

func (s savedHead) restore() head {
	return head{
		settings: s.Settings, position: s.Position, lastEvent: s.LastEvent, now: s.Now, counts: s.Counts,
		arrivals: s.Arrivals, lastSilence: s.LastSilence, lastSweep: s.LastSweep, afresh: s.Afresh, leap: s.Leap, firstStart: s.FirstStart,
	}
}

type savedResource struct {
	Heard      bool         `cbor:"1,keyasint,omitzero"`
	LastHeard  plant.Time   `cbor:"2,keyasint,omitzero"`
	LastWord   plant.Time   `cbor:"3,keyasint,omitzero"`
	Offline    bool         `cbor:"4,keyasint,omitzero"`
	WrongClock bool         `cbor:"5,keyasint,omitzero"`
	Values     []savedValue `cbor:"6,keyasint,omitzero"`
	Marks      savedMarks   `cbor:"7,keyasint,omitzero"`
	Archived   plant.Time   `cbor:"8,keyasint,omitzero"`
	Outage     savedOutage  `cbor:"9,keyasint,omitzero"`
	Windows    []savedEdit  `cbor:"10,keyasint,omitzero"`
	Downtimes  []savedEdit  `cbor:"11,keyasint,omitzero"`
	Sighting   *Sighting    `cbor:"12,keyasint,omitzero"`
	SightedSeq uint64       `cbor:"13,keyasint,omitzero"`
	Fix        *reading.Fix `cbor:"14,keyasint,omitzero"`
	Origin     *savedOrigin `cbor:"15,keyasint,omitzero"`
	Pulse      pulse        `cbor:"16,keyasint,omitzero"`
	Reason     string       `cbor:"17,keyasint,omitzero"`
	Halt       halt         `cbor:"18,keyasint,omitzero"`
	Counter    counter      `cbor:"19,keyasint,omitzero"`
	Paces      []pace       `cbor:"20,keyasint,omitzero"`
	Cavities   int          `cbor:"21,keyasint,omitzero"`
	Shots      *count       `cbor:"22,keyasint,omitzero"`
	OverdueAt  string       `cbor:"23,keyasint,omitzero"`
}

// set reuses the memory of the last resource, since one is saved for nearly every reading.
func (s *savedResource) set(r *resource) {
	*s = savedResource{
		Heard: r.heard, LastHeard: r.lastHeard, LastWord: r.lastWord, Offline: r.offline, WrongClock: r.wrongClock,
		Values: convertInto(s.Values, r.values, value.saved), Marks: saveMarks(s.Marks.Gaps, r.marks), Archived: r.archived, Outage: r.raised.saved(),
		Windows: convert(r.windows, edit.saved), Downtimes: convert(r.downtimes, edit.saved),
		Sighting: r.sighting, SightedSeq: r.sightedSeq, Fix: r.fix,
		Pulse: r.pulse, Reason: r.reason, Halt: r.halt, Counter: r.counter, Paces: r.paces,
		Cavities: r.cavities, Shots: r.shots, OverdueAt: r.overdueAt,
	}
	if o := r.origin; o != nil {
		s.Origin = &savedOrigin{Mold: o.mold, Family: o.family, Site: o.site, Since: o.since}
	}
}

// restore fills a resource that so far has only what the plant says of it.
func (s savedResource) restore(r *resource) {
	r.heard, r.lastHeard, r.lastWord, r.offline, r.wrongClock = s.Heard, s.LastHeard, s.LastWord, s.Offline, s.WrongClock
	r.values, r.marks, r.archived, r.raised = convert(s.Values, savedValue.restore), s.Marks.restore(), s.Archived, s.Outage.restore()
	r.windows, r.downtimes = convert(s.Windows, savedEdit.restore), convert(s.Downtimes, savedEdit.restore)
	r.sighting, r.sightedSeq, r.fix = s.Sighting, s.SightedSeq, s.Fix
	r.pulse, r.reason, r.halt, r.counter, r.paces = s.Pulse, s.Reason, s.Halt, s.Counter, s.Paces
	r.cavities, r.shots, r.overdueAt = s.Cavities, s.Shots, s.OverdueAt
	if o := s.Origin; o != nil {
		r.origin = &origin{mold: o.Mold, family: o.Family, site: o.Site, since: o.Since}
	}
}

type savedOrigin struct {
	Mold   string     `cbor:"1,keyasint,omitzero"`
	Family string     `cbor:"2,keyasint,omitzero"`
	Site   string     `cbor:"3,keyasint,omitzero"`
	Since  plant.Time `cbor:"4,keyasint,omitzero"`
}

type savedValue struct {
	Name string     `cbor:"1,keyasint"`
	At   plant.Time `cbor:"2,keyasint"`
	JSON []byte     `cbor:"3,keyasint"`
}

func (v value) saved() savedValue   { return savedValue{Name: v.name, At: v.at, JSON: v.json} }
func (s savedValue) restore() value { return value{name: s.Name, at: s.At, json: s.JSON} }

type savedEdit struct {
	At    plant.Time   `cbor:"1,keyasint"`
	Spans []plant.Span `cbor:"2,keyasint"`
}

func (e edit) saved() savedEdit   { return savedEdit{At: e.at, Spans: e.spans} }
func (s savedEdit) restore() edit { return edit{at: s.At, spans: s.Spans} }

type savedOutage struct {
	Spans   []plant.Span `cbor:"1,keyasint,omitzero"`
	Down    bool         `cbor:"2,keyasint,omitzero"`
	Since   plant.Time   `cbor:"3,keyasint,omitzero"`
	Open    bool         `cbor:"4,keyasint,omitzero"`
	Overdue bool         `cbor:"5,keyasint,omitzero"`
	Changes plant.Time   `cbor:"6,keyasint,omitzero"`
}

func (o outage) saved() savedOutage {
	return savedOutage{Spans: o.spans, Down: o.down, Since: o.since, Open: o.open, Overdue: o.overdue, Changes: o.changes}
}

func (s savedOutage) restore() outage {
	return outage{spans: s.Spans, down: s.Down, since: s.Since, open: s.Open, overdue: s.Overdue, changes: s.Changes}
}

// savedMarks is saved with each reading of a resource. Most marks only say "up", and those take a single number.
type savedMarks struct {
	Gaps    []plant.Time `cbor:"1,keyasint,omitzero"` // from each mark to the next, beginning at time 0
	Details []savedMark  `cbor:"2,keyasint,omitzero"` // of the marks that say more than "up"
}

type savedMark struct {
	Index   int        `cbor:"1,keyasint,omitzero"`
	Up      bool       `cbor:"2,keyasint,omitzero"`
	Turn    uint16     `cbor:"3,keyasint,omitzero"`
	Repair  plant.Time `cbor:"4,keyasint,omitzero"`
	Until   bool       `cbor:"5,keyasint,omitzero"`
	MinStop int32      `cbor:"6,keyasint,omitzero"`
	Reason  string     `cbor:"7,keyasint,omitzero"`
}

func saveMarks(room []plant.Time, marks []mark) (s savedMarks) {
	var last plant.Time
	s.Gaps = convertInto(room, marks, func(m mark) (gap plant.Time) {
		gap, last = m.at-last, m.at
		return gap
	})
	for i, m := range marks {
		if m != (mark{at: m.at, up: true}) {
			s.Details = append(s.Details, savedMark{
				Index: i, Up: m.up, Turn: m.turn, Repair: m.repair, Until: m.until, MinStop: m.minStop, Reason: m.reason,
			})
		}
	}
	return s
}

func (s savedMarks) restore() []mark {
	var at plant.Time
	marks := convert(s.Gaps, func(gap plant.Time) mark {
		at += gap
		return mark{at: at, up: true}
	})
	for _, d := range s.Details {
		if d.Index >= 0 && d.Index < len(marks) {
			marks[d.Index] = mark{
				at: marks[d.Index].at, up: d.Up, turn: d.Turn, repair: d.Repair, until: d.Until, minStop: d.MinStop, reason: d.Reason,
			}
		}
	}
	return marks
}

type savedProgress struct {
	Seq    uint64         `cbor:"1,keyasint,omitzero"`
	Notes  []savedBooking `cbor:"2,keyasint,omitzero"`
	Parts  []Report       `cbor:"3,keyasint,omitzero"`
	Tally  tally          `cbor:"4,keyasint,omitzero"`
	Final  float64        `cbor:"5,keyasint,omitzero"`
	Output []outputCount  `cbor:"6,keyasint,omitzero"`
}

func (p *progress) saved() savedProgress {
	return savedProgress{Seq: p.seq, Notes: convert(p.bookings, booking.saved), Parts: p.parts, Tally: p.tally, Final: p.final, Output: p.output}
}

func (s savedProgress) restore() *progress {
	return &progress{seq: s.Seq, bookings: convert(s.Notes, savedBooking.restore), parts: s.Parts, tally: s.Tally, final: s.Final, output: s.Output}
}

type savedBooking struct {
	At      plant.Time    `cbor:"1,keyasint,omitzero"`
	State   reading.State `cbor:"2,keyasint,omitzero"`
	Machine string        `cbor:"3,keyasint,omitzero"`
	Named   bool          `cbor:"4,keyasint,omitzero"`
	Done    *float64      `cbor:"5,keyasint,omitzero"`
	Mold    string        `cbor:"6,keyasint,omitzero"`
	More    bool          `cbor:"7,keyasint,omitzero"`
	Apart   bool          `cbor:"8,keyasint,omitzero"`
}

func (n booking) saved() savedBooking {
	return savedBooking{At: n.at, State: n.state, Machine: n.machine, Named: n.named, Done: n.done, Mold: n.mold, More: n.more, Apart: n.apart}
}

func (s savedBooking) restore() booking {
	return booking{at: s.At, state: s.State, machine: s.Machine, named: s.Named, done: s.Done, mold: s.Mold, more: s.More, apart: s.Apart}
}

type savedPin struct {
	Pin plant.Pin  `cbor:"1,keyasint"`
	At  plant.Time `cbor:"2,keyasint,omitzero"`
}

func (p pinEdit) saved() savedPin   { return savedPin{Pin: p.Pin, At: p.at} }
func (s savedPin) restore() pinEdit { return pinEdit{Pin: s.Pin, at: s.At} }

type savedOrder struct {
	At         plant.Time     `cbor:"1,keyasint,omitzero"`
	Since      plant.Time     `cbor:"2,keyasint,omitzero"`
	Number     uint64         `cbor:"3,keyasint,omitzero"`
	Cancelled  bool           `cbor:"4,keyasint,omitzero"`
	Archived   bool           `cbor:"5,keyasint,omitzero"`
	Order      []byte         `cbor:"6,keyasint,omitzero"` // as in a plant file
	Listed     bool           `cbor:"7,keyasint,omitzero"`
	Resent     bool           `cbor:"8,keyasint,omitzero"`
	Said       plant.Progress `cbor:"9,keyasint,omitzero"`
	Gist       gist           `cbor:"10,keyasint,omitzero"`
	ArchivedAt uint64         `cbor:"11,keyasint,omitzero"`
	Passed     float64        `cbor:"12,keyasint,omitzero"`
}

func (n *orderState) saved(base plant.Timebase) (s savedOrder, err error) {
	s = savedOrder{
		At: n.at, Since: n.since, Number: n.number, Cancelled: n.cancelled, Archived: n.archived,
		Listed: n.listed, Resent: n.resent, Said: n.said, Gist: n.gist, ArchivedAt: n.archivedAt, Passed: n.passed,
	}
	if n.order != nil {
		s.Order, err = base.MarshalOrder(n.order)
	}
	return s, err
}

func (s savedOrder) restore(base plant.Timebase) (n *orderState, err error) {
	n = &orderState{
		at: s.At, since: s.Since, number: s.Number, cancelled: s.Cancelled, archived: s.Archived,
		listed: s.Listed, resent: s.Resent, said: s.Said, gist: s.Gist, archivedAt: s.ArchivedAt, passed: s.Passed,
	}
	if s.Order != nil {
		n.order = new(plant.Order)
		*n.order, err = base.ParseOrder(s.Order)
	}
	return n, err
}
