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
	"os"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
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

// registerUpload is [huma.Register] for an operation whose input may hold an [Upload]. Huma would parse
// a body that is described, so the description goes on a copy of the operation that it serves.
func registerUpload[In, Out any](api huma.API, op huma.Operation, handler func(context.Context, *In) (*Out, error)) {
	body := op.RequestBody
	op.RequestBody = nil
	huma.Register(api, op, handler)
	item := api.OpenAPI().Paths[op.Path]
	served := map[string]**huma.Operation{http.MethodPost: &item.Post, http.MethodPut: &item.Put, http.MethodPatch: &item.Patch}[op.Method]
	described := **served
	described.RequestBody = cmp.Or(body, described.RequestBody)
	*served = &described
}

var errTooLarge = errors.New("the body is too large")

// bodyLimits say when to give up on a body.
type bodyLimits struct {
	size    int64
	total   time.Duration          // how long it may take to arrive
	stall   time.Duration          // how long it may send nothing
	reserve func(size int64) error // if not nil, it is asked for the memory of each piece
}

// stallTime is how long a body may send nothing.
const stallTime = 15 * time.Second

// read returns the body, or errTooLarge for one that is over its size.
func (u *Upload) read(limits bodyLimits) ([]byte, error) {
	request, _ := humago.Unwrap(u.request)
	if request.ContentLength > limits.size {
		return nil, errTooLarge
	}
	body := &timedReader{u.request, request.Body, limits.stall, time.Now().Add(limits.total)}
	// The pieces are joined only once the body is known to fit, so one that does not never takes more than the limit.
	var pieces [][]byte
	for total, size := int64(0), int64(4<<10); ; size = min(2*size, 1<<20) {
		piece, err := io.ReadAll(io.LimitReader(body, size))
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil, huma.NewError(http.StatusRequestTimeout, "the body stopped arriving, or came too slowly; send it again")
		} else if err != nil {
			return nil, huma.Error400BadRequest("the body did not arrive whole: " + err.Error())
		}
		if total += int64(len(piece)); total > limits.size {
			return nil, errTooLarge
		}
		if limits.reserve != nil {
			if err := limits.reserve(int64(len(piece))); err != nil {
				return nil, err
			}
		}
		pieces = append(pieces, piece)
		if int64(len(piece)) < size {
			_ = u.request.SetReadDeadline(time.Time{}) // as in timedReader
			return slices.Concat(pieces...), nil
		}
	}
}

// timedReader fails once a request's body stalls, or its deadline has passed.
type timedReader struct {
	request  huma.Context
	body     io.Reader
	stall    time.Duration
	deadline time.Time
}

func (r *timedReader) Read(p []byte) (int, error) {
	// A connection that takes no deadline is read without one.
	_ = r.request.SetReadDeadline(time.Now().Add(min(r.stall, time.Until(r.deadline))))
	return r.body.Read(p)
}
