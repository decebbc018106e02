package chance_test

import (
	"fmt"
	"strings"
	"testing"

	"takt/internal/core/chance"
	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin/plant"
)

// halfRun returns a drawn plant, and its schedule at some moment, after a breakdown in one case of two.
func halfRun(t *testing.T, seed uint64) (*plant.Plant, *plant.Schedule) {
	t.Helper()
	p := planttest.Draw(seed, planttest.All)
	s, err := solvers.Solve(t.Context(), p, solvers.Options{Iterations: 1, Seed: seed, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	at := reschedule.After(p, s)
	if len(s.Operations) > 0 && seed%4 != 0 {
		row := s.Operations[int(seed)%len(s.Operations)]
		at.Now = (row.Start + row.End) / 2
		if seed%2 == 0 {
			machine := plant.Resource{Kind: plant.KindMachine, ID: row.Machine}
			at.Downtimes = []plant.Downtime{{Resource: machine, Span: plant.Span{From: at.Now, To: at.Now + plant.Hour}}}
		}
	}
	if s, err = reschedule.Shift(at, reschedule.Options{}); err != nil {
		t.Fatal(err)
	}
	return p, s
}

func TestARunWithNoMishapIsTheSchedule(t *testing.T) {
	const plants, mayDiffer = 200, 2 // a mold's service can come a shot sooner or later, where a running row is cut
	var differ []string
	for seed := range uint64(plants) {
		p, s := halfRun(t, seed)
		want := map[string]plant.Time{}
		for _, o := range s.Orders {
			want[o.Order] = o.Done
		}
		g := chance.NewGame(p, s, chance.Setting{})
		for i, o := range g.Orders {
			if off := g.Planned(i) - want[o.Def.ID]; max(off, -off) > plant.Second {
				differ = append(differ, fmt.Sprintf("seed %d: %s is done at %v, not at %v", seed, o.Def.ID, g.Planned(i), want[o.Def.ID]))
				break
			}
		}
	}
	if len(differ) > mayDiffer {
		t.Error(strings.Join(differ, "\n"))
	}
}
