package api

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// PinChange pins an operation, or frees it.
type PinChange struct {
	Order     string   `json:"order" example:"SO-1"`
	Operation string   `json:"operation" example:"form"`
	Machine   string   `json:"machine,omitempty" example:"press-1" doc:"Absent takes the pin away"`
	Start     *float64 `json:"start,omitempty" minimum:"0" maximum:"315619200" doc:"In the plant's unit. Absent pins the machine alone"`
}

type pinInput struct{ Body PinChange }

func (s *Server) routePins() {
	routeChange(s, huma.Operation{
		OperationID: "set-pin", Path: "/pins", Summary: "Pin an operation to a machine and a start, or take its pin away",
	}, func(in *pinInput) (reading.Message, error) { return s.pinReading(in.Body) })
}

// pinReading returns the reading that changes a pin.
func (s *Server) pinReading(change PinChange) (reading.Message, error) {
	plan, now, err := s.plan()
	if err != nil {
		return reading.Message{}, err
	}
	if plan.Index.Order(change.Order) == nil {
		return reading.Message{}, errNoOrder(change.Order)
	}
	started := func(row *plant.Row) bool {
		return row.Operation == change.Operation && !row.Stopped && stateAt(plan, row, now) != plant.Planned
	}
	if change.Machine != "" && slices.ContainsFunc(plan.Rows(change.Order), started) {
		return reading.Message{}, huma.Error409Conflict(fmt.Sprintf("%s/%s has started, so it stays where it is", change.Order, change.Operation))
	}
	a := reading.Address{Kind: reading.Order, ID: change.Order}
	s.backend.Read(func(t *twin.Twin, _ plant.Time) { a.Source = orderSource(t) })
	payload, err := json.Marshal(map[string]any{
		"pin":        map[string]any{"operation": change.Operation, "machine": change.Machine, "start": change.Start},
		"reading_id": rand.Text(), // so that setting a pin again is never taken for a repeat
	})
	return reading.Message{Topic: a.Topic(), Payload: payload}, err
}
