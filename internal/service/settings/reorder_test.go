package settings

import (
	"strings"
	"testing"

	"takt/reschedule"
)

func TestWeightsAsPeopleWriteThem(t *testing.T) {
	apply := func(text string) (reschedule.Options, error) {
		return Reorder{Method: "DMA", Weights: strings.Split(text, ",")}.Apply(reschedule.Options{})
	}
	for text, positions := range map[string]bool{"0.9,0.1": false, "0.9, 0.1": false, "0.9,0.1,positions": true, ".9, .1, Positions": true} {
		o, err := apply(text)
		if err != nil || o.LineWeights != (reschedule.LineWeights{Makespan: 0.9, Moves: 0.1}) || o.CountPositions != positions {
			t.Errorf("%s gives %+v: %v", text, o, err)
		}
	}
	for _, text := range []string{"0.5", "0,0", "0,5,0,5", "1,-1", "1,NaN", "1,Inf", "1,1,1", "1,1,places", "positions,1,1"} {
		if _, err := apply(text); err == nil || !strings.Contains(err.Error(), "such as 0.5,0.5") {
			t.Errorf("%s gives %v", text, err)
		}
	}
	if _, err := (Reorder{Method: "ga"}).Apply(reschedule.Options{}); err == nil || !strings.Contains(err.Error(), "dma") {
		t.Errorf("a solver of first plans gives %v", err)
	}
}
