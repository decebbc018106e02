//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
)

// A breakdown goes in through mosquitto_pub, and both revisions come out at mosquitto_sub and on NATS.
func TestBreakdownWithMosquittoClients(t *testing.T) {
	for _, path := range []string{"benchmarks/fjsp/mk10.fjs", "cases/mixed-40-shifts.json"} {
		t.Run(filepath.Base(path), func(t *testing.T) {
			f := newFloorTwin(t, "--solve-time", "1s")
			f.args[1] = reference(t, path)
			f.start(t)
			f.awaitReady(t)
			searched := regexp.MustCompile(`takt_searches_total\{result="no_gain"\} 1|takt_revision 2`)
			eventually(t, func() error {
				if _, page := f.request(http.MethodGet, "/metrics", nil); !searched.MatchString(page) {
					return fmt.Errorf("the first plan is still being improved")
				}
				return nil
			})

			conn, err := nats.Connect(f.nats)
			if err != nil {
				t.Fatal(err)
			}
			defer conn.Close()
			onNATS := make(chan *nats.Msg, 100)
			for _, subject := range []string{"takt.events.>", "takt.schedule"} {
				if _, err := conn.ChanSubscribe(subject, onNATS); err != nil || conn.Flush() != nil {
					t.Fatal(err)
				}
			}
			_, port, _ := strings.Cut(f.mqtt, ":")
			sub := launch(t, exec.Command("mosquitto_sub", "-p", port, "-q", "1", "-t", "takt/v1/out/schedule"))
			heard := func(enough func([]revisionHead) bool) (all []revisionHead) {
				eventually(t, func() error {
					all = nil
					for line := range strings.Lines(sub.output()) {
						var head revisionHead
						if json.Unmarshal([]byte(line), &head) == nil {
							all = append(all, head)
						}
					}
					if !enough(all) {
						return fmt.Errorf("mosquitto_sub has %d revisions", len(all))
					}
					return nil
				})
				return all
			}
			machine := heard(func(all []revisionHead) bool { return len(all) > 0 })[0].busiestMachine()
			site := f.await(t, func(floorView) bool { return true }).machine(machine).Site

			topic := "takt/v1/in/" + site + "/machine/" + machine
			if out, err := exec.Command("mosquitto_pub", "-p", port, "-q", "1", "-t", topic, "-m", `{"state":"down","repair":"48h"}`).CombinedOutput(); err != nil {
				t.Fatalf("mosquitto_pub: %v: %s", err, out)
			}

			all := heard(func(all []revisionHead) bool { return len(all) > 2 && all[len(all)-2].Solver == "right-shift" })
			shift, reorder := all[len(all)-2], all[len(all)-1]
			if reorder.Moved == 0 || reorder.Revision != shift.Revision+1 || !strings.Contains(reorder.Reason, machine) {
				t.Errorf("revision %d moves %d, and revision %d (%s) moves %d", shift.Revision, shift.Moved, reorder.Revision, reorder.Reason, reorder.Moved)
			}
			var got []string
			eventually(t, func() error {
				for range len(onNATS) {
					msg := <-onNATS
					var body revisionHead
					if json.Unmarshal(msg.Data, &body) == nil && (body.Revision == 0 || body.Revision >= shift.Revision) {
						got = append(got, fmt.Sprint(msg.Subject, " ", body.Revision))
					}
				}
				want := []string{"takt.events.breakdown 0", fmt.Sprint("takt.schedule ", shift.Revision), fmt.Sprint("takt.schedule ", reorder.Revision)}
				if !slices.Equal(got, want) {
					return fmt.Errorf("NATS carried %q, want %q", got, want)
				}
				return nil
			})
		})
	}
}

type revisionHead struct {
	Revision, Moved int
	Solver, Reason  string
	Operations      []struct{ Machine string }
}

func (r revisionHead) busiestMachine() (busiest string) {
	count := map[string]int{}
	for _, row := range r.Operations {
		count[row.Machine]++
		if count[row.Machine] > count[busiest] {
			busiest = row.Machine
		}
	}
	return busiest
}
