package lookback

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"takt/internal/base/must"
	"takt/internal/core/ledger"
	"takt/internal/core/planttest"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

const (
	day  = 24 * plant.Hour
	week = 7 * day
)

// shop is the worked example of docs/looking-back.md.
const shop = `
start: 2027-03-22T06:00:00Z
calendars: [{id: early, shifts: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "14:00"}]}]
sites:
  - {id: s, calendar: early, reports_progress: true, machines: [{id: saw, downtimes: [["2027-03-22 10:00", "2027-03-22 10:30"]]}]}
products: [{id: bar, operations: [{id: cut, options: [{machine: saw, setup: 30, time_per_unit: 1}]}]}]
orders: [{id: A, product: bar, quantity: 300, due: 2027-03-22 12:30}]`

const shift = `
06:00 | s/operation/A/cut started
08:00 | s/operation/A/cut {"done":70,"scrap":5}
08:00 | s/machine/saw {"state":"down","reason":"Blade"}
08:45 | s/machine/saw up
13:45 | s/operation/A/cut {"state":"finished","done":300,"scrap":20}
14:00`

// Of 450 planned minutes, 30 are setup, 45 a stop and 15 idle, which leaves 360 of run. 320 units of one minute each were made, 20 of them bad.
const shiftRecord = `{"planned_busy":450,"setup":30,"stopped":45,"stops":1,"idle":15,"waiting":0,"run":360,"standard":320,"good":300,"scrap":20,
	"availability":0.8,"performance":0.8889,"quality":0.9375,"oee":0.6667,"assumed":0,
	"planned":300,"kept":300,"adherence":1,"orders":1,"late":1,"tardiness":75,"on_time":0}`

var monday = Question{From: "2027-03-22", To: "2027-03-22"}

func TestTheWorkedExampleHoldsAtEveryAge(t *testing.T) {
	for _, archiveAfter := range []plant.Time{week, plant.Hour} {
		b := newBench(t, shop, archiveAfter)
		b.play(shift)
		for _, now := range []string{"14:00", "2027-03-23 07:00", "2027-04-02 00:00", "2027-09-01 00:00"} {
			b.play(now)
			back := b.ask(monday)
			expect(t, fmt.Sprintf("archived after %s, seen at %s", archiveAfter, now), back.Total, shiftRecord)
			if s := back.Stops; len(s) != 1 || s[0].Reason != "blade" || s[0].Time != 45 || !slices.Equal(s[0].Machines, []string{"saw"}) {
				t.Errorf("at %s the stops are %+v", now, s)
			}
		}
		if len(b.Plant().Orders) > 0 {
			t.Error("the order was never archived")
		}
	}
}

func TestARecentPeriodMayBeAnyStretchOfTime(t *testing.T) {
	b := newBench(t, shop, week)
	b.play(shift)
	back := b.ask(Question{From: "2027-03-22 06:15", To: "2027-03-22 08:10"})
	expect(t, "in all", back.Total, `{"planned_busy":115,"setup":15,"run":90,"stopped":10,"good":70,"scrap":5,"orders":0,"on_time":null}`)
	if len(back.Steps) != 3 || back.Steps[2].From.Hour() != 8 {
		t.Fatalf("the steps are %+v", back.Steps)
	}
	expect(t, "from 08:00", back.Steps[2].Record, `{"planned_busy":10,"stopped":10,"availability":0,"performance":null,"oee":0}`)

	b.play("2027-04-02 00:00")
	back = b.ask(Question{From: "2027-03-22 06:15", To: "2027-03-22 08:10"})
	if expect(t, "once archived", back.Total, shiftRecord); back.From.Minute() != 0 || !strings.Contains(back.Notes[0], "wider") {
		t.Errorf("an archived shift is given from %s with the notes %q", back.From, back.Notes)
	}
}

func TestAnyOrderOfArrivalGivesTheSameFigures(t *testing.T) {
	stamped := []string{
		`s/operation/A/cut {"state":"started","at":"2027-03-22 06:00"}`,
		`s/operation/A/cut {"done":20,"scrap":0,"at":"2027-03-22 06:55"}`,
		`s/operation/A/cut {"done":70,"scrap":5,"at":"2027-03-22 08:00"}`,
		`s/machine/saw {"state":"down","reason":"blade","at":"2027-03-22 08:00"}`,
		`s/machine/saw {"state":"down","reason":"no  Fitter","at":"2027-03-22 08:20"}`,
		`s/machine/saw {"state":"up","at":"2027-03-22 08:45"}`,
		`s/operation/A/cut {"done":200,"scrap":9,"at":"2027-03-22 12:00"}`,
		`s/operation/A/cut {"state":"finished","done":300,"scrap":20,"at":"2027-03-22 13:45"}`,
	}
	var first *LookBack
	for seed := range uint64(40) {
		b := newBench(t, shop, week)
		for _, line := range stamped {
			b.play("15:00 | " + line)
		}
		back := b.ask(Question{Period: "today"})
		expect(t, strings.Join(stamped, "\n"), back.Total, strings.Replace(shiftRecord, `"stops":1`, `"stops":2`, 1))
		if first == nil {
			first = back
		}
		for i, step := range first.Steps {
			near(t, fmt.Sprintf("seed %d at %s", seed, step.From), numbers(back.Steps[i].Record), numbers(step.Record), 1e-3)
		}
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(stamped), func(i, k int) { stamped[i], stamped[k] = stamped[k], stamped[i] })
	}
	if s := first.Stops; len(s) != 2 || s[0].Reason != "no fitter" || s[0].Time != 25 || s[1].Time != 20 {
		t.Errorf("the stops are %+v", s)
	}
}

func TestACorrectionCountsEvenAfterItsRunIsClosed(t *testing.T) {
	b := newBench(t, shop, plant.Hour)
	b.play(`
06:00 | s/operation/A/cut started
08:00 | s/operation/A/cut {"done":95}
12:00
12:00 | s/operation/A/cut {"done":60,"correct":true}`)
	expect(t, "corrected", b.ask(monday).Total, `{"good":60}`)
}

// press works through the night in which summer time begins, and counts its shots.
const press = `
start: 2027-03-27T06:00:00+01:00
timezone: Europe/Berlin
calendars:
  - id: three
    shifts:
      - {days: [sat], from: "06:00", to: "14:00"}
      - {days: [sat], from: "14:00", to: "22:00"}
      - {days: [sat], from: "22:00", to: "06:00"}
sites: [{id: s, calendar: three, machines: [{id: press, counter: shots, mold: m}]}]
molds: [{id: m, type: cap, at: s, cavities: 4}]
products: [{id: cap, operations: [{id: mold, mold: cap, options: [{machine: press, cycle: 1m}]}]}]
orders: [{id: A, product: cap, quantity: 40000}]`

func TestShiftsAndDaysFollowThePlantsClock(t *testing.T) {
	b := newBench(t, press, week)
	b.play(`
2027-03-27 06:00 | s/machine/press {"shots":0}
2027-03-27 14:00 | s/machine/press {"shots":480}
2027-03-27 14:00 | s/mold/m {"cavities":3}
2027-03-27 22:00 | s/machine/press {"shots":960}
2027-03-27 22:00 | s/operation/A/mold {"scrap":336}
2027-03-28 06:00 | s/machine/press {"shots":1170}
2027-03-28 09:00`)
	for _, now := range []string{"2027-03-28 09:00", "2027-04-20 00:00"} {
		b.play(now)
		back := b.ask(Question{From: "27.3.2027", To: "27.3.2027", By: ledger.ByShift})
		if len(back.Steps) != 3 || back.To.Format(time.RFC3339) != "2027-03-28T06:00:00+02:00" {
			t.Fatalf("at %s Saturday lasts until %s, with the shifts %+v", now, back.To, back.Steps)
		}
		expect(t, "early", back.Steps[0].Record, `{"planned_busy":480,"performance":1,"quality":0.9}`)
		expect(t, "late, with a cavity blocked", back.Steps[1].Record, `{"planned_busy":480,"performance":0.75,"quality":0.9}`)
		expect(t, "the short night, at half the pace", back.Steps[2].Record, `{"planned_busy":420,"performance":0.375,"good":630}`)
		expect(t, "the day", back.Total, fmt.Sprintf(`{"planned":1380,"adherence":%g}`, (1920+1440-336+630)/(1380*4.0)))
	}
}

func TestAMachineThatRunsAroundTheClockHasTheShiftsOfItsCrew(t *testing.T) {
	b := newBench(t, `
start: 2027-03-22T06:00:00Z
calendars:
  - {id: always, shifts: [{days: [mon], from: "06:00", to: "06:00"}]}
  - id: crew
    shifts:
      - {days: [mon], from: "06:00", to: "10:00"}
      - {days: [mon], from: "10:30", to: "13:45"}
      - {days: [mon], from: "14:00", to: "21:45"}
      - {days: [mon], from: "22:00", to: "02:00"}
      - {days: [tue], from: "02:30", to: "06:00"}
sites: [{id: s, calendar: always, machines: [{id: press}], workers: [{id: setter, calendar: crew, skills: {press: 1}}]}]
orders: []`, week)
	b.play("2027-03-23 08:00")
	var starts []int
	for _, step := range b.ask(Question{Period: "yesterday", By: ledger.ByShift}).Steps {
		starts = append(starts, step.From.Hour())
	}
	if !slices.Equal(starts, []int{6, 14, 22}) {
		t.Errorf("the shifts start at %v", starts)
	}
}

func TestTimeInWhichACounterStoodIsNoRunTime(t *testing.T) {
	b := newBench(t, press, week)
	b.play(`
2027-03-27 06:00 | s/machine/press {"shots":0}
2027-03-27 06:00 | s/operation/A/mold started
2027-03-27 09:00 | s/machine/press {"shots":60}
2027-03-27 10:00 | s/machine/press {"shots":120}
2027-03-27 11:00 | s/machine/press {"shots":120}
2027-03-27 13:00 | s/machine/press {"shots":120}
2027-03-27 14:00 | s/machine/press {"shots":180}`)
	expect(t, "two hours before the first shot, and three later", b.ask(Question{Period: "today"}).Total,
		`{"planned_busy":480,"waiting":300,"run":180,"performance":1}`)
}

func TestTheTimeSinceTheLastCountIsTakenFromThePlan(t *testing.T) {
	b := newBench(t, press, week)
	b.play(`
2027-03-27 06:00 | s/machine/press {"shots":0}
2027-03-27 14:00 | s/machine/press {"shots":480}
2027-03-27 18:00`)
	expect(t, "in the second shift", b.ask(Question{Period: "today"}).Total, `{"run":720,"assumed":240,"performance":1,"adherence":1}`)
	b.play(`2027-03-27 22:00 | s/machine/press {"shots":720}`)
	expect(t, "after it", b.ask(Question{Period: "today"}).Total, `{"run":960,"assumed":0,"good":2880}`)
}

func TestAReportThatIsUndoneLeavesNoTrace(t *testing.T) {
	for _, wrong := range []string{
		`s/operation/A/cut {"machine":"saw","add_done":500,"add_scrap":40,"tap_id":"x"}`,
		`s/operation/A/cut {"machine":"saw","state":"finished","tap_id":"x"}`,
		`s/machine/saw {"state":"down","reason":"oops","tap_id":"x"}`,
		`s/machine/saw {"state":"stopped","reason":"oops","tap_id":"x"}`,
	} {
		b := newBench(t, shop, week)
		b.play(strings.Replace(shift, "13:45 |", "11:00 | "+wrong+"\n"+`11:20 | s/machine/saw {"undo_tap":"x","tap_id":"y"}`+"\n13:45 |", 1))
		expect(t, wrong, b.ask(monday).Total, shiftRecord)
	}
}

func TestATwinThatWasSavedWithNoBooksLooksBackAsFarAsItKnows(t *testing.T) {
	b := newBench(t, shop, week)
	b.play(shift)
	delete(b.saved, "books/")
	b.Twin = restarted(b.Twin, b.saved)
	b.play("2027-04-20 00:00")
	expect(t, "with orders in its plan", b.ask(monday).Total, `{"oee":0.6667,"orders":1,"adherence":null}`)

	maps.DeleteFunc(b.saved, func(key string, _ []byte) bool { return key == "books/" || strings.HasPrefix(key, "ledger/") })
	b.Twin = restarted(b.Twin, b.saved)
	back := b.ask(Question{Period: "365d"})
	if expect(t, "with them archived", back.Total, `{"planned_busy":2400}`); back.Notes[0] != "The history begins on Tue 13 Apr 2027 at 00:00." {
		t.Errorf("the notes are %q", back.Notes)
	}
}

func TestWorkOffShiftIsTimeThatTheMachineHad(t *testing.T) {
	b := newBench(t, press, week)
	b.play(`
2027-03-28 05:00 | s/machine/press {"shots":0}
2027-03-28 06:00 | s/machine/press {"shots":60}
2027-03-28 10:00 | s/machine/press {"shots":180}`)
	expect(t, "Sunday", b.ask(Question{Period: "today"}).Total, `{"planned_busy":120,"run":120,"good":480,"oee":1,"adherence":null}`)
}

func TestAdherenceIsToThePlanAtTheStartOfTheDay(t *testing.T) {
	b := newBench(t, strings.Replace(shop, "quantity: 300", "quantity: 2000", 1), week)
	b.play(`
06:00 | s/operation/A/cut started
14:00 | s/operation/A/cut {"done":420}
2027-03-23 08:00 | s/operation/A/cut {"done":540}
2027-03-23 08:00 | s/machine/saw {"state":"down","repair":"4h"}
2027-03-23 10:00`)
	expect(t, "so far", b.ask(Question{Period: "today"}).Total, `{"planned":240,"kept":120}`)
	b.play(`
2027-03-23 12:00 | s/machine/saw up
2027-03-23 14:00 | s/operation/A/cut {"done":660}
2027-03-24 14:00 | s/operation/A/cut {"done":1300}`)
	steps := b.ask(Question{Period: "week"}).Steps
	expect(t, "Monday", steps[0].Record, `{"planned":420,"adherence":1}`)
	expect(t, "Tuesday, whose revisions do not count", steps[1].Record, `{"planned":480,"adherence":0.5}`)
	expect(t, "Wednesday, which made more than planned", steps[2].Record, `{"planned":480,"adherence":1}`)
}

func TestNoLaterChangeRewritesThePast(t *testing.T) {
	for name, change := range map[string][]string{
		"other shifts":        {`from: "06:00", to: "14:00"`, `from: "08:00", to: "20:00"`},
		"a faster standard":   {"time_per_unit: 1", "time_per_unit: 0.5"},
		"no old downtime":     {`, downtimes: [["2027-03-22 10:00", "2027-03-22 10:30"]]`, ""},
		"a new machine":       {"machines: [", "machines: [{id: drill}, "},
		"the machine is gone": {"saw", "laser", "id: A", "id: B", "bar", "rod"},
	} {
		b := newBench(t, shop, week)
		b.play(shift)
		b.log("2027-03-23 05:00", twin.Entry{Plant: planttest.Read(strings.NewReplacer(change...).Replace(shop))})
		expect(t, name, b.ask(monday).Total, shiftRecord)
		b.play("2027-04-20 00:00")
		expect(t, name+", archived", b.ask(Question{From: "2027-03-22", To: "2027-03-22", Machine: "saw"}).Total, shiftRecord)
	}
}

func TestTheWorkOnACancelledOrderStays(t *testing.T) {
	for _, last := range []string{`{"state":"stopped","done":70}`, `{"done":70}`} {
		b := newBench(t, shop, week)
		b.play("06:00 | s/operation/A/cut started\n08:00 | s/operation/A/cut " + last + "\n09:00 | erp/order/A cancelled")
		for _, now := range []string{"14:00", "2027-04-20 00:00"} {
			b.play(now)
			expect(t, last+" at "+now, b.ask(monday).Total, `{"run":90,"standard":70,"good":70,"orders":0}`)
		}
	}
}

func TestAMachineWithMoreStopsThanTheTwinKeepsLosesNone(t *testing.T) {
	b := newBench(t, `{start: "2027-03-22T00:00:00Z", sites: [{id: s, machines: [{id: saw}]}], orders: []}`, week)
	const stops = 1400
	var e twin.Entry
	for i := range int64(stops) {
		at := b.base.Start.Unix() + 60*i
		e.Messages = append(e.Messages, []reading.Message{
			message("s/machine/saw", fmt.Sprintf(`{"state":"down","reason":"code %d","at":%d}`, i%70, at)),
			message("s/machine/saw", fmt.Sprintf(`{"state":"up","at":%d}`, at+6)),
		}...)
	}
	b.log("23:59", e)
	expect(t, "recent", b.ask(monday).Total, `{"stops":1400,"stopped":140}`)
	b.play("2027-04-20 00:00")
	back := b.ask(monday)
	if expect(t, "archived", back.Total, `{"stops":1400,"stopped":140}`); len(back.Stops) > 40 || back.Stops[0].Reason != "other reasons" {
		t.Errorf("%d reasons are kept, the first %+v", len(back.Stops), back.Stops[0])
	}
}

func TestOldPeriodsGetCoarserAndTheBooksStopGrowing(t *testing.T) {
	b := newBench(t, shop, week)
	b.play(shift)
	size := func() (bytes int) {
		for key, value := range b.saved {
			if strings.HasPrefix(key, "ledger/") || key == "books/" {
				bytes += len(value)
			}
		}
		return bytes
	}
	var after11 int
	for year := 2028; year <= 2040; year++ {
		b.play(fmt.Sprint(year, "-06-01 00:00"))
		if year == 2038 {
			after11 = size()
		}
		if year != 2030 && year != 2035 {
			continue
		}
		back := b.ask(monday)
		expect(t, "March", back.Total, `{"planned_busy":3810,"run":360,"good":300,"orders":1}`) // eight working days, less the downtime
		if back.From.Day() != 1 || back.To.Month() != time.April || len(back.Steps) != 1 {
			t.Errorf("in %d the day is given as %s to %s", year, back.From, back.To)
		}
	}
	if size() > after11*101/100 || after11 > 30_000 {
		t.Errorf("the books take %d bytes after 11 years, and %d after 13", after11, size())
	}
}

func TestABadQuestionSaysWhatIsWrong(t *testing.T) {
	b := newBench(t, shop, week)
	b.play("2027-09-01 00:00")
	for want, q := range map[string]Question{
		`no machine "sw"`: {Machine: "sw"}, `no site "t"`: {Site: "t"}, `no group "saw"`: {Group: "saw"},
		"is not a period": {Period: "lastly"}, "either period": {Period: "today", From: "2027-03-22"}, "from: ": {From: "soon"},
		"swap": {From: "2027-03-24", To: "2027-03-22"}, "lies ahead": {From: "2027-09-02"}, "too long": {Period: "90d", By: ledger.ByHour},
	} {
		if _, err := Answer(b.Ledger(0), q); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", q, err, want)
		}
	}
	for name, want := range map[string]string{"yesterday": "08-31", "Last week": "08-23", "week": "08-30", "last-month": "08-01", "30d": "08-03"} {
		if from := b.ask(Question{Period: name}).From.Format("01-02"); from != want {
			t.Errorf("%s begins on %s, want %s", name, from, want)
		}
	}
}

func TestTheWorkbookHasTheFiguresAndKeepsAReasonAsText(t *testing.T) {
	b := newBench(t, shop, week)
	b.play(strings.Replace(shift, "Blade", "=1+1", 1))
	var file bytes.Buffer
	must.Get(0, b.ask(monday).WriteWorkbook(&file))
	book := must.Get(excelize.OpenReader(&file))
	if got := must.Get(book.GetRows("Machines"))[1][:8]; !slices.Equal(got, []string{"s", "saw", "66.7", "80", "88.9", "93.8", "100", "0"}) {
		t.Errorf("the machine's row is %q", got)
	}
	if got := must.Get(book.GetRows("Reasons"))[1]; !slices.Equal(got, []string{"=1+1", "1", "0.75"}) || must.Get(book.GetCellFormula("Reasons", "A2")) != "" {
		t.Errorf("the reason's row is %q", got)
	}
}
