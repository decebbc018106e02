package folder

import (
	"slices"
	"testing"

	"takt/twin/plant"
)

func TestAReferenceOfZeroHasNoGapInPercent(t *testing.T) {
	var sum tally
	for _, value := range []float64{0, 40} {
		var run outcome
		run.Value = 50
		sum.add(&instance{reference: reference{objective: plant.Tardiness, value: &value}}, []outcome{run})
	}
	if !slices.Equal(sum.gaps, []float64{25}) || sum.runs != 2 {
		t.Errorf("gaps %v of %d runs, want [25] of 2", sum.gaps, sum.runs)
	}
}
