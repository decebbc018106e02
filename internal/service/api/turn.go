package api

import (
	"context"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
)

// turn lets one request at a time do costly work.
type turn struct {
	held   chan struct{}
	wanted chan struct{} // a holder that can give way hears here that an urgent request waits
}

func newTurn() turn { return turn{held: make(chan struct{}, 1), wanted: make(chan struct{})} }

// queueTime is how long a request waits for its turn.
const queueTime = 15 * time.Second

// take waits for the turn. The caller gives it back by calling done.
func (t turn) take(ctx context.Context) (done func(), err error) { return t.wait(ctx, nil) }

// takeUrgently is take, and asks each holder meanwhile to give way.
func (t turn) takeUrgently(ctx context.Context) (done func(), err error) {
	return t.wait(ctx, t.wanted)
}

func (t turn) wait(ctx context.Context, ask chan<- struct{}) (done func(), err error) {
	ctx, cancel := context.WithTimeout(ctx, queueTime)
	defer cancel()
	for {
		select {
		case t.held <- struct{}{}:
			return func() { <-t.held }, nil
		case ask <- struct{}{}:
		case <-ctx.Done():
			return nil, errBusy()
		}
	}
}

func errBusy() error {
	return huma.ErrorWithHeaders(
		huma.Error429TooManyRequests("takt is busy with other requests of this kind; try again in a moment"),
		http.Header{"Retry-After": {"5"}})
}
