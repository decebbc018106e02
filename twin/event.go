package twin

import (
	"fmt"
	"slices"
	"time"

	"takt/twin/plant"
)

// EventKind says what sort of change calls for a repair.
type EventKind string

// The kinds of event.
const (
	EventBreakdown EventKind = "breakdown" // a resource is down, or down for longer
	EventRepair    EventKind = "repair"    // it is up again
	EventMold      EventKind = "mold"      // a mold is not where the plan has it
	EventWindow    EventKind = "window"    // windows or planned downtimes changed
	EventOrder     EventKind = "order"
	EventProgress  EventKind = "progress" // its id is <order>/<operation>
	EventPlant     EventKind = "plant"
)

// Event is a change of the twin that calls for a repair.
type Event struct {
	Seq  uint64    `json:"seq"` // the log position of its entry
	At   time.Time `json:"at"`
	Kind EventKind `json:"kind"`
	ID   string    `json:"id"`
	Text string    `json:"text"`         // a sentence for people
	By   string    `json:"by,omitempty"` // the user who caused it, if one did
}

// Result is what one entry did.
type Result struct {
	Events     []Event
	Refusals   []Refusal
	Repeats    []int           // the entry's Messages that were ignored as repeats
	Schedule   *plant.Schedule // the revision that it put in force, if any
	Notes      []Note
	Actions    []Action
	Upload     *UploadResult // what its plant or its orders changed; nil if it had none, or they were refused
	Progressed bool          // an operation started or ended, so [Twin.Current] has changed
	Restarted  bool          // the twin's start has moved, and with it every plant time
}

// Counts says what became of the readings so far.
type Counts struct {
	Applied  uint64 `json:"applied"`
	Ignored  uint64 `json:"ignored"` // repeats
	Rejected uint64 `json:"rejected"`
}

// keptEvents is how many of the latest events the twin keeps.
const keptEvents = 200

func (t *Twin) raise(kind EventKind, id string, at plant.Time, format string, args ...any) {
	t.lastEvent = t.position
	if kind != EventProgress { // what it is about may have moved a deadline
		t.silenceDue = 0
	}
	t.result.Events = append(t.result.Events, Event{
		Seq: t.position, At: t.timebase().Date(at), Kind: kind, ID: id, Text: fmt.Sprintf(format, args...), By: t.by,
	})
}

// remember adds an entry's events, refusals and notes to the latest ones.
func (t *Twin) remember(r Result) {
	if len(r.Events) > 0 {
		t.events = latest(append(t.events, r.Events...), keptEvents)
		t.touch(eventsKey)
	}
	for _, refusal := range r.Refusals {
		refusal.Index = 0
		t.refusals = withRemark(t.refusals, refusal)
		t.touch(refusalsKey)
	}
	for _, note := range r.Notes {
		if note.Index = 0; !note.routine {
			t.notes = withRemark(t.notes, note)
			t.touch(notesKey)
		}
	}
}

func latest[T any](list []T, n int) []T { return list[max(0, len(list)-n):] }

// Events returns the latest events, oldest first.
func (t *Twin) Events() []Event { return slices.Clone(t.events) }

// clock returns a moment for people. The date is left out when it is today's.
func (t *Twin) clock(at plant.Time) string {
	b := t.timebase()
	if date := b.Date(at); date.Format(time.DateOnly) == b.Date(t.now).Format(time.DateOnly) {
		return date.Format("15:04")
	}
	return b.Clock(at)
}

// offBy says how a moment lies to the planned one, such as "12m late".
func offBy(actual, planned plant.Time) string {
	d := (distance(actual, planned) + plant.Second/2) / plant.Second * plant.Second
	if actual < planned {
		return d.String() + " early"
	}
	return d.String() + " late"
}

func distance(a, b plant.Time) plant.Time { return max(a-b, b-a) }
