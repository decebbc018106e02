package risk_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"takt/internal/analysis/risk"
	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// planned returns a plant at the start of its first schedule.
func planned(t testing.TB, text string) twin.Situation {
	t.Helper()
	p, err := plant.Read(strings.NewReader("objective: tardiness\n"+text), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return solved(t, p, 20)
}

func solved(t testing.TB, p *plant.Plant, iterations int) twin.Situation {
	t.Helper()
	s, err := solvers.Solve(t.Context(), p, solvers.Options{Iterations: iterations, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return reschedule.After(p, s)
}

// runs make the standard error of a chance 0.0035 at most.
const runs = 20_000

func assess(t *testing.T, at twin.Situation) *risk.Report {
	t.Helper()
	r, err := risk.Assess(t.Context(), at, risk.Options{Runs: runs, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// oneJob is an order of one operation on a machine with some keys.
func oneJob(keys, option string, due int) string {
	return fmt.Sprintf("sites: [{id: s, reports_progress: true, machines: [{id: m, %s}]}]\n"+
		"orders: [{id: a, quantity: 100, due: %d, operations: [{id: cut, options: [{machine: m, %s}]}]}]\n", keys, due, option)
}

// repairsWithin is the chance that the repairs in some work take no more than a slack: a Poisson sum of Erlang distributions.
func repairsWithin(work, mtbf, mttr, slack float64) (chance float64) {
	stops, erlang, term := math.Exp(-work/mtbf), 1.0, math.Exp(-slack/mttr)
	for n := 1.0; n < 600; n++ {
		chance += stops * erlang
		stops, erlang, term = stops*work/mtbf/n, erlang-term, term*slack/mttr/n
	}
	return chance
}

// runWithin is the chance that a lognormal run takes no more than a time.
func runWithin(mean, spread, time float64) float64 {
	sigma := math.Sqrt(math.Log(1 + spread*spread))
	return math.Erfc(-(math.Log(time/mean)/sigma+sigma/2)/math.Sqrt2) / 2
}

func wantChance(t *testing.T, what string, got, want float64) {
	t.Helper()
	if math.Abs(got-want) > 0.012 {
		t.Errorf("%s: the chance is %.4f, want %.4f", what, got, want)
	}
}

func TestClosedFormulasForOneMachine(t *testing.T) {
	const (
		breaks = "mtbf: 300, mttr: 60"
		days   = "start: 2027-03-22T08:00:00Z\ncalendars: [{id: days, shifts: [{days: [mon, tue], from: '08:00', to: '16:00'}]}]\n"
		pool   = "pools: [{id: crew, size: 1}]\n"
	)
	for name, c := range map[string]struct {
		plant string
		want  float64
	}{
		"no slack":         {oneJob(breaks, "time: 200", 200), math.Exp(-200.0 / 300)},
		"slack":            {oneJob(breaks, "time: 600", 750), repairsWithin(600, 300, 60, 150)},
		"a setup is work":  {oneJob(breaks, "setup: 400, time: 200", 750), repairsWithin(600, 300, 60, 150)},
		"only a setup":     {oneJob(breaks, "setup: 600", 750), repairsWithin(600, 300, 60, 150)},
		"with a pool":      {pool + oneJob(breaks+", needs: [{pool: crew}]", "time: 600", 750), repairsWithin(600, 300, 60, 150)},
		"countless stops":  {oneJob("mtbf: 2, mttr: 0.5", "time: 600", 760), repairsWithin(600, 2, 0.5, 160)},
		"idle is not work": {strings.Replace(oneJob(breaks, "time: 200", 5200), "due:", "release: 5000, due:", 1), math.Exp(-200.0 / 300)},
		"nights are not":   {days + oneJob(breaks+", calendar: days", "time: 500", 1460), math.Exp(-500.0 / 300)},
		"spread":           {oneJob("spread: 0.3", "time: 100", 120), runWithin(100, 0.3, 120)},
		"a wide spread":    {oneJob("spread: 0.9", "time: 100", 120), runWithin(100, 0.9, 120)},
		"setups are exact": {oneJob("spread: 0.3", "setup: 500, time: 100", 620), runWithin(100, 0.3, 120)},
		"overruns window":  {oneJob("spread: 0.3, windows: [[0, 100]]", "time: 100", 120), runWithin(100, 0.3, 120)},
	} {
		o := assess(t, planned(t, c.plant)).Orders[0]
		wantChance(t, name, o.OnTime, c.want)
		wantChance(t, name+", with nothing to reorder", o.OnTimeReordered, c.want)
	}
}

func TestARepairGoesOnInTheNight(t *testing.T) {
	const hour = "start: 2027-03-22T08:00:00Z\ncalendars: [{id: c, shifts: [{days: [mon, tue], from: '08:00', to: '09:00'}]}]\n"
	// The job needs half of an hour's shift. Few repairs end within that shift, and nearly all before the next.
	o := assess(t, planned(t, hour+oneJob("mtbf: 300, mttr: 200, calendar: c", "time: 30", 25*60))).Orders[0]
	if want := 1 - math.Pow(1-math.Exp(-30.0/300), 2); o.OnTime < want {
		t.Errorf("the chance is %v, but only two breakdowns can cost the date, so it is %v at least", o.OnTime, want)
	}
}

func TestTheLikelyAndTheSafeDate(t *testing.T) {
	o := assess(t, planned(t, oneJob("spread: 0.3", "time: 100", 120))).Orders[0]
	wantChance(t, "p50", runWithin(100, 0.3, float64(o.P50)/float64(plant.Minute)), 0.5)
	wantChance(t, "p90", runWithin(100, 0.3, float64(o.P90)/float64(plant.Minute)), 0.9)
}

func TestAQueueAddsUpItsBreakdowns(t *testing.T) {
	r := assess(t, planned(t, `sites: [{id: s, machines: [{id: m, mtbf: 300, mttr: 60}]}]
products: [{id: p, operations: [{id: cut, options: [{machine: m, time: 200}]}]}]
orders: [{id: a, product: p, due: 250}, {id: b, product: p, due: 500}, {id: c, product: p, due: 650}]`))
	for i, slack := range []float64{50, 100, 50} {
		wantChance(t, r.Orders[i].Order, r.Orders[i].OnTime, repairsWithin(200*float64(i+1), 300, 60, slack))
	}
}

func TestWorkThatIsHeldBackKeepsItsStart(t *testing.T) {
	at := planned(t, oneJob("spread: 0.3", "time: 100", 620))
	row := &at.Schedule.Operations[0]
	row.Start, row.SetupEnd, row.End = 500*plant.Minute, 500*plant.Minute, 600*plant.Minute
	wantChance(t, "a late start", assess(t, at).Orders[0].OnTime, runWithin(100, 0.3, 120))
}

func TestFromAHalfRunState(t *testing.T) {
	const now = 400 * plant.Minute
	running := func(keys string, due int) twin.Situation {
		at := planned(t, oneJob(keys, "time: 600", due))
		at.Now, at.Reports = now, []twin.Report{{Order: "a", Operation: "cut", Start: new(plant.Time(0))}}
		return at
	}
	chance := func(at twin.Situation) float64 { return assess(t, at).Orders[0].OnTime }
	wantChance(t, "only the rest can break", chance(running("mtbf: 300, mttr: 60", 650)), repairsWithin(200, 300, 60, 50))

	at := running("spread: 0.3", 650)
	soFar := runWithin(600, 0.3, 400)
	wantChance(t, "a run that has not ended", chance(at), (runWithin(600, 0.3, 650)-soFar)/(1-soFar))
	at.Reports[0].Done, at.Reports[0].CountedAt = 50, new(now)
	at.Plant.Orders[0].Due = new(750 * plant.Minute)
	wantChance(t, "a run that was counted", chance(at), runWithin(300, 0.3, 350))

	at = running("spread: 0.3", 800)
	at.Now, soFar = 700*plant.Minute, runWithin(600, 0.3, 700)
	wantChance(t, "a run that is overdue", chance(at), (runWithin(600, 0.3, 800)-soFar)/(1-soFar))

	at = running("mtbf: 1000000, mttr: 60", 690)
	machine := plant.Resource{Kind: plant.KindMachine, ID: "m"}
	at.Downtimes = []plant.Downtime{{Resource: machine, Span: plant.Span{From: now - 10*plant.Minute, To: now + 30*plant.Minute}}}
	wantChance(t, "a repair with an estimate", chance(at), 1)
	at.Unsure = []string{"m"}
	r := assess(t, at)
	wantChance(t, "a repair with none", r.Orders[0].OnTime, 1-math.Exp(-80.0/60))
	wantChance(t, "the dates that it loses", r.Machines[0].DatesLost, math.Exp(-80.0/60))
}

func TestMachinesRankByTheDatesThatTheyLose(t *testing.T) {
	r := assess(t, planned(t, `sites: [{id: s, machines: [
  {id: wreck, mtbf: 50, mttr: 50}, {id: feeder, mtbf: 500, mttr: 30}, {id: finisher, mtbf: 100000, mttr: 30}, {id: steady}]}]
orders:
- {id: far, due: 9000, operations: [{id: 1, options: [{machine: wreck, time: 300}]}]}
- {id: lost, due: 10, operations: [{id: 1, options: [{machine: wreck, time: 300}]}]}
- {id: a, due: 200, operations: [{id: 1, options: [{machine: feeder, time: 100}]}, {id: 2, options: [{machine: finisher, time: 100}]}]}
- {id: b, due: 300, release: 150, operations: [{id: 1, options: [{machine: finisher, time: 100}]}]}`))
	if len(r.Machines) != 3 || r.Machines[0].Machine != "feeder" || r.Machines[2].Machine != "wreck" || r.Machines[2].DatesLost != 0 {
		t.Fatalf("the machines are %+v", r.Machines)
	}
	wantChance(t, "each of the feeder's two dates", r.Machines[0].DatesLost/2, 1-math.Exp(-100.0/500))
	if r.LatePlanned != 1 || !strings.Contains(fmt.Sprint(r.Notes), "no mtbf or spread for steady") {
		t.Errorf("%d orders are late as planned, and the notes are %q", r.LatePlanned, r.Notes)
	}
}

func TestEstimatesFillWhatThePlantLacks(t *testing.T) {
	at := planned(t, oneJob("mtbf: 300", "time: 600", 750))
	if r := assess(t, at); r.Known || r.Orders[0].OnTime != 1 || !strings.Contains(r.Text(false), "no mttr for m") {
		t.Errorf("with no mttr:\n%s", r.Text(false))
	}
	estimates := map[string]risk.Habits{"m": {MTBF: plant.Minute, MTTR: plant.Hour}}
	r, err := risk.Assess(t.Context(), at, risk.Options{Runs: runs, Estimates: estimates})
	if err != nil || at.Plant.Sites[0].Machines[0].MTTR != 0 {
		t.Fatalf("the error is %v, and the plant's machine %+v", err, at.Plant.Sites[0].Machines[0])
	}
	wantChance(t, "with an estimate", r.Orders[0].OnTime, repairsWithin(600, 300, 60, 150))
}

func giveHabits(p *plant.Plant, h risk.Habits) *plant.Plant {
	for i := range p.Sites {
		for k := range p.Sites[i].Machines {
			m := &p.Sites[i].Machines[k]
			m.MTBF, m.MTTR, m.Spread = h.MTBF, h.MTTR, h.Spread
		}
	}
	return p
}

func TestDrawnPlantsGiveOneSoundReportOnAnyThreads(t *testing.T) {
	for seed := range uint64(60) {
		at := solved(t, giveHabits(planttest.Draw(seed, planttest.All), risk.Habits{MTBF: 3 * plant.Hour, MTTR: plant.Hour / 2, Spread: 0.2}), 0)
		if rows := at.Schedule.Operations; len(rows) > 0 {
			at.Now = rows[len(rows)/3].Start + plant.Minute
		}
		one, err := risk.Assess(t.Context(), at, risk.Options{Runs: 40, Seed: seed, Threads: 1})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if three, _ := risk.Assess(t.Context(), at, risk.Options{Runs: 40, Seed: seed, Threads: 3}); !reflect.DeepEqual(one, three) {
			t.Fatalf("seed %d: one thread gives\n%s\nand three\n%s", seed, one.Text(true), three.Text(true))
		}
		lost := 0.0
		for _, o := range one.Orders {
			if o.Due != nil && o.Planned <= *o.Due {
				lost += 1 - o.OnTime
			}
			if o.P50 > o.P90 || o.Due != nil && (o.OnTime >= 0.5) != (o.P50 <= *o.Due) || !(0 <= o.OnTimeReordered && o.OnTimeReordered <= 1) {
				t.Errorf("seed %d: %+v", seed, o)
			}
		}
		for _, m := range one.Machines {
			lost -= m.DatesLost
		}
		if lost < -1e-4 {
			t.Errorf("seed %d: the machines lose %v more dates than are lost", seed, -lost)
		}
	}
}

func TestItStopsWhenItIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := risk.Assess(ctx, planned(t, oneJob("spread: 0.3", "time: 100", 120)), risk.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestTheSecondFigureCountsOnAStandbyMachine(t *testing.T) {
	const shop = `sites: [{id: s, machines: [{id: m, mtbf: 100, mttr: 500}, {id: standby}]}]
orders:
- {id: a, due: 100, operations: [{id: 1, options: [{machine: m, time: 100}]}]}
- {id: b, due: 210, release: 100, operations: [{id: 1, options: [{machine: m, time: 1}, {machine: standby, time: 105}]}]}`
	at := planned(t, shop)
	at.Schedule.Operations[1] = plant.Row{
		Order: "b", Operation: "1", Machine: "m", Start: 100 * plant.Minute, SetupEnd: 100 * plant.Minute, End: 101 * plant.Minute,
	}
	r := assess(t, at)
	if a, b := r.Orders[0], r.Orders[1]; a.OnTimeReordered != a.OnTime || b.OnTime > 0.5 || b.OnTimeReordered < 0.9 {
		t.Errorf("only b can be saved, but the orders are %+v", r.Orders)
	}
	at.Plant.Objectives = []plant.Objective{plant.Makespan}
	if r := assess(t, at); r.Late != r.LateReordered || !strings.Contains(fmt.Sprint(r.Notes), "ignores due dates") {
		t.Errorf("a twin that plans by makespan saves no date, but:\n%s", r.Text(true))
	}
}
