package demo

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"takt/configs"
	"takt/simulators"
	"takt/twin/plant"
)

func demoPlant(t *testing.T) *plant.Plant {
	t.Helper()
	p, err := configs.Demo()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// A simulator that plays one site passes over the others' events, so nothing else would notice a wrong id.
func TestTheScenarioBreaksMachinesOfThePlant(t *testing.T) {
	s, err := simulators.ReadScenario(bytes.NewReader(scenario), "scenario.yaml")
	if err != nil {
		t.Fatal(err)
	}
	x := plant.NewIndex(demoPlant(t))
	for _, e := range s.Events {
		if m, _ := x.Machine(e.Machine); m == nil {
			t.Errorf("the plant has no machine %q", e.Machine)
		}
	}
}

func TestNewOrdersFitThePlant(t *testing.T) {
	const now = 100*plant.Hour + 20*plant.Minute
	p, random := demoPlant(t), rand.New(rand.NewPCG(1, 0))
	grown := *p
	for i := range 200 {
		order := drawOrder(random, p, firstOrderNumber+i, now)
		if order.Release != now || *order.Due < 106*plant.Hour || *order.Due > 112*plant.Hour {
			t.Fatalf("%s is released at %s and due at %s", order.ID, order.Release, *order.Due)
		}
		grown.Orders = append(grown.Orders, *order)
	}
	if err := grown.Validate(); err != nil {
		t.Error(err)
	}
}

func TestTheStoryCountsWhatReorderingWins(t *testing.T) {
	var story strings.Builder
	d := &demo{Options: Options{Story: &story}, plant: demoPlant(t), planned: make(chan struct{})}
	first, better := plant.Figures{Profit: 9000}, plant.Figures{Profit: 9500}
	shifted, reordered := plant.Figures{Profit: 7500, Tardiness: 2000}, plant.Figures{Profit: 8700, Tardiness: 800}
	for i, s := range []plant.Schedule{
		{KPIs: first},
		{KPIs: better, Changes: &plant.Changes{Before: first, RightShift: &first}},
		{KPIs: shifted, Changes: &plant.Changes{Before: better}, Solver: "right-shift"},
		{KPIs: reordered, Changes: &plant.Changes{Before: shifted, RightShift: &shifted}},
	} {
		s.Timebase, s.Revision = d.plant.Timebase, i+1
		d.narrate(&s)
	}
	for _, want := range []string{"first plan: profit €9000", "better plan: profit €9500", "would cost €2000", "won back €1200"} {
		if !strings.Contains(strings.ReplaceAll(story.String(), ",", ""), want) {
			t.Errorf("no %q in\n%s", want, &story)
		}
	}
	if d.wonBack != 1200 {
		t.Errorf("won back %g; improving the first plan is no repair", d.wonBack)
	}
	select {
	case <-d.planned:
	default:
		t.Error("the simulators still wait for the first search")
	}
}
