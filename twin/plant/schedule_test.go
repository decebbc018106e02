package plant_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/twin/plant"
)

func TestScheduleRoundTrip(t *testing.T) {
	for _, unit := range []plant.Time{plant.Second, plant.Minute, plant.Hour} {
		c := newScene(t)
		c.stop(6, 5)
		c.down(plant.KindMold, "m \"1\"\n", 3, 9)
		c.Downtimes[0].To = plant.Never
		c.Timebase, c.Revision, c.Solver, c.Moved, c.BasedOn, c.Bound = base(t, "Europe/Berlin"), 3, "right-shift", 1, 1<<60+1, new(0.0)
		c.Unit, c.Changes = unit, &plant.Changes{Late: []string{"b"}}
		c.Unscheduled = []plant.Unscheduled{{Order: "y", Reason: "none"}}
		r := rand.New(rand.NewPCG(1, 2))
		for i := range c.Operations {
			row := &c.Operations[i]
			row.Start += plant.Time(i) + plant.Time(r.IntN(200*24))*plant.Hour
			row.End, row.RunTime, row.Reported, row.Pauses = plant.Time(r.Int64N(int64(plant.MaxTime))), 1, true, span(1, 2)
		}
		slices.SortFunc(c.Operations, func(a, b plant.Row) int { return cmp.Compare(a.Start, b.Start) })
		c.KPIs.Makespan = c.Units(1234567)
		c.Front = []*plant.Schedule{{Timebase: c.Timebase, Moves: c.Moves}}

		text, err := json.Marshal(c.Schedule)
		var back plant.Schedule
		if err != nil || json.Unmarshal(text, &back) != nil || !reflect.DeepEqual(&back, c.Schedule) {
			t.Errorf("in units of %v, %v:\n got %+v\nwant %+v", unit, err, back, *c.Schedule)
		}
		for _, row := range c.Operations {
			if date, _ := c.Date(row.Start).MarshalJSON(); !bytes.Contains(text, append([]byte(`"start_at":`), date...)) {
				t.Errorf("no start_at of %s", date)
			}
		}
	}
}

func TestScheduleFile(t *testing.T) {
	s := &plant.Schedule{
		Operations:  []plant.Row{{Order: "a", Operation: "1", Machine: "m", End: 20 * plant.Second}},
		Unscheduled: []plant.Unscheduled{{Order: "a", Reason: "why"}},
	}
	got, _ := s.MarshalJSON()
	want := `{"revision":0,"solver":"","reason":"","time_unit":"minute","now":0,"moved":0,"based_on":0,` +
		`"kpis":{"makespan":0,"cost":0,"quality":0,"tardiness":0,"profit":0},"orders":[],"operations":[],"moves":[],"deliveries":[],"downtimes":[],` +
		`"unscheduled":[{"order":"a","reason":"why","started":[{"order":"a","operation":"1","machine":"m","start":0,"setup_end":0,"end":0.333333,"state":"planned"}]}]}`
	if string(got) != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
}

func TestScheduleFaults(t *testing.T) {
	p := newScene(t).p
	for text, want := range map[string]string{
		"":                                        "s.json: the file is empty",
		`{"operations": [}`:                       "s.json:1: not valid JSON",
		`{"sites": []}`:                           "there is no list of operations",
		`{"time_unit": "hour"}`:                   "time_unit is hour and the plant's is minute",
		`{"start": "2020-01-01"}`:                 "the schedule's start is 2020-01-01",
		`{"operations": [{"order": "a"}]}`:        `operations[0]: this names no machine`,
		`{"operations": [{"start": []}]}`:         "operations[0].start: found a list",
		`{"downtimes": [{"from": 1}]}`:            "names one machine, worker or mold",
		`{"operations": [{"state": "finished"}]}`: "write one of planned, running, done",
	} {
		_, err := plant.ReadSchedule(strings.NewReader(text), "s.json", p)
		wantFault(t, err, want)
	}
}

// queues builds a schedule from words such as "m:abc n:de", where each letter is an order with one operation.
func queues(text string) *plant.Schedule {
	s := &plant.Schedule{}
	for word := range strings.FieldsSeq(text) {
		machine, orders, _ := strings.Cut(word, ":")
		for i, order := range orders {
			if machine == "" {
				s.Unscheduled = append(s.Unscheduled, plant.Unscheduled{Order: string(order)})
			} else {
				s.Operations = append(s.Operations, plant.Row{Order: string(order), Machine: machine, Start: plant.Time(i)})
			}
		}
	}
	return s
}

func TestMoved(t *testing.T) {
	for _, c := range []struct {
		after string
		now   plant.Time
		want  string
	}{
		{"m:abcd n:e", 0, "[]"},
		{"m:xabyd n:e", 0, "[]"},
		{"m:bcda n:e", 0, "[{a  m m}]"},
		{"m:dabc n:e", 0, "[{d  m m}]"},
		{"m:dabc n:e", 1, "[]"},
		{"m:aced n:b", 0, "[{b  m n} {e  n m}]"},
		{"m:abd n:e :c", 0, "[{c  m }]"},
		{"m:abcd n:e :a", 1, "[]"},
	} {
		after := queues(c.after)
		after.Now = c.now
		if got := fmt.Sprint(plant.Moved(queues("m:abcd n:e"), after)); got != c.want {
			t.Errorf("%s at %d: got %s, want %s", c.after, c.now, got, c.want)
		}
	}
}

// FuzzSchedule requires that no schedule file can crash the reader, the checker or the writer.
func FuzzSchedule(f *testing.F) {
	c := newScene(f)
	c.stop(6, 5)
	stopped, _ := c.MarshalJSON()
	f.Add(shopPlan)
	f.Add(string(stopped))
	f.Fuzz(func(t *testing.T, text string) {
		s, err := plant.ReadSchedule(strings.NewReader(text), "s.json", c.p)
		if err != nil {
			wantFault(t, err, "s.json")
			return
		}
		valid := plant.Check(c.p, s) == nil
		written, _ := s.MarshalJSON()
		if _, err := plant.ReadSchedule(bytes.NewReader(written), "s.json", c.p); valid && err != nil {
			t.Error(err)
		}
		if moved := plant.Moved(s, s); valid && len(moved) > 0 {
			t.Errorf("it differs from itself by %v", moved)
		}
	})
}

// grid returns orders of 20 operations each on lines of 20 machines, and a valid schedule for them.
func grid(orders, lines int) (*plant.Plant, *plant.Schedule) {
	p, s := &plant.Plant{}, &plant.Schedule{}
	for f := range lines {
		p.Sites = append(p.Sites, plant.Site{ID: fmt.Sprint("F", f), Blocking: true})
		for k := range 20 {
			p.Sites[f].Machines = append(p.Sites[f].Machines, plant.Machine{ID: fmt.Sprint("F", f, "-M", k), Group: fmt.Sprint("M", k)})
		}
	}
	for j := range orders {
		o := plant.Order{ID: fmt.Sprint("J", j), Quantity: 1}
		for k, m := range p.Sites[j%lines].Machines {
			o.Operations = append(o.Operations, plant.Operation{ID: fmt.Sprint(k), Options: []plant.Option{{Group: m.Group, Time: plant.Work(minute)}}})
			start := plant.Time(j/lines+k) * minute
			s.Operations = append(s.Operations, plant.Row{Order: o.ID, Operation: fmt.Sprint(k), Machine: m.ID, Start: start, SetupEnd: start, End: start + minute, RunTime: minute})
		}
		p.Orders = append(p.Orders, o)
	}
	slices.SortStableFunc(s.Operations, func(a, b plant.Row) int { return cmp.Compare(a.Start, b.Start) })
	s.KPIs, s.Orders = plant.NewIndex(p).Measure(s)
	return p, s
}

func BenchmarkLivePath(b *testing.B) {
	for _, size := range [][2]int{{200, 4}, {2500, 500}} {
		p, s := grid(size[0], size[1])
		s.Timebase = base(b, "Europe/Berlin")
		text, _ := s.MarshalJSON()
		x := plant.NewIndex(p)
		for _, c := range []struct {
			name string
			run  func() error
		}{
			{"NewIndex", func() error { plant.NewIndex(p); return nil }},
			{"Check", func() error { return plant.Check(p, s) }},
			{"Measure", func() error { x.Measure(s); return nil }},
			{"Moved", func() error { plant.Moved(s, s); return nil }},
			{"Marshal", func() error { _, err := s.MarshalJSON(); return err }},
			{"Unmarshal", func() error { return new(plant.Schedule).UnmarshalJSON(text) }},
		} {
			b.Run(fmt.Sprint(c.name, "/", len(s.Operations)), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if err := c.run(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkShifts(b *testing.B) {
	p := newScene(b).p
	p.Timebase, p.Calendars[0].Shifts[0].Days = base(b, "Europe/Berlin"), []time.Weekday{1, 2, 3, 4, 5}
	p.Calendars[0].Shifts[1].Days = p.Calendars[0].Shifts[0].Days
	for b.Loop() {
		p.Start = p.Start.Add(time.Second) // so that it is expanded anew
		plant.NewIndex(p).Shifts("days")
	}
}

func BenchmarkRead(b *testing.B) {
	p, _ := grid(plant.MaxOperations/20, 4)
	for _, name := range []string{"p.json", "p.yaml"} {
		var file bytes.Buffer
		if err := plant.Write(&file, name, p); err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				read(b, name, file.String())
			}
		})
	}
}

func TestAWholeNumberMayHaveAPoint(t *testing.T) {
	var s plant.Schedule
	if err := s.UnmarshalJSON([]byte(`{"revision": 30.0}`)); err != nil || s.Revision != 30 {
		t.Errorf("got revision %d, %v", s.Revision, err)
	}
	wantFault(t, s.UnmarshalJSON([]byte(`{"revision": 30.5}`)), "write a whole number")
}
