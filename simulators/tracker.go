package simulators

import (
	"math"
	"strconv"

	"takt/twin/reading"
)

// metresPerDegree holds for latitude, and for longitude at the equator.
const metresPerDegree = 111_195

// track sends a mold's position each time that its tracker's interval has passed.
func (f *Floor) track(r *resource) {
	if _, _, tracked := f.ends(r); !tracked || f.settling && r.trip == nil {
		return
	}
	interval := length(f.scenario.GPS)
	if f.reached(r.lastFix + interval) {
		f.sendFix(r)
		f.stopAt(f.now + interval)
	}
}

// ends returns the positions between which a mold is, which are the same at a site.
// It returns false if the scenario has no trackers, or one of the sites has no position.
func (f *Floor) ends(r *resource) (from, to reading.Position, tracked bool) {
	origin, goal := r.at, r.at
	if r.trip != nil {
		origin, goal = r.trip.From, r.trip.To
	}
	from, hasFrom := f.positions[origin]
	to, hasTo := f.positions[goal]
	return from, to, f.scenario.GPS > 0 && hasFrom && hasTo
}

// sendFix sends a mold's position, and reports whether it is tracked. A trip follows a straight line.
func (f *Floor) sendFix(r *resource) bool {
	from, to, tracked := f.ends(r)
	if !tracked {
		return false
	}
	covered := 0.0
	if t := r.trip; t != nil {
		// The rest of the way is spread over the rest of the time, so a delay slows a mold and never takes it back.
		since := max(r.lastFix, t.Depart)
		t.covered += (1 - t.covered) * float64(f.now-since) / float64(max(t.Arrive-since, 1))
		covered = min(max(t.covered, 0), 1)
	}
	lat := from.Lat + covered*(to.Lat-from.Lat)
	lon := from.Lon + covered*math.Remainder(to.Lon-from.Lon, 360)

	random := f.stream(r.id, strconv.FormatInt(int64(f.now), 10))
	off := f.scenario.GPSJitter / metresPerDegree * math.Sqrt(random.Float64()) // even over a disc
	north, east := math.Sincos(2 * math.Pi * random.Float64())
	lon += off * east / math.Cos(lat*math.Pi/180)
	lat += off * north

	r.lastFix = f.now
	f.send(r.address(), payload{
		"lat":      sixDecimals(min(max(lat, -90), 90)),
		"lon":      sixDecimals(math.Remainder(lon, 360)),
		"accuracy": f.scenario.GPSJitter,
	})
	return true
}

// sixDecimals rounds a number for a reading. For degrees, that is to about a tenth of a metre.
func sixDecimals(n float64) float64 { return math.Round(n*1e6) / 1e6 }
