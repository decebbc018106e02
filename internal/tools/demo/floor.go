package demo

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"takt/internal/base/wait"
	"takt/simulators"
	"takt/twin"
	"takt/twin/plant"
)

//go:embed scenario.yaml
var scenario []byte

// simulate runs this program again as `takt sim`, once for each site and once for the mold carriers, until ctx ends.
func (d *demo) simulate(ctx context.Context) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	file := filepath.Join(d.dir, "scenario.yaml")
	if err := os.WriteFile(file, d.scenario(ctx), 0o600); err != nil {
		return err
	}
	var sites []string
	if len(d.plant.Molds) > 0 {
		sites = append(sites, simulators.Fleet)
	}
	for _, site := range d.plant.Sites {
		sites = append(sites, site.ID)
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, site := range sites {
		group.Go(func() error { return d.simulateSite(ctx, program, file, site) })
	}
	return group.Wait()
}

// scenario returns what goes wrong on the floor. In a paper's plant that depends on the first plan, so it waits for that.
func (d *demo) scenario(ctx context.Context) []byte {
	for ; d.play != nil && ctx.Err() == nil; wait.Sleep(ctx, solveTime/10) {
		var first *plant.Schedule
		d.service.Read(func(t *twin.Twin, _ plant.Time) { first = t.Schedule() })
		if first != nil {
			return d.play.scenario(first)
		}
	}
	return scenario
}

func (d *demo) simulateSite(ctx context.Context, program, scenarioFile, site string) error {
	seed := strconv.FormatUint(d.Seed, 10)
	sim := exec.CommandContext(ctx, program, "sim", "--broker", d.broker, "--site", site, "--scenario", scenarioFile, "--seed", seed)
	// The user's settings are meant for another takt.
	sim.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "TAKT_") })
	var complaints bytes.Buffer
	sim.Stderr = &complaints
	err := runTied(sim)
	stopped := ctx.Err() != nil || sim.ProcessState != nil && sim.ProcessState.ExitCode() == killed
	if err != nil && !stopped {
		return fmt.Errorf("the simulator of %s failed: %w\n%s", site, err, &complaints)
	}
	return nil
}

// killed is the exit code of a process that a signal ended, as Ctrl-C may before the demo notices.
const killed = -1
