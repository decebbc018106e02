package twin_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

func message(topic, format string, args ...any) reading.Message {
	return reading.Message{Topic: reading.InPrefix + topic, Payload: fmt.Appendf(nil, format, args...)}
}

func TestAnyOrderOfArrivalGivesTheSameStates(t *testing.T) {
	start := newPlayer()
	topics := []string{"north/machine/press-1", "north/worker/w1", "fleet/mold/mold-7"}
	bodies := []string{`"up"`, `"up"`, `"down"`, `"offline"`, `"down","repair":5`, `"down","repair":50`, `"down","until":40`, `"down","min_stop":3`}
	draw := rapid.Custom(func(t *rapid.T) reading.Message {
		at := start.base.Date(plant.Time(rapid.IntRange(0, 30).Draw(t, "minute")) * plant.Minute)
		return message(rapid.SampledFrom(topics).Draw(t, "topic"), `{"at":%d,"state":%s}`, at.Unix(), rapid.SampledFrom(bodies).Draw(t, "body"))
	})
	rapid.Check(t, func(t *rapid.T) {
		messages := rapid.SliceOfN(draw, 1, 60).Draw(t, "messages")
		var states [2]string
		for i, order := range [][]reading.Message{messages, rapid.Permutation(slices.Concat(messages, messages[:len(messages)/2])).Draw(t, "shuffled")} {
			tw := start.Clone()
			for _, m := range order {
				if result := tw.Apply(tw.Position()+1, twin.Entry{At: 45 * plant.Minute, Messages: []reading.Message{m}}); result.Refusals != nil {
					t.Fatal(result.Refusals)
				}
			}
			v := tw.View(plant.Hour)
			states[i] = string(must(json.Marshal([]any{v.Machines, v.Workers, v.Molds, tw.Situation(plant.Hour).Downtimes})))
		}
		if states[0] != states[1] {
			t.Fatalf("in order:\n%s\nshuffled:\n%s", states[0], states[1])
		}
	})
}

func TestAChattyDeviceLosesNoBreakdownAndTakesNoMoreRoom(t *testing.T) {
	p := newPlayer()
	const readings = 300_000 // more than the twin remembers
	var batch []reading.Message
	for i := range plant.Time(readings) {
		state := reading.Up
		if i%100_000 >= 500 && i%100_000 < 1000 {
			state = reading.Down
		}
		batch = append(batch, message("east/machine/saw", `{"state":%q,"reading_id":%d}`, state, i))
		if len(batch) == 500 {
			p.Apply(p.Position()+1, twin.Entry{At: i * plant.Second / 100, Messages: batch})
			batch = nil
		}
	}
	if got := p.Situation(0).Downtimes; len(got) != 3 || got[2].To-got[2].From != 5*plant.Second {
		t.Errorf("downtimes are %v, want three of 5 s", got)
	}
	p.restart()
	if size := len(p.saved["machine/saw"]); size > 2000 || len(p.saved) > 520 {
		t.Errorf("the machine takes %d bytes and the twin %d records", size, len(p.saved))
	}
}

func TestLimitsOfValues(t *testing.T) {
	p := newPlayer()
	send := func(values string) bool {
		return p.apply(twin.Entry{Messages: []reading.Message{message("east/machine/saw", `{"values":{%s}}`, values)}}).Refusals == nil
	}
	large := `"` + strings.Repeat("x", reading.MaxSize/2) + `"`
	if !send(`"v0":`+large) || send(`"v1":`+large) || send(`"v0":[`+large+","+large+"]") {
		t.Error("a resource must hold one large value, and no more bytes than a reading")
	}
	for i := range reading.MaxValues + 200 {
		if taken := send(fmt.Sprintf(`"v%d":1`, i)); taken != (i < reading.MaxValues) {
			t.Fatalf("value %d: taken is %t", i, taken)
		}
	}
	result := p.apply(twin.Entry{Messages: []reading.Message{message("east/machine/saw", `{"state":"down","values":{"v1":2,"extra":1}}`)}})
	saw := p.View(0).Machines[4]
	if len(result.Refusals) != 1 || !strings.Contains(result.Refusals[0].Reason, `"extra"`) || !result.Refusals[0].Partial || saw.State != reading.Down || string(saw.Values["v1"]) != "2" || saw.Values["extra"] != nil {
		t.Errorf("with a value too many the saw is %s and the refusals are %+v", saw.State, result.Refusals)
	}
}

func TestOneDeviceDoesNotPushOutTheRefusalsOfOthers(t *testing.T) {
	p := newPlayer()
	p.do(0, "north/machine/press-9 down")
	for i := range 120 {
		p.do(0, "east/machine/saw kaput")
		p.do(0, fmt.Sprintf(`north/machine/press-1 {"state":"code %d"}`, i))
	}
	counts := map[string]int{}
	refusals := p.View(0).Refusals
	for _, r := range refusals {
		counts[strings.TrimPrefix(r.Topic, reading.InPrefix)] += r.Count
	}
	want := map[string]int{"north/machine/press-9": 1, "east/machine/saw": 120, "north/machine/press-1": 120}
	if len(refusals) != 12 || !reflect.DeepEqual(counts, want) {
		t.Errorf("%d refusals are listed, with the counts %v", len(refusals), counts)
	}
}

func TestARevisionCountsOnlyIfItFollowsTheLast(t *testing.T) {
	p := newPlayer()
	first := p.Schedule()
	next := func(last *plant.Schedule, solver string) *plant.Schedule {
		s := *last
		s.Revision, s.Solver = s.Revision+1, solver
		return &s
	}
	ours, rival := next(first, "ours"), next(first, "rival")
	for _, r := range []*twin.Revision{twin.NewRevision(first, ours), twin.NewRevision(first, rival), twin.NewRevision(rival, next(rival, "rival"))} {
		p.apply(twin.Entry{Revision: r})
	}
	if s := p.Schedule(); s.Solver != "ours" || !reflect.DeepEqual(s.Operations, first.Operations) {
		t.Errorf("in force is %+v", s)
	}
}

func TestAReportThatCrossesARevisionIsHeldAgainstIt(t *testing.T) {
	p := newPlayer()
	moved := *p.Schedule()
	moved.Revision, moved.BasedOn, moved.Operations = 2, p.Position(), slices.Clone(moved.Operations)
	moved.Operations[0].Machine = "press-2"
	p.do(0, "north/operation/SO-1/form started")
	if p.Pending() {
		t.Fatal("a start as planned calls for a repair")
	}
	p.apply(twin.Entry{Revision: twin.NewRevision(p.Schedule(), &moved)})
	if !p.Pending() {
		t.Error("a revision that moves started work calls for no repair")
	}
}

func TestDeadlinesCallForTicks(t *testing.T) {
	p := newPlayer()
	p.do(0, `east/machine/saw {"state":"down","repair":100}`)
	var got []string
	for len(got) < 2 {
		for _, e := range p.apply(twin.Entry{At: p.NextDeadline()}).Events {
			got = append(got, e.ID+" "+p.clock(p.Now()))
		}
	}
	if want := []string{"saw 07:40", "SO-2/form 08:35"}; !slices.Equal(got, want) {
		t.Errorf("ticks raise %v, want %v", got, want)
	}
}

func TestWhatATwinHandsOutNeverChanges(t *testing.T) {
	p := newPlayer()
	script := string(must(os.ReadFile("testdata/scenarios/progress.txt"))) + string(must(os.ReadFile("testdata/scenarios/windows.txt")))
	p.play("> 06:01 north/machine/trim-1 {\"state\":\"down\",\"windows\":[[0,500]],\"values\":{\"a\":1}}\n", false)
	clone, at := p.Clone(), p.Situation(0)
	picture := func() string { return string(must(json.Marshal([]any{at, clone.View(0), clone.Situation(0)}))) }
	before := picture()
	p.play(script+"> 09:00 north/machine/trim-1 {\"state\":\"up\",\"values\":{\"a\":2}}\n", false)
	if picture() != before {
		t.Errorf("was:\n%s\nis:\n%s", before, picture())
	}
}

func FuzzReading(f *testing.F) {
	files, _ := filepath.Glob("testdata/scenarios/*.txt")
	for _, file := range files {
		for line := range strings.Lines(string(must(os.ReadFile(file)))) {
			if words := strings.SplitN(line, " ", 4); len(words) == 4 && strings.Contains(words[2], "/") {
				f.Add(words[2], momentPattern.ReplaceAllString(words[3], "1805700000"))
			}
		}
	}
	start := newPlayer()
	f.Fuzz(func(t *testing.T, topic, payload string) {
		tw := start.Clone()
		tw.Apply(tw.Position()+1, twin.Entry{At: 2 * plant.Hour, Messages: []reading.Message{message(topic, "%s", payload)}})
		_, err := json.Marshal(tw.View(0))
		if err = errors.Join(err, tw.Plant().Validate(), tw.Save(func(twin.Changes) error { return nil })); err != nil {
			t.Fatal(err)
		}
	})
}

func FuzzEntry(f *testing.F) {
	start := newPlayer()
	next := *start.Schedule()
	next.Revision++
	for _, e := range []twin.Entry{
		{At: 5, Settings: new(start.Settings()), Messages: []reading.Message{message("east/machine/saw", "down")}},
		{Revision: twin.NewRevision(start.Schedule(), &next)}, {Revision: twin.NewRevision(nil, &next)},
	} {
		f.Add(must(e.MarshalBinary()))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var e, again twin.Entry
		if e.UnmarshalBinary(data) != nil || e.Plant != nil {
			return
		}
		if err := again.UnmarshalBinary(must(e.MarshalBinary())); err != nil || !reflect.DeepEqual(e, again) {
			t.Fatalf("%+v comes back as %+v: %v", e, again, err)
		}
		start.Clone().Apply(100, e)
	})
}
