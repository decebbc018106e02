// Package twin holds what is known of a running plant, and the rules by which the log changes it.
// It touches no broker, disk or wall clock, so replaying a log gives the same twin.
//
// Hand each [Entry] of the log to [Twin.Apply]. When that raises an [Event], give [Twin.Situation] to package
// reschedule, and log the schedule that comes back with [NewRevision]. Package store keeps a twin on disk.
package twin

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"takt/internal/core/ledger"
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Twin is not safe for concurrent use, not even for reading. What its methods return never changes afterwards.
type Twin struct {
	head
	given       *plant.Index          // the plant as it was last given; nil before the first
	listedSince map[string]plant.Time // when its orders were first known, where not 0; replaced, never changed
	schedule    *plant.Schedule       // the revision in force, as it was published

	inOrder   []*resource // as the plant lists them
	resources map[plant.Resource]*resource
	retired   map[plant.Resource]*resource // heard from, and missing from the plant since
	orders    map[string]*orderState       // what has happened to orders since they were given
	pins      map[string][]pinEdit         // by order; a list is replaced, never changed
	progress  map[operation]*progress
	taps      map[string][]tap // by machine, oldest first; a list is replaced, never changed
	edits     edits
	profiles  map[string][]byte // replaced, never changed
	seen      seen
	events    []Event
	refusals  []Refusal
	notes     []Note
	books     ledger.Books
	trail     trail

	derived
	unsaved
	applying
}

// applying is what belongs to the entry that is being applied.
type applying struct {
	result   Result
	by       string
	brokered bool // by sent the message through a broker
	legacy   bool
	index    int    // of the message that is being applied
	topic    string // of that message; empty during an upload
}

// head is the small part of the state, which is saved with every change.
type head struct {
	settings    Settings
	position    uint64 // of the last entry applied
	lastEvent   uint64 // the position of the last entry that raised an event
	now         plant.Time
	counts      Counts
	arrivals    uint64     // orders that readings have added or that were archived, which numbers them
	lastSilence plant.Time // when silence last raised an event
	lastSweep   plant.Time // when the archive was last swept
	afresh      uint64     // the position of the last entry that started afresh; revisions based on less are void
	leap        leap
	firstStart  time.Time // the start that the twin had before it moved it; zero until then
}

// derived caches what follows from the state. Its zero value is always right.
type derived struct {
	working    *plant.Plant
	trimmed    *plan // the schedule without what is archived
	operations int   // of the working plant; 0 until counted

	hours *worktime.Table         // of the calendars alone, with the overtime that readings gave them
	runs  map[string][]operation  // by machine: what was reported to run there
	added map[string]*plant.Order // the orders that the revision in force has added

	// No deadline of each kind falls before these.
	stopsDue, silenceDue, sweepDue plant.Time
}

// New returns a twin with no plant.
func New() *Twin {
	return &Twin{
		head:      head{settings: DefaultSettings()},
		resources: map[plant.Resource]*resource{},
		retired:   map[plant.Resource]*resource{},
		orders:    map[string]*orderState{},
		pins:      map[string][]pinEdit{},
		progress:  map[operation]*progress{},
		unsaved:   unsaved{whole: true},
	}
}

// Apply applies the log's entry at seq. One at or before [Twin.Position] is ignored.
func (t *Twin) Apply(seq uint64, e Entry) Result {
	if seq <= t.position {
		return Result{}
	}
	t.position, t.applying = seq, applying{by: e.By, legacy: e.legacy}
	if e.Settings != nil {
		t.settings, t.derived = e.Settings.usable(), derived{}
	}
	if !t.settings.ReadingsClock && (e.Start.IsZero() || t.given == nil || e.Start.Equal(t.timebase().Start)) {
		t.now = max(t.now, min(e.At, plant.MaxTime-1)) // MaxTime itself stands for no end
	}
	if e.Plant != nil {
		t.upload("plant", e.Upload, func(trial *Twin) error { return trial.takePlant(e) })
	}
	if e.Orders != nil {
		t.upload("orders", e.Upload, func(trial *Twin) error { return trial.takeExport(e.Orders, e.Upload) })
	}
	for i, m := range e.Messages {
		t.by, t.brokered = cmp.Or(m.Sender, e.By), m.Sender != ""
		t.receive(i, m)
	}
	if t.by = e.By; e.Decision != "" {
		t.act("schedule", e.Decision)
	}
	if len(e.Promises) > 0 && len(t.result.Refusals) == 0 && t.given != nil {
		t.promise(e.Promises)
	}
	if e.Revision != nil {
		t.adopt(e.Revision)
	}
	if t.given != nil {
		t.watch()
	}
	t.remember(t.result)
	return t.result
}

// watch does what time alone calls for, and leaves every deadline ahead.
func (t *Twin) watch() {
	t.beginDay()
	for again := true; again; again = t.renewStart() {
		for t.stopsDue <= t.now { // ending a run may excuse a stop
			t.watchStops()
		}
		t.sweep()
		t.watchSilence()
	}
}

// adopt puts a revision in force. Readings that came while it was being made agreed with the
// old plan at best, so they are held against the new one.
func (t *Twin) adopt(r *Revision) {
	next := r.follow(t.schedule)
	if next == nil || t.given == nil || next.BasedOn < t.afresh {
		return
	}
	t.beginDay()
	t.openBooks(min(max(next.Now, 0), t.now))
	t.schedule, t.result.Schedule = next, next
	t.revisions = latest(append(t.revisions, next), keptUnsavedRevisions)
	t.trimmed, t.added, t.silenceDue = nil, nil, 0
	for _, a := range next.Added { // the name of an added order comes again if its order was cancelled and is sent anew
		if state := t.orders[a.Order]; state != nil && state.archived && state.archivedAt <= next.BasedOn {
			t.setOrder(a.Order, nil)
		}
	}
	if slices.ContainsFunc(t.inOrder, func(r *resource) bool { return r.halt.pending() }) {
		t.stopsDue = 0
	}
	t.recheckProgress(next.BasedOn)
	t.recheckMolds(next.BasedOn)
}

// Position returns the log position of the last entry applied.
func (t *Twin) Position() uint64 { return t.position }

// Pending reports whether an event has come that the revision in force does not reflect, by its BasedOn.
func (t *Twin) Pending() bool {
	return t.given != nil && (t.schedule == nil || t.lastEvent > t.schedule.BasedOn)
}

// LastEvent returns the log position of the last entry that called for a repair.
func (t *Twin) LastEvent() uint64 { return t.lastEvent }

// Now returns the latest time in the log. On the readings clock that is the latest at of any reading.
func (t *Twin) Now() plant.Time { return t.now }

// NextDeadline returns when a tick is next due, or plant.Never. Each entry moves it past [Twin.Now].
// The tick may find nothing to do. The readings clock needs none.
func (t *Twin) NextDeadline() plant.Time {
	due := min(t.stopsDue, t.silenceDue, t.sweepDue)
	if t.given == nil || t.settings.ReadingsClock || due > plant.MaxTime {
		return plant.Never
	}
	return due
}

// Settings returns the settings in force.
func (t *Twin) Settings() Settings { return t.settings }

// Schedule returns the revision in force, or nil.
func (t *Twin) Schedule() *plant.Schedule { return t.schedule }

// Revision returns the number of the revision in force, or 0.
func (t *Twin) Revision() int {
	if t.schedule == nil {
		return 0
	}
	return t.schedule.Revision
}

// Counts returns how many readings have come.
func (t *Twin) Counts() Counts { return t.counts }

func (t *Twin) timebase() plant.Timebase {
	if t.given == nil {
		return plant.Timebase{}
	}
	return t.given.Plant.Timebase
}

// Situation returns the plant as it stands at now, or at [Twin.Now] if that is later.
func (t *Twin) Situation(now plant.Time) Situation {
	s := Situation{Plant: t.Plant(), Schedule: t.plan().Schedule, Now: max(now, t.now), Tolerance: t.settings.Tolerance}
	for _, r := range t.inOrder {
		for _, span := range t.outage(r, s.Now).spans {
			s.Downtimes = append(s.Downtimes, plant.Downtime{Resource: r.Resource, Span: span})
		}
		if r.sighting != nil {
			s.Sightings = append(s.Sightings, *r.sighting)
		}
	}
	s.Unsure = t.unsure(s.Now)
	for _, key := range t.reported(0) {
		s.Reports = append(s.Reports, t.progress[key].parts...)
		if last := &s.Reports[len(s.Reports)-1]; last.End != nil && !last.Stopped && last.CountedAt != nil {
			last.Done = max(last.Done, t.reportedUnits(key)) // an end with no count says that the rest was made
		}
	}
	return s
}

// Clone returns a twin on which entries can be tried with no effect on t. It is not for saving.
func (t *Twin) Clone() *Twin {
	c := &Twin{
		head: t.head, given: t.given, listedSince: t.listedSince, schedule: t.schedule, derived: t.derived,
		resources: make(map[plant.Resource]*resource, len(t.inOrder)),
		orders:    maps.Clone(t.orders), pins: maps.Clone(t.pins), progress: maps.Clone(t.progress), taps: maps.Clone(t.taps),
		seen:   seen{first: t.seen.first, pages: slices.Clone(t.seen.pages)},
		events: slices.Clone(t.events), refusals: slices.Clone(t.refusals),
	}
	c.trail, c.books, c.trimmed, c.runs = t.trail.clone(), t.books, nil, nil
	c.edits, c.profiles, c.notes = t.edits.clone(), t.profiles, slices.Clone(t.notes)
	for i, page := range c.seen.pages {
		c.seen.pages[i] = slices.Clip(page)
	}
	for _, r := range t.inOrder {
		r = r.clone()
		c.inOrder = append(c.inOrder, r)
		c.resources[r.Resource] = r
	}
	c.retired = make(map[plant.Resource]*resource, len(t.retired))
	for id, r := range t.retired {
		c.retired[id] = r.clone()
	}
	return c
}
