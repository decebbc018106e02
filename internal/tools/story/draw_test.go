package story

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/simulators"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// drawPlant returns a plant with any mix of rules. Every third has only those of the papers.
func drawPlant(seed uint64) *plant.Plant {
	if seed%3 == 0 {
		return planttest.Draw(seed, planttest.Basic)
	}
	return planttest.Draw(seed, planttest.All)
}

// draw returns a story with a random mix of plant features, mishaps and settings.
func draw(t *testing.T, seed uint64) (Story, error) {
	random := rand.New(rand.NewPCG(seed, 1))
	p := drawPlant(seed)
	for i, reporting := 0, random.IntN(3); i < len(p.Sites); i++ {
		p.Sites[i].ReportsProgress = reporting == 1 || reporting == 2 && random.IntN(2) == 0
	}
	if random.IntN(4) == 0 {
		addCounters(random, p)
	}
	budget := solvers.Options{Iterations: 3, Seed: seed, Threads: 1}
	first, err := solvers.Solve(t.Context(), p, budget)
	if err != nil {
		return Story{}, err
	}
	span := max(p.FromUnits(first.KPIs.Makespan), plant.Hour)
	sometimes := func(share float64) float64 { return share * float64(random.IntN(2)) }
	s := Story{
		Plant: p, First: first, FailuresEnd: span, Settings: twin.DefaultSettings(),
		Policy: []Policy{Default, Default, ShiftOnly, Afresh}[random.IntN(4)],
		Repair: reschedule.Options{Search: budget, KeepSites: random.IntN(5) == 0, Freeze: plant.Time(random.IntN(4)/3) * 20 * plant.Minute},
		Scenario: simulators.Scenario{
			Seed: seed, MTBF: duration(2 * span), WorkerMTBF: duration(4 * span), MoldMTBF: duration(4 * span), MTTR: 30 * time.Minute,
			NoEstimate: sometimes(0.4), Misjudge: sometimes(0.6), Vary: sometimes(0.4), Late: sometimes(0.3), Twice: sometimes(0.2),
		},
		SearchTakes: plant.Time(random.IntN(2)) * 2 * plant.Minute,
	}
	if random.IntN(4) == 0 {
		s.Settings.ArchiveAfter = max(span/3, 30*plant.Minute)
	}
	for i := range random.IntN(5) {
		s.Scenario.Events = append(s.Scenario.Events, drawEvent(random, p, span, i))
	}
	for range random.IntN(3) {
		s.Scenario.Events = append(s.Scenario.Events, drawRuleEvent(random, p, span))
	}
	s.Settings.LearnPace = random.IntN(6) == 0
	return s, nil
}

func drawEvent(random *rand.Rand, p *plant.Plant, span plant.Time, n int) simulators.Event {
	at := plant.Time(random.Int64N(int64(span/plant.Second))) * plant.Second
	site := p.Sites[random.IntN(len(p.Sites))]
	machine, order := site.Machines[random.IntN(len(site.Machines))].ID, p.Orders[random.IntN(len(p.Orders))]
	e := simulators.Event{After: duration(at)}
	switch kind := random.IntN(7); {
	case kind == 0 && len(p.Molds) > 0:
		e.Mold, e.Delay = p.Molds[random.IntN(len(p.Molds))].ID, 50*time.Minute
	case kind == 1 && len(p.Molds) > 0:
		e.Mold, e.Found = p.Molds[random.IntN(len(p.Molds))].ID, site.ID
	case kind == 2:
		e.Machine, e.Send = machine, map[string]any{"windows": [][]float64{{p.Units(at) + 30, p.Units(at) + 90}, {p.Units(at) + 120, 100_000}}}
	case kind == 3:
		e.Order, e.Send = order.ID, map[string]any{"state": "cancelled"}
	case kind == 4 && !site.Blocking:
		e.Machine, e.Stop = machine, true
	default:
		order.ID, order.Progress, order.Pins = fmt.Sprint("rush-", n), nil, nil
		e.Order, e.Send = order.ID, asPayload(p, &order)
	}
	return e
}

// addCounters has some machines count their cycles, of those that do one thing at a time.
func addCounters(random *rand.Rand, p *plant.Plant) {
	for _, site := range p.Sites {
		for i := range site.Machines {
			if m := &site.Machines[i]; !m.Unlimited && m.Batch == nil && !site.Blocking && random.IntN(2) == 0 {
				m.Counter = "shots"
			}
		}
	}
}

// drawRuleEvent returns a pool that shrinks, a blocked cavity, a late receipt, a count of stock or a slow machine, as far as the plant has them.
func drawRuleEvent(random *rand.Rand, p *plant.Plant, span plant.Time) simulators.Event {
	events := []simulators.Event{{Machine: pick(random, pick(random, p.Sites...).Machines...).ID, Slow: new(0.15)}}
	if len(p.Pools) > 0 {
		events = append(events, simulators.Event{Pool: pick(random, p.Pools...).ID, Size: new(pick(random, 0.0, 1)), For: 40 * time.Minute})
	}
	for _, m := range p.Molds {
		if m.Cavities > 1 {
			events = append(events, simulators.Event{Mold: m.ID, Cavities: 1 + random.IntN(m.Cavities-1)})
		}
	}
	if len(p.Receipts) > 0 {
		events = append(events, simulators.Event{Receipt: pick(random, p.Receipts...).ID, Delay: 70 * time.Minute})
	}
	if len(p.Items) > 0 {
		item := pick(random, p.Items...)
		count := fields{"stock": random.IntN(8)}
		if item.Site != "" {
			count["site"] = item.Site
		}
		events = append(events, simulators.Event{Item: item.ID, Send: count})
	}
	e := pick(random, events...)
	e.After = duration(plant.Time(random.Int64N(int64(span/plant.Second))) * plant.Second)
	return e
}

func asPayload(p *plant.Plant, o *plant.Order) (payload map[string]any) {
	data, err := p.MarshalOrder(o)
	if err = errors.Join(err, json.Unmarshal(data, &payload)); err != nil {
		panic(err)
	}
	return payload
}
