package api

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/explain"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Map is where things are. Times are in the plant's unit.
type Map struct {
	Sites []MapSite   `json:"sites"`
	Roads [][2]string `json:"roads" doc:"The pairs of sites between which goods or molds can travel"`
	Molds []Trip      `json:"molds" doc:"The trips of molds: those under way, and then those to come"`
	Goods []Trip      `json:"goods" doc:"The orders that are on their way from one site to another"`
}

// Point is a place on the earth.
type Point struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// MapSite is one site of a [Map].
type MapSite struct {
	ID       string   `json:"id"`
	Position *Point   `json:"position,omitempty"`
	Machines int      `json:"machines"`
	Running  int      `json:"running" doc:"Machines that are at work"`
	Down     int      `json:"down"`
	Molds    []string `json:"molds" doc:"Those that are there now"`
}

// Trip is one leg of a mold's or an order's way between sites.
type Trip struct {
	ID       string  `json:"id" doc:"The mold or the order"`
	From     string  `json:"from"`
	To       string  `json:"to"`
	Depart   float64 `json:"depart"`
	Arrive   float64 `json:"arrive"`
	UnderWay bool    `json:"under_way"`
	Seen     *Point  `json:"seen,omitempty" doc:"Where its tracker last saw it"`
}

func (s *Server) routeMap() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-map", Method: http.MethodGet, Path: "/api/v1/map", Tags: []string{tagPartners},
		Summary: "The sites, the molds at each, and the trips between them", Responses: s.responses(Map{}, "The map"),
	}, func(context.Context, *struct{}) (*huma.StreamResponse, error) {
		plan, now, err := s.plan()
		if err != nil {
			return nil, err
		}
		var floor twin.View
		s.backend.Read(func(t *twin.Twin, _ plant.Time) { floor = t.View(now) })
		return jsonDocument(Map{
			Sites: mapSites(plan.Index.Plant, floor), Roads: roads(plan.Index),
			Molds: asSeen(plan.Schedule, floor.Molds, now), Goods: goodsUnderWay(plan, now),
		})
	})
}

func mapSites(p *plant.Plant, floor twin.View) []MapSite {
	sites, byID := make([]MapSite, len(p.Sites)), map[string]*MapSite{}
	for i := range p.Sites {
		site := &p.Sites[i]
		sites[i], byID[site.ID] = MapSite{ID: site.ID, Machines: len(site.Machines), Molds: []string{}}, &sites[i]
		if site.Position != nil {
			sites[i].Position = &Point{site.Position.Lat, site.Position.Lon}
		}
	}
	for _, m := range floor.Machines {
		switch site := byID[m.Site]; {
		case site == nil: // the plant has changed between the two looks at it
		case m.State == reading.Down:
			site.Down++
		case m.Order != "":
			site.Running++
		}
	}
	for _, m := range floor.Molds {
		if site := byID[m.Site]; site != nil {
			site.Molds = append(site.Molds, m.ID)
		}
	}
	return sites
}

func roads(x *plant.Index) [][2]string {
	pairs := [][2]string{}
	add := func(a, b string) {
		if a != b && x.Site(a) != nil && x.Site(b) != nil {
			pairs = append(pairs, [2]string{min(a, b), max(a, b)})
		}
	}
	for _, r := range x.Plant.Transport {
		add(r.From, r.To)
	}
	for _, r := range x.Plant.MoldTransport {
		add(r.From, r.To)
	}
	slices.SortFunc(pairs, func(a, b [2]string) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(pairs)
}

// moldTrips returns the moves of a schedule that have not arrived, in order of departure.
func moldTrips(s *plant.Schedule, now plant.Time) []Trip {
	trips := []Trip{}
	for _, m := range s.Moves {
		if m.Arrive > now {
			trips = append(trips, Trip{
				ID: m.Mold, From: m.From, To: m.To, Depart: s.Units(m.Depart), Arrive: s.Units(m.Arrive), UnderWay: m.Depart < now,
			})
		}
	}
	slices.SortStableFunc(trips, func(a, b Trip) int { return cmp.Compare(a.Depart, b.Depart) })
	return trips
}

// asSeen returns the trips of molds. Which are under way is the twin's word, since readings may be ahead of the plan.
func asSeen(s *plant.Schedule, molds []twin.ResourceView, now plant.Time) []Trip {
	planned, trips := moldTrips(s, now), []Trip{}
	for _, m := range molds {
		if m.Site != "" {
			continue
		}
		trip := Trip{ID: m.ID, From: m.From, To: m.To, Depart: s.Units(now), Arrive: s.Units(s.Moment(m.ETA)), UnderWay: true}
		if i := slices.IndexFunc(planned, func(t Trip) bool { return t.ID == m.ID }); i >= 0 && planned[i].To == m.To {
			trip.Depart, planned = min(planned[i].Depart, trip.Depart), slices.Delete(planned, i, i+1)
		}
		if m.Lat != nil && (*m.Lat != 0 || *m.Lon != 0) && s.Units(s.Moment(m.LastHeard)) >= trip.Depart {
			trip.Seen = &Point{*m.Lat, *m.Lon}
		}
		trips = append(trips, trip)
	}
	for _, trip := range planned {
		trip.UnderWay = false
		trips = append(trips, trip)
	}
	return trips
}

// goodsUnderWay returns the orders that have finished an operation, and are on the road to the site of their next.
func goodsUnderWay(plan *explain.Plan, now plant.Time) []Trip {
	x, s, trips := plan.Index, plan.Schedule, []Trip{}
	for i := range s.Operations {
		row := &s.Operations[i]
		order, next := x.Order(row.Order), plan.Next(row)
		if row.State != plant.Done || order == nil || next == nil || stateOf(next) != plant.Planned {
			continue
		}
		_, from := x.Machine(row.Machine)
		_, to := x.Machine(next.Machine)
		if hop, ok := x.Hop(order, row.Machine, next.Machine); ok && from != to && now < row.End+hop.Time {
			trips = append(trips, Trip{
				ID: order.ID, From: from.ID, To: to.ID, Depart: s.Units(row.End), Arrive: s.Units(row.End + hop.Time), UnderWay: true,
			})
		}
	}
	return trips
}
