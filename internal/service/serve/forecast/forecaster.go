// Package forecast keeps the risk of the schedule in force up to date, in the background. Every process has its own.
package forecast

import (
	"context"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"takt/internal/analysis/risk"
	"takt/internal/base/wait"
	"takt/twin"
	"takt/twin/plant"
)

const (
	// Seed is that of every forecast in the background. With the same luck, two forecasts differ only where their plans do.
	Seed = 1
	// leastRuns is how far the runs are cut while events keep cancelling forecasts.
	leastRuns = risk.DefaultRuns / 8
	// ageStep is the plant time after which a forecast is made again, although no event has come.
	ageStep = plant.Minute
	// restFactor is how many times longer than a forecast took the forecaster rests, before it answers the mere passing of time.
	restFactor = 9
	// shiftWait bounds the wait for a right shift. One that changes nothing makes no revision.
	shiftWait = time.Second
	lookPause = 50 * time.Millisecond
)

// Config is what a forecaster works with.
type Config struct {
	// Read calls look with the twin and the plant time. The twin stands still until look returns.
	Read     func(look func(t *twin.Twin, now plant.Time))
	Reorders bool // the twin searches after an event
	Log      zerolog.Logger
}

// Forecaster is safe for concurrent use.
type Forecaster struct {
	Config

	mu     sync.Mutex
	latest *Forecast
	tried  stamp // the last twin of which a forecast ended, well or not
	err    error // why that one failed
	asked  bool  // somebody waits for the next
	cancel context.CancelFunc
}

// stamp tells one state of the twin from another.
type stamp struct {
	revision int
	event    uint64
	now      plant.Time
}

func (fc *Forecaster) look() (s stamp, pending bool) {
	fc.Read(func(t *twin.Twin, now plant.Time) { s, pending = stamp{t.Revision(), t.LastEvent(), now}, t.Pending() })
	return s, pending
}

// changed reports whether a revision or an event has come since an earlier state.
func (s stamp) changed(since stamp) bool { return s.revision > since.revision || s.event > since.event }

func (s stamp) aged(since stamp) bool {
	return !s.changed(since) && !since.changed(s) && s.now >= since.now+ageStep
}

// New returns a forecaster that has no forecast until it runs.
func New(c Config) *Forecaster { return &Forecaster{Config: c, cancel: func() {}} }

// Notice cancels the forecast under way if an entry of the log calls for a right shift, or brings a revision. It never blocks.
func (fc *Forecaster) Notice(r twin.Result) {
	if len(r.Events) > 0 || r.Schedule != nil || r.Restarted {
		fc.mu.Lock()
		defer fc.mu.Unlock()
		if fc.cancel(); r.Restarted { // its times count from another start
			fc.latest, fc.tried = nil, stamp{}
		}
	}
}

// Latest returns the last forecast, which may be of an earlier revision, or nil.
func (fc *Forecaster) Latest() *Forecast {
	fc.mu.Lock()
	defer fc.mu.Unlock()
	return fc.latest
}

// Fresh waits for a forecast of the twin as it is now, or later. The twin must have a schedule.
func (fc *Forecaster) Fresh(ctx context.Context) (*Forecast, error) {
	wanted, _ := fc.look()
	for {
		fc.mu.Lock()
		latest, err, stale := fc.latest, fc.err, wanted.changed(fc.tried) || wanted.aged(fc.tried)
		fc.asked = fc.asked || stale
		fc.mu.Unlock()
		if !stale {
			return latest, err
		}
		if !wait.Sleep(ctx, lookPause) {
			return nil, ctx.Err()
		}
	}
}

// Run forecasts until ctx ends: for each revision and event, and as time passes.
func (fc *Forecaster) Run(ctx context.Context) {
	runs, cancelled := risk.DefaultRuns, 0
	var rested time.Time
	for fc.awaitNeed(ctx, rested) {
		began := time.Now()
		if fc.forecast(ctx, runs) {
			runs, cancelled = min(2*runs, risk.DefaultRuns), 0
			rested = time.Now().Add(max(restFactor*time.Since(began), time.Second))
		} else if cancelled++; cancelled > 1 {
			runs = max(runs/2, leastRuns)
		}
	}
}

// awaitNeed returns once a forecast is called for and no right shift is under way, or false once ctx has ended.
func (fc *Forecaster) awaitNeed(ctx context.Context, rested time.Time) bool {
	var needed time.Time
	for wait.Sleep(ctx, lookPause) {
		is, pending := fc.look()
		fc.mu.Lock()
		changed, rough := is.changed(fc.tried), fc.err == nil && fc.latest != nil && fc.latest.Runs < risk.DefaultRuns
		due := changed || rough || is.aged(fc.tried) && (fc.asked || time.Now().After(rested))
		fc.mu.Unlock()
		if is.revision == 0 || !due {
			continue
		}
		if needed.IsZero() {
			needed = time.Now()
		}
		if !changed || !pending || time.Since(needed) > shiftWait {
			return true
		}
	}
	return false
}

// forecast assesses the twin as it is, and reports whether that ran to its end.
func (fc *Forecaster) forecast(ctx context.Context, runs int) bool {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	fc.mu.Lock()
	fc.cancel = cancel
	fc.mu.Unlock()

	var of stamp
	var at twin.Situation
	fc.Read(func(t *twin.Twin, now plant.Time) { of, at = stamp{t.Revision(), t.LastEvent(), now}, t.Situation(now) })
	f, err := fc.Assess(ctx, at, runs, Seed)

	fc.mu.Lock()
	defer fc.mu.Unlock()
	if ctx.Err() != nil {
		return false
	}
	if err != nil && fc.err == nil {
		fc.Log.Error().Err(err).Msg("cannot work out the chances of the orders")
	}
	fc.latest, fc.tried, fc.err, fc.asked = f, of, err, false
	return true
}
