package serving

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"takt/internal/service/settings"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// ReactionOptions say how to try a plant.
type ReactionOptions struct {
	Breakdowns int
	Pause      time.Duration // between an answer and the next message
	SolveTime  time.Duration // of the searches that run beside the right shifts; 0 for none
	Seed       uint64
}

func (o ReactionOptions) settings() settings.Settings {
	s := settings.Default()
	s.Clock.Readings, s.SolveTime = true, o.SolveTime
	return s
}

// Times are in milliseconds.
type Times struct {
	Median float64 `json:"median_ms"`
	P99    float64 `json:"p99_ms"`
}

// Reaction is how soon breakdowns were answered.
type Reaction struct {
	Operations int     `json:"operations"`
	Breakdowns int     `json:"breakdowns"`
	Bytes      int     `json:"schedule_bytes"` // of the last message; a schedule over max_message goes out as its head
	RightShift Times   `json:"reaction"`       // from publishing the breakdown to its right shift at the subscriber
	Broker     Times   `json:"broker"`         // the same bytes from a publisher to that subscriber
	Ratio      float64 `json:"ratio"`          // of the medians
}

// MeasureReaction serves a plant, and breaks one machine after another while it works.
func MeasureReaction(ctx context.Context, p *plant.Plant, o ReactionOptions) (result Reaction, err error) {
	err = withRig(ctx, p, o.settings(), func(r *rig) (err error) {
		result, err = r.react(ctx, o)
		return err
	})
	return result, err
}

// react spreads the breakdowns over the first tenth of the plan, so that nearly all work is still to be shifted.
func (r *rig) react(ctx context.Context, o ReactionOptions) (Reaction, error) {
	var first *plant.Schedule
	var index *plant.Index
	r.read(func(t *twin.Twin) { first, index = t.Schedule(), plant.NewIndex(t.Plant()) })
	if len(first.Operations) == 0 {
		return Reaction{}, errors.New("the plant has no work to shift")
	}
	probe, err := r.newProbe(ctx)
	if err != nil {
		return Reaction{}, err
	}
	gap := max(2, first.FromUnits(first.KPIs.Makespan)/plant.Time(10*o.Breakdowns))
	random := rand.New(rand.NewPCG(o.Seed, 0))
	result := Reaction{Operations: len(first.Operations), Breakdowns: o.Breakdowns}
	var reactions, echoes []time.Duration
	for i := range plant.Time(o.Breakdowns) {
		machine, site := index.Machine(first.Operations[random.IntN(len(first.Operations))].Machine)
		topic := reading.Address{Source: site.ID, Kind: reading.Machine, ID: machine.ID}.Topic()
		at := first.Date(first.Now + (i+1)*gap).UnixMilli()
		down := fmt.Sprintf(`{"state":"down","repair":"2h","at":%d}`, at)
		up := fmt.Sprintf(`{"state":"up","at":%d}`, at+int64(gap/2))

		time.Sleep(o.Pause)
		took, shift, err := probe.answerTo(ctx, topic, down, twin.EventBreakdown)
		if err != nil {
			return result, err
		}
		time.Sleep(o.Pause)
		echo, err := probe.echo(ctx, shift)
		if err != nil {
			return result, err
		}
		reactions = append(reactions, took)
		echoes = append(echoes, echo)
		result.Bytes = len(shift)
		if _, _, err := probe.answerTo(ctx, topic, up, twin.EventRepair); err != nil {
			return result, err
		}
	}
	result.RightShift, result.Broker = times(reactions), times(echoes)
	result.Ratio = result.RightShift.Median / result.Broker.Median
	return result, nil
}

func times(all []time.Duration) Times {
	slices.Sort(all)
	rank := func(share float64) float64 { return all[int(math.Ceil(share*float64(len(all))))-1].Seconds() * 1000 }
	return Times{rank(0.5), rank(0.99)}
}
