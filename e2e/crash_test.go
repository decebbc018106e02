//go:build e2e

package e2e

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"
)

var kills = flag.Int("kills", 5, "how often TestKillsLoseNothing kills takt serve")

// underLoad runs f while readings go in over MQTT and HTTP.
func underLoad(l *ledger, twin *floorTwin, f func()) {
	ctx, cancel := context.WithCancel(l.t.Context())
	var load sync.WaitGroup
	defer load.Wait()
	defer cancel()
	load.Go(func() { l.runHTTP(ctx, twin) })
	load.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
			l.runMQTT(ctx, "mqtt://"+twin.mqtt, 100, 10*time.Millisecond)
		}
	})
	f()
}

// awaitMore waits until so many more readings are acknowledged.
func (l *ledger) awaitMore(readings int) {
	l.t.Helper()
	before, _ := l.progress()
	eventually(l.t, func() error {
		if acked, _ := l.progress(); acked < before+readings {
			return fmt.Errorf("%d of %d readings were acknowledged", acked-before, readings)
		}
		return nil
	})
}

func TestKillsLoseNothing(t *testing.T) {
	f, l := newFloorTwin(t, "--retention-age", "2s"), newLedger(t) // so that kills also hit snapshots and trimming
	f.args[1] = ledgerPlant(t, 100, 0)
	f.start(t)
	f.awaitReady(t)
	for round := range *kills {
		if round%5 == 4 { // while it starts
			time.Sleep(rand.N(300 * time.Millisecond))
			f.stop(os.Kill)
		} else {
			underLoad(l, f, func() {
				l.awaitMore(200)
				time.Sleep(rand.N(300 * time.Millisecond))
				f.stop(os.Kill)
			})
		}
		f.start(t)
	}
	f.awaitReady(t)
	l.settle(f, "mqtt://"+f.mqtt)
}

// A limit on the size of files stands in for a full disk, since it needs no privileges.
func TestAFullDiskLosesNothing(t *testing.T) {
	t.Run("the twin fills it", func(t *testing.T) { fillDisk(t, func(*floorTwin) {}) })
	t.Run("the log fills it", func(t *testing.T) {
		fillDisk(t, func(f *floorTwin) { // the twin keeps nothing of a repeat
			f.request(http.MethodPost, "/api/v1/readings/s1/machine/m1", strings.NewReader(`{"reading_id":"same","values":{"same":1}}`+strings.Repeat(" ", 200<<10)))
		})
	})
}

func fillDisk(t *testing.T, more func(*floorTwin)) {
	f, l := newFloorTwin(t), newLedger(t)
	f.args[1] = ledgerPlant(t, 100, 0)
	f.process = launch(t, exec.Command("sh", append([]string{"-c", `ulimit -f 2100 && exec "$0" "$@"`, takt}, f.args...)...))
	f.awaitReady(t)
	underLoad(l, f, func() {
		eventually(t, func() error {
			more(f)
			select {
			case <-f.exited:
				return nil
			default:
				return errors.New("takt still runs")
			}
		})
	})
	if status := f.cmd.ProcessState.ExitCode(); status != 1 || !strings.Contains(f.output(), "disk is full") {
		t.Errorf("takt ended with status %d", status)
	}
	f.start(t)
	f.awaitStatus(t, "/readyz", http.StatusOK)
	l.settle(f, "mqtt://"+f.mqtt)
}
