package papers

import (
	"context"
	"fmt"
	"slices"
	"time"

	"takt/internal/tools/bench/experiment"
	"takt/simulators/generate"
	"takt/solvers"
)

// Lines repeats section 5 of Zhang, Han et al. (2022).
var Lines = experiment.Suite{
	Name:  "lines",
	Short: "Repeat the blocking lines paper: dma against its four rivals after breakdowns",
	Long: `Repeats the experiments of Zhang, Han et al. (2022): dfoa plans identical blocking lines, each line breaks
1, 2 or 3 times, and dma, dtlo, ig, imbo, ils and auto repair it, by ARPD on the paper's score and with
Wilcoxon's test. All meet the same breakdowns. It also runs dma without each of its three parts.
The default is 3 runs on 9 plants, with 0.05·n·m ms a repair; the paper's size, 10 runs on 270 with 90·n·m ms.`,
	Run: runLines, Studies: []experiment.Study{longLines},
}

const (
	// paperWeight is the paper's weight of the makespan in the score.
	paperWeight = 0.5
	// highWeight is one at which reordering a good plan often pays, so that methods can differ.
	highWeight = 0.9
	// mostBreakdowns is the highest number of breakdowns a line, and studiedBreakdowns that of the tuning and the ablations.
	mostBreakdowns, studiedBreakdowns = 3, 2
)

// lineStudy is the plants of a study with their first plans.
type lineStudy struct {
	experiment.Settings
	plants []experiment.Instance
	floors []lineFloor
}

func newLineStudy(ctx context.Context, s experiment.Settings) (lineStudy, error) {
	plants, err := instances(s, "lines", lineRecipes(s))
	study := lineStudy{Settings: s, plants: plants}
	for _, in := range plants {
		floor, err := planLines(ctx, in.Plant)
		if err != nil {
			return study, fmt.Errorf("%s: %w", in.Name, err)
		}
		study.floors = append(study.floors, floor)
	}
	return study, err
}

func runLines(ctx context.Context, s experiment.Settings, report *experiment.Report) error {
	study, err := newLineStudy(ctx, s)
	if err != nil {
		return err
	}
	if s.Tuning() {
		return s.Tune(ctx, report, study.contest(highWeight, studiedBreakdowns), study.entrant("dma"), scoreDeviation)
	}
	report.Note("Beta is the number of breakdowns a line. The score is the paper's, as a mean over lines and breakdowns. It weighs the " +
		"makespan by w and the moves by 1 - w, so the right shift scores w. The paper's w is 0.5, at which few moves pay. " +
		"RPD is the percentage above the best run in its table, and its mean the ARPD.")
	for _, weight := range []float64{paperWeight, highWeight} {
		for breakdowns := 1; breakdowns <= mostBreakdowns; breakdowns++ {
			if err := study.compare(ctx, report, weight, breakdowns); err != nil {
				return err
			}
		}
	}
	return nil
}

// entrant returns a solver whose time is for each operation of the plant.
func (s lineStudy) entrant(solver string) experiment.Entrant {
	return experiment.Entrant{Solver: solver, Time: experiment.Size(s.Settings, 50*time.Microsecond, 90*time.Millisecond)}
}

// contest returns a contest that has no entrants yet.
func (s lineStudy) contest(weight float64, breakdowns int) experiment.Contest {
	return experiment.Contest{
		Name: fmt.Sprintf("w %v beta %d", weight, breakdowns), Instances: s.plants, Seeds: experiment.Size(s.Settings, 3, 10),
		Trial: func(ctx context.Context, i int, o solvers.Options) (experiment.Run, error) {
			return s.floors[i].play(ctx, lineStory{weight: weight, breakdowns: breakdowns}, o)
		},
	}
}

// compare runs one comparison (Tables 4-6), with the ablations (Table 2) where they belong.
func (s lineStudy) compare(ctx context.Context, report *experiment.Report, weight float64, breakdowns int) error {
	dma := s.entrant("dma")
	rivals := []experiment.Entrant{dma, s.entrant("dtlo"), s.entrant("ig"), s.entrant("imbo"), s.entrant("ils"), s.entrant("auto")}
	var variants []experiment.Entrant
	if breakdowns == studiedBreakdowns && (weight == highWeight || s.Full) {
		printed := dma
		printed.Name = "as printed"
		printed.Params = map[string]string{"baseline": "0", "reference-blocks": "1"}
		variants = append(variants,
			without(dma, "DMA_RI", "wpneh"), without(dma, "DMA_ND", "differential"), without(dma, "DMA_NL", "brrls"), printed)
	}
	c := s.contest(weight, breakdowns)
	c.Entrants = slices.Concat(rivals, variants)
	all, err := s.Hold(ctx, c)
	if err != nil {
		return err
	}
	report.Record(all)
	r := all.Only(c.Name, rivals...)
	report.Add(score(r).Means())
	compareScores(report, r)
	if len(variants) > 0 {
		compareScores(report, all.Only(c.Name+" ablation", ablation(dma, variants)...))
	}
	return nil
}

func compareScores(report *experiment.Report, r *experiment.Results) {
	rpd := scoreDeviation(r)
	report.Add(rpd.Means(), rpd.Wilcoxon())
	report.Draw(rpd.Boxes())
}

func score(r *experiment.Results) experiment.Measure { return r.Value("score", 4) }

func scoreDeviation(r *experiment.Results) experiment.Measure { return score(r).Deviation() }

// lineRecipes returns the sizes of section 5.1, named as jobs x machines x lines. The paper has ten plants of each.
// The default has one for each number of jobs and machines, with the numbers of lines dealt out in turn.
func lineRecipes(s experiment.Settings) (recipes []recipe) {
	const copies = 10
	lines := []int{2, 3, 4}
	add := func(jobs, machines, lines int, suffix string) {
		name := fmt.Sprintf("%dx%dx%d%s", jobs, machines, lines, suffix)
		recipes = append(recipes, recipe{name: name, size: generate.Options{Orders: jobs, Machines: machines, Sites: lines}})
	}
	for i, jobs := range []int{50, 100, 200} {
		for k, machines := range []int{5, 10, 20} {
			if !s.Full {
				add(jobs, machines, lines[(i+k)%len(lines)], "")
				continue
			}
			for n := range len(lines) * copies {
				add(jobs, machines, lines[n/copies], numbered("-", n%copies))
			}
		}
	}
	return recipes
}
