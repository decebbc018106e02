package story

import (
	"encoding/xml"
	"math"
	"strings"
	"testing"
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
