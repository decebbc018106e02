package story

import (
	"math"
)

// Fifth sums up the forecasts in one fifth of the scale.
type Fifth struct {
	From      float64 `json:"from"`
	To        float64 `json:"to"`
	Forecasts int     `json:"forecasts"`
	// Given is their mean chance, and OnTime the share of them that came true.
	Given  float64 `json:"given"`
	OnTime float64 `json:"on_time"`
	// Error is the standard error of the gap between the two. The forecasts of one story share their luck, so it counts by stories.
	Error float64 `json:"error"`
}

// Gap returns by how much more of the orders were on time than their chances said.
func (f Fifth) Gap() float64 { return f.OnTime - f.Given }

// Fifths sorts forecasts by their chance. Those of one story must be neighbours.
func Fifths(forecasts []Forecast) (fifths [5]Fifth) {
	fifthOf := func(f Forecast) int { return min(int(5*f.Chance), 4) }
	surprise := func(f Forecast) float64 {
		if f.OnTime {
			return 1 - f.Chance
		}
		return -f.Chance
	}
	for _, f := range forecasts {
		fifth := &fifths[fifthOf(f)]
		fifth.Forecasts++
		fifth.Given += f.Chance
		fifth.OnTime += f.Chance + surprise(f)
	}
	for i := range fifths {
		fifth := &fifths[i]
		n := float64(max(fifth.Forecasts, 1))
		fifth.From, fifth.To, fifth.Given, fifth.OnTime = float64(i)/5, float64(i+1)/5, fifth.Given/n, fifth.OnTime/n
		var ofStory, squares float64
		for k, f := range forecasts {
			if fifthOf(f) == i {
				ofStory += surprise(f) - fifth.Gap()
			}
			if k+1 == len(forecasts) || forecasts[k+1].Story != f.Story {
				ofStory, squares = 0, squares+ofStory*ofStory
			}
		}
		fifth.Error = math.Sqrt(squares) / n
	}
	return fifths
}
