package serving

import (
	"context"
	"fmt"

	"takt/internal/base/wait"
	"takt/twin/plant"
)

// Scale is how takt does on a network of one size.
type Scale struct {
	Sites     int     `json:"sites"`
	Machines  int     `json:"machines"`
	FirstPlan float64 `json:"first_plan_seconds"` // from the start until the first schedule is out
	Intake    float64 `json:"readings_per_second"`
	Reaction
	PeakMB float64 `json:"peak_mb,omitempty"` // of this process so far, its clients included; 0 where the system does not tell
}

// MeasureScale serves a plant, tries its reaction, and then sends it so many readings of telemetry from one device.
func MeasureScale(ctx context.Context, p *plant.Plant, readings int, o ReactionOptions) (Scale, error) {
	const window = 256
	topics := machineTopics(p)
	scale := Scale{Sites: len(p.Sites), Machines: len(topics)}
	err := withRig(ctx, p, o.settings(), func(r *rig) (err error) {
		scale.FirstPlan = r.startup.Seconds()
		if scale.Reaction, err = r.react(ctx, o); err != nil {
			return err
		}
		wait.Sleep(ctx, 3*o.SolveTime) // for the last searches to end
		load, err := r.newLoad(ctx, 1, window, func(n int) []byte { return fmt.Appendf(nil, `{"values":{"strokes":%d}}`, n) })
		if err != nil {
			return err
		}
		took, err := load.time(ctx, topics, readings, r.applied)
		scale.Intake = float64(readings) / took.Seconds()
		return err
	})
	scale.PeakMB = peakMB()
	return scale, err
}
