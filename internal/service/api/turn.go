package api

import (
	"context"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
)

// turn lets one request at a time do costly work.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

// queueTime is how long a request waits for its turn.
const queueTime = 15 * time.Second

// take waits for the turn. The caller gives it back by calling done.
func (t turn) take(ctx context.Context) (done func(), err error) {
	ctx, cancel := context.WithTimeout(ctx, queueTime)
	defer cancel()
	select {
	case t <- struct{}{}:
		return func() { <-t }, nil
	case <-ctx.Done():
		return nil, errBusy()
	}
}

func errBusy() error {
	return huma.ErrorWithHeaders(
		huma.Error429TooManyRequests("takt is busy with other requests of this kind; try again in a moment"),
		http.Header{"Retry-After": {"5"}})
}
