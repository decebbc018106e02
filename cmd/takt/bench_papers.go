package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"takt/internal/tools/bench/experiment"
	"takt/internal/tools/bench/papers"
)

func newBenchPapers() []*cobra.Command {
	return []*cobra.Command{
		newBenchSuite(papers.Molds, "mutation=0.02,0.05,0.1"),
		newBenchSuite(papers.Windows, "population=100,300"),
		newBenchSuite(papers.Services, "alpha=0.1,0.3,0.5 --grid beta=0.1,0.3,0.5 --grid elite=0.1,0.2,0.3 --orthogonal"),
		newBenchSuite(papers.Lines, "population=30,50,80,100 --grid kappa=0.4,0.7,0.9 --grid t0=0.1,0.2,0.3,0.4"),
		newBenchSuite(papers.Workers, "mutation=0.05,0.2,0.5"),
	}
}

// suiteFlags size a paper's experiments.
type suiteFlags struct {
	experiment.Settings
	plants             plantFlags
	grid               []string
	solver, study, out string
	orthogonal         bool
}

// newBenchSuite returns the command that runs one paper's experiments. Grid is an axis for its example.
func newBenchSuite(suite experiment.Suite, grid string) *cobra.Command {
	var f suiteFlags
	cmd := &cobra.Command{
		Use:   suite.Name + " [PLANT...]",
		Short: suite.Short,
		Long: suite.Long + "\n\nPlants that you name replace the instances. " +
			"Tables go to the terminal, and with CSV files and plots to --out.",
		Example: fmt.Sprintf(`  takt bench %s
  takt bench %[1]s --instances 1 --seeds 2 --effort 0.1
  takt bench %[1]s --grid %s`, suite.Name, grid),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := f.complete(cmd, paths); err != nil {
				return err
			}
			chosen, err := f.choose(suite)
			if err != nil {
				return err
			}
			return f.run(cmd, chosen)
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.Full, "full", false, "the paper's own instance sizes and number of runs")
	flags.IntVar(&f.Seeds, "seeds", 0, "runs of each solver on each instance (default by size)")
	flags.IntVar(&f.Instances, "instances", 0, "use only the first so many instances (default all)")
	flags.Float64Var(&f.Effort, "effort", 1, "scale each run's budget")
	flags.IntVar(&f.Jobs, "jobs", 0, "runs at once, each on one thread (default one for each core)")
	flags.StringArrayVar(&f.grid, "grid", nil, "tune instead of compare: a parameter and its levels, as name=a,b,c; may be repeated")
	flags.StringVar(&f.solver, "solver", "", "the solver that --grid tunes (default the paper's own)")
	flags.BoolVar(&f.orthogonal, "orthogonal", false, "run a Taguchi array of the grid, not every mix")
	flags.StringVar(&f.out, "out", "bench-"+suite.Name, "folder for the tables, CSV files and plots")
	if len(suite.Studies) > 0 {
		var studies []string
		for _, study := range suite.Studies {
			studies = append(studies, study.Name+", "+study.Short)
		}
		flags.StringVar(&f.study, "study", "", "run a further study instead: "+strings.Join(studies, "; "))
		cmd.MarkFlagsMutuallyExclusive("study", "grid")
	}
	f.plants.add(cmd)
	return cmd
}

// choose returns the suite with the experiment that is asked for.
func (f *suiteFlags) choose(suite experiment.Suite) (experiment.Suite, error) {
	if f.study == "" {
		return suite, nil
	}
	var known []string
	for _, study := range suite.Studies {
		if study.Name == f.study {
			suite.Run = study.Run
			return suite, nil
		}
		known = append(known, study.Name)
	}
	return suite, usageError("--study: %s has no study %q; use %s", suite.Name, f.study, strings.Join(known, " or "))
}

// complete checks the flags and reads the plants.
func (f *suiteFlags) complete(cmd *cobra.Command, paths []string) (err error) {
	switch {
	case f.Seeds < 0 || f.Seeds > 1000 || f.Instances < 0 || f.Jobs < 0:
		return usageError("--instances and --jobs cannot be negative, and --seeds must be from 1 to 1000")
	case !(f.Effort > 0 && f.Effort <= 10_000):
		return usageError("--effort must be above 0 and at most 10000")
	case len(f.grid) == 0 && (f.solver != "" || f.orthogonal):
		return usageError("--solver and --orthogonal need --grid")
	}
	if f.Grid, err = experiment.ParseGrid(f.solver, f.grid, f.orthogonal); err != nil {
		return usageError("--grid: %w", err)
	}
	for _, path := range paths {
		p, err := f.plants.load(cmd, path)
		if err != nil {
			return err
		}
		name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		for _, other := range f.Plants {
			switch {
			case other.Name == name:
				return usageError("two plants are named %s, and their plots would overwrite each other; rename one", name)
			case !slices.Equal(experiment.Objectives(other.Plant), experiment.Objectives(p)):
				return usageError("%s and %s have different objectives, which do not fit one table; run them apart", other.Name, name)
			}
		}
		f.Plants = append(f.Plants, experiment.Instance{Name: name, Plant: p})
	}
	return nil
}

func (f *suiteFlags) run(cmd *cobra.Command, suite experiment.Suite) error {
	if err := makeReportFolder(f.out); err != nil {
		return err
	}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		f.Progress = func(contest string, done, total int) {
			fmt.Fprintf(cmd.ErrOrStderr(), "\r%s: run %d of %d", contest, done, total)
			if done == total {
				fmt.Fprintln(cmd.ErrOrStderr())
			}
		}
	}
	report := &experiment.Report{Suite: suite.Name}
	if err := suite.Run(cmd.Context(), f.Settings, report); err != nil {
		if cmd.Context().Err() != nil {
			return errors.New("stopped before the last run; for a shorter study use --instances, --seeds or --effort")
		}
		return err
	}
	return deliverReport(cmd, report, f.out)
}
