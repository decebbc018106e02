package alerts

import (
	"fmt"
	"slices"
)

// shownCleared is how many of the alerts that have cleared a report lists.
const shownCleared = 100

// Report is how the alerts stand.
type Report struct {
	Firing  []Alert       `json:"firing" doc:"Newest first, each with its text as of now"`
	Cleared []Alert       `json:"cleared" doc:"The latest hundred, newest first"`
	Rules   []RuleState   `json:"rules"`
	Outlets []OutletState `json:"outlets"`
}

// RuleState is a rule of the settings.
type RuleState struct {
	Name   string `json:"name"`
	Text   string `json:"text" doc:"The rule in words"`
	Firing int    `json:"firing"`
	Note   string `json:"note,omitempty" doc:"Why it cannot see all that it should"`
}

// OutletState is how a receiver keeps up.
type OutletState struct {
	Name    string `json:"name"`
	Waiting uint64 `json:"waiting" doc:"Firings and clearings that it has yet to take"`
	Lost    int    `json:"lost" doc:"Those that it refused, or for which it was away too long"`
	Problem string `json:"problem,omitempty" doc:"Why the last try failed"`
}

// Report returns how the alerts stand, or nil until they are loaded.
func (w *Watch) Report() *Report {
	s := w.stored.Load()
	if s == nil {
		return nil
	}
	report := &Report{Firing: append([]Alert{}, s.Firing...), Cleared: []Alert{}, Rules: []RuleState{}, Outlets: w.outletStates(s)}
	slices.Reverse(report.Firing)
	for _, a := range slices.Backward(s.Notices) {
		if a.State == Cleared && len(report.Cleared) < shownCleared {
			report.Cleared = append(report.Cleared, a)
		}
	}
	firing := map[string]int{}
	for _, a := range s.Firing {
		firing[a.Rule]++
	}
	for _, r := range w.Rules {
		state := RuleState{Name: r.Title(), Text: r.String(), Firing: firing[r.Title()]}
		if r.Below > 0 && s.noFigures {
			state.Note = "No machine has figures for its breakdowns yet, so this rule sees only the orders that are late in the plan."
		}
		report.Rules = append(report.Rules, state)
	}
	return report
}

func (w *Watch) outletStates(s *stored) []OutletState {
	states := []OutletState{}
	for _, o := range w.Outlets {
		d := (*w.deliveries.Load())[o.Name]
		states = append(states, OutletState{Name: o.Name, Waiting: s.Seq - min(d.Sent, s.Seq), Lost: d.Lost, Problem: d.Problem})
	}
	return states
}

// Warnings returns sentences about rules that watch nothing, and receivers that get nothing.
func (w *Watch) Warnings() []string {
	s := w.stored.Load()
	if s == nil {
		return nil
	}
	warnings := slices.Clone(s.misses)
	for _, o := range w.outletStates(s) {
		if o.Problem != "" {
			warnings = append(warnings, fmt.Sprintf("alerts do not reach %s: %s", o.Name, o.Problem))
		}
	}
	return warnings
}
