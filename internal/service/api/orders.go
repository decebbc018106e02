package api

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/report"
	"takt/internal/service/serve/forecast"
	"takt/twin"
	"takt/twin/plant"
)

// OrderStatus is how an order stands. Times are in the plant's unit.
type OrderStatus struct {
	ID       string      `json:"id"`
	State    OrderState  `json:"state" enum:"unscheduled,short,late,at-risk,new,on-time,done" doc:"new: no revision has it yet"`
	Product  string      `json:"product,omitempty"`
	Customer string      `json:"customer,omitempty"`
	Quantity float64     `json:"quantity" doc:"As ordered"`
	Short    float64     `json:"short,omitempty" doc:"Units that are neither made nor planned"`
	Added    bool        `json:"added,omitempty" doc:"takt added it, for what other orders use"`
	Priority string      `json:"priority,omitempty"`
	LateCost *float64    `json:"late_cost,omitempty" doc:"Absent: that of its priority, or else 1"`
	Price    float64     `json:"price,omitempty"`
	Release  float64     `json:"release,omitempty"`
	Promised *float64    `json:"promised,omitempty" doc:"The date of a confirmed trial"`
	Due      *float64    `json:"due,omitempty"`
	Done     *float64    `json:"done,omitempty"`
	Slack    *float64    `json:"slack,omitempty" doc:"due - done. Below 0 it is late"`
	Risk     *OrderRisk  `json:"risk,omitempty" doc:"A chance below 80% is at risk. Absent with no figures, and briefly after its dates move"`
	Pins     []PinChange `json:"pins,omitempty"`
}

// OrderState sums up an [OrderStatus] in one word.
type OrderState string

const (
	orderUnscheduled OrderState = "unscheduled"
	orderShort       OrderState = "short"
	orderLate        OrderState = "late"
	orderAtRisk      OrderState = "at-risk"
	orderNew         OrderState = "new"
	orderOnTime      OrderState = "on-time"
	orderDone        OrderState = "done"
)

// byUrgency lists the states in the order in which they deserve attention.
var byUrgency = []OrderState{orderUnscheduled, orderShort, orderLate, orderAtRisk, orderNew, orderOnTime, orderDone}

// OrderDetail is an order with the reasons for its end.
type OrderDetail struct {
	OrderStatus
	Why      explain.Explanation `json:"why"`
	Machines map[string][]string `json:"machines" doc:"For each operation, the machines that can run it"`
}

func (s *Server) routeOrders() {
	s.describeCauses()
	huma.Register(s.api, huma.Operation{
		OperationID: "list-orders", Method: http.MethodGet, Path: "/api/v1/orders", Tags: []string{tagOrders},
		Summary: "The orders, those at risk first", Responses: s.responses([]OrderStatus{}, "The orders"),
	}, s.listOrders)
	huma.Register(s.api, huma.Operation{
		OperationID: "get-order", Method: http.MethodGet, Path: "/api/v1/orders/{id}", Tags: []string{tagOrders},
		Summary: "An order, and why it ends when it does",
	}, s.getOrder)
}

func errNoOrder(id string) error {
	return huma.Error404NotFound(fmt.Sprintf("there is no order %.200q; /api/v1/orders lists them", id))
}

func (s *Server) listOrders(ctx context.Context, in *Version) (*huma.StreamResponse, error) {
	plan, now, err := s.planOf(*in)
	if err != nil {
		return nil, err
	}
	added, outlook := report.AddedIDs(plan.Schedule), s.forecastOf(ctx, *in)
	orders := make([]OrderStatus, len(plan.Index.Plant.Orders))
	for i := range orders {
		orders[i] = orderStatus(plan, &plan.Index.Plant.Orders[i], now)
		orders[i].weigh(outlook, plan)
		orders[i].Added = added[orders[i].ID]
	}
	orLast := func(v *float64) float64 {
		if v == nil {
			return math.Inf(1)
		}
		return *v
	}
	chance := func(o OrderStatus) *float64 {
		if o.Risk == nil || o.State == orderLate {
			return nil
		}
		return o.Risk.Chance
	}
	slices.SortStableFunc(orders, func(a, b OrderStatus) int {
		return cmp.Or(
			cmp.Compare(slices.Index(byUrgency, a.State), slices.Index(byUrgency, b.State)),
			cmp.Compare(orLast(chance(a)), orLast(chance(b))),
			cmp.Compare(orLast(a.Slack), orLast(b.Slack)),
			cmp.Compare(orLast(a.Done), orLast(b.Done)))
	})
	return jsonDocument(orders)
}

func orderStatus(plan *explain.Plan, o *plant.Order, now plant.Time) OrderStatus {
	units := func(t *plant.Time) *float64 {
		if t == nil {
			return nil
		}
		return new(plan.Schedule.Units(*t))
	}
	status := OrderStatus{
		ID: o.ID, State: orderNew, Product: o.Product, Customer: o.Customer, Quantity: o.Quantity + o.Short, Short: o.Short,
		Priority: o.Priority, Price: o.Price, Release: *units(&o.Release), Due: units(o.Due), Promised: units(o.Promised),
	}
	if implied, ranked := plan.Index.Plant.Priorities[o.Priority]; ranked && o.LateCost != implied || !ranked && o.LateCost != 1 {
		status.LateCost = &o.LateCost
	}
	for _, pin := range o.Pins {
		status.Pins = append(status.Pins, PinChange{
			Order: o.ID, Operation: pin.Operation, Machine: pin.Machine, Start: units(pin.Start),
		})
	}
	outcome, planned := plan.Outcome(o.ID)
	if !planned {
		if plan.Unscheduled(o.ID) {
			status.State = orderUnscheduled
		}
		return status
	}
	status.Done = units(&outcome.Done)
	if o.Due != nil {
		status.Slack = units(new(*o.Due - outcome.Done))
	}
	switch {
	case o.Short > 0:
		status.State = orderShort
	case plan.Finished(o.ID, now):
		status.State = orderDone
	case outcome.Late > 0:
		status.State = orderLate
	case o.Due != nil && *o.Due-outcome.Done < (*o.Due-max(now, o.Release))/10:
		status.State = orderAtRisk
	default:
		status.State = orderOnTime
	}
	return status
}

// weigh adds what a forecast says of an open order. Its chance then decides whether it is at risk, in place of its slack.
func (o *OrderStatus) weigh(f *forecast.Forecast, plan *explain.Plan) {
	outcome, planned := plan.Outcome(o.ID)
	if !planned || o.State == orderDone {
		return
	}
	o.Risk = orderRisk(f, plan.Index.Order(o.ID), outcome.Done)
	if o.Risk == nil || o.Risk.Chance == nil || o.State != orderAtRisk && o.State != orderOnTime {
		return
	}
	if o.State = orderOnTime; *o.Risk.Chance < atRisk {
		o.State = orderAtRisk
	}
}

type orderInput struct {
	ID string `path:"id" example:"SO-1"`
	Version
}

func (s *Server) getOrder(ctx context.Context, in *orderInput) (*reply[OrderDetail], error) {
	plan, now, err := s.planOf(in.Version)
	if err != nil {
		return nil, err
	}
	order := plan.Index.Order(in.ID)
	if order == nil {
		return nil, errNoOrder(in.ID)
	}
	var since plant.Time
	s.backend.Read(func(t *twin.Twin, _ plant.Time) { since = t.KnownSince(order.ID) })
	if tried := s.trials.find(in.Trial); tried != nil && tried.adds(order.ID) {
		since = now
	}
	detail := OrderDetail{OrderStatus: orderStatus(plan, order, now), Why: plan.Explain(order.ID, since), Machines: map[string][]string{}}
	detail.weigh(s.forecastOf(ctx, in.Version), plan)
	detail.Added = report.AddedIDs(plan.Schedule)[order.ID]
	for _, op := range plan.Index.Operations(order) {
		detail.Machines[op.ID] = ableMachines(plan.Index.Plant, order, &op)
	}
	return answer(detail), nil
}

// ableMachines returns the machines that have an option for an operation, at sites that offer its order's service.
func ableMachines(p *plant.Plant, order *plant.Order, op *plant.Operation) []string {
	able := []string{}
	for _, site := range p.Sites {
		if order.Service != "" && !slices.Contains(site.Services, order.Service) {
			continue
		}
		for i := range site.Machines {
			if m := &site.Machines[i]; op.Option(m) != nil {
				able = append(able, m.ID)
			}
		}
	}
	return able
}
