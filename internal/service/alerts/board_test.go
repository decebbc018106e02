package alerts

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/internal/analysis/explain"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

const shop = `
start: 2027-03-22T06:00:00Z
priorities: {A: 10, B: 1}
sites:
  - {id: north, machines: [{id: press, group: presses}, {id: saw}]}
molds: [{id: tray, type: tray, at: north, shots: 700, service: {every: 1000, time: 30}}]
items: [{id: resin, stock: 100, lead_time: 60}]
products:
  - {id: cap, operations: [{id: form, options: [{machine: press, time: 60}]}]}
  - {id: lid, operations: [{id: cut, mold: tray, uses: [{item: resin, per_unit: 1}], options: [{machine: saw, cycle: 1}]}]}
orders:
  - {id: key, product: cap, release: 60, due: 600, priority: A, customer: Dairy}
  - {id: other, product: cap, release: 120, due: 660, priority: B}
`

// bench is a board on the real twin and the real right shift.
type bench struct {
	Board
	t      *testing.T
	twin   *twin.Twin
	now    plant.Time
	adjust func(*Floor)
}

func newBench(t *testing.T, text string, rules ...Rule) *bench {
	p, err := plant.Read(strings.NewReader(text), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{Board: Board{Rules: rules}, t: t, twin: twin.New(), adjust: func(*Floor) {}}
	b.apply(twin.Entry{Plant: p})
	return b
}

func (b *bench) apply(e twin.Entry) {
	b.t.Helper()
	e.At = b.now
	result := b.twin.Apply(b.twin.Position()+1, e)
	if len(result.Refusals) > 0 {
		b.t.Fatal(result.Refusals)
	}
	if len(result.Events) > 0 {
		s, err := reschedule.Shift(b.twin.Situation(b.now), reschedule.Options{})
		if err != nil {
			b.t.Fatal(err)
		}
		s.Revision, s.BasedOn = b.twin.Revision()+1, b.twin.Position()
		b.apply(twin.Entry{Revision: twin.NewRevision(b.twin.Schedule(), s)})
	}
}

func (b *bench) say(minute plant.Time, topic, payload string) {
	b.t.Helper()
	b.now = minute * plant.Minute
	b.apply(twin.Entry{Messages: []reading.Message{{Topic: reading.InPrefix + topic, Payload: []byte(payload)}}})
}

func (b *bench) floor() *Floor {
	f := &Floor{
		Now: b.now, Plan: explain.New(b.twin.Plant(), b.twin.Current(b.now)), View: b.twin.View(b.now), Tolerance: 5 * plant.Minute,
		LastEvent: b.twin.LastEvent(), Reordered: b.twin.LastEvent(),
	}
	b.adjust(f)
	return f
}

// want takes two steps, and wants these notices of them, each as the beginning of its state and its text.
func (b *bench) want(notices ...string) {
	b.t.Helper()
	before := b.Seq
	b.Step(b.floor())
	b.Step(b.floor())
	var got []string
	for _, a := range b.After(before) {
		got = append(got, a.State+": "+a.Text)
	}
	if !slices.EqualFunc(got, notices, strings.HasPrefix) {
		b.t.Fatalf("got %q, want %q", got, notices)
	}
}

func (b *bench) chance(chance float64, revision int) {
	b.adjust = func(f *Floor) { f.Chances = Chances{Revision: revision, Of: map[string]float64{"key": chance}} }
}

func TestAChanceRoundItsLimitFiresOnce(t *testing.T) {
	b := newBench(t, shop, Rule{When: "chance", Below: 0.8, Priority: Names{"a"}})
	b.chance(0.8, 1)
	b.want()
	b.chance(0.799, 1)
	b.want("firing: key for Dairy is due Mon 22 Mar 16:00, and has 8h to spare. Its chance of being on time is 79%.")
	for _, chance := range []float64{0.81, 0.78, 0.84, 0.79} {
		b.chance(chance, 1)
		b.want()
	}
	b.adjust = func(*Floor) {} // it is being worked out again
	b.want()
	b.chance(0.86, 1)
	b.want("cleared: key for Dairy")
	if fired, cleared := b.Notices[0], b.Notices[1]; fired.ID != cleared.ID || fired.Rule != "An order of priority a falls below 80%" {
		t.Errorf("%+v\n%+v", fired, cleared)
	}
}

func TestAChanceMustBeOfTheReorder(t *testing.T) {
	b := newBench(t, shop, Rule{When: "chance", Below: 0.8, Only: Names{"key"}})
	b.say(10, "north/machine/press", `{"state":"down","repair":"2h"}`)
	b.chance(0.5, 1)
	b.want()
	b.chance(0.5, 2)
	b.want("firing: key")
}

func TestWithNoFiguresOnlyALateOrderFallsBelow(t *testing.T) {
	b := newBench(t, shop, Rule{When: "chance", Below: 0.8, Only: Names{"key"}})
	b.adjust = func(f *Floor) { f.Chances = Chances{Revision: 1, Blind: func(string) bool { return true }} }
	b.want()
	b.say(10, "north/machine/press", `{"state":"down","repair":"10h"}`)
	b.want("firing: key for Dairy is due Mon 22 Mar 16:00, and will be 1h10m late.")
}

func TestLatenessWaitsForItsReorderAndNoLaterOne(t *testing.T) {
	b := newBench(t, shop, Rule{When: "late", Customer: Names{"Dairy"}}, Rule{When: "down"})
	var reordered uint64
	b.adjust = func(f *Floor) { f.Reordered = reordered }
	b.say(10, "north/machine/press", `{"state":"down","repair":"10h","reason":"oil"}`)
	b.want(`firing: press has been down since Mon 22 Mar 06:10. The reason given is "oil". It is expected back Mon 22 Mar 16:10.`)
	reordered = b.twin.LastEvent()
	b.say(11, "north/machine/press", `{"state":"down","repair":"11h"}`)
	b.want("firing: key for Dairy is due Mon 22 Mar 16:00, and will be 2h11m late.")
}

func TestLatenessClearsWithAMarginOrWhenTheOrderEnds(t *testing.T) {
	b := newBench(t, shop, Rule{When: "late"})
	b.say(10, "north/machine/press", `{"state":"down","until":"2027-03-22T15:05:00Z"}`)
	b.want("firing: key", "firing: other")
	b.say(11, "north/machine/press", `{"state":"down","until":"2027-03-22T14:55:00Z"}`)
	b.want()
	if text := b.Firing[0].Text; !strings.HasSuffix(text, "has 5m to spare. The alert clears once it has gained 24m more.") {
		t.Errorf("the page would say %q", text)
	}
	b.say(12, "north/machine/press", `{"state":"down","until":"2027-03-22T15:05:00Z"}`)
	b.want()
	b.say(13, "erp/order/other", `{"state":"cancelled"}`)
	b.want("cleared: other has left the plan")
	b.say(545, "north/machine/press", `{"state":"up"}`)
	b.now = 700 * plant.Minute
	b.want("cleared: key for Dairy is done, 5m late.")
}

func TestAShortBreakdownIsNoAlert(t *testing.T) {
	b := newBench(t, shop, Rule{When: "down", For: 30 * time.Minute, Only: Names{"presses"}})
	b.say(10, "north/machine/press", `{"state":"down"}`)
	b.say(11, "north/machine/saw", `{"state":"down"}`)
	b.now = 39 * plant.Minute
	b.want()
	b.now = 45 * plant.Minute
	b.want("firing: press")
	b.say(46, "north/machine/press", `{"state":"up"}`)
	b.want("cleared: press is up again.")
}

func TestADeviceIsNotSilentJustBecauseTaktWasAway(t *testing.T) {
	b := newBench(t, shop, Rule{When: "silent"})
	for minute := range plant.Time(10) {
		b.say(minute, "north/machine/saw", fmt.Sprintf(`{"values":{"amps":%d}}`, minute))
	}
	b.adjust = func(f *Floor) { f.Listening = 40 * plant.Minute }
	b.now = 41 * plant.Minute
	b.want()
	b.now = 55 * plant.Minute
	b.want("firing: Nothing has come from saw since Mon 22 Mar 06:09.")
	b.say(56, "north/machine/saw", `{"values":{"amps":4}}`)
	b.want("cleared: saw is heard again.")
}

func TestShortagesAndServices(t *testing.T) {
	b := newBench(t, shop, Rule{When: "shortage"}, Rule{When: "service"})
	b.want()
	b.say(1, "erp/order/lids", `{"product":"lid","quantity":400,"release":300}`)
	b.want("firing: The plan lacks 300 of resin, first needed Mon 22 Mar 11:00. Order it by Mon 22 Mar 10:00.",
		"firing: tray has made 700 of the 1000 shots between two services. A service is planned from")
	b.say(2, "erp/item/resin", `{"stock":1000}`)
	b.want("cleared: The plan no longer lacks resin.")
	b.want()
	b.now = 40 * plant.Minute
	b.want("cleared: tray has made 0 of")
}

func TestEachServiceHasAnAlertOfItsOwn(t *testing.T) {
	b := newBench(t, shop, Rule{When: "service"})
	b.say(1, "erp/order/lids", `{"product":"lid","quantity":1800,"release":300}`)
	b.want("firing: tray has made 700")
	b.now = b.twin.Schedule().Services[0].To
	b.want("cleared: tray has made 0", "firing: tray has made 0")
}

func TestAnOrderWithNoPlace(t *testing.T) {
	b := newBench(t, strings.Replace(shop, "group: presses", "windows: [[0, 300]]", 1), Rule{When: "unscheduled"}, Rule{When: "late"})
	b.say(1, "erp/order/huge", `{"product":"cap","release":400,"due":900}`)
	b.want("firing: huge has no place in the plan: ")
	b.Rules = nil
	b.want("cleared: The rule is no longer in the settings.")
}

func TestAFloodIsCounted(t *testing.T) {
	text := shop
	for i := range mostPerRule + 3 {
		text += fmt.Sprintf("  - {id: late-%d, product: cap, release: 200, due: %d}\n", i, 1+i)
	}
	b := newBench(t, text, Rule{When: "late", Priority: Names{""}})
	b.want(append(slices.Repeat([]string{"firing: late-"}, mostPerRule), "firing: 3 more meet this rule")...)
	for i := range 3 {
		b.say(1, fmt.Sprintf("erp/order/late-%d", i), `{"state":"cancelled"}`)
	}
	b.Step(b.floor())
	b.Step(b.floor())
	if len(b.Firing) != mostPerRule || slices.ContainsFunc(b.Firing, func(a Alert) bool { return a.Subject == more }) {
		t.Errorf("%d fire, the last of them %+v", len(b.Firing), b.Firing[len(b.Firing)-1])
	}
}

func TestANameThatThePlantLacksIsSaid(t *testing.T) {
	f := newBench(t, shop).floor()
	got := slices.Concat(
		Rule{Name: "key", When: "late", Priority: Names{"a", "urgent"}, Only: Names{"a-future-order"}}.misses(f),
		Rule{Name: "stops", When: "down", Site: Names{"north"}, Only: Names{"presses", "tray", "saws"}}.misses(f))
	want := []string{
		`the alert rule "key" has priority: urgent, which the plant does not know; use one of A, B`,
		`the alert rule "stops" has only: saws, which the plant does not know; did you mean "saw"?`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
