//go:build e2e

package e2e

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"takt/twin/plant"
)

// convertAndPlan returns the plant that some files give, a schedule for it that takt check accepts, and the warnings of reading.
func convertAndPlan(t *testing.T, source ...string) (*plant.Plant, *plant.Schedule, string) {
	t.Helper()
	const someUnscheduled = 3 // the exit status
	run := func(args ...string) string {
		var warnings bytes.Buffer
		cmd := exec.Command(takt, slices.Concat(args[:1], source, args[1:])...)
		if cmd.Stderr = &warnings; cmd.Run() != nil && cmd.ProcessState.ExitCode() != someUnscheduled {
			t.Fatalf("takt %v: %s", cmd.Args[1:], &warnings)
		}
		return warnings.String()
	}
	converted, plan := filepath.Join(t.TempDir(), "plant.json"), filepath.Join(t.TempDir(), "plan.json")
	warnings := run("convert", "--out", converted)
	run("solve", "--iterations", "20", "--out", plan)
	run("check", plan)
	p, err := plant.Read(strings.NewReader(readText(t, converted)), converted)
	if err != nil {
		t.Fatal(err)
	}
	s, err := plant.ReadSchedule(strings.NewReader(readText(t, plan)), plan, p)
	if err != nil {
		t.Fatal(err)
	}
	return p, s, warnings
}

func TestFreppleExamples(t *testing.T) {
	for name, want := range map[string]struct {
		orders, added, shortages int
		warning                  string
	}{
		"resource-alternate": {3, 0, 3, "read as SECONDS"},
		"resource-skills":    {4, 4 * 7, 0, "NOT MODELLED: the hourly cost of workers"},
		"resource-tool":      {35, 27 * 5, 0, `"Kanban cards" sets NO LIMIT`},
	} {
		p, s, warnings := convertAndPlan(t, reference(t, "field", "frepple", name+".xlsx"))
		if len(p.Orders) != want.orders || len(s.Added) != want.added || len(s.Shortages) != want.shortages || len(s.Unscheduled) > 0 || !strings.Contains(warnings, want.warning) {
			t.Errorf("%s: got %d orders, %d added, %d shortages and the warnings\n%s", name, len(p.Orders), len(s.Added), len(s.Shortages), warnings)
		}
	}
}

// TestDrawnMolder reads an ERP's seven files with a profile, and looks in the plan for each rule that the plant has.
func TestDrawnMolder(t *testing.T) {
	p, s, warnings := convertAndPlan(t, reference(t, "field", "drawn-molder"), "--profile", "testdata/drawn-molder.profile.yaml")
	// The purchases of one insert fall short of the orders, and no file gives a lead time.
	short := len(s.Unscheduled) == 1 && strings.Contains(s.Unscheduled[0].Reason, "lacks 53600 of INS-9")
	if warnings != "" || len(p.Orders) != 250 || len(p.Molds) != 45 || len(p.Receipts) != 10 || !short {
		t.Fatalf("got %d orders, %d molds, %d receipts, %v and the warnings\n%s", len(p.Orders), len(p.Molds), len(p.Receipts), s.Unscheduled, warnings)
	}
	last := map[string]plant.Row{} // of each order so far
	inOven := map[plant.Time]int{} // by the start of the run
	var dried, overlaps, fullest int
	for _, row := range slices.SortedStableFunc(slices.Values(s.Operations), func(a, b plant.Row) int { return int(a.End - b.End) }) {
		switch before := last[row.Order]; {
		case before.Operation == "Dry":
			if dried++; row.SetupEnd-before.End > 2*plant.Hour {
				t.Errorf("the resin of %s waits %v", row.Order, row.SetupEnd-before.End)
			}
		case before.Operation == "Mold" && row.SetupEnd < before.End:
			overlaps++
		case row.Machine == "oven":
			inOven[row.Start]++
			fullest = max(fullest, inOven[row.Start])
		}
		last[row.Order] = row
	}
	pegged := func(from func(string) bool) bool {
		return slices.ContainsFunc(s.Pegs, func(peg plant.Peg) bool { return from(peg.From) })
	}
	for rule, shows := range map[string]bool{
		"resin is dried":                      dried > 0,
		"printing begins on the first pallet": overlaps > 0,
		"the oven takes up to four orders":    fullest > 1 && fullest <= 4,
		"molds are serviced":                  len(s.Services) > 0,
		"stock is used":                       pegged(func(from string) bool { return from == plant.FromStock }),
		"purchases are used":                  pegged(func(from string) bool { return strings.HasPrefix(from, "INS-") }),
		"a family mold makes the other part": slices.ContainsFunc(s.Pegs, func(peg plant.Peg) bool {
			return strings.HasSuffix(peg.Item, "-blank") && !strings.Contains(peg.From, "/"+peg.Item)
		}),
	} {
		if !shows {
			t.Errorf("the plan does not show that %s", rule)
		}
	}
}
