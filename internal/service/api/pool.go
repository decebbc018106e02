package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/explain"
	"takt/twin/plant"
)

// Pool is the plant's resources with their hours and how busy they are. Times are in the plant's unit.
type Pool struct {
	Sites      []PoolSite              `json:"sites"`
	Molds      []PoolResource          `json:"molds"`
	Calendars  map[string][][2]float64 `json:"calendars" doc:"Their shifts, from a month before the schedule to a month after"`
	Overtime   map[string][][2]float64 `json:"overtime" doc:"By calendar"`
	Pools      []SharedPool            `json:"pools"`
	Priorities map[string]float64      `json:"priorities,omitempty"`
	Items      []Stock                 `json:"items"`
	Receipts   []Purchase              `json:"receipts"`
	Products   []string                `json:"products"`
	Customers  []string                `json:"customers"`
}

// PoolSite is one site of a [Pool].
type PoolSite struct {
	ID              string         `json:"id"`
	Blocking        bool           `json:"blocking"`
	ReportsProgress bool           `json:"reports_progress"`
	Machines        []PoolResource `json:"machines"`
	Workers         []PoolResource `json:"workers"`
}

// PoolResource is a machine, a worker or a mold of a [Pool].
type PoolResource struct {
	ID           string       `json:"id"`
	Group        string       `json:"group,omitempty" doc:"A machine's group, or a mold's type"`
	SetupOnly    bool         `json:"setup_only,omitempty" doc:"A worker attends only the machine's setups"`
	Unlimited    bool         `json:"unlimited,omitempty"`
	Capacity     float64      `json:"capacity,omitempty" doc:"Of a batch machine"`
	ServiceEvery int          `json:"service_every,omitempty" doc:"The shots between two services of a mold"`
	Calendar     string       `json:"calendar,omitempty"`
	Windows      [][2]float64 `json:"windows,omitzero" doc:"Absent means always"`
	Downtimes    [][2]float64 `json:"downtimes,omitempty" doc:"Planned ones"`
	Utilisation  float64      `json:"utilisation" doc:"Share of its open time that it worked in the last 24 hours"`
	Load         float64      `json:"load" doc:"Share of its open time that is planned, for 24 hours or until the schedule ends"`
}

// Stock is the last count of an item at one site.
type Stock struct {
	ID       string   `json:"id"`
	Stock    float64  `json:"stock"`
	Site     string   `json:"site,omitempty"`
	LeadTime *float64 `json:"lead_time,omitempty"`
}

// Purchase is a receipt of the plant.
type Purchase struct {
	ID       string  `json:"id"`
	Item     string  `json:"item"`
	Quantity float64 `json:"quantity"`
	Arrives  float64 `json:"arrives"`
	Site     string  `json:"site,omitempty"`
}

const day = 24 * plant.Hour

func (s *Server) routePool() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-pool", Method: http.MethodGet, Path: "/api/v1/pool", Tags: []string{tagTwin},
		Summary: "Sites, resources and materials, with hours and utilisation", Responses: s.responses(Pool{}, "The pool"),
	}, func(context.Context, *struct{}) (*huma.StreamResponse, error) {
		plan, now, err := s.plan()
		if err != nil {
			return nil, err
		}
		return jsonDocument(poolOf(plan, now))
	})
}

// poolOf leaves no list nil, so that an empty one is [] in JSON.
func poolOf(plan *explain.Plan, now plant.Time) Pool {
	p, extent := plan.Index.Plant, plan.Extent()
	past := plant.Span{From: max(0, now-day), To: now}
	ahead := plant.Span{From: now, To: min(now+day, extent.To)}
	resource := func(kind plant.Kind, id, group string) PoolResource {
		r := plant.Resource{Kind: kind, ID: id}
		hours := plan.Hours(r)
		return PoolResource{
			ID: id, Group: group, Calendar: hours.Calendar,
			Windows: inUnits(plan, hours.Windows), Downtimes: inUnits(plan, hours.Downtimes),
			Utilisation: plan.Utilisation(r, past), Load: plan.Utilisation(r, ahead),
		}
	}
	pool := Pool{
		Sites: []PoolSite{}, Molds: []PoolResource{}, Calendars: map[string][][2]float64{},
		Overtime: map[string][][2]float64{}, Pools: sharedPools(plan, ahead), Priorities: p.Priorities,
		Products: []string{}, Customers: []string{},
	}
	for _, site := range p.Sites {
		entry := PoolSite{
			ID: site.ID, Blocking: site.Blocking, ReportsProgress: site.ReportsProgress,
			Machines: []PoolResource{}, Workers: []PoolResource{},
		}
		for _, m := range site.Machines {
			machine := resource(plant.KindMachine, m.ID, m.Group)
			machine.SetupOnly = m.Operator == plant.OperatorSetup
			machine.Unlimited = m.Unlimited
			if m.Batch != nil {
				machine.Capacity = m.Batch.Capacity
			}
			entry.Machines = append(entry.Machines, machine)
		}
		for _, w := range site.Workers {
			entry.Workers = append(entry.Workers, resource(plant.KindWorker, w.ID, ""))
		}
		pool.Sites = append(pool.Sites, entry)
	}
	for _, m := range p.Molds {
		mold := resource(plant.KindMold, m.ID, m.Type)
		if m.Service != nil {
			mold.ServiceEvery = m.Service.Every
		}
		pool.Molds = append(pool.Molds, mold)
	}
	shown := plant.Span{From: min(extent.From, now) - 30*day, To: max(extent.To, now) + 30*day}
	for _, c := range p.Calendars {
		pool.Calendars[c.ID] = append([][2]float64{}, inUnits(plan, plan.Shifts(c.ID, shown))...)
		pool.Overtime[c.ID] = append([][2]float64{}, inUnits(plan, c.Extra)...)
	}
	pool.Items, pool.Receipts = supplies(p)
	for _, product := range p.Products {
		pool.Products = append(pool.Products, product.ID)
	}
	for _, c := range p.Customers {
		pool.Customers = append(pool.Customers, c.ID)
	}
	return pool
}

func supplies(p *plant.Plant) ([]Stock, []Purchase) {
	items, receipts := make([]Stock, len(p.Items)), make([]Purchase, len(p.Receipts))
	for i, item := range p.Items {
		items[i] = Stock{ID: item.ID, Stock: item.Stock, Site: item.Site}
		if item.LeadTime != nil {
			items[i].LeadTime = new(p.Units(*item.LeadTime))
		}
	}
	for i, r := range p.Receipts {
		receipts[i] = Purchase{ID: r.ID, Item: r.Item, Quantity: r.Quantity, Arrives: p.Units(r.Arrives), Site: r.Site}
	}
	return items, receipts
}

// inUnits keeps nil and empty apart.
func inUnits(plan *explain.Plan, spans []plant.Span) [][2]float64 {
	if spans == nil {
		return nil
	}
	pairs := make([][2]float64, len(spans))
	for i, span := range spans {
		pairs[i] = [2]float64{plan.Schedule.Units(span.From), plan.Schedule.Units(span.To)}
	}
	return pairs
}
