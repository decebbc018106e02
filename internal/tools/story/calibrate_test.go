package story

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"testing"

	"takt/twin/plant"
)

func TestFifthsCountTheirErrorByStories(t *testing.T) {
	fifths := Fifths([]Forecast{{1, 0.5, true}, {1, 0.5, true}, {1, 1, true}, {2, 0.5, false}, {2, 0.5, false}, {2, 0.1, true}})
	if f := fifths[2]; f.Forecasts != 4 || f.Gap() != 0 || math.Abs(f.Error-math.Sqrt2/4) > 1e-9 {
		t.Errorf("the middle fifth is %+v", f)
	}
	if fifths[0].Gap() != 0.9 || fifths[1].Forecasts != 0 || fifths[4].OnTime != 1 {
		t.Errorf("the fifths are %+v", fifths)
	}
}

// TestTheFloorBreaksAsTheRiskExpects has many machines with a job each, which are independent, so that a few stories tell.
func TestTheFloorBreaksAsTheRiskExpects(t *testing.T) {
	var machines, orders []string
	for i := range 20 {
		machines = append(machines, fmt.Sprintf("{id: m%d, mtbf: 200, mttr: 40, spread: 0.2}", i))
		orders = append(orders, fmt.Sprintf("{id: o%d, release: 600, due: 820, operations: [{id: 1, options: [{machine: m%[1]d, time: 200}]}]}", i))
	}
	text := fmt.Sprintf("sites: [{id: s, machines: [%s]}]\norders: [%s]", strings.Join(machines, ","), strings.Join(orders, ","))
	p, err := plant.Read(strings.NewReader(text), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	source, err := Trial{Plant: p, Breakdowns: 1}.Source(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	c := Calibration{Plant: source, Runs: 200}
	var forecasts []Forecast
	for seed := range uint64(20) {
		s, err := c.story(t.Context(), seed)
		if err != nil {
			t.Fatal(err)
		}
		more, err := c.forecast(t.Context(), s, ShiftOnly)
		if err != nil {
			t.Fatal(err)
		}
		forecasts = append(forecasts, more...)
	}
	if f := Fifths(forecasts)[2]; f.Forecasts < 1000 || math.Abs(f.Gap()) > 0.07 {
		t.Errorf("the middle fifth is %+v", f)
	}
}

func TestEachRiskyKindPlaysAndPlots(t *testing.T) {
	var list []Reliability
	for _, kind := range RiskyKinds {
		f, err := Calibration{Plant: Risky(kind, 1), Stories: 1, Iterations: 1, Runs: 10}.Play(t.Context())
		if err != nil || len(f.Shifted) < 10 || len(f.Reordered) < 10 {
			t.Fatalf("%s: %d and %d forecasts; %v", kind, len(f.Shifted), len(f.Reordered), err)
		}
		list = append(list, f.Reliability("<"+kind+"&", 1))
	}
	var svg struct {
		Text []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(Plot(list)), &svg); err != nil || len(svg.Text) != 3 || !strings.HasPrefix(svg.Text[0], "<lines&") {
		t.Errorf("the legend is %q; %v", svg.Text, err)
	}
}
