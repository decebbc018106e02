package api

import (
	"context"
	"net/http"

	"github.com/rs/zerolog"

	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Backend is the running twin. Its methods are safe for concurrent use.
// An error that no comment names means that it cannot serve now, and is answered with 503.
type Backend interface {
	// Read calls look with the twin and the plant time. The twin stands still until look returns.
	Read(look func(t *twin.Twin, now plant.Time))
	// Rate returns the plant seconds that pass in a real second, or 0 while the clock stands.
	Rate() float64
	// Ready returns what keeps the service from being ready, or nil.
	Ready() error

	// Heads returns the newest revisions without their rows, newest first.
	Heads(limit int) ([]*plant.Schedule, error)
	// Revision returns one revision, or nil for one that is not kept.
	Revision(number int) (*plant.Schedule, error)
	// Archive returns the orders that were archived last, newest first.
	Archive(limit int) ([]twin.Archived, error)

	// Submit logs a reading, and returns once the twin has applied it. The result is of that reading alone.
	Submit(ctx context.Context, m reading.Message) (twin.Result, error)
	// ReplacePlant logs a valid plant, and returns once the twin has it. A [plant.Faults] error refuses it.
	ReplacePlant(ctx context.Context, p *plant.Plant) error
	// Impose puts the queues of a chosen schedule into force, and returns the new revision.
	Impose(ctx context.Context, chosen *plant.Schedule, reason string) (*plant.Schedule, error)
}

// Options are what the API needs beside its backend.
type Options struct {
	// Repair holds the options of live repairs. What-ifs and fronts use them too.
	Repair  reschedule.Options
	Metrics http.Handler // serves GET /metrics
	Backup  http.Handler // serves GET /api/v1/backup; nil leaves that route out
	Version string
	Log     zerolog.Logger
}
