package twin

import (
	"cmp"
	"slices"

	"takt/internal/core/ledger"
	"takt/twin/plant"
)

// origin is how archived work left a machine or a mold. It stands in for the plant's state at its start,
// and is replaced, never changed.
type origin struct {
	mold, family string     // of a machine
	site         string     // of a mold
	since        plant.Time // the mold's moves that left before this are archived
}

// foldOrigins notes how the rows that are about to go, and the moves before them, left machines and molds.
// It stops at each resource's first row that stays, since the plan goes on from there.
func (t *Twin) foldOrigins(leaving map[string]bool, cutoff plant.Time) {
	stays := map[plant.Resource]plant.Time{}
	lastUse := map[string]*plant.Row{}
	for i := range t.plan().Operations {
		row := &t.plan().Operations[i]
		machine := machineID(row.Machine)
		if !leaving[row.Order] {
			for id := range row.Resources() {
				if _, known := stays[id]; !known {
					stays[id] = row.Start
				}
			}
			continue
		}
		if _, known := stays[machine]; !known && t.resources[machine] != nil {
			t.setOrigin(t.resources[machine], origin{mold: row.Mold, family: row.Family})
		}
		lastUse[row.Mold] = row
	}
	travelled := map[string]plant.Time{}
	var folded []plant.Move
	for _, r := range t.inOrder {
		if r.Kind != plant.KindMold {
			continue
		}
		limit, used := stays[r.Resource]
		if !used || limit > cutoff {
			limit = cutoff
		}
		for _, m := range t.plan().movesOf(r.ID) {
			if m.Arrive <= limit {
				t.setOrigin(r, origin{site: m.To, since: m.Depart + 1})
				travelled[r.ID], folded = m.Depart+1, append(folded, m)
			}
		}
	}
	t.unmount(lastUse, travelled)
	t.post(ledger.TripPostings(t.given.Plant, folded)...)
}

// unmount takes each mold off a machine that it has left since, for another machine or for a trip.
func (t *Twin) unmount(lastUse map[string]*plant.Row, travelled map[string]plant.Time) {
	for _, r := range t.inOrder {
		if r.Kind != plant.KindMachine {
			continue
		}
		m, _ := t.given.Machine(r.ID)
		o := cmp.Or(r.origin, &origin{mold: m.Mold, family: m.Family})
		use, left := lastUse[o.mold], travelled[o.mold]
		gone := left > 0
		if use != nil {
			gone = use.Machine != r.ID || left > use.End
		}
		if o.mold != "" && gone {
			t.setOrigin(r, origin{family: o.family})
		}
	}
}

func (t *Twin) setOrigin(r *resource, o origin) {
	r.origin = &o
	t.touch(r.record())
}

// holdOrigin fixes where a mold that has been used or moved began, so that a new plant cannot rewrite its past.
func (t *Twin) holdOrigin(r *resource) {
	if r.Kind != plant.KindMold || r.origin != nil || t.plan().Schedule == nil {
		return
	}
	moves := t.plan().movesOf(r.ID)
	if len(moves) > 0 && moves[0].Depart < t.now ||
		slices.ContainsFunc(t.plan().Operations, func(row plant.Row) bool { return row.Mold == r.ID && row.Start < t.now }) {
		t.setOrigin(r, origin{site: t.home(r)})
	}
}

// setOrigins writes the origins into a plant that owns its machines and molds.
func (t *Twin) setOrigins(p *plant.Plant) {
	homes := map[string]string{} // of the molds that no machine has taken yet
	for i, m := range p.Molds {
		p.Molds[i].At = t.home(t.resources[plant.Resource{Kind: plant.KindMold, ID: m.ID}])
		homes[m.ID] = p.Molds[i].At
	}
	for _, site := range p.Sites {
		for i := range site.Machines {
			m := &site.Machines[i]
			if o := t.resources[plant.Resource{Kind: plant.KindMachine, ID: m.ID}].origin; o != nil && !m.Unlimited {
				m.Mold, m.Family = o.mold, o.family
			}
			if homes[m.Mold] != site.ID {
				m.Mold = ""
			}
			delete(homes, m.Mold)
		}
	}
}
