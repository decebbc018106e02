package twin

import (
	"cmp"
	"fmt"

	"takt/twin/plant"
)

// place is where a mold is: at a site, or else on a leg.
type place struct {
	site string
	leg  plant.Move
}

// after returns the place at a moment, once the moves have been followed. A mold is still there at the moment it leaves.
func (p place) after(moves []plant.Move, at plant.Time) place {
	for _, m := range moves {
		if m.Depart < at || m.Arrive <= at {
			p = place{leg: m}
		}
	}
	if p.site == "" && p.leg.Arrive <= at {
		return place{site: p.leg.To}
	}
	return p
}

// home returns the site from which a mold's moves in the plan begin.
func (t *Twin) home(r *resource) string {
	if r.origin != nil && t.given.Site(r.origin.site) != nil {
		return r.origin.site
	}
	return t.given.Mold(r.ID).At
}

func (t *Twin) plannedPlace(r *resource, at plant.Time) place {
	return place{site: t.home(r)}.after(t.plan().movesOf(r.ID), at)
}

// place returns where a mold is believed to be: where it was last seen, and from then on as planned.
func (t *Twin) place(r *resource, at plant.Time) place {
	s := r.sighting
	if s == nil {
		return t.plannedPlace(r, at)
	}
	seen := place{site: s.Site}
	if s.Site == "" {
		seen.leg = plant.Move{From: s.From, To: s.To, Arrive: t.arrival(r, s)}
	}
	moves := t.plan().movesOf(r.ID)
	// A move that should have left is still ahead if the mold waits at its site, within the tolerance.
	behind := func(m plant.Move) bool {
		return m.Depart < s.At-t.settings.Tolerance || m.Depart < s.At && m.From != s.Site
	}
	for len(moves) > 0 && behind(moves[0]) {
		moves = moves[1:]
	}
	if t.unanswered(r) {
		moves = nil
	}
	if at <= s.At {
		return seen
	}
	return seen.after(moves, at)
}

// plannedLeg returns the move of the plan that a sighting on the way is about.
func (t *Twin) plannedLeg(r *resource, s *Sighting) (plant.Move, bool) {
	for _, m := range t.plan().movesOf(r.ID) {
		if m.From == s.From && m.To == s.To && m.Depart-t.settings.Tolerance <= s.At && s.At <= m.Arrive {
			return m, true
		}
	}
	return plant.Move{}, false
}

// arrival returns when a mold that was seen on the way is expected.
func (t *Twin) arrival(r *resource, s *Sighting) plant.Time {
	if s.ETA != nil {
		return *s.ETA
	}
	if leg, ok := t.plannedLeg(r, s); ok {
		return leg.Arrive
	}
	return s.At + t.tripTime(r, s.From, s.To)
}

func (t *Twin) tripTime(r *resource, from, to string) plant.Time {
	if route := t.given.MoldRoute(t.given.Mold(r.ID).Type, from, to); route != nil {
		return route.Time
	}
	return t.settings.DefaultRepair
}

// agrees reports whether the plan already has the mold where it was seen.
func (t *Twin) agrees(r *resource, s *Sighting) bool {
	if s.Site == "" {
		leg, ok := t.plannedLeg(r, s)
		return ok && (s.ETA == nil || distance(*s.ETA, leg.Arrive) < plant.Second)
	}
	p := t.plannedPlace(r, s.At)
	if p.site != "" {
		return p.site == s.Site
	}
	nearlyThere := p.leg.To == s.Site && p.leg.Arrive-s.At <= t.settings.Tolerance
	barelyLeft := p.leg.From == s.Site && s.At-p.leg.Depart <= t.settings.Tolerance
	return nearlyThere || barelyLeft
}

func (t *Twin) checkSites(ids ...string) error {
	for _, id := range ids {
		if id != "" && t.given.Site(id) == nil {
			return fmt.Errorf("no site %.200q in the plant; check the id", id)
		}
	}
	return nil
}

// sight takes what a reading says of a mold's place.
func (t *Twin) sight(r *resource, n *dated) {
	at := min(n.at, t.now)
	if r.sighting != nil && at < r.sighting.At {
		if n.Site != "" || n.To != "" {
			t.note("a newer reading of the place of %s is known, so this one does not count", r.ID)
		}
		return
	}
	r.fix = cmp.Or(n.Fix, r.fix)
	s := &Sighting{Mold: r.ID, At: at, Site: n.Site, From: n.From, To: n.To, ETA: n.ETA}
	switch {
	case s.Site != "":
	case s.To != "":
		if was := t.place(r, at); s.From == "" {
			s.From = cmp.Or(was.site, was.leg.From)
		}
		if s.ETA != nil && *s.ETA <= at {
			s.ETA = nil
		}
		if s.ETA == nil && (s.From == s.To || t.given.MoldRoute(t.given.Mold(r.ID).Type, s.From, s.To) == nil) {
			s.ETA = new(t.arrival(r, s))
		}
	case n.Fix == nil || !t.locate(r, *n.Fix, s):
		return
	}
	if t.restates(r, s) {
		return
	}
	t.noteOverdue(r, s)
	unanswered := t.unanswered(r)
	raised := unanswered && s.Site != "" && s.Site == r.sighting.Site
	r.sighting, r.sightedSeq = s, t.position
	if !raised && (unanswered || !t.agrees(r, s)) {
		t.raisePlace(r)
	}
}

// noteOverdue remembers that a mold is seen at a site that it should have left, or on the way to one that it should have reached.
func (t *Twin) noteOverdue(r *resource, s *Sighting) {
	if old := r.sighting; old == nil || old.Site != s.Site || old.To != s.To {
		r.overdueAt = ""
	}
	for _, m := range t.plan().movesOf(r.ID) {
		waits := m.From == s.Site && m.Depart+t.settings.Tolerance < s.At
		late := m.From == s.From && m.To == s.To && m.Arrive <= s.At
		if p := t.plannedPlace(r, s.At); (waits || late) && !m.Observed && cmp.Or(p.site, p.leg.To) == m.To {
			r.overdueAt = m.To
		}
	}
}

// unanswered reports whether a mold was last seen against the plan, and no revision has allowed for that yet.
func (t *Twin) unanswered(r *resource) bool {
	return r.sighting != nil && (t.plan().Schedule == nil || r.sightedSeq > t.schedule.BasedOn) && !t.agrees(r, r.sighting)
}

// restates reports whether a sighting on the way adds nothing to the one before.
func (t *Twin) restates(r *resource, s *Sighting) bool {
	old := r.sighting
	return old != nil && s.Site == "" && old.From == s.From && old.To == s.To && s.At < t.arrival(r, old) &&
		(s.ETA == nil || *s.ETA == t.arrival(r, old))
}

func (t *Twin) raisePlace(r *resource) {
	switch s := r.sighting; {
	case s.Site != "":
		t.raise(EventMold, r.ID, s.At, "%s is at %s", r.ID, s.Site)
	case s.From == s.To:
		t.raise(EventMold, r.ID, s.At, "%s has left %s with no move planned", r.ID, s.From)
	default:
		t.raise(EventMold, r.ID, s.At, "%s is on the way from %s to %s, due at %s", r.ID, s.From, s.To, t.clock(t.arrival(r, s)))
	}
}

// recheckMolds holds the sightings after a log position against a new revision.
func (t *Twin) recheckMolds(since uint64) {
	for _, r := range t.inOrder {
		if r.sighting != nil && r.sightedSeq > since && !t.agrees(r, r.sighting) {
			t.raisePlace(r)
		}
	}
}
