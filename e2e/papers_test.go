//go:build e2e

package e2e

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"slices"
	"testing"

	"takt/internal/base/pareto"
	"takt/twin/plant"
)

// paperResult is what these tests read of a schedule.
type paperResult struct {
	KPIs  plant.Figures
	Front []paperResult
}

func solveCaseWith(t *testing.T, name, solver, iterations, seed string) (result paperResult) {
	t.Helper()
	out, err := exec.Command(takt, "solve", reference(t, "cases", name+".json"), "--json",
		"--solver", solver, "--iterations", iterations, "--seed", seed, "--threads", "2").Output()
	if err != nil {
		t.Fatalf("%s on %s: %v", solver, name, err)
	}
	if err := json.Unmarshal(out, &result); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestMoldMethodsReachTheProvedOptimum(t *testing.T) {
	for _, solver := range []string{"ga", "sa", "ica"} {
		for _, seed := range []string{"1", "7", "42"} {
			if got := solveCaseWith(t, "molds-table2", solver, "30", seed).KPIs.Profit; math.Abs(got-688) > 1e-6 {
				t.Errorf("%s, seed %s: profit %v, want 688", solver, seed, got)
			}
		}
	}
}

func TestFrontMethodsComeNearTheExactFronts(t *testing.T) {
	text, err := os.ReadFile(reference(t, "cases", "fronts.json"))
	if err != nil {
		t.Fatal(err)
	}
	var exact map[string]struct {
		Objectives []plant.Objective
		Points     []pareto.Point
	}
	if err := json.Unmarshal(text, &exact); err != nil {
		t.Fatal(err)
	}
	for name, solver := range map[string]string{"windows-table2": "insga2", "services-2x6x3": "eda-ts"} {
		var front []pareto.Point
		for _, member := range solveCaseWith(t, name, solver, "100", "1").Front {
			var point pareto.Point
			for _, objective := range exact[name].Objectives {
				point = append(point, member.KPIs.Of(objective))
			}
			front = append(front, point)
		}
		points := exact[name].Points
		igd, least := pareto.IGD(front, points), slices.MinFunc(front, slices.Compare)[0]
		t.Logf("%s on %s: IGD %.3f, %.0f%% of %d points", solver, name, igd, 100*pareto.Coverage(front, points), len(points))
		if want := slices.MinFunc(points, slices.Compare)[0]; igd > 0.1 || least != want {
			t.Errorf("%s on %s: IGD %v and least makespan %v, want at most 0.1 and %v", solver, name, igd, least, want)
		}
	}
}
