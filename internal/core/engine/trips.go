package engine

import (
	"sync/atomic"

	"takt/twin/plant"
)

// Trip takes a mold from one site to another, over one or more legs.
type Trip struct {
	Time Time
	Cost float64

	to     int32
	before *Trip // the trip without its last leg; nil for the empty trip
}

// roads are the routes open to one type of mold. The best trips from a site are found on first use.
type roads struct {
	legs  [][]Trip                    // by site: the single legs that leave it
	trips []atomic.Pointer[bestTrips] // by site of departure; threads that race to fill one find the same
}

// bestTrips holds the trips from one site, by the site that they lead to. Nil means that none does.
type bestTrips struct{ fastest, cheapest []*Trip }

// compileRoads shares one set of roads among all types that have no route of their own.
func (f *Resources) compileRoads() {
	own := map[string]bool{}
	for _, r := range f.Plant.MoldTransport {
		own[r.Type] = true
	}
	var common *roads
	for _, copies := range f.MoldTypes {
		if name := f.Plant.Molds[copies[0]].Type; own[name] {
			f.roads = append(f.roads, f.newRoads(name))
			continue
		}
		if common == nil {
			common = f.newRoads("")
		}
		f.roads = append(f.roads, common)
	}
}

func (f *Resources) newRoads(moldType string) *roads {
	r := &roads{legs: make([][]Trip, len(f.Sites)), trips: make([]atomic.Pointer[bestTrips], len(f.Sites))}
	add := func(from, to string) {
		route := f.Index.MoldRoute(moldType, from, to)
		if a, b := f.sites.of(from), f.sites.of(to); route != nil && a != None && b != None {
			r.legs[a] = append(r.legs[a], Trip{Time: route.Time, Cost: route.Cost, to: b})
		}
	}
	for _, route := range f.Plant.MoldTransport {
		add(route.From, route.To)
		add(route.To, route.From)
	}
	return r
}

// Trips returns the fastest and the cheapest way to take a type of mold between two sites, or nil twice.
func (f *Resources) Trips(moldType, from, to int32) (fastest, cheapest *Trip) {
	if from == None || to == None || moldType == None {
		return nil, nil
	}
	r := f.roads[moldType]
	best := r.trips[from].Load()
	if best == nil {
		best = &bestTrips{
			fastest:  r.explore(from, func(a, b *Trip) bool { return a.Time < b.Time || a.Time == b.Time && a.Cost < b.Cost }),
			cheapest: r.explore(from, func(a, b *Trip) bool { return a.Cost < b.Cost || a.Cost == b.Cost && a.Time < b.Time }),
		}
		r.trips[from].Store(best)
	}
	return best.fastest[to], best.cheapest[to]
}

// explore is Dijkstra's algorithm. It returns the best trip to each site.
func (r *roads) explore(from int32, better func(a, b *Trip) bool) []*Trip {
	trips := make([]*Trip, len(r.legs))
	trips[from] = &Trip{to: from}
	for open := []int32{from}; len(open) > 0; {
		nearest := 0
		for i, site := range open {
			if better(trips[site], trips[open[nearest]]) {
				nearest = i
			}
		}
		here := trips[open[nearest]]
		open = append(open[:nearest], open[nearest+1:]...)
		for _, leg := range r.legs[here.to] {
			next := Trip{Time: here.Time + leg.Time, Cost: here.Cost + leg.Cost, to: leg.to, before: here}
			if trips[leg.to] == nil {
				open = append(open, leg.to)
			} else if !better(&next, trips[leg.to]) {
				continue
			}
			trips[leg.to] = new(next)
		}
	}
	return trips
}

// appendMoves lists the legs of a trip that leaves at depart.
func (f *Resources) appendMoves(moves []plant.Move, mold int32, trip *Trip, depart Time) []plant.Move {
	if trip == nil || trip.before == nil {
		return moves
	}
	return append(f.appendMoves(moves, mold, trip.before, depart), plant.Move{
		Mold: f.Molds[mold].ID, From: f.Sites[trip.before.to].ID, To: f.Sites[trip.to].ID,
		Depart: depart + trip.before.Time, Arrive: depart + trip.Time,
	})
}
