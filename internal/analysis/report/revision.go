package report

import (
	"fmt"
	"slices"
	"strings"

	"takt/twin/plant"
)

// Story is a revision in plain words.
type Story struct {
	Kind    string   `json:"kind" doc:"first plan, right shift or reorder"`
	Cause   string   `json:"cause"`
	Details []string `json:"details" doc:"What moved, the orders affected and the figures, a sentence each"`

	Steps []string `json:"steps,omitempty" doc:"On a reorder in which DMA or another method for lines ran: what each step won, a sentence each"`

	revision int
}

// Revision tells why a revision exists and what it changed. It needs the schedule's head alone, not its rows.
func Revision(s *plant.Schedule) Story {
	story := Story{Kind: kindOf(s), Cause: s.Reason, Details: []string{}, revision: s.Revision}
	add := func(format string, args ...any) { story.Details = append(story.Details, fmt.Sprintf(format, args...)) }
	c := s.Changes
	if c == nil {
		add("%s", strings.Join(figures(s), ", "))
		return story
	}
	if len(c.Moved) > 0 {
		add("%s moved: %s", Count(len(c.Moved), "operation"), list(transfers(c.Moved)))
	}
	if c.Shifted > 0 {
		add("%s shifted in time", Count(c.Shifted, "operation"))
	}
	if len(story.Details) == 0 {
		add("no planned operation moved")
	}
	if len(c.Rerouted) > 0 {
		add("%s rerouted: %s", Count(len(c.Rerouted), "mold"), list(c.Rerouted))
	}
	if len(c.Late) > 0 {
		add("now late or unscheduled: %s", list(c.Late))
	}
	if len(c.Saved) > 0 {
		add("on time again: %s", list(c.Saved))
	}
	if len(s.Breaches) > 0 {
		add("max_wait is exceeded at %s", list(breaches(s)))
	}
	if changed := differences(s.Timebase, c.Before, s.KPIs); changed != "" {
		add("%s", changed)
	} else {
		add("the figures are unchanged")
	}
	if c.RightShift != nil {
		if gain := gains(s.Timebase, *c.RightShift, s.KPIs); gain != "" {
			add("the right shift alone would give %s", gain)
		}
	}
	story.Steps = steps(s.Timebase, c.Steps)
	return story
}

// String returns a heading and indented details, each ending in a newline.
func (s Story) String() string {
	heading := fmt.Sprintf("Revision %d, %s", s.revision, s.Kind)
	if s.Cause != "" {
		heading += ": " + s.Cause
	}
	all := []string{heading}
	for _, detail := range slices.Concat(s.Details, s.Steps) {
		all = append(all, "  "+detail)
	}
	return lines(all)
}

func kindOf(s *plant.Schedule) string {
	switch {
	case s.Changes == nil:
		return "first plan"
	case s.Solver == "right-shift":
		return "right shift"
	default:
		return "reorder"
	}
}

// transfers names the moves, those to another machine first.
func transfers(moved []plant.Transfer) []string {
	var across, within []string
	for _, t := range moved {
		switch t.To {
		case t.From:
			within = append(within, fmt.Sprintf("%s/%s in the queue of %s", t.Order, t.Operation, t.To))
		case "": // its order has become unscheduled
			across = append(across, fmt.Sprintf("%s/%s off %s", t.Order, t.Operation, t.From))
		default:
			across = append(across, fmt.Sprintf("%s/%s from %s to %s", t.Order, t.Operation, t.From, t.To))
		}
	}
	return slices.Concat(across, within)
}

// figures names the makespan, and each other figure that the plant gives a meaning.
func figures(s *plant.Schedule) []string {
	var named []string
	for _, o := range objectives {
		if o == plant.Makespan || meaningful(o, s.KPIs) {
			named = append(named, fmt.Sprintf("%s %s", o, Figure(s.Timebase, o, s.KPIs.Of(o))))
		}
	}
	return named
}

// meaningful reports whether a figure says anything. Profit without revenue only repeats cost and tardiness.
func meaningful(o plant.Objective, f plant.Figures) bool {
	if o == plant.Profit {
		return number(f.Profit+f.Cost+f.Tardiness) != "0"
	}
	return f.Of(o) != 0
}

// differing lists the figures that a reader would see differ.
func differing(a, b plant.Figures) []plant.Objective {
	return slices.DeleteFunc(slices.Clone(objectives), func(o plant.Objective) bool {
		return number(a.Of(o)) == number(b.Of(o)) || !meaningful(o, a) && !meaningful(o, b)
	})
}

func differences(b plant.Timebase, before, after plant.Figures) string {
	var parts []string
	for _, o := range differing(before, after) {
		parts = append(parts, fmt.Sprintf("%s %s → %s", o, number(before.Of(o)), Figure(b, o, after.Of(o))))
	}
	return strings.Join(parts, ", ")
}

// Gain returns by how much a figure is better than it was.
func Gain(o plant.Objective, was, is plant.Figures) float64 {
	if o == plant.Profit {
		return is.Profit - was.Profit
	}
	return was.Of(o) - is.Of(o)
}

// gains names the figures in which the reordered schedule beats the right shift.
func gains(b plant.Timebase, shifted, reordered plant.Figures) string {
	var parts []string
	for _, o := range differing(shifted, reordered) {
		if gain := Gain(o, shifted, reordered); gain > 0 {
			parts = append(parts, fmt.Sprintf("%s %s (%s won back)", o, Figure(b, o, shifted.Of(o)), Figure(b, o, gain)))
		}
	}
	return strings.Join(parts, ", ")
}
