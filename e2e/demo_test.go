//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// awaitText waits until a process has printed a match of a pattern, and returns the match with its groups.
func awaitText(t *testing.T, p *process, pattern string) (match []string) {
	t.Helper()
	eventually(t, func() error {
		match = regexp.MustCompile(pattern).FindStringSubmatch(p.output())
		if match == nil {
			return fmt.Errorf("nothing matches %s", pattern)
		}
		return nil
	})
	return match
}

func TestDemoAndWatch(t *testing.T) {
	scratch := t.TempDir()
	cmd := exec.Command(takt, "demo")
	cmd.Dir, cmd.Env = scratch, append(os.Environ(), "TMPDIR="+scratch, "TAKT_SITE=elsewhere", "TAKT_SCENARIO=missing.yaml")
	demo := launch(t, cmd)
	advice := awaitText(t, demo, `takt (sim break (\S+) .*--broker (\S+))`)
	awaitText(t, demo, `(?s)right shift: ulm-press-1 is down until.*The right shift would cost €[\d,]+.*Reordering won back €[\d,]+`)

	whole := launch(t, exec.Command(takt, "watch", "--broker", advice[3]))
	site := launch(t, exec.Command(takt, "watch", "--broker", advice[3], "--site", "ulm"))
	for _, watch := range []*process{whole, site} {
		awaitText(t, watch, `Revision \d+`)
	}
	if out, err := exec.Command(takt, strings.Fields(advice[1])...).CombinedOutput(); err != nil {
		t.Fatalf("the command that the demo suggests fails: %v\n%s", err, out)
	}
	for _, watch := range []*process{whole, site} {
		awaitText(t, watch, `(?s)`+advice[2]+` is down until.*profit`)
		if status := watch.stop(os.Interrupt); status != 0 {
			t.Errorf("watch ended with status %d", status)
		}
	}
	var revision struct{ Revision int }
	out, err := exec.Command(takt, "watch", "--broker", advice[3], "--count", "1", "--json").Output()
	if err != nil || json.Unmarshal(out, &revision) != nil || revision.Revision < 3 || strings.Count(string(out), "\n") != 1 {
		t.Errorf("watch --json printed %s: %v", out, err)
	}

	status := demo.stop(os.Interrupt)
	if left, _ := os.ReadDir(scratch); status != 0 || len(left) > 0 {
		t.Errorf("the demo ended with status %d and left %v", status, left)
	}
	if out, err := exec.Command(takt, "watch", "--broker", advice[3], "--duration", patience.String()).CombinedOutput(); err == nil ||
		!strings.Contains(string(out), "cannot connect") {
		t.Errorf("with no broker, watch printed %s: %v", out, err)
	}
}

func TestDemoTakesNewOrders(t *testing.T) {
	demo := launch(t, exec.Command(takt, "demo", "--speed", "3600"))
	awaitText(t, demo, `SO-5001`)
	if status := demo.stop(os.Interrupt); status != 0 {
		t.Errorf("the demo ended with status %d", status)
	}
}

// A newcomer sees DMA and a rerouted mold, in the terminal and in the control room.
func TestDemoPlaysThePapers(t *testing.T) {
	b := newBrowser(t)
	for paper, want := range map[string][2]string{
		"lines": {"DMA reordered the jobs", "Which step won what"},
		"molds": {" rerouted: mold", "Molds rerouted"},
	} {
		demo := launch(t, exec.Command(takt, "demo", paper))
		awaitText(t, demo, `(?s)right shift: \S+ is down until.*`+want[0])
		b.do(chromedp.Navigate(awaitText(t, demo, `Control room: +(\S+)`)[1]))
		b.see("body", want[0])
		evaluate[bool](b, `([...document.querySelectorAll(".revision button")].find((e) => e.innerText.includes(%s)).click(), true)`, want[0])
		b.see("body", "operations moved", "Back to the live plan")
		if shown := b.text("body"); !strings.Contains(strings.ToLower(shown), strings.ToLower(want[1])) {
			t.Errorf("the reorder of %s does not show %q but %.1500q", paper, want[1], shown)
		}
		if status := demo.stop(os.Interrupt); status != 0 {
			t.Errorf("the demo of %s ended with status %d", paper, status)
		}
	}
}
