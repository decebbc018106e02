package alerts

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"takt/twin/plant"
)

const (
	// mostPerRule is how many subjects of one rule get alerts of their own. One more alert counts the rest.
	mostPerRule = 100
	// keptNotices is how many of the latest firings and clearings are kept, and so how far a receiver may fall behind.
	keptNotices = 1000
)

// Subject is what an alert is about.
type Subject struct {
	Kind string `json:"kind" enum:"order,item,machine,worker,mold,more" doc:"more: those past the first hundred of one rule"`
	ID   string `json:"id"`
}

var more = Subject{Kind: "more"}

// The states of an alert.
const (
	Firing  = "firing"
	Cleared = "cleared"
)

// Alert says that a subject meets a rule, or no longer does.
type Alert struct {
	ID      string    `json:"id" doc:"The same when it fires and when it clears"`
	Seq     uint64    `json:"seq" doc:"Counts the firings and the clearings"`
	State   string    `json:"state" enum:"firing,cleared"`
	Rule    string    `json:"rule" doc:"Its name, or else the rule in words"`
	When    string    `json:"when" doc:"What the rule watches" example:"late"`
	Subject Subject   `json:"subject"`
	Text    string    `json:"text" doc:"Sentences for people"`
	Fired   time.Time `json:"fired" doc:"By the plant's clock"`
	Cleared time.Time `json:"cleared,omitzero"`
}

// Record is what must outlast a process for each alert to fire once. Its lists are replaced, and never changed.
type Record struct {
	Seq     uint64  `json:"seq"`     // of the last notice
	Firing  []Alert `json:"firing"`  // oldest first, each with its text as of the last step
	Notices []Alert `json:"notices"` // the latest firings and clearings, as they were sent; oldest first
}

// After returns the notices that follow a number.
func (r Record) After(seq uint64) []Alert {
	return r.Notices[len(r.Notices)-int(min(r.Seq-min(seq, r.Seq), uint64(len(r.Notices)))):]
}

// Board decides what fires and what clears. It reads no clock, and is not safe for concurrent use.
type Board struct {
	Record
	Rules []Rule

	waiting map[key]waiting
}

type key struct {
	rule string
	Subject
}

// waiting is a subject that meets a rule, and whose alert may not fire yet.
type waiting struct {
	since    plant.Time
	event    uint64 // the last before it was first seen, which the reorder must cover
	revision int    // the one in force once that reorder was over; 0 until then
}

// ripe reports whether the alert may fire: the reorder has had its try, and the condition has lasted.
func (w *waiting) ripe(r Rule, found finding, f *Floor) bool {
	if w.revision == 0 && f.Reordered >= w.event {
		w.revision = f.Plan.Schedule.Revision
	}
	reordered := found.revision == 0 || w.revision > 0 && found.revision >= w.revision
	return found.level == met && reordered && f.Now-cmp.Or(found.since, w.since) >= plantTime(r.For)
}

// step is one look at the floor.
type step struct {
	*Board
	floor   *Floor
	open    map[key]Alert   // the alerts that fire, and have not been looked at yet
	waiting map[key]waiting // for the next step
	firing  []Alert
}

// Step holds the rules against the floor. It has fired or cleared an alert if Seq has moved.
func (b *Board) Step(f *Floor) {
	s := step{Board: b, floor: f, open: map[key]Alert{}, waiting: map[key]waiting{}}
	for _, a := range b.Firing {
		s.open[key{a.Rule, a.Subject}] = a
	}
	b.Notices = slices.Clip(b.Notices)
	for _, r := range b.Rules {
		s.apply(r)
	}
	s.clearOpen(func(Alert) string { return "The rule is no longer in the settings." })
	slices.SortFunc(s.firing, func(x, y Alert) int { return cmp.Compare(x.Seq, y.Seq) })
	b.Firing, b.waiting, b.Notices = s.firing, s.waiting, b.Notices[max(0, len(b.Notices)-keptNotices):]
}

func (s *step) apply(r Rule) {
	title, before := r.Title(), len(s.firing)
	var ripe []finding
	waited := len(s.waiting)
	for _, found := range kinds[r.When].judge(r, s.floor) {
		k := key{title, found.Subject}
		w, known := s.Board.waiting[k]
		if s.update(k, found) || found.level != met && (found.level != unknown || !known) {
			continue
		}
		if !known {
			w = waiting{since: s.floor.Now, event: s.floor.LastEvent}
		}
		if w.ripe(r, found, s.floor) {
			ripe = append(ripe, found)
		}
		s.waiting[k] = w
	}
	room := min(max(mostPerRule-(len(s.firing)-before), 0), len(ripe))
	for _, found := range ripe[:room] {
		delete(s.waiting, key{title, found.Subject})
		s.fire(r, found)
	}
	rest := finding{Subject: more, text: "Everything that meets this rule now has an alert of its own."}
	if left := len(ripe) - room; left > 0 {
		rest.level, rest.text = met, fmt.Sprintf("%d more meet this rule. Only the first %d have an alert of their own.", left, mostPerRule)
	} else if len(s.waiting) > waited {
		rest.level = unknown // the rest may only be waiting for a reorder
	}
	if !s.update(key{title, more}, rest) && rest.level == met {
		s.fire(r, rest)
	}
	s.clearOpen(func(a Alert) string {
		if a.Rule != title {
			return ""
		}
		return fmt.Sprintf(kinds[r.When].gone, a.Subject.ID)
	})
}

// update keeps or clears the alert of a finding, and reports whether there was one.
func (s *step) update(k key, found finding) bool {
	a, fires := s.open[k]
	if !fires {
		return false
	}
	delete(s.open, k)
	if found.level != unknown {
		a.Text = found.text
	}
	if found.level == fine || found.renewed > max(s.floor.Plan.Schedule.Moment(a.Fired), 0) {
		s.clear(a)
	} else {
		s.firing = append(s.firing, a)
	}
	return true
}

// clearOpen clears the alerts that no finding spoke of, each for which there is a reason.
func (s *step) clearOpen(reason func(Alert) string) {
	for _, a := range s.Firing {
		k := key{a.Rule, a.Subject}
		if _, open := s.open[k]; !open {
			continue
		}
		if a.Text = reason(a); a.Text != "" {
			delete(s.open, k)
			s.clear(a)
		}
	}
}

func (s *step) fire(r Rule, found finding) {
	s.firing = append(s.firing, s.announce(Alert{
		ID: rand.Text(), State: Firing, Rule: r.Title(), When: r.When, Subject: found.Subject, Text: found.text, Fired: s.floor.View.Now,
	}))
}

func (s *step) clear(a Alert) {
	a.State, a.Cleared = Cleared, s.floor.View.Now
	s.announce(a)
}

func (s *step) announce(a Alert) Alert {
	s.Seq++
	a.Seq = s.Seq
	s.Notices = append(s.Notices, a)
	return a
}
