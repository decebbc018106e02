package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"takt/internal/tools/bench/experiment"
	"takt/internal/tools/bench/folder"
)

// benchFlags choose the instances of a folder and what to measure on them.
type benchFlags struct {
	folder.Settings
	fronts, first bool
	out           string
}

func newBench() *cobra.Command {
	var f benchFlags
	cmd := &cobra.Command{
		Use:   "bench FOLDER | SUITE",
		Short: "Measure a solver on a folder of instances, or run a suite of experiments",
		Long: `Solves each plant in FOLDER (.fjs, .json, .yaml, .xlsx, and .txt for blocking flow shops) with several seeds,
one run at a time, and prints the gaps to the values in the folder's best.csv or reference.csv.

That file has a header. Its first column names the instance, and the column best or value holds the reference.
The columns objective, source and cpsat are optional. Ctrl-C prints the results so far.`,
		Example: `  takt bench fjsp --time 1s,10s
  takt bench flowshop --min-jobs 50
  takt bench cases --source optimum --time 2s
  takt bench cases --match 'workers-*' --out results
  takt bench cases --fronts --time 5s
  takt bench cases --first --match mixed-1000
  takt bench fjsp --match mk10 --time 2s --threads 1,2`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError("name a folder of instances or a suite")
			}
			f.Dir = args[0]
			if err := f.check(cmd); err != nil {
				return err
			}
			return f.run(cmd)
		},
	}
	flags := cmd.Flags()
	flags.DurationSliceVar(&f.Times, "time", nil, "budgets of a run (default 10s; for a flow shop 15 ms × jobs × machines)")
	flags.IntVar(&f.Iterations, "iterations", 0, "stop by count instead, for repeatable results")
	flags.IntVar(&f.Seeds, "seeds", 3, "runs of each instance at each budget")
	flags.IntSliceVar(&f.Threads, "threads", nil, "numbers of threads to compare (default all cores)")
	flags.StringVar(&f.Solver, "solver", "auto", "the solver to measure")
	flags.StringSliceVar(&f.Match, "match", nil, "only instances whose names fit one of these patterns, such as 'mk*'")
	flags.IntVar(&f.MinJobs, "min-jobs", 0, "only instances with at least so many orders")
	flags.StringVar(&f.Source, "source", "", "only instances whose reference has this source, such as optimum or cp-sat")
	flags.StringVar(&f.References, "reference", "", "a CSV file of reference values in place of the folder's")
	flags.BoolVar(&f.fronts, "fronts", false, "count the points found of the exact fronts in the folder's fronts.json")
	flags.IntVar(&f.FrontSize, "front-size", 1000, "the most schedules that a front keeps")
	flags.BoolVar(&f.first, "first", false, "measure the time and memory to a first schedule")
	flags.StringVar(&f.out, "out", "", "a folder for the tables and every run as CSV files")
	cmd.MarkFlagsMutuallyExclusive("fronts", "first")
	cmd.MarkFlagsMutuallyExclusive("time", "iterations", "first")
	cmd.AddCommand(newBenchPapers()...)
	cmd.AddCommand(newBenchLive(), newBenchReaction(), newBenchIngest(), newBenchScale())
	return cmd
}

func (f *benchFlags) check(cmd *cobra.Command) error {
	if info, err := os.Stat(f.Dir); err != nil || !info.IsDir() {
		return usageError("%s is neither a folder nor a suite", f.Dir)
	}
	switch {
	case f.Seeds < 1 || f.Seeds > 1000:
		return usageError("--seeds must be from 1 to 1000")
	case slices.ContainsFunc(f.Times, func(t time.Duration) bool { return t <= 0 }), cmd.Flags().Changed("iterations") && f.Iterations < 1:
		return usageError("--time and --iterations must be above 0; for the first schedule alone use --first")
	case slices.ContainsFunc(f.Threads, func(n int) bool { return n < 1 }), f.FrontSize < 1:
		return usageError("--threads and --front-size must be 1 or more")
	}
	for _, pattern := range f.Match {
		if _, err := filepath.Match(pattern, ""); err != nil {
			return usageError("--match %s: %w", pattern, err)
		}
	}
	return makeReportFolder(f.out)
}

func (f *benchFlags) study() folder.Study {
	switch {
	case f.fronts:
		return folder.Fronts
	case f.first:
		return folder.First
	}
	return folder.Gaps
}

func (f *benchFlags) run(cmd *cobra.Command) error {
	const clearLine = "\r\x1b[K"
	if term.IsTerminal(int(os.Stderr.Fd())) {
		f.Progress = func(instance string, run, runs int) {
			fmt.Fprintf(cmd.ErrOrStderr(), "%srun %d of %d: %q", clearLine, run, runs, instance)
		}
	}
	report := &experiment.Report{Suite: f.Dir}
	err := f.study()(cmd.Context(), &f.Settings, report)
	if f.Progress != nil {
		fmt.Fprint(cmd.ErrOrStderr(), clearLine)
	}
	if cmd.Context().Err() != nil {
		err = errors.New("stopped before the last run")
	}
	if len(report.Tables) == 0 {
		return err
	}
	return errors.Join(err, deliverReport(cmd, report, f.out))
}

// makeReportFolder makes the folder, if one is named, before any time is spent on what goes into it.
func makeReportFolder(dir string) error {
	if dir == "" {
		return nil
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("%w; name another folder with --out", err)
	}
	return nil
}

// deliverReport saves a report, if a folder is named, and prints it even if the disk is full.
func deliverReport(cmd *cobra.Command, report *experiment.Report, dir string) (err error) {
	if dir != "" {
		err = report.Save(dir)
	}
	if wantsJSON(cmd) {
		return errors.Join(err, printJSON(cmd, report))
	}
	err = errors.Join(err, report.Print(cmd.OutOrStdout()))
	if err == nil && dir != "" {
		fmt.Fprintf(cmd.OutOrStdout(), "\nWrote %d files to %s.\n", len(report.Files), dir)
	}
	return err
}
