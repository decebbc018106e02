package story

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/simulators"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

var (
	onlySeed  = flag.Int("seed", -1, "play only this story, and log it")
	stories   = flag.Int("stories", 240, "how many stories to play")
	firstSeed = flag.Int("from", 0, "the seed of the first story")
)

func TestStories(t *testing.T) { each(t, *stories, play) }

// each plays stories side by side, and says how to repeat one that fails.
func each(t *testing.T, count int, play func(*testing.T, uint64) error) {
	first, end, name := *firstSeed, *firstSeed+count, t.Name()
	if *onlySeed >= 0 {
		first, end = *onlySeed, *onlySeed+1
	}
	for seed := first; seed < end; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			if err := play(t, uint64(seed)); err != nil {
				t.Errorf("%v\nrepeat with: go test ./internal/tools/story -run %s -v -seed %d", err, name, seed)
			}
		})
	}
}

func play(t *testing.T, seed uint64) error {
	s, err := draw(t, seed)
	if err != nil {
		return err
	}
	w := witness{t: t, replay: twin.New()}
	s.Logged = w.see
	outcome, err := s.Run(t.Context())
	if err != nil {
		return err
	}
	return errors.Join(allDone(outcome), possible(outcome.Twin.Situation(0).Reports, s.Plant), sameTwin(outcome.Twin, w.replay))
}

// drawPlant returns a plant with any mix of rules. Every third has only those of the papers.
func drawPlant(seed uint64) *plant.Plant {
	if seed%3 == 0 {
		return planttest.Draw(seed, planttest.Basic)
	}
	return planttest.Draw(seed, planttest.All)
}

// draw returns a story with a random mix of plant features, mishaps and settings.
func draw(t *testing.T, seed uint64) (Story, error) {
	random := rand.New(rand.NewPCG(seed, 1))
	p := drawPlant(seed)
	for i, reporting := 0, random.IntN(3); i < len(p.Sites); i++ {
		p.Sites[i].ReportsProgress = reporting == 1 || reporting == 2 && random.IntN(2) == 0
	}
	if random.IntN(4) == 0 {
		addCounters(random, p)
	}
	budget := solvers.Options{Iterations: 3, Seed: seed, Threads: 1}
	first, err := solvers.Solve(t.Context(), p, budget)
	if err != nil {
		return Story{}, err
	}
	span := max(p.FromUnits(first.KPIs.Makespan), plant.Hour)
	sometimes := func(share float64) float64 { return share * float64(random.IntN(2)) }
	s := Story{
		Plant: p, First: first, FailuresEnd: span, Settings: twin.DefaultSettings(),
		Policy: []Policy{Default, Default, ShiftOnly, Afresh}[random.IntN(4)],
		Repair: reschedule.Options{Search: budget, KeepSites: random.IntN(5) == 0, Freeze: plant.Time(random.IntN(4)/3) * 20 * plant.Minute},
		Scenario: simulators.Scenario{
			Seed: seed, MTBF: duration(2 * span), WorkerMTBF: duration(4 * span), MoldMTBF: duration(4 * span), MTTR: 30 * time.Minute,
			NoEstimate: sometimes(0.4), Misjudge: sometimes(0.6), Vary: sometimes(0.4), Late: sometimes(0.3), Twice: sometimes(0.2),
		},
		SearchTakes: plant.Time(random.IntN(2)) * 2 * plant.Minute,
	}
	if random.IntN(4) == 0 {
		s.Settings.ArchiveAfter = max(span/3, 30*plant.Minute)
	}
	for i := range random.IntN(5) {
		s.Scenario.Events = append(s.Scenario.Events, drawEvent(random, p, span, i))
	}
	for range random.IntN(3) {
		s.Scenario.Events = append(s.Scenario.Events, drawRuleEvent(random, p, span))
	}
	s.Settings.LearnPace = random.IntN(6) == 0
	return s, nil
}

func drawEvent(random *rand.Rand, p *plant.Plant, span plant.Time, n int) simulators.Event {
	at := plant.Time(random.Int64N(int64(span/plant.Second))) * plant.Second
	site := p.Sites[random.IntN(len(p.Sites))]
	machine, order := site.Machines[random.IntN(len(site.Machines))].ID, p.Orders[random.IntN(len(p.Orders))]
	e := simulators.Event{After: duration(at)}
	switch kind := random.IntN(7); {
	case kind == 0 && len(p.Molds) > 0:
		e.Mold, e.Delay = p.Molds[random.IntN(len(p.Molds))].ID, 50*time.Minute
	case kind == 1 && len(p.Molds) > 0:
		e.Mold, e.Found = p.Molds[random.IntN(len(p.Molds))].ID, site.ID
	case kind == 2:
		e.Machine, e.Send = machine, map[string]any{"windows": [][]float64{{p.Units(at) + 30, p.Units(at) + 90}, {p.Units(at) + 120, 100_000}}}
	case kind == 3:
		e.Order, e.Send = order.ID, map[string]any{"state": "cancelled"}
	case kind == 4 && !site.Blocking:
		e.Machine, e.Stop = machine, true
	default:
		order.ID, order.Progress, order.Pins = fmt.Sprint("rush-", n), nil, nil
		e.Order, e.Send = order.ID, asPayload(p, &order)
	}
	return e
}

// addCounters has some machines count their cycles, of those that do one thing at a time.
func addCounters(random *rand.Rand, p *plant.Plant) {
	for _, site := range p.Sites {
		for i := range site.Machines {
			if m := &site.Machines[i]; !m.Unlimited && m.Batch == nil && !site.Blocking && random.IntN(2) == 0 {
				m.Counter = "shots"
			}
		}
	}
}

// drawRuleEvent returns a pool that shrinks, a blocked cavity, a late receipt, a count of stock or a slow machine, as far as the plant has them.
func drawRuleEvent(random *rand.Rand, p *plant.Plant, span plant.Time) simulators.Event {
	events := []simulators.Event{{Machine: pick(random, pick(random, p.Sites...).Machines...).ID, Slow: new(0.15)}}
	if len(p.Pools) > 0 {
		events = append(events, simulators.Event{Pool: pick(random, p.Pools...).ID, Size: new(pick(random, 0.0, 1)), For: 40 * time.Minute})
	}
	for _, m := range p.Molds {
		if m.Cavities > 1 {
			events = append(events, simulators.Event{Mold: m.ID, Cavities: 1 + random.IntN(m.Cavities-1)})
		}
	}
	if len(p.Receipts) > 0 {
		events = append(events, simulators.Event{Receipt: pick(random, p.Receipts...).ID, Delay: 70 * time.Minute})
	}
	if len(p.Items) > 0 {
		item := pick(random, p.Items...)
		count := fields{"stock": random.IntN(8)}
		if item.Site != "" {
			count["site"] = item.Site
		}
		events = append(events, simulators.Event{Item: item.ID, Send: count})
	}
	e := pick(random, events...)
	e.After = duration(plant.Time(random.Int64N(int64(span/plant.Second))) * plant.Second)
	return e
}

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

// allDone checks that the floor has made every unit of every order that takt could place.
func allDone(o Outcome) error {
	x, s := plant.NewIndex(o.Twin.Plant().With(o.Twin.Schedule())), o.Twin.Schedule()
	// A counter names no order, so when readings come late takt may give its cycles to another one.
	counted := slices.ContainsFunc(x.Plant.Sites, func(site plant.Site) bool {
		return slices.ContainsFunc(site.Machines, func(m plant.Machine) bool { return m.Counter != "" })
	})
	for i := range x.Plant.Orders {
		order := &x.Plant.Orders[i]
		operations := x.Operations(order)
		unscheduled := slices.ContainsFunc(s.Unscheduled, func(u plant.Unscheduled) bool { return u.Order == order.ID })
		fromStock := servedFromStock(s, order.ID) >= order.Quantity
		if _, made := o.Floor.Made(order.ID, operations[len(operations)-1].ID); !made && !unscheduled && !fromStock {
			return fmt.Errorf("order %s is never finished", order.ID)
		}
		for _, op := range operations {
			needed := order.Quantity - madeBefore(x, order, op.ID) - servedFromStock(s, order.ID)
			if units := o.Floor.Units(order.ID, op.ID); units < needed-1e-3 && !unscheduled && !counted {
				return fmt.Errorf("the floor has made %g units of %s/%s, and takt is content without %g", units, order.ID, op.ID, needed)
			}
		}
	}
	return nil
}

// servedFromStock returns how much of an order need not be made.
func servedFromStock(s *plant.Schedule, order string) (units float64) {
	for _, peg := range s.Pegs {
		if peg.Order == order && peg.Operation == "" {
			units += peg.Quantity
		}
	}
	return units
}

// possible checks the floor's physics: no reported work overlaps other work of its order, or on its machine, unless a rule allows that.
func possible(reports []twin.Report, p *plant.Plant) error {
	x := plant.NewIndex(p)
	reports = slices.DeleteFunc(reports, func(r twin.Report) bool {
		m, _ := x.Machine(r.Machine)
		return r.Start == nil || r.End == nil || m.Counter != "" // takt infers those from counts
	})
	startsEarly := func(r twin.Report) bool {
		m, _ := x.Machine(r.Machine)
		op := x.Operation(r.Order, r.Operation)
		return m.SetupAhead || op == nil || op.Transfer > 0
	}
	for i, a := range reports {
		m, _ := x.Machine(a.Machine)
		for _, b := range reports[:i] {
			oneOrder := a.Order == b.Order && !startsEarly(a) && !startsEarly(b)
			oneMachine := a.Machine == b.Machine && !m.Unlimited && (m.Batch == nil || *a.Start != *b.Start || *a.End != *b.End)
			if (oneOrder || oneMachine) && *a.Start < *b.End && *b.Start < *a.End {
				return fmt.Errorf("the floor ran %s/%s and %s/%s at once", a.Order, a.Operation, b.Order, b.Operation)
			}
		}
	}
	return nil
}

func sameTwin(a, b *twin.Twin) error {
	var records [2][]twin.Record
	for i, t := range []*twin.Twin{a, b} {
		if err := t.Save(func(c twin.Changes) error { records[i] = c.Records; return nil }); err != nil {
			return err
		}
	}
	if !reflect.DeepEqual(records[0], records[1]) || !reschedule.Same(a.Schedule(), b.Schedule()) {
		return errors.New("a replay of the log gives another twin")
	}
	return nil
}

func asPayload(p *plant.Plant, o *plant.Order) (payload map[string]any) {
	data, err := p.MarshalOrder(o)
	if err = errors.Join(err, json.Unmarshal(data, &payload)); err != nil {
		panic(err)
	}
	return payload
}
