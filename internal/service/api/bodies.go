package api

import (
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"takt/twin/plant"
)

// reply is an answer in JSON.
type reply[T any] struct{ Body T }

func answer[T any](body T) *reply[T] { return &reply[T]{body} }

// compressFrom is the size in bytes from which a document is worth compressing.
const compressFrom = 32 << 10

// document answers with a file. One with a name is offered for download.
func document(mediaType, name string, content []byte) *huma.StreamResponse {
	return &huma.StreamResponse{Body: func(ctx huma.Context) {
		ctx.SetHeader("Content-Type", mediaType)
		ctx.SetHeader("Vary", "Accept-Encoding")
		if name != "" {
			ctx.SetHeader("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
		}
		w := ctx.BodyWriter()
		if len(content) >= compressFrom && strings.Contains(ctx.Header("Accept-Encoding"), "gzip") {
			ctx.SetHeader("Content-Encoding", "gzip")
			packed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is valid
			defer packed.Close()
			w = packed
		}
		_, _ = w.Write(content) // an error means that the client has gone
	}}
}

// jsonDocument answers with JSON that grows with the plant, and so is worth compressing.
func jsonDocument(v any) (*huma.StreamResponse, error) {
	content, err := json.Marshal(v)
	return document("application/json", "", append(content, '\n')), err
}

// Upload is the part of an input that takes its body as bytes, whatever their media type.
type Upload struct{ request huma.Context }

// Resolve implements [huma.Resolver].
func (u *Upload) Resolve(ctx huma.Context) []error {
	u.request = ctx
	return nil
}

// registerUpload is [huma.Register] for a POST or PUT whose input may hold an [Upload]. Huma would parse
// a body that is described, so the description goes on a copy of the operation that it serves.
func registerUpload[In, Out any](api huma.API, op huma.Operation, handler func(context.Context, *In) (*Out, error)) {
	body := op.RequestBody
	op.RequestBody = nil
	huma.Register(api, op, handler)
	served := &api.OpenAPI().Paths[op.Path].Post
	if op.Method == http.MethodPut {
		served = &api.OpenAPI().Paths[op.Path].Put
	}
	described := **served
	described.RequestBody = cmp.Or(body, described.RequestBody)
	*served = &described
}

var errTooLarge = errors.New("the body is too large")

// read returns the body, or errTooLarge for one of more than limit bytes.
func (u *Upload) read(limit int64, patience time.Duration) ([]byte, error) {
	request, _ := humago.Unwrap(u.request)
	if request.ContentLength > limit {
		return nil, errTooLarge
	}
	// A connection that takes no deadline is read without one.
	_ = u.request.SetReadDeadline(time.Now().Add(patience))
	// The pieces are joined only once the body is known to fit, so one that does not never takes more than the limit.
	var pieces [][]byte
	for total, size := int64(0), int64(4<<10); ; size = min(2*size, 1<<20) {
		piece, err := io.ReadAll(io.LimitReader(request.Body, size))
		if err != nil {
			return nil, huma.Error400BadRequest("the body did not arrive whole: " + err.Error())
		}
		total += int64(len(piece))
		if total > limit {
			return nil, errTooLarge
		}
		pieces = append(pieces, piece)
		if int64(len(piece)) < size {
			_ = u.request.SetReadDeadline(time.Time{})
			return slices.Concat(pieces...), nil
		}
	}
}

// readUnless is read, but gives up and answers 429 once it hears from cut.
func (u *Upload) readUnless(cut <-chan struct{}, limit int64, patience time.Duration) ([]byte, error) {
	arrived, wasCut := make(chan struct{}), make(chan bool)
	go func() {
		for heard := false; ; heard = true {
			select {
			case <-cut:
				_ = u.request.SetReadDeadline(time.Now()) // as in read
			case <-arrived:
				wasCut <- heard
				return
			}
		}
	}()
	content, err := u.read(limit, patience)
	close(arrived)
	if <-wasCut {
		return nil, errBusy()
	}
	return content, err
}

// refuse answers 422 with an error's message, and lists each fault if it has several.
func refuse(err error) error {
	const status = http.StatusUnprocessableEntity
	problem := &huma.ErrorModel{Status: status, Title: http.StatusText(status), Detail: err.Error()}
	if faults, ok := errors.AsType[plant.Faults](err); ok {
		for _, f := range faults {
			problem.Errors = append(problem.Errors, &huma.ErrorDetail{Location: f.Place, Message: f.Message})
		}
	}
	return problem
}
