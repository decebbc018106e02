package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/auth"
	"takt/twin"
	"takt/twin/reading"
)

// Receipt says what became of a reading that is stored.
type Receipt struct {
	Status   string       `json:"status" enum:"applied,ignored" doc:"A repeat is ignored"`
	Events   []twin.Event `json:"events" doc:"The changes that call for a repair"`
	Notes    []string     `json:"notes,omitempty" doc:"Where it changed nothing, or contradicts what is known"`
	Revision int          `json:"revision,omitempty" doc:"With a trial: the revision that put it in force"`
}

// ResourceReading is a reading about anything but an operation.
type ResourceReading struct {
	Source string `path:"source" doc:"A machine's or worker's site, or one of order_sources; for a mold any" example:"north"`
	Kind   string `path:"kind" doc:"machine, worker, mold, order, pool, item, receipt, calendar or plant" example:"machine"`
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

// readSmall reads a body that may be as large as a reading.
func (u *Upload) readSmall() ([]byte, error) {
	return u.read(bodyLimits{size: reading.MaxSize, total: readingPatience, stall: stallTime})
}

// reading returns the body as a message. One that is too large still goes to the twin, to be counted and listed.
func (u *Upload) reading(a reading.Address) (reading.Message, error) {
	payload, err := u.readSmall()
	if errors.Is(err, errTooLarge) {
		return reading.Message{Topic: a.Topic(), Refusal: tooLargeReading}, nil
	}
	return reading.Message{Topic: a.Topic(), Payload: payload}, err
}

func (s *Server) routeReadings() {
	body := s.readingBody()
	routeChange[ResourceReading](s, huma.Operation{
		OperationID: "send-reading", Path: "/readings/{source}/{kind}/{id}", RequestBody: body, Metadata: allow(auth.Site),
		Summary: "Report on a resource or a material, or add, replace or cancel an order",
	}, (*ResourceReading).message)
	routeChange[OperationReading](s, huma.Operation{
		OperationID: "send-progress", Path: "/readings/{source}/operation/{order}/{operation}", RequestBody: body, Metadata: allow(auth.Site),
		Summary: "Report the progress of an operation",
	}, (*OperationReading).message)
}

// routeChange registers an operation that becomes a reading, and its form under /whatif that only tries it.
func routeChange[In any](s *Server, op huma.Operation, message func(*In) (reading.Message, error)) {
	op.Method, op.Tags = cmp.Or(op.Method, http.MethodPost), []string{tagChanges}
	for _, trial := range asTrials(op) {
		trial.Metadata = allow(auth.Viewer) // a trial shows the whole schedule, whoever may make the change
		registerUpload(s.api, trial, func(ctx context.Context, in *In) (*reply[Trial], error) {
			m, err := message(in)
			if err != nil {
				return nil, err
			}
			trial, _, err := s.try(ctx, twin.Entry{Messages: []reading.Message{m}})
			return answer(trial), err
		})
	}
	op.Description = "Answers once the reading is stored. A refused one is answered with 422 and the reason."
	registerUpload(s.api, asChange(op), func(ctx context.Context, in *In) (*reply[Receipt], error) {
		m, err := message(in)
		if err != nil {
			return nil, err
		}
		result, revision, err := s.change(ctx, twin.Entry{Messages: []reading.Message{m}})
		result, err = s.discreet(ctx, m, result, err)
		receipt := Receipt{Status: "applied", Events: append([]twin.Event{}, result.Events...), Notes: notesOf(result), Revision: revision}
		if len(result.Repeats) > 0 {
			receipt.Status = "ignored"
		}
		return answer(receipt), err
	})
}

func notesOf(result twin.Result) (notes []string) {
	for _, note := range result.Notes {
		notes = append(notes, note.Text)
	}
	for _, partial := range result.Refusals { // of one value, in a reading that counted
		notes = append(notes, partial.Reason)
	}
	return notes
}
