package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/twin"
	"takt/twin/reading"
)

// Receipt says what became of a reading that is stored.
type Receipt struct {
	Status string       `json:"status" enum:"applied,ignored" doc:"A repeat is ignored"`
	Events []twin.Event `json:"events" doc:"The changes that call for a repair"`
}

// ResourceReading is a reading about a machine, a worker, a mold or an order.
type ResourceReading struct {
	Source string `path:"source" doc:"A machine's or worker's site; for a mold any; for an order one of order_sources" example:"north"`
	Kind   string `path:"kind" doc:"machine, worker, mold or order" example:"machine"`
	ID     string `path:"id" example:"press-1"`
	Upload
}

// OperationReading is a reading about an operation.
type OperationReading struct {
	Source    string `path:"source" doc:"The site where it runs" example:"north"`
	Order     string `path:"order" example:"SO-1"`
	Operation string `path:"operation" example:"form"`
	Upload
}

func (in *ResourceReading) message() (reading.Message, error) {
	a := reading.Address{Source: in.Source, Kind: reading.Kind(strings.ToLower(in.Kind)), ID: in.ID}
	if slash := strings.LastIndex(in.ID, "/"); a.Kind == reading.Operation && slash >= 0 {
		a.ID, a.Operation = in.ID[:slash], in.ID[slash+1:] // a client that encodes SO-1/form as one id
	}
	a.Kind = reading.Kind(reading.Escape(string(a.Kind)))
	return in.reading(a)
}

func (in *OperationReading) message() (reading.Message, error) {
	return in.reading(reading.Address{Source: in.Source, Kind: reading.Operation, ID: in.Order, Operation: in.Operation})
}

// readingPatience is how long a reading may take to arrive.
const readingPatience = 30 * time.Second

var tooLargeReading = fmt.Sprintf("the payload is larger than %d KB", reading.MaxSize>>10)

// reading returns the body as a message. One that is too large still goes to the twin, to be counted and listed.
func (u *Upload) reading(a reading.Address) (reading.Message, error) {
	payload, err := u.read(reading.MaxSize, readingPatience)
	if errors.Is(err, errTooLarge) {
		return reading.Message{Topic: a.Topic(), Refusal: tooLargeReading}, nil
	}
	return reading.Message{Topic: a.Topic(), Payload: payload}, err
}

func (s *Server) routeReadings() {
	body := s.readingBody()
	routeChange[ResourceReading](s, huma.Operation{
		OperationID: "send-reading", Path: "/readings/{source}/{kind}/{id}", RequestBody: body,
		Summary: "Report on a machine, worker or mold, or add, replace or cancel an order",
	}, (*ResourceReading).message)
	routeChange[OperationReading](s, huma.Operation{
		OperationID: "send-progress", Path: "/readings/{source}/operation/{order}/{operation}", RequestBody: body,
		Summary: "Report the progress of an operation",
	}, (*OperationReading).message)
}

// routeChange registers a POST that becomes a reading, and its twin under /whatif that only tries it.
func routeChange[In any](s *Server, op huma.Operation, message func(*In) (reading.Message, error)) {
	op.Method, op.Tags = http.MethodPost, []string{tagChanges}
	trial := asTrial(op)
	op.Path = "/api/v1" + op.Path
	op.Description = "Answers once the reading is stored. A refused one is answered with 422 and the reason."
	registerUpload(s.api, op, func(ctx context.Context, in *In) (*reply[Receipt], error) {
		m, err := message(in)
		if err != nil {
			return nil, err
		}
		return s.submit(ctx, m)
	})
	registerUpload(s.api, trial, func(ctx context.Context, in *In) (*reply[Trial], error) {
		m, err := message(in)
		if err != nil {
			return nil, err
		}
		return s.try(ctx, twin.Entry{Messages: []reading.Message{m}}, nil)
	})
}

func (s *Server) submit(ctx context.Context, m reading.Message) (*reply[Receipt], error) {
	result, err := s.backend.Submit(ctx, m)
	if err != nil {
		return nil, unavailable(err)
	}
	if err := refusal(result); err != nil {
		return nil, err
	}
	receipt := Receipt{Status: "applied", Events: append([]twin.Event{}, result.Events...)}
	if len(result.Repeats) > 0 {
		receipt.Status = "ignored"
	}
	return answer(receipt), nil
}

// refusal returns the answer to an entry that the twin refused, or nil.
func refusal(result twin.Result) error {
	switch {
	case len(result.Refusals) == 0:
		return nil
	case result.Refusals[0].Reason == tooLargeReading:
		return huma.NewError(http.StatusRequestEntityTooLarge, tooLargeReading)
	default:
		return huma.Error422UnprocessableEntity(result.Refusals[0].Reason)
	}
}
