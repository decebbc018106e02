package demo

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"takt/configs"
	"takt/internal/service/settings"
	"takt/simulators/generate"
	"takt/twin/plant"
)

// play is the plant of one paper, drawn by its recipe, with what happens to it.
type play struct {
	size   generate.Options
	about  string                       // what to watch for
	speed  float64                      // at which its orders last some minutes
	breaks func(*plant.Schedule) string // picks the machine of its first breakdown out of the first plan
	down   string                       // how long that lasts
	later  string                       // the rest of its scenario
	// The paper's own way to plan and to reorder, where takt has it live.
	solver  string
	reorder settings.Reorder
}

// plays are by the paper's kind of plant.
var plays = map[string]play{
	"lines": {
		size: generate.Options{Seed: 1, Orders: 40, Sites: 2, Machines: 8}, speed: 120, breaks: lastToEnd, down: "7h", later: "mtbf: 16h\nmttr: 90m",
		solver: "dfoa", reorder: settings.Reorder{Method: "dma", Weights: []string{"0.9", "0.1"}},
		about: "Its lines have no buffers, so one broken machine stops a whole line. As in Zhang, Han et al. (2022),\n" +
			"the memetic algorithm DMA then reorders the jobs that wait for that line, and no job changes its line.",
	},
	"molds": {
		size: generate.Options{Seed: 1, Orders: 24, Sites: 3, Machines: 1}, speed: 1200, breaks: busiest, down: "48h", later: "mtbf: 150h\nmttr: 16h",
		about: "Its sites share their molds, as in Liu, Ma and Huang (2024). When a press breaks,\n" +
			"watch takt reroute molds to a site that can still make the orders.",
	},
	"windows": {
		size: generate.Options{Seed: 1, Orders: 10, Sites: 6}, speed: 600, breaks: busiest, down: "12h", later: "mtbf: 100h\nmttr: 4h",
		about: "Each enterprise offers only the idle windows of its machine, as in Liao et al. (2023).\n" +
			"When a machine breaks, watch its work move into the windows of others.",
	},
	"services": {
		size: generate.Options{Seed: 1, Orders: 30, Sites: 4}, speed: 30, breaks: busiest, down: "45m", later: "mtbf: 10h\nmttr: 20m",
		about: "Each site offers one service, and an order stays within one site, as in Wei, Ye and Xu (2024).\n" +
			"When a machine breaks, watch takt weigh cost against time.",
	},
	"workers": {
		size: generate.Options{Seed: 1, Orders: 30}, speed: 30, breaks: busiest, down: "45m", later: "mtbf: 8h\nworker_mtbf: 12h\nmttr: 20m",
		about: "Its machines need workers, who differ in speed, as in Zhang, Hou et al. (2022).\n" +
			"When a machine or a worker drops out, watch the work go to others.",
	},
}

// Papers returns the names of the papers whose plants a demo can play.
func Papers() []string { return slices.Sorted(maps.Keys(plays)) }

// builtInSpeed is that of the plant that a demo plays if no paper is named.
const builtInSpeed = 120

// stage returns the plant of a paper with its play, or the built-in plant and nil if the name is empty.
func stage(paper string) (*plant.Plant, *play, error) {
	if paper == "" {
		p, err := configs.Demo()
		return p, nil, err
	}
	chosen, known := plays[paper]
	if !known {
		return nil, nil, fmt.Errorf("no paper %q; use one of %s", paper, strings.Join(Papers(), ", "))
	}
	p, err := generate.Plant(paper, chosen.size)
	return p, &chosen, err
}

// scenario breaks a machine at once, so that a newcomer need not wait for chance.
func (p *play) scenario(first *plant.Schedule) []byte {
	return fmt.Appendf(nil, "%s\nevents: [{after: 1m, machine: %s, down: %s}]\n", p.later, p.breaks(first), p.down)
}

// busiest returns the machine on which a schedule has the most work, since its breakdown matters most.
func busiest(s *plant.Schedule) (machine string) {
	work := map[string]plant.Time{}
	for _, row := range s.Operations {
		if work[row.Machine] += row.SetupTime + row.RunTime; work[row.Machine] > work[machine] {
			machine = row.Machine
		}
	}
	return machine
}

// lastToEnd returns the machine on which a schedule ends. While the last machine of a line that
// is still filling is down, those before it have time for long jobs, so a reorder has much to win.
func lastToEnd(s *plant.Schedule) string {
	return slices.MaxFunc(s.Operations, func(a, b plant.Row) int { return cmp.Compare(a.End, b.End) }).Machine
}
