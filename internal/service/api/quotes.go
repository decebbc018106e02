package api

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/quote"
	"takt/internal/service/auth"
	"takt/internal/service/serve/planner"
	"takt/twin"
	"takt/twin/plant"
)

// Inquiry asks for a date and a price.
type Inquiry struct {
	Product  string  `json:"product" maxLength:"200" example:"cap"`
	Quantity float64 `json:"quantity" exclusiveMinimum:"0" maximum:"1000000000" example:"500"`
	Wanted   string  `json:"wanted,omitempty" maxLength:"60" example:"2027-03-26 14:00" doc:"A date. Absent: as soon as can be"`
}

// Quote is an offer. It is not stored: placing it checks the date and the price anew.
type Quote struct {
	ID        string    `json:"quote" minLength:"1" maxLength:"200" doc:"One quote makes one order, however often it is sent"`
	Product   string    `json:"product" maxLength:"200"`
	Quantity  float64   `json:"quantity" exclusiveMinimum:"0" maximum:"1000000000"`
	Price     float64   `json:"price,omitempty" doc:"For each unit. Absent: the plant names none"`
	Date      time.Time `json:"date" doc:"By when it is done, or delivered if the plant has a route to the customer"`
	Reference string    `json:"reference,omitempty" maxLength:"100" doc:"Add your own order number when you place it"`
}

type inquiryInput struct {
	CustomerPath
	Body Inquiry
}

type placeInput struct {
	CustomerPath
	Body Quote
}

// tellable is an error whose text is written for a customer.
type tellable struct{ *huma.ErrorModel }

func tell(status int, kind, format string, args ...any) error {
	return tellable{problem(status, kind, fmt.Sprintf(format, args...))}
}

var errQuoteOutdated = tell(http.StatusConflict, typeOutdated, "this quote no longer holds, and nothing is ordered; ask for a new one")

// discreetly passes on only the errors that are written for a customer. Any other may name another's order, so it goes to the log.
func discreetly[In, Out any](s *Server, handler func(context.Context, *In) (*Out, error)) func(context.Context, *In) (*Out, error) {
	return func(ctx context.Context, in *In) (*Out, error) {
		out, err := handler(ctx, in)
		if err == nil {
			return out, nil
		}
		if told, ok := errors.AsType[tellable](err); ok {
			return nil, told.ErrorModel
		}
		s.options.Log.Warn().Err(err).Str("user", auth.From(ctx).Name).Msg("could not answer a customer")
		return nil, huma.Error503ServiceUnavailable("the plant cannot answer now; try again in a moment")
	}
}

// beginQuote waits for the turn to plan, and returns a desk for an order that a customer asks for.
func (s *Server) beginQuote(ctx context.Context, customer, key, product string, quantity float64) (desk *quote.Desk, done func(), err error) {
	if done, err = s.searching.take(ctx); err != nil {
		return nil, nil, err
	}
	desk = &quote.Desk{Repair: s.options.Repair}
	s.backend.Read(func(t *twin.Twin, now plant.Time) { desk.Twin, desk.Now, desk.Source = t.Clone(), now, orderSource(t) })
	var offered bool
	if desk.Twin.Schedule() == nil {
		err = errNoSchedule
	} else if desk.Order, offered = quote.OrderOf(desk.Twin.Plant(), customer, product); !offered {
		err = tell(http.StatusUnprocessableEntity, "", "%.200q is not among the products that you can order", product)
	}
	if err != nil {
		done()
		return nil, nil, err
	}
	desk.Order.ID, desk.Order.Quantity = orderID(customer, key), quantity
	return desk, done, nil
}

// orderID names the order of a quote. The name follows from nothing that other customers did, and a customer cannot choose it.
func orderID(customer, key string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q%q", customer, key))
	return "WEB-" + base32.StdEncoding.EncodeToString(sum[:5])
}

func (s *Server) askForQuote(ctx context.Context, in *inquiryInput) (*reply[Quote], error) {
	offer := Quote{ID: rand.Text(), Product: strings.TrimSpace(in.Body.Product), Quantity: in.Body.Quantity}
	desk, done, err := s.beginQuote(ctx, in.Customer, offer.ID, offer.Product, offer.Quantity)
	if err != nil {
		return nil, err
	}
	defer done()
	wanted, err := desk.ParseDate(in.Body.Wanted)
	if err != nil {
		return nil, tell(http.StatusUnprocessableEntity, "", "wanted: %.60q is not a date; give one such as 2027-03-26 14:00", in.Body.Wanted)
	}
	date, err := desk.Date(wanted)
	if errors.Is(err, quote.ErrNoRoom) {
		return nil, tell(http.StatusUnprocessableEntity, "", "the plant cannot promise a date for this; try a smaller quantity, or ask its planner")
	}
	offer.Price, offer.Date = desk.Order.Price, desk.Twin.Plant().Date(date)
	return answer(offer), err
}

func (s *Server) placeOrder(ctx context.Context, in *placeInput) (*reply[CustomerOrder], error) {
	offer := in.Body
	desk, done, err := s.beginQuote(ctx, in.Customer, offer.ID, offer.Product, offer.Quantity)
	if err != nil {
		return nil, err
	}
	defer done()
	if plant.NewIndex(desk.Twin.Plant()).Order(desk.Order.ID) == nil {
		if err := s.place(ctx, desk, offer); err != nil {
			return nil, err
		}
	}
	plan, now, err := s.plan()
	if err != nil {
		return nil, err
	}
	placed := plan.Index.Order(desk.Order.ID)
	if placed == nil || placed.Customer != in.Customer || placed.Product != offer.Product || placed.Quantity+placed.Short != offer.Quantity {
		return nil, tell(http.StatusConflict, "", "this quote has been used for another order; ask for a new one")
	}
	return answer(customerOrder(plan, placed, now)), nil
}

// place puts an order and its schedule into force together, as a confirmed trial does, and promises it the date of its quote.
func (s *Server) place(ctx context.Context, desk *quote.Desk, offer Quote) error {
	if offer.Price != desk.Order.Price {
		return errQuoteOutdated
	}
	if reference := strings.TrimSpace(offer.Reference); reference != "" {
		desk.Order.Meta, _ = json.Marshal(orderMeta{reference}) // it is only text
	}
	entry, schedule, err := desk.Book(desk.Twin.Plant().Moment(offer.Date))
	if err == nil {
		_, err = s.backend.Choose(ctx, planner.Choice{
			Schedule: schedule, Entry: &entry, Exact: true, By: auth.From(ctx).Name,
			Reason: fmt.Sprintf("%s placed order %s", desk.Order.Customer, desk.Order.ID),
		})
	}
	if errors.Is(err, quote.ErrNoRoom) || errors.Is(err, planner.ErrStale) || errors.As(err, new(*planner.RefusedError)) {
		return errQuoteOutdated
	}
	return err
}
