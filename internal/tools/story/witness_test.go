package story

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"takt/twin"
	"takt/twin/plant"
)

// witness checks each entry of a story, and replays it from its bytes on a second twin.
type witness struct {
	t               *testing.T
	replay          *twin.Twin
	expectsRefusals bool
}

func (w *witness) see(live *twin.Twin, e twin.Entry, result twin.Result) error {
	if *onlySeed >= 0 {
		w.narrate(e, result)
	}
	data, err := e.MarshalBinary()
	var logged twin.Entry
	if err = errors.Join(err, logged.UnmarshalBinary(data)); err != nil {
		return err
	}
	replayed := w.replay.Apply(live.Position(), logged)
	if !slices.EqualFunc(replayed.Events, result.Events, func(a, b twin.Event) bool { return a.Text == b.Text }) {
		return fmt.Errorf("the replay raises %v, not %v", replayed.Events, result.Events)
	}
	for _, r := range result.Refusals {
		if !w.expectsRefusals && !strings.Contains(r.Reason, "is cancelled") && !strings.Contains(r.Reason, "has no option") {
			return fmt.Errorf("%s %s is refused: %s", r.Topic, r.Payload, r.Reason)
		}
	}
	if e.At > 40*day || live.Revision() > 300 {
		return errors.New("the story does not come to an end")
	}
	if live.NextDeadline() <= live.Now() {
		return errors.New("a deadline stays due")
	}
	if result.Schedule == nil || len(result.Events) > 0 {
		return nil
	}
	at := live.Situation(live.Now())
	return errors.Join(at.Plant.Validate(), plant.Check(at.Plant, result.Schedule), keepsFacts(at))
}

func (w *witness) narrate(e twin.Entry, result twin.Result) {
	if e.Plant != nil {
		file, _ := e.Plant.MarshalJSON()
		w.t.Logf("%s\n%+v", file, e.Settings)
	}
	if e.Orders != nil {
		file, _ := json.Marshal(e.Orders)
		w.t.Logf("%s: %s %+v gives %+v", e.At, file, e.Upload, result.Upload)
	}
	for _, m := range e.Messages {
		w.t.Logf("%s: %s %s", e.At, m.Topic, m.Payload)
	}
	for _, event := range result.Events {
		w.t.Logf("%s: %s", e.At, event.Text)
	}
	for _, note := range result.Notes {
		w.t.Logf("%s: note on %s: %s", e.At, note.Topic, note.Text)
	}
	for _, r := range result.Refusals {
		w.t.Logf("%s: %s is refused: %s", e.At, r.Topic, r.Reason)
	}
	if s := result.Schedule; s != nil {
		text := fmt.Sprintf("%s: revision %d by %s; unscheduled %v", e.At, s.Revision, s.Solver, s.Unscheduled)
		for _, r := range s.Operations {
			text += fmt.Sprintf("\n%s/%s/%d %s %s %s %s..%s %s", r.Order, r.Operation, r.Part, r.Machine, r.Worker, r.Mold, r.Start, r.End, r.State)
			text += fmt.Sprintf(", set up by %s, %g units, stopped %t, pauses %v", r.SetupEnd, r.Quantity, r.Stopped, r.Pauses)
		}
		w.t.Log(text, "\n", s.Moves, s.Services, s.Added, s.Pegs, s.Breaches)
	}
}

// keepsFacts checks that reported work is where it was reported, and that nothing else starts in the past.
func keepsFacts(at twin.Situation) error {
	for _, r := range at.Reports {
		i := slices.IndexFunc(at.Schedule.Operations, func(row plant.Row) bool {
			return row.Order == r.Order && row.Operation == r.Operation && max(row.Part, 1) == r.Part
		})
		if i < 0 {
			if plant.NewIndex(at.Plant).Order(r.Order) == nil {
				continue
			}
			return fmt.Errorf("reported work %s/%s has no row", r.Order, r.Operation)
		}
		if row := at.Schedule.Operations[i]; row.Machine != r.Machine || r.Start != nil && row.Start != *r.Start || r.End != nil && row.End != *r.End {
			return fmt.Errorf("reported work %s/%s has moved to %+v", r.Order, r.Operation, row)
		}
	}
	for _, row := range at.Schedule.Operations {
		if row.State == plant.Planned && row.Start < at.Schedule.Now {
			return fmt.Errorf("%s/%s is planned in the past, at %s", row.Order, row.Operation, row.Start)
		}
	}
	return nil
}
