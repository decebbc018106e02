package settings

import (
	"errors"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"takt/reschedule"
)

// Reorder picks the method and the score of reorders, for serve and for reschedule alike.
type Reorder struct {
	Method  string
	Weights []string // as they were written
}

// Define adds its flags.
func (r *Reorder) Define(f *pflag.FlagSet) {
	f.StringVar(&r.Method, "method", "auto", "how to reorder: auto, right-shift for never, or a method for blocking lines such as dma")
	f.StringSliceVar(&r.Weights, "weights", nil,
		"`W1,W2` score a broken line by its makespan and its moves, as Zhang et al. do; W1,W2,positions also counts moves as they do")
}

// Apply returns options with this method and score, or what is wrong with them.
func (r Reorder) Apply(o reschedule.Options) (reschedule.Options, error) {
	o.Search.Solver = strings.ToLower(strings.TrimSpace(r.Method))
	if len(r.Weights) > 0 {
		fault := errors.New("weights: write two numbers that are not negative and not both 0, such as 0.5,0.5; " +
			"to count moves as the paper does, write 0.5,0.5,positions")
		o.CountPositions = len(r.Weights) == 3 && strings.EqualFold(strings.TrimSpace(r.Weights[2]), "positions")
		if len(r.Weights) != 2 && !o.CountPositions {
			return o, fault
		}
		makespan, first := amount(r.Weights[0], math.MaxFloat32)
		moves, second := amount(r.Weights[1], math.MaxFloat32)
		if first != nil || second != nil || makespan+moves == 0 {
			return o, fault
		}
		o.LineWeights = reschedule.LineWeights{Makespan: makespan, Moves: moves}
	}
	return o, o.Validate()
}
