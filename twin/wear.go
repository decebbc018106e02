package twin

import (
	"cmp"
	"math"

	"takt/twin/plant"
)

// cavitiesOf returns the units that one cycle makes with a mold, which may be none.
func (t *Twin) cavitiesOf(mold string) float64 {
	if r := t.resources[moldID(mold)]; r != nil {
		return float64(cmp.Or(r.cavities, t.given.Mold(mold).Cavities, 1))
	}
	return 1
}

// shotCount returns the last count of a mold's shots since its service.
func (t *Twin) shotCount(r *resource) count {
	if r.shots != nil {
		return *r.shots
	}
	m := t.given.Mold(r.ID)
	return count{float64(m.Shots), m.CountedAt}
}

// applyWear takes what a reading says of a mold's cavities and shots.
func (t *Twin) applyWear(r *resource, n *dated) {
	m, at := t.given.Mold(r.ID), min(n.at, t.now)
	events := len(t.result.Events)
	current := !n.stamped || at >= t.shotCount(r).At
	if n.Cavities != nil && *n.Cavities != t.cavitiesOf(r.ID) {
		if i, known := r.findValue(n.Value("cavities").Name); known && r.values[i].at > n.at {
			t.note("a newer reading of the cavities of %s is known, so this one does not count", r.ID)
		} else {
			if r.cavities, t.working = int(*n.Cavities), nil; m.Cavities > 0 && r.cavities > m.Cavities {
				t.note("%s has %d cavities that work, though the plant gives it %d", r.ID, r.cavities, m.Cavities)
			}
			t.raise(EventMold, r.ID, at, "the cavities of %s that work are now %d", r.ID, r.cavities)
		}
	}
	if n.Shots == nil {
		if n.Cavities != nil && n.State == "" && len(t.result.Events) == events {
			t.noteRoutine("the cavities that work stay as they are")
		}
		return
	}
	if !current {
		t.note("a newer count of the shots of %s is known, so this one does not count", r.ID)
		return
	}
	off := m.Service != nil && math.Abs(*n.Shots-t.shotsAt(r, at)) > max(float64(m.Service.Every)*shotsTolerance, 1)
	if r.shots, t.working = (&count{*n.Shots, at}), nil; off {
		t.raise(EventMold, r.ID, at, "%s has made %g shots since its last service", r.ID, *n.Shots)
	}
}

// shotsTolerance is the share of a service interval by which a count may differ from the plan, and call for no repair.
const shotsTolerance = 0.005

// shotsAt returns a mold's shots since its last service at a moment: as last counted, and by the plan from then on.
func (t *Twin) shotsAt(r *resource, at plant.Time) float64 {
	c, p := t.shotCount(r), t.plan()
	if p.Schedule == nil || at <= c.At {
		return c.Value
	}
	for _, s := range p.Services {
		if s.Mold == r.ID && c.At < s.To && s.To <= at {
			c = count{0, s.To}
		}
	}
	for _, row := range p.usesOf(r.ID) {
		if row.End <= c.At || row.SetupEnd >= at {
			continue
		}
		key := operation{row.Order, row.Operation}
		units := row.Quantity
		if units == 0 && !row.Stopped {
			units = t.target(key) - t.madeBefore(key, row.Part)
		}
		shots := math.Ceil(max(units, 0)/cmp.Or(float64(row.Cavities), t.cavitiesOf(r.ID)) - 1e-9)
		if row.SetupEnd < c.At || row.End > at {
			running := t.clockOf(row).Running()
			shots *= float64(running.Between(max(row.SetupEnd, c.At), min(row.End, at))) / float64(max(running.Between(row.SetupEnd, row.End), 1))
		}
		c.Value += shots
	}
	return math.Round(c.Value)
}

// foldShots counts the shots of each mold up to the end of its rows that are about to be archived.
func (t *Twin) foldShots(leaving map[string]bool) {
	for _, r := range t.inOrder {
		if r.Kind != plant.KindMold || t.given.Mold(r.ID).Service == nil && r.shots == nil {
			continue
		}
		var until plant.Time
		for _, row := range t.plan().usesOf(r.ID) {
			if leaving[row.Order] {
				until = max(until, row.End)
			}
		}
		if until > t.shotCount(r).At {
			r.shots = &count{t.shotsAt(r, until), until}
			t.touch(r.record())
		}
	}
}
