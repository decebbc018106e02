package clock

import (
	"testing"
	"testing/synctest"
	"time"

	"takt/internal/service/settings"
	"takt/twin"
	"takt/twin/plant"
)

func TestEachModeOnceItIsSet(t *testing.T) {
	const stopped = 5 * plant.Minute
	for name, c := range map[string]struct {
		mode       settings.Clock
		startsIn   time.Duration
		now, ahead plant.Time // a minute later; and what is to pass in the minute after that
		rate       float64
	}{
		"wall":                  {startsIn: -time.Hour, now: 61 * plant.Minute, ahead: plant.Minute, rate: 1},
		"wall, ahead of start":  {startsIn: 90 * time.Second, ahead: 30 * plant.Second},
		"fast, until it is led": {mode: settings.Clock{Rate: 60}, now: stopped, ahead: plant.Hour},
		"readings":              {mode: settings.Clock{Readings: true}, startsIn: -time.Hour},
	} {
		synctest.Test(t, func(t *testing.T) {
			clock := New(c.mode)
			clock.Set(time.Now().Add(c.startsIn), stopped)
			time.Sleep(time.Minute)
			if now, ahead, rate := clock.Now(), clock.Ahead(time.Minute), clock.Rate(); now != c.now || ahead != c.ahead || rate != c.rate {
				t.Errorf("%s: it shows %v, with %v ahead at rate %v; want %v, %v and %v", name, now, ahead, rate, c.now, c.ahead, c.rate)
			}
		})
	}
}

func TestASharedFastClockStopsWhenItsLeaderFallsSilent(t *testing.T) {
	from := time.Now()
	d := dial{At: plant.Hour, From: from, Rate: 60, Until: from.Add(time.Second)}
	if got := d.read(from.Add(time.Hour)); got != 61*plant.Minute {
		t.Errorf("it shows %v, want 1h1m", got)
	}
}

func TestARunningClockGoesOnFromAMovedStart(t *testing.T) {
	old := time.Now().Add(-time.Hour)
	moved := old.Add(30 * time.Minute)
	for _, mode := range []settings.Clock{{}, {Rate: 2}} {
		c := New(mode)
		c.Set(old, plant.Hour)
		if c.fast() {
			c.run(mode.Rate)
		}
		c.Restart(moved, 30*plant.Minute)
		e := c.Stamp(twin.Entry{})
		if !e.Start.Equal(moved) || e.At < 30*plant.Minute || e.At > 40*plant.Minute || c.Rate() == 0 || c.CountsFrom(old) {
			t.Errorf("the %s clock shows %v from %v, at the rate %v", mode, e.At, e.Start, c.Rate())
		}
	}
}
