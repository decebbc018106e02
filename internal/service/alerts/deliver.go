package alerts

import (
	"context"
	"time"

	"github.com/cenkalti/backoff/v5"

	"takt/internal/base/wait"
)

// Outlet is a receiver of alerts.
type Outlet struct {
	Name         string // safe to log; what it has been sent is stored under it
	Send         func(context.Context, Alert) error
	LongestPause time.Duration // between two tries
}

// Delivery is how far an outlet has come.
type Delivery struct {
	Sent    uint64 `json:"sent"`              // the number of the last notice that is dealt with
	Lost    int    `json:"lost,omitempty"`    // notices that it refused, or for which it was away too long
	Problem string `json:"problem,omitempty"` // why the last try failed
}

const (
	firstPause = 250 * time.Millisecond
	// lastWord is how long a notice under way may take when takt stops. Cut off at once, it might arrive and still be sent again.
	lastWord = 2 * time.Second
)

// deliver takes the notices to one outlet in their order until ctx ends, each until it is taken or refused for good.
func (w *Watch) deliver(ctx context.Context, o Outlet, d Delivery) {
	finishing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	context.AfterFunc(ctx, func() { time.AfterFunc(lastWord, cancel) })
	failed := func(err error) {
		if d.Problem != err.Error() {
			d.Problem = err.Error()
			w.Log.Warn().Str("to", o.Name).Err(err).Msg("an alert was not delivered")
			w.setDelivery(finishing, o.Name, d)
		}
	}
	for ctx.Err() == nil {
		next := w.record().After(d.Sent)
		if len(next) == 0 || !w.Leading() {
			wait.Sleep(ctx, lookPause/5)
			continue
		}
		a := next[0]
		pauses := backoff.NewExponentialBackOff()
		pauses.InitialInterval, pauses.MaxInterval = firstPause, o.LongestPause
		_, err := backoff.Retry(ctx, func() (struct{}, error) { return struct{}{}, o.Send(finishing, a) },
			backoff.WithBackOff(pauses), backoff.WithMaxElapsedTime(0), backoff.WithNotify(func(err error, _ time.Duration) { failed(err) }))
		switch {
		case err == nil:
			d.Problem = ""
		case ctx.Err() != nil:
			return
		default:
			d.Lost++
			failed(err)
		}
		d.Lost, d.Sent = d.Lost+int(a.Seq-d.Sent-1), a.Seq
		w.setDelivery(finishing, o.Name, d)
	}
}
