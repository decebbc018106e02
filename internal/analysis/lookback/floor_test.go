package lookback

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"takt/internal/base/must"
	"takt/internal/core/ledger"
	"takt/internal/core/planttest"
	"takt/internal/tools/story"
	"takt/simulators"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

func storyOf(t *testing.T, p *plant.Plant, scenario simulators.Scenario, archiveAfter plant.Time) story.Story {
	s := story.Story{Plant: p, Scenario: scenario, Settings: twin.DefaultSettings(), Policy: story.ShiftOnly}
	s.First, s.Settings.ArchiveAfter = must.Get(solvers.Solve(t.Context(), p, solvers.Options{Iterations: 3, Seed: 1, Threads: 1})), archiveAfter
	return s
}

// On drawn plants with breakdowns, all time is accounted for once, the units are those of the floor, and closing the books changes no figure.
func TestTheBooksAgreeWithTheFloorAndWithThemselves(t *testing.T) {
	var stops int
	for seed := range uint64(24) {
		p := planttest.Draw(seed, []planttest.Features{planttest.All, planttest.All | planttest.Rules}[seed%2])
		p.Start = cmp.Or(p.Start, time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC))
		for i := range p.Sites {
			p.Sites[i].ReportsProgress = seed%3 == 0
			for k, m := range p.Sites[i].Machines {
				if seed%3 == 1 && !m.Unlimited && m.Batch == nil && !p.Sites[i].Blocking {
					p.Sites[i].Machines[k].Counter = "shots"
				}
			}
		}
		s := storyOf(t, p, simulators.Scenario{Seed: seed, MTBF: 5 * time.Hour, MoldMTBF: 9 * time.Hour, Vary: 0.2, Late: 0.2}, plant.MaxTime)
		s.FailuresEnd = day
		outcome := must.Get(s.Run(t.Context()))
		tw, saved := outcome.Twin, map[string][]byte{}
		end := max(tw.Now(), p.FromUnits(tw.Schedule().KPIs.Makespan)) + plant.Minute
		all := Question{From: "0", To: p.Date(ledger.CalendarOf(p).Span(ledger.ByDay, end).To).Format(time.RFC3339), By: ledger.ByDay}
		tw.Apply(tw.Position()+1, twin.Entry{At: end + 2*day})
		open := must.Get(Answer(tw.Ledger(0), all))
		for _, m := range open.Machines {
			if parts := m.Run + m.Setup + m.Stopped + m.Waiting + m.Idle; math.Abs(parts-m.Busy) > 0.01 {
				t.Errorf("seed %d: %s has %g of busy time, and its parts are %g: %+v", seed, m.Machine, m.Busy, parts, m.Record)
			}
		}
		var units float64
		seen, x := map[string]bool{}, plant.NewIndex(p)
		for _, row := range tw.Schedule().Operations {
			key := row.Order + "/" + row.Operation
			if m, _ := x.Machine(row.Machine); !seen[key] && !m.Unlimited {
				units, seen[key] = units+outcome.Floor.Units(row.Order, row.Operation), true
			}
		}
		if math.Abs(open.Total.Good-units) > 0.01 {
			t.Errorf("seed %d: the books have %g units, and the floor made %g", seed, open.Total.Good, units)
		}
		stops += open.Total.Stops

		// The books close a little at a time, in the middle of runs and stops.
		settings := tw.Settings()
		for step := range plant.Time(9) {
			now := tw.Now() + plant.Hour
			settings.ArchiveAfter = now - end*(step+1)/8
			tw.Apply(tw.Position()+1, twin.Entry{At: now, Settings: &settings})
			tw = restarted(tw, saved)
			near(t, fmt.Sprintf("seed %d, closed to %d/8", seed, step+1), numbers(must.Get(Answer(tw.Ledger(0), all)).Total), numbers(open.Total), 0.02)
		}
	}
	if stops < 50 {
		t.Errorf("the stories had only %d stops", stops)
	}
}

func TestEstimatesComeToTheValuesOfTheFloor(t *testing.T) {
	const orders, mtbf, mttr, vary = 700, 8 * time.Hour, 30 * time.Minute, 0.35
	p := planttest.Read(`
start: 2027-03-22T06:00:00Z
sites:
  - id: s
    reports_progress: true
    machines: [{id: old, group: press}, {id: new, group: press}, {id: rated, group: press, mtbf: 100h, spread: 0.01}, {id: alone}]
products: [{id: cap, operations: [{id: form, options: [{machine: old, time: 2h}]}]}]
orders: [{id: first, product: cap}]`)
	s := storyOf(t, p, simulators.Scenario{Seed: 1, MTBF: mtbf, MTTR: mttr, Vary: vary}, day)
	s.FailuresEnd = orders * 3 * plant.Hour
	for i := range plant.Time(orders) { // a third of the time the press is idle, which is no working time
		s.Inputs = append(s.Inputs, story.Input{At: (i + 1) * 3 * plant.Hour, Entry: func(story.Outcome) twin.Entry {
			return twin.Entry{Messages: []reading.Message{message(fmt.Sprint("erp/order/", i), `{"product":"cap"}`)}}
		}})
	}
	l := must.Get(s.Run(t.Context())).Twin.Ledger(0)
	estimates := l.Estimates()
	old, fresh, rated, alone := estimates[0], estimates[1], estimates[2], estimates[3]
	t.Logf("%+v", old)
	// Each may be off by three standard errors.
	within := func(what string, got, want, cases float64) {
		if math.Abs(got/want-1) > 3/math.Sqrt(cases) {
			t.Errorf("%s is %g, and the floor's is %g", what, got, want)
		}
	}
	for _, e := range []ledger.Estimate{old, fresh} {
		within(e.Machine+"'s mtbf", float64(e.MTBF), float64(mtbf.Milliseconds()), 175)
		within(e.Machine+"'s mttr", float64(e.MTTR), float64(mttr.Milliseconds()), 175)
		within(e.Machine+"'s spread", e.Spread, vary/math.Sqrt(3), 2*orders) // the floor draws run times evenly
	}
	if old.MTBFFrom != ledger.FromOwn || old.SpreadFrom != ledger.FromOwn || old.Runs < orders {
		t.Errorf("the press that worked has %+v", old)
	}
	if fresh.MTBFFrom != ledger.FromGroup || !strings.Contains(fresh.Basis(), "Run times are based partly on its group, since it has had no timed run") {
		t.Errorf("the press that never worked has %+v: %s", fresh, fresh.Basis())
	}
	if alone.MTBF != 0 || alone.Spread != 0 || alone.MTBFFrom != ledger.FromNone {
		t.Errorf("the machine with no work and no group has %+v", alone)
	}
	m := ledger.WithEstimates(p, estimates).Sites[0].Machines[2]
	if m.MTBF != 100*plant.Hour || m.Spread != 0.01 || m.MTTR != rated.MTTR || rated.MTBFFrom != ledger.FromPlant || p.Sites[0].Machines[2].MTTR != 0 {
		t.Errorf("the press whose figures the plant gives has %+v", m)
	}
}
