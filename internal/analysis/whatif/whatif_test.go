package whatif

import (
	"context"
	"slices"
	"strings"
	"testing"

	"takt/simulators/generate"
	"takt/solvers"
	"takt/twin/plant"
)

func moldsPlant(t *testing.T, seed uint64) *plant.Plant {
	t.Helper()
	p, err := generate.Plant("molds", generate.Options{Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Searches this short are mostly luck, which must not show.
func TestADearerMoveNeverSeemsToPay(t *testing.T) {
	for seed := range uint64(8) {
		p := moldsPlant(t, seed)
		variants := append(Scaled(p, []Scale{{"mold-cost", []float64{0, 0.9, 1, 1.1, 3}}}), NoSharing(p))
		search := solvers.Options{Solver: "sa", Iterations: 1, Seed: seed, Threads: 1, Params: map[string]string{"moves": "5"}}
		answer, err := Ask(t.Context(), Question{Plant: p, Variants: variants, Search: search})
		if err != nil {
			t.Fatal(err)
		}
		var differences []float64
		for _, o := range slices.Backward(answer.Variants[1:]) {
			differences = append(differences, o.Difference)
		}
		if !slices.IsSorted(differences) || answer.Variants[3].Difference != 0 {
			t.Errorf("seed %d: from no sharing to free moves, profit differs by %v", seed, differences)
		}
	}
}

func TestScalingLeavesThePlantAsItWas(t *testing.T) {
	p := moldsPlant(t, 1)
	move, route := p.MoldTransport[0], p.Transport[0]
	variants := Scaled(p, []Scale{{"mold-time", []float64{1, 2}}, {"transport-cost", []float64{1, 3}}})
	if len(variants) != 4 || variants[0].Plant != p || p.MoldTransport[0] != move || p.Transport[0] != route {
		t.Fatalf("got %d variants, and the plant has %+v and %+v", len(variants), p.MoldTransport[0], p.Transport[0])
	}
	both := variants[3]
	if both.Name != "mold-time x2, transport-cost x3" ||
		both.Plant.MoldTransport[0].Time != 2*move.Time || both.Plant.Transport[0].CostPerUnit != 3*route.CostPerUnit {
		t.Errorf("%s has %+v and %+v", both.Name, both.Plant.MoldTransport[0], both.Plant.Transport[0])
	}
}

func TestParseScalesRefusals(t *testing.T) {
	eleven := "=1,2,3,4,5,6,7,8,9,10,11"
	for want, texts := range map[string][]string{
		`"" is no factor`:    {"mold-cost"},
		`"NaN" is no factor`: {"mold-cost=NaN"},
		"given twice":        {"mold-cost=1", "mold-cost=2"},
		"more than 100":      {"mold-cost" + eleven, "mold-time" + eleven},
	} {
		if _, err := ParseScales(texts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", texts, err, want)
		}
	}
}

func TestACancelledQuestionHasNoAnswer(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if answer, err := Ask(ctx, Question{Plant: moldsPlant(t, 1)}); err == nil {
		t.Errorf("got %v", answer)
	}
}
