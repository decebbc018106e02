package twin_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Wrong taps that the plan has taken in, and that are then undone, leave no report and no breakdown,
// and a valid plan in which no more is fixed by reports, and no more parts are made, than before.
func TestUndoLeavesNoTrace(t *testing.T) {
	undone := 0
	seeds := []uint64{
		402,  // a start that skips operations displaces the past of other machines
		581,  // work is reported in the middle of its mold's service
		840,  // a make-up order goes, and the order for its parts stays, since that has begun
		2687, // scrap on a finished part makes the plan add an order for the missing unit
	}
	for seed := range uint64(100) {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		given := planttest.Draw(seed, []planttest.Features{planttest.All, planttest.All | planttest.Rules}[seed/3%2])
		given.Start = cmp.Or(given.Start, newPlayer().base.Start)
		for i := range given.Sites {
			given.Sites[i].ReportsProgress = seed%3 == 1
		}
		f := floor{player: newPlayer(), random: rand.New(rand.NewPCG(seed, 1))}
		f.start(given)
		if seed%3 == 2 {
			addCounters(given, f.Schedule())
			f.start(given)
		}
		if len(f.Schedule().Operations) == 0 {
			continue
		}
		taps, err := f.tapAndUndo()
		if undone += taps; err != nil {
			t.Errorf("seed %d: %v\n%s", seed, err, f.out.String())
		}
	}
	if undone < 100 {
		t.Errorf("only %d taps were undone", undone)
	}
}

// floor is a twin whose plan follows each reading.
type floor struct {
	*player
	random *rand.Rand
	now    plant.Time
}

func (f *floor) send(m reading.Message) (taken bool, err error) {
	f.printf("> %s %s %s", f.now, m.Topic, m.Payload)
	taken = len(f.apply(twin.Entry{At: f.now, Messages: []reading.Message{m}}).Refusals) == 0
	return taken, f.follow()
}

func (f *floor) follow() error {
	s, err := reschedule.Shift(f.Situation(f.now), reschedule.Options{})
	if err != nil {
		return err
	}
	s.BasedOn = f.Position()
	f.apply(twin.Entry{At: f.now, Revision: twin.NewRevision(f.Schedule(), s)})
	return plant.Check(f.Plant(), s)
}

// tapAndUndo follows the plan up to some moment, makes a few taps at one machine, and undoes them.
func (f *floor) tapAndUndo() (taps int, err error) {
	row := f.Schedule().Operations[f.random.IntN(len(f.Schedule().Operations))]
	f.now = (row.Start + row.End) / 2
	for _, r := range onPlan(f.Plant(), f.Schedule()) {
		if r.at < f.now && (f.Plant().Sites[0].ReportsProgress || strings.Contains(r.Topic, "/machine/")) {
			f.Apply(f.Position()+1, twin.Entry{At: r.at, Messages: []reading.Message{r.Message}})
		}
	}
	if f.follow() != nil {
		return 0, nil // that is for the tests of repairs
	}
	before := f.Situation(f.now)
	var station twin.Station
	var ids []int
	for id := range 1 + f.random.IntN(3) {
		f.now += plant.Second
		station, _ = f.Station(row.Machine, f.now, 3)
		taken, err := f.send(f.anyTap(station, id))
		if err != nil {
			return 0, fmt.Errorf("after a tap: %w", err)
		}
		if taken {
			ids = append(ids, id)
		}
	}
	machine := reading.Address{Source: station.Site, Kind: reading.Machine, ID: station.Machine}
	for _, id := range slices.Backward(ids) {
		f.now += plant.Second
		f.restart()
		if taken, err := f.send(reading.Message{Topic: machine.Topic(), Payload: fmt.Appendf(nil, `{"tap_id":"u%d","undo_tap":"%[1]d"}`, id)}); err != nil || !taken {
			return 0, fmt.Errorf("the undo of %d: %w", id, err)
		}
	}
	return len(ids), sameFacts(before, f.Situation(f.now))
}

// anyTap returns one of the taps that the page offers.
func (f *floor) anyTap(s twin.Station, id int) reading.Message {
	a := reading.Address{Source: s.Site, Kind: reading.Machine, ID: s.Machine}
	choices := map[string][]string{"up": {`"state":"stopped"`, `"state":"down"`}, "paused": {`"state":"running"`, `"state":"down"`}, "down": {`"state":"up"`}}[s.State]
	if i := f.random.IntN(len(s.Jobs) + 1); i < len(s.Jobs) {
		a.Kind, a.ID, a.Operation = reading.Operation, s.Jobs[i].Order, s.Jobs[i].Operation
		choices = map[plant.State][]string{
			plant.Planned: {`"state":"started"`},
			plant.Running: {`"add_done":1`, `"add_scrap":1`, `"state":"stopped"`, `"state":"finished"`, `"state":"finished","add_done":1`},
			plant.Done:    {`"add_scrap":1`},
		}[s.Jobs[i].State]
	}
	payload := fmt.Sprintf(`{"tap_id":"%d",%s`, id, choices[f.random.IntN(len(choices))])
	if a.Kind == reading.Operation {
		payload += fmt.Sprintf(`,"machine":%q`, s.Machine)
	}
	return reading.Message{Topic: a.Topic(), Payload: []byte(payload + "}")}
}

func sameFacts(before, after twin.Situation) error {
	if !slices.Equal(before.Downtimes, after.Downtimes) {
		return fmt.Errorf("the downtimes %v have become %v", before.Downtimes, after.Downtimes)
	}
	if !reflect.DeepEqual(before.Reports, after.Reports) {
		return fmt.Errorf("the reports %+v have become %+v", before.Reports, after.Reports)
	}
	for _, a := range after.Schedule.Added {
		begun := func(r plant.Row) bool { return r.Order == a.Order && r.State != plant.Planned }
		if !slices.Contains(before.Schedule.Added, a) && !slices.ContainsFunc(after.Schedule.Operations, begun) {
			return fmt.Errorf("the plan has gained the order %+v", a)
		}
	}
	facts := func(s *plant.Schedule) (list []string) {
		for _, r := range s.Operations {
			if r.Reported || r.Stopped {
				list = append(list, fmt.Sprintf("%s/%s on %s reported %t, stopped %t", r.Order, r.Operation, r.Machine, r.Reported, r.Stopped))
			}
		}
		slices.Sort(list)
		return list
	}
	if was, is := facts(before.Schedule), facts(after.Schedule); !slices.Equal(was, is) {
		return fmt.Errorf("the plan had %q, and has %q", was, is)
	}
	return nil
}
