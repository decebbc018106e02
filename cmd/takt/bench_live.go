package main

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"takt/internal/tools/story"
	"takt/simulators/generate"
	"takt/twin/plant"
)

func newBenchLive() *cobra.Command {
	var (
		trial       story.Trial
		files       plantFlags
		scenario    string
		moveCost    float64
		calibrating bool
		plot        string
	)
	cmd := &cobra.Command{
		Use:   "live [PLANT...]",
		Short: "Compare ways to answer breakdowns, in a closed loop with a simulated floor",
		Long: `Play the same breakdowns under four policies, and print the mean objective reached and operations moved:

  right-shift   only delay
  default       what takt serve does: a change must earn its move cost
  afresh        plan all that has not started anew, each time
  free-moves    as default, with moves at no cost

The column "won" is the gain over right-shift. The last two columns give what default wins and moves, as a share of that row's figures.
With no PLANT it draws a line, a mold and a mixed plant. Budgets are counts, so a run can be repeated exactly.

With --calibrate it instead compares the chances of takt risk with what happens. The floor's machines break down and vary
as their mtbf, mttr and spread say. For each fifth of the scale it prints the mean chance given and the share of orders on time.
With no PLANT it then draws a small line, mixed plant or molder for each story.`,
		Example: "  takt bench live\n  takt bench live plant.yaml --stories 20 --move-cost 5\n" +
			"  takt bench live --calibrate --plot calibration.svg",
	}
	flags := cmd.Flags()
	flags.IntVar(&trial.Stories, "stories", 10, "how many stories to play on each plant; with --calibrate the default is 200")
	flags.IntVar(&trial.Breakdowns, "breakdowns", 6, "the mean number of breakdowns in a story")
	flags.IntVar(&trial.Iterations, "iterations", 100,
		"iterations of each search; the first plan gets 20 times as many; with --calibrate the default is 20")
	flags.Uint64Var(&trial.Seed, "seed", 1, "seed of the drawn plants and the first story")
	flags.Float64Var(&moveCost, "move-cost", 0, "the default policy's price of a move (default 2% of the mean operation)")
	flags.StringVar(&scenario, "scenario", "", "play this `file` in place of --breakdowns")
	flags.BoolVar(&calibrating, "calibrate", false, "test the chances that takt risk gives, instead of comparing the policies")
	flags.StringVar(&plot, "plot", "", "with --calibrate: draw the result in this .svg `file`")
	files.add(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if trial.Stories < 1 || trial.Breakdowns < 1 || trial.Iterations < 1 || moveCost < 0 {
			return usageError("--stories, --breakdowns and --iterations must be 1 or more, and --move-cost cannot be negative")
		}
		plants, err := loadLivePlants(cmd, &files, args)
		switch {
		case err != nil:
			return err
		case calibrating:
			return calibrate(cmd, trial, plants, plot)
		case plot != "":
			return usageError("--plot goes with --calibrate")
		}
		if flags.Changed("move-cost") {
			trial.MoveCost = &moveCost
		}
		if scenario != "" {
			s, err := readScenario(scenario)
			if err != nil {
				return err
			}
			trial.Scenario = &s
		}
		if len(plants) == 0 {
			if plants, err = drawLivePlants(trial.Seed); err != nil {
				return err
			}
		}
		results := make([]story.Comparison, len(plants))
		for i, p := range plants {
			fmt.Fprintf(cmd.ErrOrStderr(), "playing %d stories on %s\n", trial.Stories, p.Name)
			trial.Plant = p
			if results[i], err = trial.Compare(cmd.Context()); err != nil {
				return fmt.Errorf("%s: %w", p.Name, err)
			}
		}
		if wantsJSON(cmd) {
			return printJSON(cmd, map[string]any{"plants": results})
		}
		return printLive(cmd.OutOrStdout(), results)
	}
	return cmd
}

func loadLivePlants(cmd *cobra.Command, files *plantFlags, paths []string) (plants []*plant.Plant, err error) {
	for _, path := range paths {
		p, err := files.load(cmd, path)
		if err != nil {
			return nil, err
		}
		p.Name = cmp.Or(p.Name, path)
		plants = append(plants, p)
	}
	return plants, nil
}

func drawLivePlants(seed uint64) (plants []*plant.Plant, err error) {
	for _, kind := range []string{"lines", "molds", "mixed"} {
		p, err := generate.Plant(kind, generate.Options{Seed: seed})
		if err != nil {
			return nil, err
		}
		plants = append(plants, p)
	}
	return plants, nil
}

func printLive(out io.Writer, results []story.Comparison) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "plant\tpolicy\treached\twon\tmoved\tunscheduled\tdefault wins, as a share\tdefault moves, as a share")
	for _, c := range results {
		fmt.Fprintf(w, "%s (%s)\tfirst plan\t%.1f\t\t\t\t\t\n", c.Plant, c.Objective, c.Planned)
		for _, s := range c.Scores {
			fmt.Fprintf(w, "\t%s\t%.1f\t%.1f\t%.1f\t%.1f\t", s.Policy, s.Reached, s.Won, s.Moved, s.Unscheduled)
			if s.Policy == story.Afresh || s.Policy == story.FreeMoves {
				won, moved := c.Against(s.Policy)
				fmt.Fprintf(w, "%s\t%s\n", livePercent(won), livePercent(moved))
			} else {
				fmt.Fprintln(w, "\t")
			}
		}
	}
	return w.Flush()
}

func livePercent(share *float64) string {
	if share == nil {
		return "-"
	}
	return fmt.Sprintf("%.0f%%", 100**share)
}
