package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/explain"
	"takt/twin"
	"takt/twin/plant"
)

// Dispatch is the work that one machine has yet to finish.
type Dispatch struct {
	Machine  string        `json:"machine"`
	Site     string        `json:"site"`
	Revision int           `json:"revision"`
	Work     []DispatchRow `json:"work"`
	Code     *Code         `json:"code,omitempty" doc:"With ?codes="`
}

// DispatchRow is one operation of a [Dispatch]. Times are in the plant's unit.
type DispatchRow struct {
	Order     string          `json:"order"`
	Operation string          `json:"operation"`
	Product   string          `json:"product,omitempty"`
	Quantity  float64         `json:"quantity"`
	Worker    string          `json:"worker,omitempty"`
	Mold      string          `json:"mold,omitempty"`
	Family    string          `json:"family,omitempty"`
	Materials []twin.Material `json:"materials,omitempty"`
	Start     float64         `json:"start"`
	SetupEnd  float64         `json:"setup_end"`
	End       float64         `json:"end"`
	State     plant.State     `json:"state" enum:"planned,running"`
	Next      string          `json:"next,omitempty" doc:"The machine to which the order goes afterwards"`
	Pause     *Pause          `json:"pause,omitempty" doc:"Why running work stands still now"`
}

func (s *Server) routeDispatch() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-dispatch", Method: http.MethodGet, Path: "/api/v1/dispatch", Tags: []string{tagOrders},
		Summary: "The work that each machine has yet to finish",
	}, s.getDispatch)
	s.routeStations()
}

type dispatchInput struct {
	Site    string `query:"site" doc:"Only the machines of this site"`
	Machine string `query:"machine" doc:"Only this machine"`
	Limit   int    `query:"limit" minimum:"1" default:"50" doc:"Operations a machine"`
	First   int    `query:"first" minimum:"1" default:"20000" doc:"Only so many machines"`
	Codes   string `query:"codes" maxLength:"500" doc:"The control room's address. Each list gets a QR code that leads there, or to public_url"`
}

func (s *Server) getDispatch(_ context.Context, in *dispatchInput) (*reply[[]Dispatch], error) {
	plan, now, err := s.plan()
	if err != nil {
		return nil, err
	}
	var lists []Dispatch
	for _, site := range plan.Index.Plant.Sites {
		for _, m := range site.Machines {
			wanted := (in.Site == "" || in.Site == site.ID) && (in.Machine == "" || in.Machine == m.ID)
			if wanted && len(lists) < in.First {
				list := Dispatch{Machine: m.ID, Site: site.ID, Revision: plan.Schedule.Revision, Work: workAhead(plan, m.ID, now, in.Limit)}
				if in.Codes != "" {
					list.Code = codeFor(s.options.PublicURL, in.Codes, site.ID, m.ID)
				}
				lists = append(lists, list)
			}
		}
	}
	if lists == nil {
		return nil, huma.Error404NotFound("no machine matches; /api/v1/pool lists the sites and machines")
	}
	return answer(lists), nil
}

func workAhead(plan *explain.Plan, machine string, now plant.Time, limit int) []DispatchRow {
	work, units := []DispatchRow{}, plan.Schedule.Units
	for _, row := range plan.Queue(plant.Resource{Kind: plant.KindMachine, ID: machine}) {
		state := stateOf(row)
		if state == plant.Done {
			continue
		}
		entry := DispatchRow{
			Order: row.Order, Operation: row.Operation, Quantity: plan.Quantity(row), Worker: row.Worker, Mold: row.Mold, Family: row.Family,
			Start: units(row.Start), SetupEnd: units(row.SetupEnd), End: units(row.End), State: state, Pause: pauseOf(plan, row, now),
		}
		if order := plan.Index.Order(row.Order); order != nil {
			entry.Product = order.Product
		}
		if op := plan.Index.Operation(row.Order, row.Operation); op != nil {
			entry.Materials = twin.MaterialsFor(op, entry.Quantity)
		}
		if next := plan.Next(row); next != nil {
			entry.Next = next.Machine
		}
		work = append(work, entry)
		if len(work) == limit {
			break
		}
	}
	return work
}
