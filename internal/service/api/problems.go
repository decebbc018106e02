package api

import (
	"errors"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/serve/planner"
	"takt/internal/service/serve/replica"
	"takt/twin"
	"takt/twin/plant"
)

// The types of the conflicts that a client can mend by itself.
const (
	typeOutdated     = "urn:takt:trial-outdated" // try the change again
	typeEarlierStart = "urn:takt:earlier-start"  // send the plant again with ?start=
)

var (
	errNoPlant    = huma.Error404NotFound("there is no plant yet; send one with PUT /api/v1/plant")
	errNoSchedule = huma.Error404NotFound("there is no schedule yet")
)

func problem(status int, kind, detail string) *huma.ErrorModel {
	return &huma.ErrorModel{Status: status, Type: kind, Title: http.StatusText(status), Detail: detail}
}

// unavailable answers for a backend that cannot serve.
func unavailable(err error) error {
	if errors.Is(err, replica.ErrBug) {
		return huma.Error500InternalServerError(err.Error())
	}
	return huma.Error503ServiceUnavailable(err.Error())
}

// refuse answers 422 with an error's message, and lists each fault if it has several.
func refuse(err error) *huma.ErrorModel {
	refused := problem(http.StatusUnprocessableEntity, "", err.Error())
	if faults, ok := errors.AsType[plant.Faults](err); ok {
		for _, f := range faults {
			refused.Errors = append(refused.Errors, &huma.ErrorDetail{Location: f.Place, Message: f.Message})
		}
	}
	return refused
}

// refusal returns the answer to an entry that the twin refused, or nil.
func refusal(result twin.Result) error {
	if len(result.Refusals) == 0 || result.Refusals[0].Partial {
		return nil
	}
	switch r := result.Refusals[0]; {
	case r.Reason == tooLargeReading:
		return huma.NewError(http.StatusRequestEntityTooLarge, tooLargeReading)
	case r.Conflict && r.Topic == "plant" && strings.Contains(r.Reason, "afresh"):
		return problem(http.StatusConflict, typeEarlierStart, r.Reason)
	case r.Conflict:
		return huma.Error409Conflict(r.Reason)
	case r.Index < 0:
		var faults plant.Faults
		for _, each := range result.Refusals {
			faults = append(faults, plant.Fault{Message: each.Reason})
		}
		return refuse(faults)
	default:
		return huma.Error422UnprocessableEntity(r.Reason)
	}
}

// plannerError returns the answer to an error of the planner.
func plannerError(err error) error {
	if refused, ok := errors.AsType[*planner.RefusedError](err); ok {
		return refusal(refused.Result)
	}
	switch {
	case errors.As(err, new(huma.StatusError)):
		return err
	case errors.Is(err, planner.ErrStale):
		return problem(http.StatusConflict, typeOutdated, err.Error())
	case errors.Is(err, planner.ErrNoProposal):
		return huma.Error409Conflict(err.Error())
	}
	return unavailable(err)
}
