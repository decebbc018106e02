package report

import (
	"strings"
	"testing"

	"takt/twin/plant"
)

func TestAReorderSaysWhichStepWonWhat(t *testing.T) {
	step := func(solver string, makespan float64, moved int) plant.Step {
		return plant.Step{Solver: solver, Moved: moved, KPIs: plant.Figures{Makespan: makespan}}
	}
	const dma = "DMA reordered the jobs that wait for a line, "
	for want, after := range map[string][]plant.Step{
		"":                                      {step("auto", 560, 4)},
		dma + "and won back 30 min of makespan": {step("dma", 570, 8)},
		dma + "with no gain in the figures of the whole plant":                                         {step("dma", 600, 8)},
		dma + "and won back 30 min of makespan; the search then won back a further 10 min of makespan": {step("dma", 570, 8), step("auto", 560, 9)},
		dma + "and won back 30 min of makespan; the search then found nothing better":                  {step("dma", 570, 8), step("auto", 570, 8)},
		"DMA found nothing better; the search then won back 40 min of makespan":                        {step("dma", 600, 0), step("auto", 560, 9)},
	} {
		s := &plant.Schedule{Timebase: plant.Timebase{Unit: plant.Minute}, Changes: &plant.Changes{}}
		s.Changes.Steps = append([]plant.Step{step("right-shift", 600, 0)}, after...)
		if got := strings.Join(Revision(s).Steps, "; "); got != want {
			t.Errorf("got %q\nwant %q", got, want)
		}
	}
}
