//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheRefereeAcceptsEveryCase(t *testing.T) {
	out, err := exec.Command("python3", reference(t, "tools", "judge-all"), takt, "0.3").CombinedOutput()
	if err != nil || !strings.Contains(string(out), " 0 failed") {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestTheRefereeAcceptsFrontsAndRepairs(t *testing.T) {
	for _, name := range []string{"mixed-40-shifts", "molds-12", "lines-50x10x3", "workers-dmk01", "services-2x6x3", "windows-10x20"} {
		t.Run(name, func(t *testing.T) {
			plant, plan := reference(t, "cases", name+".json"), filepath.Join(t.TempDir(), "plan.json")
			judge := func(args ...string) {
				for _, cmd := range []*exec.Cmd{
					exec.Command(takt, append(args, "--iterations", "100", "--out", plan)...),
					exec.Command("python3", reference(t, "tools", "referee.py"), plant, plan),
				} {
					if out, err := cmd.CombinedOutput(); err != nil {
						t.Fatalf("%v: %v\n%s", cmd.Args, err, out)
					}
				}
			}
			judge("solve", plant)
			for _, share := range []int{5, 3, 2} { // each breakdown hits a running operation of the last repair
				var s struct {
					Now        float64
					Operations []struct {
						Machine    string
						Start, End float64
					}
				}
				data, err := os.ReadFile(plan)
				if err == nil {
					err = json.Unmarshal(data, &s)
				}
				if err != nil {
					t.Fatal(err)
				}
				row := s.Operations[len(s.Operations)/share]
				at := max(s.Now, (row.Start+row.End)/2)
				judge("reschedule", plant, plan, "--down", "machine/"+row.Machine, "--at", fmt.Sprint(at), "--repair", "7")
			}
		})
	}
}
