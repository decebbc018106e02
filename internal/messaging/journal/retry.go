package journal

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"takt/internal/base/wait"
)

const (
	// attempt is how long one request may take. A cluster that is electing a leader drops requests, so they are repeated.
	attempt = 2 * time.Second
	// patience is how long a request is repeated. JetStream remembers an entry's id for longer than that.
	patience = 20 * time.Second
)

// final marks an error that trying again cannot cure.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

// Retry repeats a request to JetStream until it works, for long enough to outlast a cluster's election.
func Retry(ctx context.Context, request func(context.Context) error) error {
	return retry(ctx, attempt, request)
}

func retry(ctx context.Context, limit time.Duration, request func(context.Context) error) error {
	for start := time.Now(); ; {
		once, cancel := context.WithTimeout(ctx, limit)
		err := request(once)
		cancel()
		if err == nil || errors.As(err, new(final)) || errors.Is(err, nats.ErrConnectionClosed) || time.Since(start) > patience {
			return err
		}
		if !wait.Sleep(ctx, 100*time.Millisecond) {
			return errors.Join(ctx.Err(), err)
		}
	}
}
