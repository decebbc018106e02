package twin_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/planttest"
	"takt/internal/core/worktime"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

type timed struct {
	at plant.Time
	reading.Message
}

// onPlan returns the readings of a floor that follows a schedule: starts, counts and ends, or on a machine with a counter its cycles and stops.
func onPlan(p *plant.Plant, s *plant.Schedule) (all []timed) {
	x := plant.NewIndex(p.With(s))
	hours, cycles := worktime.NewTable(x, nil), map[string]float64{}
	for i := range s.Operations {
		row := &s.Operations[i]
		m, site := x.Machine(row.Machine)
		o, clock := x.Order(row.Order), hours.Clock(row)
		address := reading.Address{Source: site.ID, Kind: reading.Operation, ID: row.Order, Operation: row.Operation}
		say := func(at plant.Time, format string, args ...any) {
			all = append(all, timed{at, reading.Message{Topic: address.Topic(), Payload: fmt.Appendf(nil, format, args...)}})
		}
		units, before := cmp.Or(row.Quantity, o.Quantity), 0.0
		if o.Progress != nil && o.Progress.Operation == row.Operation {
			before = o.Progress.Done
		}
		_, stretches := clock.Stretches()
		_, run := clock.Worked()
		share := func(at plant.Time) float64 {
			_, worked := clock.WorkedBetween(row.SetupEnd, at)
			return float64(worked) / float64(run)
		}
		if m.Counter == "" {
			say(row.Start, "started")
			for _, span := range stretches {
				for _, at := range []plant.Time{span.From, (span.From + span.To) / 2, span.To} {
					say(at, `{"done":%g}`, before+math.Floor(units*share(at)))
				}
			}
			say(row.End, "finished")
			continue
		}
		address = reading.Address{Source: site.ID, Kind: reading.Machine, ID: m.ID}
		if mold := x.Mold(row.Mold); mold != nil {
			units /= float64(max(mold.Cavities, 1))
		}
		for _, span := range stretches {
			say(span.From, `{"state":"running","shots":%g}`, cycles[m.ID]+math.Floor(math.Ceil(units)*share(span.From)))
			for at := span.From + 2*plant.Minute; at < span.To; at += 2 * plant.Minute {
				say(at, `{"shots":%g}`, cycles[m.ID]+math.Floor(math.Ceil(units)*share(at)))
			}
			say(span.To, `{"state":"stopped","shots":%g}`, cycles[m.ID]+math.Floor(math.Ceil(units)*share(span.To)))
		}
		cycles[m.ID] += math.Ceil(units)
	}
	slices.SortStableFunc(all, func(a, b timed) int { return cmp.Compare(a.at, b.at) })
	return all
}

func TestReadingsThatAgreeWithThePlanRaiseNoEvent(t *testing.T) {
	for seed := range uint64(150) {
		given := planttest.Draw(seed, []planttest.Features{planttest.All, planttest.All | planttest.Rules}[seed/3%2])
		given.Start = cmp.Or(given.Start, newPlayer().base.Start)
		for i := range given.Sites {
			given.Sites[i].ReportsProgress = seed%3 == 1
		}
		p := newPlayer()
		p.start(given)
		if seed%3 == 2 {
			addCounters(given, p.Schedule())
			p.start(given)
		}
		for _, r := range onPlan(p.Plant(), p.Schedule()) {
			if result := p.Apply(p.Position()+1, twin.Entry{At: r.at, Messages: []reading.Message{r.Message}}); len(result.Events)+len(result.Refusals) > 0 &&
				!strings.Contains(fmt.Sprint(result.Events), "moved to the history") {
				t.Errorf("seed %d: at %s, %s %s gives %+v %+v", seed, r.at, r.Topic, r.Payload, result.Events, result.Refusals)
				break
			}
		}
	}
}

// addCounters gives a counter to each machine that does one thing at a time, and takes time for all of it.
func addCounters(p *plant.Plant, s *plant.Schedule) {
	for _, site := range p.Sites {
		for i, m := range site.Machines {
			if !m.Unlimited && m.Batch == nil && !slices.ContainsFunc(s.Operations, func(r plant.Row) bool { return r.Machine == m.ID && r.RunTime == 0 }) {
				site.Machines[i].Counter = "shots"
			}
		}
	}
}

// Moving orders to the history changes nothing of what is still to do: the stock, the shots and the pegs stay true.
func TestArchivingLeavesTheWorkAheadAsItIs(t *testing.T) {
	archived := 0
	for seed := range uint64(150) {
		given := planttest.Draw(seed, planttest.All|planttest.Rules)
		given.Start = cmp.Or(given.Start, newPlayer().base.Start)
		var ahead [2][]string
		whole := true // parts that were made for an order which cannot be planned are not kept for it
		for i, after := range []plant.Time{plant.MaxTime, plant.Minute} {
			p := newPlayer()
			p.start(given)
			settings, end := p.Settings(), p.base.FromUnits(p.Schedule().KPIs.Makespan)
			settings.ArchiveAfter = after
			p.apply(twin.Entry{Settings: &settings})
			for _, now := range []plant.Time{end / 4, end / 2} {
				p.apply(twin.Entry{At: now})
				p.do(now, "shift")
				whole = whole && len(p.Schedule().Unscheduled) == 0
			}
			archived += len(given.Orders) - len(p.Plant().Orders)
			ahead[i] = workAhead(p.Schedule())
		}
		if whole && !slices.Equal(ahead[0], ahead[1]) {
			t.Errorf("seed %d: without a history:\n%v\nwith one:\n%v", seed, ahead[0], ahead[1])
		}
	}
	if archived < 100 {
		t.Errorf("only %d orders were archived", archived)
	}
}

func workAhead(s *plant.Schedule) (work []string) {
	for _, r := range s.Operations {
		if r.State == plant.Planned {
			work = append(work, fmt.Sprintf("%s/%s runs %s", r.Order, r.Operation, r.RunTime))
		}
	}
	for _, m := range s.Services {
		if m.From > s.Now {
			work = append(work, m.Mold+" is serviced")
		}
	}
	for _, short := range s.Shortages {
		if short.Needed > s.Now {
			work = append(work, fmt.Sprintf("%.6g of %s are short", short.Quantity, short.Item))
		}
	}
	slices.Sort(work)
	return work
}

// Under any reports and exports, each operation's rows hold the units that its order is not short of,
// and each reading changes the twin or is answered with a note or a refusal.
func TestUnitsAreConservedAndNothingIsAppliedInSilence(t *testing.T) {
	file := string(must(os.ReadFile("testdata/two-steps.yaml")))
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		pick := func(from ...string) string { return from[random.IntN(len(from))] }
		p := newPlayer()
		p.load(strings.Replace(file, "reports_progress: true", "reports_progress: "+pick("true", "false"), 1))
		var story []string
		var now plant.Time
		possible := true
		for i := range 12 {
			now += plant.Time(1+random.IntN(50)) * plant.Minute
			step, n := pick("cut", []string{"cut", "bore"}[min(i/3, 1)]), 5*random.IntN(14)
			command := pick(
				"north/operation/SO-1/"+step+" "+pick("started", "finished", "stopped"),
				fmt.Sprintf(`north/operation/SO-1/%s {"done":%d}`, step, n),
				fmt.Sprintf(`north/operation/SO-1/%s {"state":%q,"done":%d}`, step, pick("finished", "stopped"), n),
				`north/operation/SO-1/cut {"state":"started","machine":"`+pick("saw-1", "saw-2")+`"}`,
				pick(fmt.Sprintf(`erp/order/SO-1 {"change":{"quantity":%d}}`, 40+n), `planner/order/SO-1 {"make_short":true}`, "planner/operation/SO-1/"+step+" stopped"),
				pick(fmt.Sprintf(`export {"orders":[{"id":"SO-1","open":%d}]}`, n+5), fmt.Sprintf(`export {"orders":[{"id":"SO-1","quantity":90,"progress":{"operation":%q,"done":%d}}]}`, step, n)),
			)
			story = append(story, "> "+p.when(now)+" "+command, "> "+p.when(now)+" shift")
			if err := checkStep(p, now, command, &possible); err != nil {
				t.Errorf("seed %d: %v\n%s", seed, err, strings.Join(story, "\n"))
				break
			}
		}
	}
}

func checkStep(p *player, now plant.Time, command string, possible *bool) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("%v", failure)
		}
	}()
	p.do(now, "tick")
	picture := func() string { return string(must(json.Marshal([]any{p.Plant(), p.Situation(now).Reports}))) }
	before, printed := picture(), p.out.Len()
	p.do(now, command)
	if picture() == before && p.out.Len() == printed {
		return fmt.Errorf("%s is applied in silence", command)
	}
	p.do(now, "shift")
	if *possible = *possible && !outrun(p.Situation(now).Reports); !*possible {
		return nil
	}
	o := p.Plant().Orders[0]
	for i, step := range []string{"cut", "bore"} {
		var units float64
		if o.Progress != nil && o.Progress.Operation == step {
			units = o.Progress.Done
		} else if o.Progress != nil && i == 0 {
			continue
		}
		for _, row := range p.Schedule().Operations {
			if row.Operation == step && row.Quantity == 0 && !row.Stopped {
				units = max(units, o.Quantity) // it makes whatever is left
			} else if row.Operation == step {
				units += row.Quantity
			}
		}
		if units < o.Quantity {
			p.out.Reset()
			p.do(now, "show plan")
			p.do(now, "show reports")
			return fmt.Errorf("%s has rows for %g units of %g:\n%s", step, units, o.Quantity, p.out.String())
		}
	}
	return nil
}

// outrun reports whether the second step is said to have finished before the first, or to have made more. No count of units is true then.
func outrun(reports []twin.Report) bool {
	last := map[string]twin.Report{}
	for _, r := range reports {
		last[r.Operation] = r
	}
	finished := func(r twin.Report) bool { return r.End != nil && !r.Stopped }
	cut, reported := last["cut"]
	return reported && !finished(cut) && (finished(last["bore"]) || last["bore"].Done > cut.Done)
}

func TestATwinRemembersProfilesOfUploadsThatItTakes(t *testing.T) {
	p := newPlayer()
	for _, c := range []struct{ key, profile, product string }{{"a", "old", "cap"}, {"b", "kept", "cap"}, {"a", "new", "cap"}, {"b", "refused", "cup"}} {
		p.upload.Profiles = map[string][]byte{c.key: []byte(c.profile)}
		p.do(0, `export {"orders":[{"id":"SO-9","product":"`+c.product+`"}]}`)
	}
	p.restart()
	if got := p.Profiles(); len(got) != 2 || string(got["a"]) != "new" || string(got["b"]) != "kept" {
		t.Errorf("the profiles are %q", got)
	}
}

func TestAnEventNamesTheUserWhoCausedIt(t *testing.T) {
	p := newPlayer()
	p.apply(twin.Entry{By: "planner-1", Messages: []reading.Message{message("planner/order/SO-2", "cancelled")}})
	p.apply(twin.Entry{Messages: []reading.Message{message("east/machine/saw", "down")}})
	p.restart()
	if events := p.Events(); events[len(events)-2].By != "planner-1" || events[len(events)-1].By != "" {
		t.Errorf("the events are %+v", events)
	}
}
