//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"takt/internal/core/planttest"
	"takt/solvers"
	"takt/twin/plant"
)

// refereeLoop judges a plant and a schedule on each line of its input, and prints a line for each.
const refereeLoop = `
import json, sys
sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
from plant import Plant
from referee import judge
for line in sys.stdin:
    p, s = json.loads(line)
    try:
        print(judge(Plant(p), s)[0][:1] or "valid")
    except (KeyError, TypeError) as e:
        print("cannot be judged:", repr(e))
`

// harm makes one random change to a schedule, which may or may not break a rule.
func harm(r *rand.Rand, p *plant.Plant, s *plant.Schedule) {
	row := &s.Operations[r.IntN(len(s.Operations))]
	site := p.Sites[r.IntN(len(p.Sites))]
	by := plant.Time(r.IntN(41)-20) * []plant.Time{plant.Second, plant.Minute, 10 * plant.Minute}[r.IntN(3)]
	switch kind := r.IntN(12); {
	case kind == 0:
		row.End += by
	case kind == 1:
		row.SetupEnd, row.End = row.SetupEnd+by, row.End+by
	case kind == 2:
		row.Start = row.SetupEnd
	case kind == 3:
		row.Machine = site.Machines[r.IntN(len(site.Machines))].ID
	case kind == 4 && len(site.Workers) > 0:
		row.Worker = site.Workers[r.IntN(len(site.Workers))].ID
	case kind == 5 && len(p.Molds) > 0:
		row.Mold = p.Molds[r.IntN(len(p.Molds))].ID
	case kind == 6 && len(s.Moves) > 0:
		m := &s.Moves[r.IntN(len(s.Moves))]
		m.Depart, m.Arrive = m.Depart+by, m.Arrive+by*plant.Time(r.IntN(2))
	case kind == 7 && len(s.Deliveries) > 0:
		d := &s.Deliveries[r.IntN(len(s.Deliveries))]
		d.Leave, d.Arrive = d.Leave+by, d.Arrive+by
	case kind == 8:
		down := []plant.Resource{{Kind: plant.KindMachine, ID: row.Machine}, {Kind: plant.KindWorker, ID: row.Worker}, {Kind: plant.KindMold, ID: row.Mold}}
		down = slices.DeleteFunc(down, func(d plant.Resource) bool { return d.ID == "" })
		span := plant.Span{From: max(0, row.Start+by), To: max(0, row.Start+by) + plant.Minute}
		s.Downtimes, row.End = append(s.Downtimes, plant.Downtime{Resource: down[r.IntN(len(down))], Span: span}), row.End+plant.Minute
	default:
		row.Start, row.SetupEnd, row.End = row.Start+by, row.SetupEnd+by, row.End+by
	}
	s.KPIs, s.Orders = plant.NewIndex(p).Measure(s) // so that the figures give nothing away
}

func TestCheckerAgreesWithReferee(t *testing.T) {
	var input bytes.Buffer
	var verdicts []error
	for seed := range uint64(200) {
		p := planttest.Draw(seed, planttest.Planned)
		s, err := solvers.Solve(t.Context(), p, solvers.Options{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		plantText, _ := p.MarshalJSON()
		r := rand.New(rand.NewPCG(seed, 1))
		for k := 0; k < 25 && len(s.Operations) > 0; k++ {
			changed := *s
			changed.Operations, changed.Moves, changed.Deliveries = slices.Clone(s.Operations), slices.Clone(s.Moves), slices.Clone(s.Deliveries)
			if k > 0 {
				harm(r, p, &changed)
			}
			text, _ := changed.MarshalJSON()
			fmt.Fprintf(&input, "[%s,%s]\n", plantText, text)
			verdicts = append(verdicts, plant.Check(p, &changed))
		}
	}
	cases := strings.Split(input.String(), "\n")
	cmd := exec.Command("python3", "-c", refereeLoop, reference(t, "tools"))
	cmd.Stdin, cmd.Stderr = &input, os.Stderr
	out, err := cmd.Output()
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(lines) != len(verdicts) {
		t.Fatalf("the referee judged %d of %d: %v", len(lines), len(verdicts), err)
	}
	valid := 0
	for i, line := range lines {
		if line == "valid" {
			valid++
		}
		if (line == "valid") != (verdicts[i] == nil) {
			t.Errorf("the referee says %s, and the checker %v, of %.30s", line, verdicts[i], cases[i])
		}
	}
	t.Logf("%d schedules, of which %d are valid", len(lines), valid)
	if valid < len(lines)/10 || valid > len(lines)*9/10 {
		t.Error("too few of one kind for the comparison to mean much")
	}
}

func taktOutput(t *testing.T, args ...string) (stdout, stderr string) {
	t.Helper()
	var errs bytes.Buffer
	cmd := exec.Command(takt, args...)
	cmd.Stderr = &errs
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("takt %s: %v\n%s", strings.Join(args, " "), err, errs.String())
	}
	return string(out), errs.String()
}

func TestCasesSurviveEveryForm(t *testing.T) {
	for _, name := range []string{"mixed-40-shifts", "molds-60", "windows-10x20", "services-3x30x6", "lines-50x10x3", "workers-dmk01"} {
		dir, from := t.TempDir()+"/", reference(t, "cases", name+".json")
		for _, to := range []string{"first.json", "plant.xlsx", "sheets/", "plant.yaml", "last.json"} {
			taktOutput(t, "convert", from, "--out", dir+to)
			from = dir + to
		}
		if readText(t, dir+"first.json") != readText(t, dir+"last.json") {
			t.Errorf("%s has changed", name)
		}
	}
}
