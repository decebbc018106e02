package api

import (
	"context"
	"net/http"

	"github.com/rs/zerolog"

	"takt/internal/service/alerts"
	"takt/internal/service/serve/forecast"
	"takt/internal/service/serve/planner"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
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
	// Warnings returns sentences about what to mend, although the service works.
	Warnings() []string

	// Heads returns the newest revisions without their rows, newest first.
	Heads(limit int) ([]*plant.Schedule, error)
	// Revision returns one revision, or nil for one that is not kept.
	Revision(number int) (*plant.Schedule, error)
	// Archive returns the orders that were archived last, newest first.
	Archive(limit int) ([]twin.Archived, error)

	// Apply logs an entry as of now, and returns what it did to the twin. A plant in it must be valid.
	Apply(ctx context.Context, e twin.Entry) (twin.Result, error)

	// These are the methods of [planner.Planner], with its errors.
	Choose(ctx context.Context, c planner.Choice) (*plant.Schedule, error)
	Proposal() *planner.Proposal
	Accept(ctx context.Context, id, by string) (*plant.Schedule, error)
	Reject(ctx context.Context, id, by string) error
}

// Options are what the API needs beside its backend.
type Options struct {
	// Repair holds the options of live repairs. What-ifs and fronts use them too.
	Repair    reschedule.Options
	Metrics   http.Handler                                  // serves GET /metrics
	Backup    http.Handler                                  // serves GET /api/v1/backup; nil leaves that route out
	Alerts    func(context.Context) (*alerts.Report, error) // nil: it keeps none
	Forecasts *forecast.Forecaster                          // nil: the risk is worked out only when it is asked for
	Version   string
	// PublicURL is the setting public_url, at which printed codes point. It may be empty.
	PublicURL string
	Log       zerolog.Logger
}
