package twin

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

// Action is a change that a known user made.
type Action struct {
	Seq     uint64    `json:"seq" cbor:"1,keyasint"` // the log position of its entry
	At      time.Time `json:"at" cbor:"2,keyasint"`  // when it arrived
	By      string    `json:"by" cbor:"3,keyasint"`
	Subject string    `json:"subject" cbor:"4,keyasint"` // such as "machine press-1", "plant" or "schedule"
	Text    string    `json:"text" cbor:"5,keyasint"`    // a sentence for people
}

// The twin keeps the last 50,000 actions or so, also when it starts afresh. It saves and forgets them a page at a time.
const (
	actionPageSize = 50
	actionPages    = 1000
	actionsKind    = "actions"
)

// trail holds the latest actions.
type trail struct {
	first int        // the number of pages[0]
	pages [][]Action // oldest first; all but the last are full
}

func actionsRecord(page int) recordKey { return recordKey{actionsKind, strconv.Itoa(page)} }

func (tr trail) clone() trail { return trail{tr.first, convert(tr.pages, slices.Clip[[]Action])} }

// page returns the page that a record holds, or nil.
func (tr trail) page(id string) []Action {
	if number, _ := strconv.Atoi(id); number >= tr.first && number < tr.first+len(tr.pages) {
		return tr.pages[number-tr.first]
	}
	return nil
}

// restore puts a saved page in its place. Pages come in any order.
func (tr *trail) restore(id string, page []Action) error {
	number, _ := strconv.Atoi(id)
	if len(tr.pages) == 0 {
		tr.first = number
	}
	if max(number-tr.first, tr.first-number) > actionPages {
		return errors.New("its page number is too far from those of the other pages of changes")
	}
	for ; number < tr.first; tr.first-- {
		tr.pages = slices.Insert(tr.pages, 0, nil)
	}
	for number >= tr.first+len(tr.pages) {
		tr.pages = append(tr.pages, nil)
	}
	tr.pages[number-tr.first] = page
	return nil
}

// Actions returns the latest actions, newest first.
func (t *Twin) Actions() iter.Seq[Action] {
	pages := t.trail.clone().pages
	return func(yield func(Action) bool) {
		for _, page := range slices.Backward(pages) {
			for _, action := range slices.Backward(page) {
				if !yield(action) {
					return
				}
			}
		}
	}
}

// act notes what the user of the entry or message did, if there is one.
func (t *Twin) act(subject string, texts ...string) {
	if t.by == "" || len(texts) == 0 {
		return
	}
	action := Action{
		Seq: t.position, At: t.timebase().Date(t.now).UTC(), By: t.by, Subject: abridge(subject, 300), Text: abridge(strings.Join(texts, "; "), 600),
	}
	t.result.Actions = append(t.result.Actions, action)
	tr := &t.trail
	if len(tr.pages) == 0 || len(tr.pages[len(tr.pages)-1]) == actionPageSize {
		tr.pages = append(tr.pages, nil)
	}
	if len(tr.pages) > actionPages {
		t.touch(actionsRecord(tr.first))
		tr.first, tr.pages = tr.first+1, slices.Delete(tr.pages, 0, 1)
	}
	last := len(tr.pages) - 1
	tr.pages[last] = append(tr.pages[last], action)
	t.touch(actionsRecord(tr.first + last))
}

// actOn notes a reading that was taken, with the events and notes that it caused. Of those that raise no event,
// it leaves out telemetry, and all that came through a broker: machines say such things all day.
func (t *Twin) actOn(n *dated, events []Event, notes []Note) {
	if t.by == "" || len(events) == 0 && t.brokered {
		return
	}
	subject, texts := fmt.Sprintf("%s %s", n.Kind, n.ID), convert(events, func(e Event) string { return e.Text })
	ofResource := n.Kind == reading.Machine || n.Kind == reading.Worker || n.Kind == reading.Mold
	switch {
	case n.Kind == reading.Operation:
		subject, texts = subject+"/"+n.Operation, slices.Concat(t.said(n), texts)
	case len(texts) > 0 || len(notes) > 0: // a note says that it changed nothing
	case !ofResource:
		texts = []string{"changed, with no effect on the plan"}
	case len(n.Values) == 0:
		texts = t.said(n)
	}
	t.act(subject, texts...)
}

// said puts a reading's state and counts into one sentence, or none if it has neither.
func (t *Twin) said(n *dated) []string {
	var parts []string
	if n.State != "" {
		parts = append(parts, string(n.State))
	}
	if n.Reason != "" {
		parts = append(parts, n.Reason)
	}
	if n.Done != nil {
		parts = append(parts, strconv.FormatFloat(*n.Done, 'f', -1, 64)+" good")
	}
	if n.Scrap != nil {
		parts = append(parts, strconv.FormatFloat(*n.Scrap, 'f', -1, 64)+" bad")
	}
	if n.AddDone != nil && *n.AddDone > 0 {
		parts = append(parts, strconv.FormatFloat(*n.AddDone, 'f', -1, 64)+" more good")
	}
	if n.AddScrap != nil {
		parts = append(parts, strconv.FormatFloat(*n.AddScrap, 'f', -1, 64)+" more bad")
	}
	if n.UndoTap != "" {
		parts = append(parts, "an undo")
	}
	if len(parts) == 0 {
		return nil
	}
	if distance(n.at, t.now) >= plant.Minute {
		parts = append(parts, "as of "+t.clock(n.at))
	}
	return []string{"reported " + strings.Join(parts, ", ")}
}

// actOnUpload notes an upload that was taken.
func (t *Twin) actOnUpload(topic string) {
	texts, u := []string{"uploaded the " + topic}, t.result.Upload
	for _, event := range t.result.Events {
		if event.Kind == EventPlant {
			texts = append(texts, event.Text)
		}
	}
	for i, orders := range [][]string{u.Added, u.Changed, u.Removed} {
		if verb := []string{"added", "changed", "removed"}[i]; len(orders) > 0 && topic != "plant" { // whose event names them
			texts = append(texts, fmt.Sprintf("%s %d: %s", verb, len(orders), abridge(strings.Join(orders, ", "), 120)))
		}
	}
	t.act(topic, texts...)
}
