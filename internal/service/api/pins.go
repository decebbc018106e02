package api

import (
	"fmt"
	"slices"

	"github.com/danielgtaylor/huma/v2"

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
	plan, _, err := s.plan()
	if err != nil {
		return reading.Message{}, err
	}
	started := func(row *plant.Row) bool {
		return row.Operation == change.Operation && !row.Stopped && stateOf(row) != plant.Planned
	}
	if change.Machine != "" && slices.ContainsFunc(plan.Rows(change.Order), started) {
		return reading.Message{}, huma.Error409Conflict(fmt.Sprintf("%s/%s has started, so it stays where it is", change.Order, change.Operation))
	}
	return s.orderReading(change.Order, map[string]any{
		"pin": map[string]any{"operation": change.Operation, "machine": change.Machine, "start": change.Start},
	})
}
