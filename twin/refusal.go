package twin

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"takt/twin/reading"
)

// Refusal is a reading that was not taken, and why. One of an upload has the topic "plant" or "orders", and the index -1.
type Refusal struct {
	Seq     uint64    `json:"seq"`
	Index   int       `json:"-"` // in the entry's Messages
	At      time.Time `json:"at"`
	Topic   string    `json:"topic"`
	Reason  string    `json:"reason"`
	Payload string    `json:"payload,omitempty"` // its beginning
	// Conflict says that the input is well formed, but clashes with what the twin holds.
	Conflict bool `json:"conflict,omitempty"`
	// Partial says that only some of the reading's values were refused, and that the rest of it counts.
	Partial bool `json:"partial,omitempty"`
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

	routine bool // a device may say this all day, so a [View] does not list it
}

// conflict is the error of input that is well formed, but clashes with what the twin holds.
type conflict struct{ error }

func conflictf(format string, args ...any) error { return conflict{fmt.Errorf(format, args...)} }

// partial is the error of a reading that counts, less some of its values.
type partial struct{ error }

func (t *Twin) refuse(index int, m reading.Message, reason error) {
	t.result.Refusals = append(t.result.Refusals, Refusal{
		Seq: t.position, Index: index, At: t.timebase().Date(t.now),
		Topic: abridge(m.Topic, 700), Reason: abridge(reason.Error(), 1000), Payload: abridge(string(m.Payload), 200),
		Conflict: errors.As(reason, new(conflict)), Partial: errors.As(reason, new(partial)),
	})
}

// note remarks on the reading that is being applied. During an upload it adds a warning.
func (t *Twin) note(format string, args ...any) {
	text := abridge(fmt.Sprintf(format, args...), 1000)
	switch {
	case t.topic != "":
		t.result.Notes = append(t.result.Notes, Note{
			Seq: t.position, Index: t.index, At: t.timebase().Date(t.now), Topic: abridge(t.topic, 700), Text: text,
		})
	case t.result.Upload != nil:
		t.result.Upload.Warnings = append(t.result.Upload.Warnings, text)
	}
}

// noteRoutine answers a reading that only confirms the state of its resource.
func (t *Twin) noteRoutine(text string) {
	t.result.Notes = append(t.result.Notes, Note{
		Seq: t.position, Index: t.index, At: t.timebase().Date(t.now), Topic: t.topic, Text: text, routine: true,
	})
}

// abridge returns the beginning of a stranger's text, as valid UTF-8 in memory of its own.
func abridge(text string, limit int) string {
	if len(text) > limit {
		text = text[:limit] + "…"
	}
	return strings.Clone(strings.ToValidUTF8(text, "\ufffd"))
}

// The twin keeps this many of the latest refusals, and as many notes. One topic cannot push out all others.
const (
	keptRemarks = 100
	keptOfTopic = 10
)

// remark is a refusal or a note.
type remark[T any] interface {
	*T
	parts() (topic, text string, count *int)
}

func (r *Refusal) parts() (topic, text string, count *int) { return r.Topic, r.Reason, &r.Count }
func (n *Note) parts() (topic, text string, count *int)    { return n.Topic, n.Text, &n.Count }

// withRemark appends a remark to the latest ones. It takes the place and the count of an earlier one with
// the same topic and text, or of the oldest of a topic that has too many.
func withRemark[T any, R remark[T]](list []T, added T) []T {
	topic, text, count := R(&added).parts()
	*count = 1
	var ofTopic []int
	replaced := -1
	for i := range list {
		if otherTopic, otherText, _ := R(&list[i]).parts(); otherTopic == topic {
			if ofTopic = append(ofTopic, i); otherText == text {
				replaced = i
			}
		}
	}
	if replaced < 0 && len(ofTopic) >= keptOfTopic {
		replaced = ofTopic[0]
	}
	if replaced >= 0 {
		_, _, before := R(&list[replaced]).parts()
		*count += max(*before, 1)
		list = slices.Delete(list, replaced, replaced+1)
	}
	return latest(append(list, added), keptRemarks)
}
