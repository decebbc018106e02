package reschedule

import (
	"cmp"
	"slices"

	"takt/twin"
	"takt/twin/plant"
)

// track follows a mold that readings have placed.
type track struct {
	sighting *twin.Sighting
	planned  []plant.Move // its moves in the revision, in order
	site     string       // where the past has taken it so far
	free     plant.Time   // there
	strayed  bool         // its trips are no longer the revision's
}

// moldEvent is a move that may have left, or the moment of a sighting that no leg accounts for.
type moldEvent struct {
	plant.Move
	seen     bool // a reading confirms it
	sighting bool // it is no leg; where it leads is decided once the past has come that far
}

// precedes reports whether the event is settled ahead of a row.
func (e *moldEvent) precedes(row *plant.Row) bool {
	return compareMoves(e.Move, plant.Move{Depart: row.Start, Arrive: row.End}) <= 0
}

// isAt reports whether the past has the mold at a site, and free, at a moment.
func (t *track) isAt(site string, moment plant.Time) bool { return t.site == site && t.free <= moment }

// moldEvents returns, in order of time, the moves that should have left, as readings have corrected them.
func (s *settler) moldEvents() []moldEvent {
	s.molds = map[string]*track{}
	for i, sighting := range s.at.Sightings {
		if m := s.index.Mold(sighting.Mold); m != nil {
			s.molds[m.ID] = &track{sighting: &s.at.Sightings[i], site: m.At}
		}
	}
	var events []moldEvent
	for _, m := range sortedMoves(s.old.Moves) {
		if t := s.molds[m.Mold]; t != nil {
			t.planned = append(t.planned, m)
		} else if m.Depart < s.at.Now || m.Observed {
			events = append(events, moldEvent{Move: m})
		}
	}
	for _, sighting := range s.at.Sightings {
		if t := s.molds[sighting.Mold]; t != nil {
			events = append(events, s.correct(t)...)
		}
	}
	slices.SortStableFunc(events, func(a, b moldEvent) int { return compareMoves(a.Move, b.Move) })
	return events
}

// correct returns a mold's events, with the leg that was under way at its sighting overridden by it.
func (s *settler) correct(t *track) (events []moldEvent) {
	seen := t.sighting
	last := -1 // the last leg to leave before the sighting
	for _, m := range t.planned {
		onIt := m.Depart == seen.At && seen.Site == "" && m.To == seen.To
		if m.Depart < seen.At || onIt {
			last = len(events)
		}
		if m.Depart < s.at.Now || m.Observed || onIt {
			events = append(events, moldEvent{Move: m})
		}
	}
	if last < 0 || !s.underWay(events[last].Move, seen) {
		return append(events, moldEvent{Move: plant.Move{Mold: seen.Mold, Depart: seen.At, Arrive: seen.At}, sighting: true})
	}
	leg, was := &events[last], events[last].Move
	leg.seen = true
	switch {
	case seen.Site == leg.From: // it has not left
		t.strayed = true
		return slices.Delete(events, last, last+1)
	case seen.Site != "": // it has arrived, there or elsewhere
		leg.To, leg.Arrive = seen.Site, seen.At
	case seen.ETA != nil || seen.To != leg.To: // it is on the way, and the reading says more than the plan
		leg.To, leg.Arrive = seen.To, s.arrival(seen)
	default:
		leg.Arrive = max(leg.Arrive, seen.At)
	}
	leg.Observed = leg.Observed || leg.To != was.To
	t.strayed = leg.Move != was
	if leg.Arrive < was.Arrive {
		s.early[mold(leg.Mold)] = true
	}
	return events
}

// underWay reports whether a sighting speaks of a leg: one that had not arrived,
// or one that is overdue and whose mold nothing has used since.
func (s *settler) underWay(leg plant.Move, seen *twin.Sighting) bool {
	if leg.Arrive > seen.At {
		return true
	}
	usedSince := func(r plant.Row) bool {
		return r.Mold == leg.Mold && r.Start >= leg.Arrive && r.Start < seen.At && r.Reported
	}
	return seen.Site == "" && seen.To == leg.To && !slices.ContainsFunc(s.old.Operations, usedSince)
}

// arrival returns when a mold that is on the way is expected.
func (s *settler) arrival(seen *twin.Sighting) plant.Time {
	if seen.ETA != nil {
		return max(*seen.ETA, seen.At)
	}
	if route := s.index.MoldRoute(s.index.Mold(seen.Mold).Type, seen.From, seen.To); route != nil {
		return seen.At + route.Time
	}
	return seen.At
}

// unplannable reports whether a leg is one that no plan could ask for: a reading made it quicker
// than its route, or it leaves just now although the mold is not free to.
func (s *settler) unplannable(m moldEvent, t *track) bool {
	route := s.index.MoldRoute(s.index.Mold(m.Mold).Type, m.From, m.To)
	quick := route == nil || m.Arrive-m.Depart < route.Time
	return quick && (m.seen || m.sighting) || m.Depart >= s.at.Now && !t.isAt(m.From, m.Depart)
}

// nextLeg returns the first leg that was planned to leave from a moment on, or nil.
func (t *track) nextLeg(from plant.Time) *plant.Move {
	if i := slices.IndexFunc(t.planned, func(m plant.Move) bool { return m.Depart >= from }); i >= 0 {
		return &t.planned[i]
	}
	return nil
}

// settleMold decides whether a move has left, or adds the one that a sighting proves.
func (s *settler) settleMold(e moldEvent) {
	t := s.molds[e.Mold]
	switch {
	case e.sighting:
		if !s.moveToSighting(&e.Move, t) {
			return
		}
	case !e.seen && !e.Observed && !s.canLeave(e.Move, t):
		s.lost[mold(e.Mold)] = true
		return
	}
	if t != nil {
		e.Observed = e.Observed || s.unplannable(e, t)
		t.site, t.free = e.To, max(t.free, e.Arrive)
	}
	s.Moves = append(s.Moves, e.Move)
}

// moveToSighting makes m the move that takes a mold from where the past has it to where it was seen.
// It reports false if none is needed.
func (s *settler) moveToSighting(m *plant.Move, t *track) bool {
	seen := t.sighting
	m.From, m.To = t.site, cmp.Or(seen.Site, seen.To)
	if seen.Site == "" {
		m.Arrive = s.arrival(seen)
	}
	if m.To == "" || m.From == m.To && m.Arrive == m.Depart { // a mold that is away and expected back makes a round trip
		return false
	}
	next := t.nextLeg(seen.At)
	m.Observed = seen.Site != "" || next == nil || next.From != m.From || next.To != m.To
	t.strayed = true
	if next != nil && next.To == m.To {
		s.early[mold(m.Mold)] = true
	}
	return true
}

// canLeave reports whether a move that no reading mentions can have left as planned. T may be nil.
func (s *settler) canLeave(m plant.Move, t *track) bool {
	held := mold(m.Mold)
	if user := s.overrun[held]; s.lost[held] || user != nil && user.End > m.Depart {
		return false
	}
	return t == nil || !t.strayed || t.isAt(m.From, m.Depart)
}

// observeUses adds an observed move wherever reported work has a mold at a site to which no move of the past has taken it.
func (s *settler) observeUses(facts []*fact) {
	if len(s.at.Reports) == 0 {
		return
	}
	at, moves := map[string]string{}, sortedMoves(s.Moves)
	for _, f := range facts {
		for ; len(moves) > 0 && moves[0].Depart <= f.Start; moves = moves[1:] {
			at[moves[0].Mold] = moves[0].To
		}
		m := s.index.Mold(f.Mold)
		if _, site := s.index.Machine(f.Machine); m != nil && site != nil && f.stays {
			if from := cmp.Or(at[m.ID], m.At); from != site.ID && f.report != nil && f.End > f.Start && f.Start < s.at.Now {
				s.Moves = append(s.Moves, plant.Move{Mold: m.ID, From: from, To: site.ID, Depart: f.Start, Arrive: f.Start, Observed: true})
				at[m.ID] = site.ID
			}
		}
	}
}

// observeClashes marks a leg that leaves just now as observed if readings also have work begin with its mold.
// Otherwise it would count as a plan, and no plan can have both.
func (s *settler) observeClashes() {
	for i := range s.Moves {
		m := &s.Moves[i]
		hasIt := func(r plant.Row) bool { return r.Mold == m.Mold && (r.End > m.Depart || r.Start == m.Depart) }
		if m.Depart >= s.at.Now && slices.ContainsFunc(s.Operations, hasIt) {
			m.Observed = true
		}
	}
}

// hasMold reports whether a row's mold was at its site when it should have started.
func (s *settler) hasMold(f *fact, site *plant.Site) bool {
	t := s.molds[f.Mold]
	return t == nil || !t.strayed || site == nil || t.isAt(site.ID, f.Start)
}

// keepsMold reports whether a row's mold was not seen elsewhere while it should have run.
// If the mold was seen on its next planned leg, the row has finished early.
func (s *settler) keepsMold(f *fact) bool {
	t := s.molds[f.Mold]
	if t == nil || t.sighting.At <= f.Start || t.sighting.At >= f.End {
		return true
	}
	seen := t.sighting
	if _, site := s.index.Machine(f.Machine); site == nil || seen.Site == site.ID || f.endReported() {
		return true
	}
	next := t.nextLeg(f.Start)
	planned := next != nil && (!next.Observed || f.planned != nil && f.planned.End <= next.Depart) // else this very sighting made it
	if seen.Site == "" && planned && next.To == seen.To && !s.awaitsEnd(f) {
		f.cut(seen.At)
		return true
	}
	return false
}
