package story

import (
	"errors"
	"flag"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

var (
	onlySeed  = flag.Int("seed", -1, "play only this story, and log it")
	stories   = flag.Int("stories", 160, "how many stories to play")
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
