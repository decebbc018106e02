package twin

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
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

// Refusal is a reading that was not taken, and why. One of a plant has the topic "plant" and the index -1.
type Refusal struct {
	Seq     uint64    `json:"seq"`
	Index   int       `json:"-"` // in the entry's Messages
	At      time.Time `json:"at"`
	Topic   string    `json:"topic"`
	Reason  string    `json:"reason"`
	Payload string    `json:"payload,omitempty"` // its beginning
	// Conflict says that the input is well formed, but clashes with what the twin holds.
	Conflict bool `json:"conflict,omitempty"`
	// Count is how often it came, in a [View]. The other fields are those of the last time.
	Count int `json:"count,omitempty"`
}

// Note remarks on a reading that was taken, but changed nothing or contradicts what is known.
type Note struct {
	Seq   uint64    `json:"seq"`
	Index int       `json:"-"` // in the entry's Messages
	At    time.Time `json:"at"`
	Topic string    `json:"topic"`
	Text  string    `json:"text"`
	Count int       `json:"count,omitempty"` // as of a [Refusal]
}

// Result is what one entry did.
type Result struct {
	Events     []Event
	Refusals   []Refusal
	Repeats    []int           // the entry's Messages that were ignored as repeats
	Schedule   *plant.Schedule // the revision that it put in force, if any
	Notes      []Note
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

// How many of the latest events and refusals the twin keeps.
const (
	keptEvents   = 200
	keptRefusals = 100
)

func (t *Twin) raise(kind EventKind, id string, at plant.Time, format string, args ...any) {
	t.lastEvent = t.position
	t.result.Events = append(t.result.Events, Event{
		Seq: t.position, At: t.timebase().Date(at), Kind: kind, ID: id, Text: fmt.Sprintf(format, args...), By: t.by,
	})
}

func (t *Twin) refuse(index int, m reading.Message, reason error) {
	t.result.Refusals = append(t.result.Refusals, Refusal{
		Seq: t.position, Index: index, At: t.timebase().Date(t.now),
		Topic: abridge(m.Topic, 700), Reason: abridge(reason.Error(), 1000), Payload: abridge(string(m.Payload), 200),
	})
}

// abridge returns the beginning of a stranger's text, as valid UTF-8 in memory of its own.
func abridge(text string, limit int) string {
	if len(text) > limit {
		text = text[:limit] + "…"
	}
	return strings.Clone(strings.ToValidUTF8(text, "\ufffd"))
}

// remember adds an entry's events and refusals to the latest ones.
func (t *Twin) remember(r Result) {
	if len(r.Events) > 0 {
		t.events = latest(append(t.events, r.Events...), keptEvents)
		t.touch(eventsKey)
	}
	if len(r.Refusals) > 0 {
		t.refusals = latest(append(t.refusals, r.Refusals...), keptRefusals)
		for i := range t.refusals {
			t.refusals[i].Index = 0
		}
		t.touch(refusalsKey)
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
