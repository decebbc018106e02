package twin

import (
	"math"

	"takt/twin/plant"
	"takt/twin/reading"
)

const (
	// minMargin is the least distance in metres, beyond a site's circle, at which a mold has left.
	minMargin = 100
	// maxDetour bounds the way that is left, as a multiple of the whole trip, so that one wild fix does not wreck the plan.
	maxDetour = 2
)

// locate turns a position into a sighting, and reports whether it says anything.
// A mold arrives within a site's radius and leaves only at twice that, so jitter at the edge changes nothing.
func (t *Twin) locate(r *resource, fix reading.Fix, s *Sighting) bool {
	if fix.Lat == 0 && fix.Lon == 0 { // what trackers send with no satellites in view
		return false
	}
	believed, last := t.place(r, s.At), t.home(r)
	if r.sighting != nil {
		last = r.sighting.Site
	}
	nearest := math.Inf(1)
	for i := range t.given.Plant.Sites {
		site := &t.given.Plant.Sites[i]
		if site.Position == nil {
			continue
		}
		d, radius := metres(site.Position, fix.Lat, fix.Lon), site.Position.Radius
		margin := max(radius, minMargin)
		stays := site.ID == believed.site || site.ID == last && site.ID == believed.leg.From
		switch {
		case stays && d <= radius+margin:
			d = max(0, d-radius-margin/2) / 2 // where circles meet, the present site has the benefit of the doubt
		case stays && d-fix.Accuracy <= radius+margin, d <= radius && fix.Accuracy > radius+margin:
			return false // too inaccurate to tell
		case d > radius:
			continue
		}
		if d < nearest {
			nearest, s.Site = d, site.ID
		}
	}
	if s.Site != "" {
		return true
	}
	if believed.site == "" {
		s.From, s.To, s.ETA = believed.leg.From, believed.leg.To, &believed.leg.Arrive
		return true
	}
	return t.astray(r, fix, s, believed.site)
}

// astray guesses the trip of a mold that is on the road while it was believed to be at a site.
func (t *Twin) astray(r *resource, fix reading.Fix, s *Sighting, site string) bool {
	if t.positionOf(site) == nil {
		return false
	}
	s.From, s.To = site, site
	old := r.sighting
	if old != nil && old.To == site {
		s.From = old.From
	}
	for _, m := range t.plan().movesOf(r.ID) {
		if m.To == site && m.Arrive <= s.At && (old == nil || old.At < m.Arrive && old.Site != site) {
			s.From = m.From // it has not arrived yet
		}
		if m.From == site && m.Depart >= s.At && s.From == s.To {
			s.To = m.To // it has left early
		}
	}
	left := t.tripTime(r, s.From, s.To)
	if from, to := t.positionOf(s.From), t.positionOf(s.To); s.From != s.To && from != nil && to != nil {
		whole := max(metres(to, from.Lat, from.Lon), 1)
		left = plant.Time(float64(left) * min(metres(to, fix.Lat, fix.Lon)/whole, maxDetour))
	}
	s.ETA = new(s.At + max(left, t.settings.Tolerance, plant.Minute))
	return true
}

// positionOf returns where a site lies, or nil.
func (t *Twin) positionOf(site string) *plant.Position {
	if s := t.given.Site(site); s != nil {
		return s.Position
	}
	return nil
}

// metres returns the distance over the earth's surface.
func metres(p *plant.Position, lat, lon float64) float64 {
	const earthRadius, radian = 6_371_000, math.Pi / 180
	north, east := math.Sin((lat-p.Lat)*radian/2), math.Sin((lon-p.Lon)*radian/2)
	return 2 * earthRadius * math.Asin(min(1, math.Sqrt(north*north+math.Cos(lat*radian)*math.Cos(p.Lat*radian)*east*east)))
}
