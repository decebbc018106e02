package api

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

func (s *Server) routeOrderEdits() {
	routeChange(s, huma.Operation{
		OperationID: "change-order", Method: http.MethodPatch, Path: "/orders/{id}", Summary: "Change some keys of an order",
		RequestBody: &huma.RequestBody{
			Required: true,
			Description: "Keys as in a plant file; null clears one. `was` may hold what the caller believes them to be. " +
				"If another has changed one of those since, the answer is 409.",
			Content: map[string]*huma.MediaType{"application/json": {Schema: &huma.Schema{Type: huma.TypeObject, AdditionalProperties: true}}},
		},
	}, s.editReading)
}

// orderEdit changes some keys of an order.
type orderEdit struct {
	ID string `path:"id" example:"SO-1"`
	Upload
}

func (s *Server) editReading(in *orderEdit) (reading.Message, error) {
	body, err := in.readSmall()
	if errors.Is(err, errTooLarge) {
		return reading.Message{}, huma.NewError(http.StatusRequestEntityTooLarge, tooLargeReading)
	} else if err != nil {
		return reading.Message{}, err
	}
	var keys map[string]json.RawMessage
	if json.Unmarshal(body, &keys) != nil || len(keys) == 0 {
		return reading.Message{}, huma.Error422UnprocessableEntity(`give the keys to change as a JSON object, such as {"quantity":60}`)
	}
	payload := map[string]any{"change": keys}
	if was := keys["was"]; was != nil {
		delete(keys, "was")
		payload["was"] = was
	}
	return s.orderReading(in.ID, payload)
}

// orderReading returns a planner's reading about an order of the plant.
func (s *Server) orderReading(id string, payload map[string]any) (reading.Message, error) {
	plan, _, err := s.plan()
	if err != nil {
		return reading.Message{}, err
	}
	if plan.Index.Order(id) == nil {
		return reading.Message{}, errNoOrder(id)
	}
	a := reading.Address{Kind: reading.Order, ID: id}
	s.backend.Read(func(t *twin.Twin, _ plant.Time) { a.Source = orderSource(t) })
	payload["reading_id"] = rand.Text() // so that making the same change again is never taken for a repeat
	text, err := json.Marshal(payload)
	return reading.Message{Topic: a.Topic(), Payload: text}, err
}
