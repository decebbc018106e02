package simulators

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func ofTheMold(all []report) []report {
	return slices.DeleteFunc(all, func(r report) bool { return r.topic != "fleet/mold/m" })
}

func TestATrackedMoldSendsPositionsAlone(t *testing.T) {
	for _, c := range []struct{ name, plant, event, want string }{
		{"a trip", shops, "", "0:48 10:48 20:48 30:47.5 40:47 50:47"},
		{"a delay slows it down", shops, "{after: 35m, mold: m, delay: 10m}", "0:48 10:48 20:48 30:47.5 35:47.375 45:47.125 50:47"},
		{"a site with no position", strings.Replace(shops, "position: {lat: 47, lon: 10}, ", "", 1), "", "0:48 10:48 20:south 40:south"},
	} {
		var got []string
		for _, r := range ofTheMold(reports(t, newFloor(t, c.plant, "{gps: 10m, events: ["+c.event+"]}", ""), 55*time.Minute)) {
			place := r.Site + r.To
			if place == "" {
				place = fmt.Sprint(r.Lat)
			}
			got = append(got, fmt.Sprint(r.minute, ":", place))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestJitterStaysWithinItsBoundAndEndsWithCalm(t *testing.T) {
	f := newFloor(t, shops, "{gps: 1m, gps_jitter: 50}", "")
	reports(t, f, time.Hour) // the mold is at south from then on
	farthest := 0.0
	for _, r := range ofTheMold(reports(t, f, 5*time.Hour)) {
		farthest = max(farthest, metresPerDegree*math.Hypot(r.Lat-47, (r.Lon-10)*math.Cos(47*math.Pi/180)))
	}
	if farthest < 40 || farthest > 50.2 {
		t.Errorf("positions are up to %.1f m off", farthest)
	}
	f.Calm()
	reports(t, f, 6*time.Hour)
	if at, goesOn := f.Next(); goesOn || !f.Idle() {
		t.Errorf("a settling floor goes on at %s", at)
	}
}
