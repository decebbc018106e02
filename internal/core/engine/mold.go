package engine

import (
	"fmt"
	"slices"

	"takt/twin/plant"
)

// Mold is a mold by index.
type Mold struct {
	Hours
	ID       string
	Type     int32
	Cavities int
	Service  *plant.ServiceInterval
	// Owner is a site or None. Rent is for a millisecond of work elsewhere.
	Owner   int32
	Rent    float64
	Returns bool

	fits  []string
	class int32 // copies of one class differ only in their state
}

// MoldState is a mold as the past, or what is placed, leaves it.
type MoldState struct {
	Site  int32
	Free  Time    // not before Now
	Shots float64 // since its last service

	used   bool
	holder int32 // the operation that it is set up for, or None
}

// Servicing says when a mold is serviced.
type Servicing uint8

// The times of a service.
const (
	WhenBest Servicing = iota // before the run if that ends sooner for it, and else when it is due
	Before                    // before the run, unless the mold is fresh
	WhenDue
)

func (f *Resources) compileMolds() {
	classes := names{}
	for i := range f.Plant.Molds {
		def := &f.Plant.Molds[i]
		m := Mold{
			Hours: f.Hours.Hours(plant.Resource{Kind: plant.KindMold, ID: def.ID}), ID: def.ID, Type: f.moldTypes.intern(def.Type),
			Cavities: max(def.Cavities, 1), Service: def.Service, Owner: f.sites.of(def.Owner), fits: def.Fits,
		}
		if m.Owner != None {
			m.Rent, m.Returns = def.Rent*f.Units(1), def.Returns
		}
		if int(m.Type) == len(f.MoldTypes) {
			f.MoldTypes, f.mostCavities = append(f.MoldTypes, nil), append(f.mostCavities, 1)
		}
		if m.Type != None {
			f.MoldTypes[m.Type] = append(f.MoldTypes[m.Type], int32(i))
			f.mostCavities[m.Type] = max(f.mostCavities[m.Type], m.Cavities)
		}
		m.class = classes.intern(fmt.Sprint(m.Cavities, m.fits, m.Owner, m.Rent, m.Returns, m.Downtimes()))
		f.molds.intern(def.ID)
		f.Molds = append(f.Molds, m)
	}
}

// Fits reports whether a machine takes a mold.
func (f *Resources) Fits(mold, machine int32) bool {
	fits, m := f.Molds[mold].fits, f.Machines[machine].def
	return len(fits) == 0 || slices.Contains(fits, m.ID) || m.Group != "" && slices.Contains(fits, m.Group)
}

// tripHome returns the trip by which a mold goes back to its owner from a site, or nil if it makes none.
func (f *Resources) tripHome(mold, site int32) *Trip {
	m := &f.Molds[mold]
	if !m.Returns || site == m.Owner {
		return nil
	}
	_, cheapest := f.Trips(m.Type, site, m.Owner)
	return cheapest
}

func (f *Resources) costHome(mold, site int32) float64 {
	if trip := f.tripHome(mold, site); trip != nil {
		return trip.Cost
	}
	return 0
}

// MoldAt returns a mold as all that is placed leaves it.
func (t *Timer) MoldAt(mold int32) MoldState {
	last := t.moldLast[mold]
	if last == None {
		return t.p.MoldsAt[mold]
	}
	s := &t.slots[last]
	state := MoldState{Site: t.p.Machines[s.Machine].Site, Free: s.End, used: true, holder: None}
	if t.p.Molds[mold].Service != nil {
		state.Shots = s.detail.shots
	}
	return state
}

// withAnyMold finds the slot with the chosen mold if that can be had, else with the best.
func (t *Timer) withAnyMold(r *request, s *Slot) bool {
	chosen := r.choice.Mold
	if r.def.rules != nil && r.def.rules.setUp != nil {
		if mounted := t.p.molds.of(r.def.rules.setUp.Mold); mounted != None {
			chosen = mounted
		}
	}
	if chosen != Any && t.p.Molds[chosen].Type == r.def.MoldType && t.withMold(r, chosen, s) {
		return true
	}
	var try Slot
	found := false
	for _, mold := range t.copies(r) {
		if mold != chosen && t.withMold(r, mold, &try) && (!found || try.End < s.End || try.End == s.End && try.Cost < s.Cost) {
			*s, found = try, true
		}
	}
	return found
}

// fewCopies is the number of copies of a mold up to which each is tried.
const fewCopies = 32

// shortlist holds the copies of a mold that are worth a try for the operation on trial.
type shortlist struct {
	made  bool
	molds []int32
	first map[[2]int32]int // by class and site: the place in molds of the copy that is free first
}

// copies returns the molds to try for a request. Of many, those are the one on its machine, and the first to be free of each class and site.
func (t *Timer) copies(r *request) []int32 {
	p, list, all := t.p, &t.shortlist, t.p.MoldTypes[r.def.MoldType]
	if len(all) <= fewCopies {
		return all
	}
	if !list.made {
		list.made, list.molds = true, list.molds[:0]
		clear(list.first)
		for _, mold := range all {
			state := t.MoldAt(mold)
			key := [2]int32{p.Molds[mold].class, state.Site}
			if t.holds(state.holder, r.op) {
				continue
			}
			if i, known := list.first[key]; !known {
				list.first[key], list.molds = len(list.molds), append(list.molds, mold)
			} else if state.Free < t.MoldAt(list.molds[i]).Free {
				list.molds[i] = mold
			}
		}
	}
	mounted := p.MachinesAt[r.mode.Machine].Mold
	if queue := t.queues[r.mode.Machine]; len(queue) > 0 {
		mounted = t.slots[queue[len(queue)-1]].Mold
	}
	if list.molds = list.molds[:len(list.first)]; mounted != None && p.Molds[mounted].Type == r.def.MoldType {
		list.molds = append(list.molds, mounted)
	}
	return list.molds
}

// withMold finds the slot with one mold.
func (t *Timer) withMold(r *request, mold int32, s *Slot) bool {
	last, state := t.moldLast[mold], &t.p.MoldsAt[mold]
	switch {
	case last == None && t.holds(state.holder, r.op):
		return false
	case r.def.rules != nil:
		return t.withMoldInDetail(r, mold, s)
	case last == None:
		return t.bring(r, mold, state.Site, state.Free, s)
	}
	return t.bring(r, mold, t.p.Machines[t.slots[last].Machine].Site, t.slots[last].End, s)
}

// withMoldInDetail is withMold for an operation that has rules. The mold is serviced first if that is due, chosen or better.
func (t *Timer) withMoldInDetail(r *request, mold int32, s *Slot) bool {
	p, m, state := t.p, &t.p.Molds[mold], t.MoldAt(mold)
	if !p.Fits(mold, r.mode.Machine) && r.def.rules.setUp == nil {
		return false
	}
	wornOut := m.Service != nil && state.Shots >= float64(m.Service.Every)
	mayService := m.Service != nil && state.Shots > 0 && (wornOut || r.choice.Service != WhenDue)
	r.shots = state.Shots
	mustService := mayService && (wornOut || r.choice.Service == Before)
	found := !mustService && t.bring(r, mold, state.Site, state.Free, s)
	if mayService && (!found || len(s.detail.services) > 0) {
		var try Slot
		r.shots = 0
		if t.bring(r, mold, state.Site, state.Free+m.Service.Time, &try) && (!found || try.End < s.End) {
			try.detail.serviced = state.Free
			*s, found = try, true
		}
	}
	if !found {
		return false
	}
	if r.m.Site != m.Owner {
		s.Cost += m.Rent*float64(s.setupTime+s.runTime) + p.costHome(mold, r.m.Site)
	}
	if state.used { // it no longer goes home from where it was
		s.Cost -= p.costHome(mold, state.Site)
	}
	return true
}

// bring brings a mold that is free at a site from a moment on to the machine's site, and finds the slot.
func (t *Timer) bring(r *request, mold, site int32, free Time, s *Slot) bool {
	p := t.p
	if site == r.m.Site {
		s.trip = nil
		return t.onMachine(r, mold, max(r.ready, free), s)
	}
	trip, cheapest := p.Trips(r.def.MoldType, site, r.m.Site)
	if trip == nil {
		return false
	}
	if r.choice.Way == Cheapest {
		trip = cheapest
	}
	depart := max(free, p.MovesFrom, r.choice.DepartFrom)
	if !t.onMachine(r, mold, max(r.ready, depart+trip.Time), s) {
		return false
	}
	if r.choice.Way == InTime && depart+cheapest.Time <= s.Start {
		trip = cheapest
	}
	s.trip, s.depart = trip, depart
	s.Cost += trip.Cost
	return true
}

// wayOf returns the way that repeats an operation's trip.
func (t *Timer) wayOf(op int32) Way {
	trip := t.slots[op].trip
	origin := trip
	for origin.before != nil {
		origin = origin.before
	}
	fastest, _ := t.p.Trips(t.p.Ops[op].MoldType, origin.to, trip.to)
	if trip.Time > fastest.Time {
		return Cheapest
	}
	return InTime
}
