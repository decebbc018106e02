package api

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/explain"
	"takt/internal/service/auth"
	"takt/twin/plant"
)

// SiteBook is what a site has on offer, and what is booked there. Times are in the plant's unit.
type SiteBook struct {
	Site     string        `json:"site"`
	Machines []Offer       `json:"machines"`
	Workers  []Offer       `json:"workers"`
	Jobs     []BookedJob   `json:"jobs" doc:"The work that is not done yet, in order of start"`
	Declined []DeclinedJob `json:"declined"`
	Trips    []Trip        `json:"trips" doc:"The molds that are yet to arrive or to leave"`
}

// Offer is the time that a machine or a worker has on offer from now on.
type Offer struct {
	ID      string       `json:"id"`
	Windows [][2]float64 `json:"windows,omitzero" doc:"Absent means always"`
	Closed  [][2]float64 `json:"closed,omitempty" doc:"Off shift, down or in a planned downtime, for the next eight weeks"`
}

// BookedJob is one operation that is booked at a site.
type BookedJob struct {
	Order     string      `json:"order"`
	Operation string      `json:"operation"`
	Product   string      `json:"product,omitempty"`
	Quantity  float64     `json:"quantity"`
	Machine   string      `json:"machine"`
	Worker    string      `json:"worker,omitempty"`
	Mold      string      `json:"mold,omitempty"`
	Start     float64     `json:"start"`
	End       float64     `json:"end"`
	State     plant.State `json:"state" enum:"planned,running"`
	Worth     float64     `json:"worth" doc:"What the plan pays for its setup and run"`
	Rent      float64     `json:"rent,omitempty" doc:"What its mold costs, if that is another site's"`
}

// DeclinedJob is work that a site will not do.
type DeclinedJob struct {
	Order       string `json:"order"`
	Operation   string `json:"operation,omitempty" doc:"Absent: all of the order"`
	Reason      string `json:"reason,omitempty"`
	Unscheduled bool   `json:"unscheduled" doc:"The plan has no other place for the order"`
}

// offerHorizon is how far ahead an [Offer] says when it is closed.
const offerHorizon = 8 * 7 * day

func errNoSite(id string) error {
	return huma.Error404NotFound(fmt.Sprintf("the plant has no site %.200q", id))
}

func (s *Server) routeSites() {
	huma.Register(s.api, huma.Operation{
		OperationID: "list-sites", Method: http.MethodGet, Path: "/api/v1/sites", Tags: []string{tagPartners},
		Summary: "The sites that the caller may see", Metadata: allow(auth.Site, auth.Viewer),
	}, func(ctx context.Context, _ *struct{}) (*reply[[]string], error) {
		p, ids := s.livePlant(), []string{}
		if p == nil {
			return nil, errNoPlant
		}
		for i := range p.Sites {
			if auth.From(ctx).MaySee(p.Sites[i].ID) {
				ids = append(ids, p.Sites[i].ID)
			}
		}
		return answer(ids), nil
	})
	huma.Register(s.api, huma.Operation{
		OperationID: "get-site", Method: http.MethodGet, Path: "/api/v1/sites/{site}", Tags: []string{tagPartners},
		Summary:     "A site's idle windows, and the work that is booked into them",
		Description: "A site changes these by readings: add_window and remove_window of a machine or worker, decline and accept of an order.",
		Responses:   s.responses(SiteBook{}, "The site"), Metadata: allow(auth.Site, auth.Viewer),
	}, func(_ context.Context, in *SitePath) (*huma.StreamResponse, error) {
		plan, now, err := s.plan()
		if err != nil {
			return nil, err
		}
		site := plan.Index.Site(in.Site)
		if site == nil {
			return nil, errNoSite(in.Site)
		}
		return jsonDocument(siteBook(plan, site, now))
	})
}

func siteBook(plan *explain.Plan, site *plant.Site, now plant.Time) SiteBook {
	book := SiteBook{Site: site.ID, Machines: []Offer{}, Workers: []Offer{}, Jobs: jobsAt(plan, site), Declined: []DeclinedJob{}}
	for i := range site.Machines {
		book.Machines = append(book.Machines, offerOf(plan, plant.Resource{Kind: plant.KindMachine, ID: site.Machines[i].ID}, now))
	}
	for i := range site.Workers {
		book.Workers = append(book.Workers, offerOf(plan, plant.Resource{Kind: plant.KindWorker, ID: site.Workers[i].ID}, now))
	}
	for _, d := range plan.Index.Plant.Declines {
		if d.Site == site.ID && plan.Index.Order(d.Order) != nil {
			book.Declined = append(book.Declined, DeclinedJob{d.Order, d.Operation, d.Reason, plan.Unscheduled(d.Order)})
		}
	}
	book.Trips = slices.DeleteFunc(moldTrips(plan.Schedule, now), func(t Trip) bool { return t.From != site.ID && t.To != site.ID })
	return book
}

func offerOf(plan *explain.Plan, r plant.Resource, now plant.Time) Offer {
	offer := Offer{ID: r.ID}
	if windows := plan.Hours(r).Windows; windows != nil {
		offer.Windows = append([][2]float64{}, inUnits(plan, plant.SpansWithin(windows, plant.Span{From: now, To: plant.MaxTime}))...)
	}
	var closed []plant.Span
	for _, cause := range []explain.Cause{explain.OffShift, explain.Maintenance, explain.Down} {
		closed = append(closed, plan.Stops(r, cause, plant.Span{From: now, To: now + offerHorizon})...)
	}
	offer.Closed = inUnits(plan, plant.MergeSpans(closed))
	return offer
}

func jobsAt(plan *explain.Plan, site *plant.Site) []BookedJob {
	worth, rent := map[*plant.Row]float64{}, map[*plant.Row]float64{}
	for _, c := range plan.Index.Charges(plan.Schedule) {
		if c.Site == site.ID && c.Kind == plant.ForWork {
			worth[c.Row] += c.Amount
		} else if c.Site == site.ID && c.Kind == plant.ForRent {
			rent[c.Row] += c.Amount
		}
	}
	jobs, units := []BookedJob{}, plan.Schedule.Units
	for i := range plan.Schedule.Operations {
		row := &plan.Schedule.Operations[i]
		if _, at := plan.Index.Machine(row.Machine); at != site || stateOf(row) == plant.Done {
			continue
		}
		job := BookedJob{
			Order: row.Order, Operation: row.Operation, Quantity: plan.Quantity(row), Machine: row.Machine, Worker: row.Worker, Mold: row.Mold,
			Start: units(row.Start), End: units(row.End), State: stateOf(row), Worth: worth[row], Rent: rent[row],
		}
		if order := plan.Index.Order(row.Order); order != nil {
			job.Product = order.Product
		}
		jobs = append(jobs, job)
	}
	return jobs
}
