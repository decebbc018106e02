// Package clock keeps the plant time. The leader sets it, and shares it with standbys and gateways through a note in the journal.
package clock

import (
	"context"
	"encoding/json"
	"sync/atomic"
	"time"

	"takt/internal/base/wait"
	"takt/internal/messaging/journal"
	"takt/internal/service/settings"
	"takt/twin"
	"takt/twin/plant"
)

const (
	noteKey = "clock"
	pulse   = 250 * time.Millisecond // how often the leader shares a fast clock, and the others look
)

// dial turns real time into plant time: it shows At until the real time From, and runs on at Rate.
//
//   - On the wall clock, From is the plant's start and Rate is 1.
//   - On a fast clock, From is when it was last set going.
//   - On the readings clock it stands at 0, and the twin's own time counts.
type dial struct {
	Start time.Time  `json:"start,omitzero"` // of the plant, from which At counts; zero if it is not known
	At    plant.Time `json:"at"`
	From  time.Time  `json:"from"`
	Rate  float64    `json:"rate"`
	Until time.Time  `json:"until,omitzero"` // a fast clock stops here, unless its leader is heard from again
}

func (d dial) read(wall time.Time) plant.Time {
	if !d.Until.IsZero() && wall.After(d.Until) {
		wall = d.Until
	}
	passed := max(wall.Sub(d.From).Seconds(), 0) * d.Rate * float64(plant.Second)
	return d.At + plant.Time(min(passed, float64(plant.MaxTime-plant.Hour))) // MaxTime itself means for ever
}

// Clock is safe for concurrent use.
type Clock struct {
	mode settings.Clock // counts only while this process leads
	dial atomic.Pointer[dial]
}

// New returns a clock that stands at 0.
func New(mode settings.Clock) *Clock {
	c := &Clock{mode: mode}
	c.dial.Store(&dial{})
	return c
}

func (c *Clock) fast() bool { return c.mode.Rate > 0 }

// Now returns the plant time.
func (c *Clock) Now() plant.Time { return c.dial.Load().read(time.Now()) }

// Stamp returns an entry with the plant time, and with the start that this counts from.
func (c *Clock) Stamp(e twin.Entry) twin.Entry {
	d := c.dial.Load()
	e.At, e.Start = d.read(time.Now()), d.Start
	return e
}

// CountsFrom reports whether the clock is, for all it knows, that of a plant with this start.
func (c *Clock) CountsFrom(start time.Time) bool {
	own := c.dial.Load().Start
	return own.IsZero() || own.Equal(start)
}

// NowFor returns the plant time, or the twin's own where that is later.
func (c *Clock) NowFor(t *twin.Twin) plant.Time { return max(c.Now(), t.Now()) }

// Rate returns the plant seconds that pass in a real second.
func (c *Clock) Rate() float64 {
	if d := c.dial.Load(); !time.Now().Before(d.From) {
		return d.Rate
	}
	return 0
}

// Ahead returns how much plant time will pass in the coming stretch of real time.
// A fast clock that still stands is about to be set going.
func (c *Clock) Ahead(stretch time.Duration) plant.Time {
	d, wall := *c.dial.Load(), time.Now()
	if c.fast() {
		d = dial{From: wall, Rate: c.mode.Rate}
	}
	return d.read(wall.Add(stretch)) - d.read(wall)
}

// Set makes this the clock of a plant with that start. A fast one stands at the given moment until [Clock.Lead].
func (c *Clock) Set(start time.Time, at plant.Time) {
	switch {
	case c.mode.Readings:
		c.dial.Store(&dial{Start: start})
	case c.fast():
		c.dial.Store(&dial{Start: start, At: at})
	default:
		c.dial.Store(&dial{Start: start, From: start, Rate: 1})
	}
}

// Restart is [Clock.Set] for a twin whose start has moved. A fast clock that runs goes on running.
func (c *Clock) Restart(start time.Time, at plant.Time) {
	if rate := c.Rate(); c.fast() && rate > 0 {
		c.dial.Store(&dial{Start: start, At: at, From: time.Now(), Rate: rate})
	} else {
		c.Set(start, at)
	}
}

// run sets a fast clock going from where it is, or with a rate of 0 stops it there.
func (c *Clock) run(rate float64) {
	for {
		old, wall := c.dial.Load(), time.Now()
		if c.dial.CompareAndSwap(old, &dial{Start: old.Start, At: old.read(wall), From: wall, Rate: rate}) {
			return
		}
	}
}

// Lead shares the clock until ctx ends. A fast one runs for that long, and is then shared as it stopped if this process still leads.
func (c *Clock) Lead(ctx context.Context, j *journal.Journal, leading func() bool) {
	if !c.fast() {
		var shared *dial
		for alive := true; alive; alive = wait.Sleep(ctx, pulse) {
			if d := c.dial.Load(); d != shared && c.share(ctx, j, 0) == nil {
				shared = d
			}
		}
		return
	}
	c.run(c.mode.Rate)
	for alive := true; alive; alive = wait.Sleep(ctx, pulse) {
		_ = c.share(ctx, j, 2*pulse) // the next pulse tries again
	}
	if leading() {
		c.run(0)
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		_ = c.share(last, j, 0) // else it stops two pulses later
	}
}

// share stores the clock for the other processes and for the next start.
// A fast one is good for so long: nobody has seen a later time if the leader is killed now.
func (c *Clock) share(ctx context.Context, j *journal.Journal, goodFor time.Duration) error {
	d := *c.dial.Load()
	if c.fast() {
		d.Until = time.Now().Add(goodFor)
	}
	note, err := json.Marshal(d)
	if err != nil {
		return err
	}
	return j.SetNote(ctx, noteKey, note)
}

// Load sets the clock as the leader last shared it.
func (c *Clock) Load(ctx context.Context, j *journal.Journal) error {
	note, err := j.Note(ctx, noteKey)
	if err != nil || note == nil {
		return err
	}
	var d dial
	if err := json.Unmarshal(note, &d); err != nil {
		return err
	}
	c.dial.Store(&d)
	return nil
}

// Follow keeps the clock with the leader's until the function that it returns is called.
func (c *Clock) Follow(ctx context.Context, j *journal.Journal) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for wait.Sleep(ctx, pulse) {
			_ = c.Load(ctx, j) // while the journal is away the clock runs on as it is
		}
	}()
	return func() {
		cancel()
		<-done
	}
}
