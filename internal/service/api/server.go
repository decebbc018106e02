// Package api serves the twin over HTTP: its routes, their OpenAPI description, and the control room.
package api

import (
	"net/http"
	"sync/atomic"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"takt/internal/analysis/explain"
	"takt/internal/service/web"
	"takt/twin"
	"takt/twin/plant"
)

// Server answers every HTTP route of takt. It leaves access control to what wraps it.
type Server struct {
	backend Backend
	options Options
	mux     *http.ServeMux
	api     huma.API

	listeners listeners
	fronts    fronts
	explained atomic.Pointer[explain.Plan] // of the plant and schedule that were last asked about
	searching turn                         // what-ifs share the processor with live repairs
	uploading turn                         // a plant file can be large
}

// New returns the server of a backend.
func New(b Backend, o Options) *Server {
	s := &Server{backend: b, options: o, mux: http.NewServeMux(), searching: newTurn(), uploading: newTurn()}
	s.api = humago.New(s.mux, describe(o.Version))
	s.routeSchedules()
	s.routeTwin()
	s.routePool()
	s.routePlant()
	s.routeReadings()
	s.routeOrders()
	s.routeDispatch()
	s.routePins()
	s.routeFronts()
	s.routeEvents()
	s.routeHealth()
	web.Mount(s.mux)
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cache-Control", "no-store")
	// A chart or report holds users' text, and may be opened straight from here. The page sets its own policy.
	h.Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
	s.mux.ServeHTTP(w, r)
}

var (
	errNoPlant    = huma.Error404NotFound("there is no plant yet; send one with PUT /api/v1/plant")
	errNoSchedule = huma.Error404NotFound("there is no schedule yet")
)

// unavailable answers for a backend that cannot serve.
func unavailable(err error) error { return huma.Error503ServiceUnavailable(err.Error()) }

// current returns the plant and the schedule in force, either of which may be nil, and the plant time.
func (s *Server) current() (p *plant.Plant, schedule *plant.Schedule, now plant.Time) {
	s.backend.Read(func(t *twin.Twin, at plant.Time) { p, schedule, now = t.Plant(), t.Schedule(), at })
	return p, schedule, now
}

// plan returns the schedule in force indexed for questions, and the plant time. Before the first plan it is empty.
func (s *Server) plan() (*explain.Plan, plant.Time, error) {
	p, schedule, now := s.current()
	if p == nil {
		return nil, 0, errNoPlant
	}
	if schedule == nil {
		schedule = &plant.Schedule{Timebase: p.Timebase, Now: now}
	}
	plan := s.explained.Load()
	if plan == nil || plan.Index.Plant != p || plan.Schedule != schedule {
		plan = explain.New(p, schedule)
		s.explained.Store(plan)
	}
	return plan, now, nil
}
