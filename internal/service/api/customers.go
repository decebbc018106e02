package api

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/quote"
	"takt/internal/service/auth"
	"takt/twin/plant"
)

// CustomerBook is all that a customer sees: what it can order, and what it has ordered.
type CustomerBook struct {
	Customer string          `json:"customer"`
	Products []quote.Product `json:"products"`
	Orders   []CustomerOrder `json:"orders" doc:"The open ones first, by their dates"`
}

// CustomerOrder is an order as its customer sees it.
type CustomerOrder struct {
	ID        string    `json:"id"`
	Reference string    `json:"reference,omitempty" doc:"The customer's own"`
	Product   string    `json:"product,omitempty"`
	Quantity  float64   `json:"quantity"`
	Short     float64   `json:"short,omitempty" doc:"Units that will not be made"`
	Price     float64   `json:"price,omitempty" doc:"For each unit"`
	Stage     string    `json:"stage" enum:"received,planned,in-production,on-its-way,done" doc:"received: it has no date now"`
	Due       time.Time `json:"due,omitzero"`
	Promised  time.Time `json:"promised,omitzero"`
	Expected  time.Time `json:"expected,omitzero" doc:"When it is done or delivered, by the plan in force"`
	Late      bool      `json:"late,omitempty" doc:"It is expected after the promised date, or with none after the due date"`
}

// orderMeta is the meta of an order that its customer placed.
type orderMeta struct {
	Reference string `json:"customer_reference,omitempty"`
}

// CustomerPath is the part of an input that names a customer. The router lets a customer name only itself.
type CustomerPath struct {
	Customer string `path:"customer" maxLength:"200" example:"dairy"`
}

type customerInput struct {
	CustomerPath
	Archived bool `query:"archived" doc:"Also its orders among the last 10,000 that the plant has archived"`
}

const searchedArchive = 10_000

func (s *Server) routeCustomers() {
	const path = "/api/v1/customers/{customer}"
	huma.Register(s.api, huma.Operation{
		OperationID: "get-customer", Method: http.MethodGet, Path: path, Tags: []string{tagPartners},
		Summary: "A customer's orders, and the products that it can order", Metadata: allow(auth.Customer, auth.Viewer),
	}, discreetly(s, s.getCustomer))
	huma.Register(s.api, huma.Operation{
		OperationID: "ask-for-quote", Method: http.MethodPost, Path: path + "/quotes", Tags: []string{tagPartners},
		Summary: "Ask for a date and a price", Description: "It changes nothing, and reserves nothing.", Metadata: allow(auth.Customer, auth.Viewer),
	}, discreetly(s, s.askForQuote))
	huma.Register(s.api, huma.Operation{
		OperationID: "place-order", Method: http.MethodPost, Path: path + "/orders", Tags: []string{tagPartners},
		Summary:     "Place the order of a quote",
		Description: "Send the quote as it came. The answer is 409 if its date or price no longer holds. Sending it again orders nothing more.",
		Metadata:    allow(auth.Customer),
	}, discreetly(s, s.placeOrder))
}

func (s *Server) getCustomer(_ context.Context, in *customerInput) (*reply[CustomerBook], error) {
	plan, now, err := s.plan()
	if err != nil {
		return nil, err
	}
	p := plan.Index.Plant
	book := CustomerBook{Customer: in.Customer, Products: quote.Products(p, in.Customer), Orders: []CustomerOrder{}}
	for i := range p.Orders {
		if p.Orders[i].Customer == in.Customer {
			book.Orders = append(book.Orders, customerOrder(plan, &p.Orders[i], now))
		}
	}
	slices.SortStableFunc(book.Orders, func(a, b CustomerOrder) int {
		if a.Stage == "done" && b.Stage == "done" {
			return b.Expected.Compare(a.Expected)
		}
		over := map[string]int{"done": 1}
		return cmp.Or(over[a.Stage]-over[b.Stage], a.Expected.Compare(b.Expected))
	})
	if in.Archived {
		archived, err := s.backend.Archive(searchedArchive)
		if err != nil {
			return nil, err
		}
		for _, a := range archived {
			if a.Customer != in.Customer {
				continue
			}
			book.Orders = append(book.Orders, CustomerOrder{
				ID: a.Order, Product: a.Product, Quantity: a.Quantity, Short: a.Short, Stage: "done", Expected: a.Done, Late: a.Late > 0,
			})
		}
	}
	return answer(book), nil
}

func customerOrder(plan *explain.Plan, o *plant.Order, now plant.Time) CustomerOrder {
	date := func(t *plant.Time) time.Time {
		if t == nil {
			return time.Time{}
		}
		return plan.Index.Plant.Date(*t)
	}
	var meta orderMeta
	_ = json.Unmarshal(o.Meta, &meta) // any other meta is the plant's own business
	order := CustomerOrder{
		ID: o.ID, Reference: meta.Reference, Product: o.Product, Quantity: o.Quantity + o.Short, Short: o.Short, Price: o.Price,
		Stage: "received", Due: date(o.Due), Promised: date(o.Promised),
	}
	outcome, planned := plan.Outcome(o.ID)
	if !planned {
		return order
	}
	order.Expected = date(&outcome.Done)
	if agreed := cmp.Or(o.Promised, o.Due); agreed != nil {
		order.Late = outcome.Done > *agreed
	}
	rows := plan.Rows(o.ID)
	switch made := !slices.ContainsFunc(rows, func(row *plant.Row) bool { return row.State != plant.Done }); {
	case made && (outcome.Done <= now || len(rows) > 0 && outcome.Done <= rows[len(rows)-1].End):
		order.Stage = "done"
	case made && len(rows) > 0:
		order.Stage = "on-its-way"
	case o.Progress != nil || slices.ContainsFunc(rows, func(row *plant.Row) bool { return stateOf(row) != plant.Planned }):
		order.Stage = "in-production"
	default:
		order.Stage = "planned"
	}
	return order
}
