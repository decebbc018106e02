// Package folder runs a solver on a folder of instances, and sets the results beside the values listed there.
package folder

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"takt/ingest/sheets"
	"takt/internal/tools/bench/experiment"
	"takt/twin/plant"
)

// Settings choose the instances and the runs.
type Settings struct {
	Dir string
	// Match holds patterns for the names of files without their extension. None means all.
	Match   []string
	MinJobs int
	// Source, if set, keeps the instances whose reference has that source.
	Source string
	// References is a CSV file. Empty means best.csv or reference.csv in Dir.
	References string

	Solver string
	Seeds  int
	// Times are the budgets. None means 15 ms for each job and machine of a flow shop, and 10 s for other plants.
	Times []time.Duration
	// Iterations, if above 0, replaces Times.
	Iterations int
	// Threads are the numbers of threads to compare. None means all cores.
	Threads   []int
	FrontSize int

	// Progress, if set, is called for each run before it begins.
	Progress func(instance string, run, runs int)
}

// A Study fills a report. If it fails or its context ends, the report holds the results so far.
type Study func(context.Context, *Settings, *experiment.Report) error

type instance struct {
	name, path string
	plant      *plant.Plant
	reference
}

const flowShopExtension = ".txt"

var extensions = []string{".fjs", flowShopExtension, ".json", ".yaml", ".yml", ".xlsx"}

// instances reads the folder's plants that the settings and wanted admit.
func (s *Settings) instances(wanted func(name string) bool) ([]*instance, error) {
	entries, err := os.ReadDir(s.Dir)
	if err != nil {
		return nil, err
	}
	references, err := s.readReferences()
	if err != nil {
		return nil, err
	}
	var list []*instance
	for _, entry := range entries {
		extension := filepath.Ext(entry.Name())
		name := strings.TrimSuffix(entry.Name(), extension)
		in := &instance{name: name, path: filepath.Join(s.Dir, entry.Name()), reference: references[name]}
		isPlant := !entry.IsDir() && entry.Name() != frontsFile && slices.Contains(extensions, strings.ToLower(extension))
		if !isPlant || !s.matches(name) || !wanted(name) || s.Source != "" && in.source != s.Source {
			continue
		}
		if err := in.read(); err != nil {
			return nil, err
		}
		if len(in.plant.Orders) >= s.MinJobs {
			list = append(list, in)
		}
	}
	if len(list) == 0 {
		return nil, fmt.Errorf("%s: no instance to run; it takes files that end in %s, and that every filter admits",
			s.Dir, strings.Join(extensions, ", "))
	}
	return list, nil
}

func every(string) bool { return true }

func (s *Settings) matches(name string) bool {
	return len(s.Match) == 0 || slices.ContainsFunc(s.Match, func(pattern string) bool {
		matched, _ := filepath.Match(pattern, name) // a bad pattern matches nothing
		return matched
	})
}

func (in *instance) isFlowShop() bool {
	return strings.EqualFold(filepath.Ext(in.path), flowShopExtension)
}

func (in *instance) read() error {
	file, err := os.Open(in.path)
	if err != nil {
		return err
	}
	defer file.Close()
	if in.isFlowShop() {
		in.plant, err = plant.ReadFlowShop(file, in.path, 1)
	} else {
		in.plant, _, err = sheets.Read(file, in.path, time.Time{})
	}
	if err == nil && in.objective == "" {
		in.objective = experiment.Objectives(in.plant)[0]
	}
	return err
}

func (s *Settings) note(report *experiment.Report, what string) {
	report.Note("%s: %s, solver %s, seeds 1 to %d.", s.Dir, what, s.Solver, s.Seeds)
	report.Note("%d cores, %s/%s, %s.", runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH, runtime.Version())
}
