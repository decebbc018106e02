// Package api serves the twin over HTTP: its routes, their OpenAPI description, and the control room.
package api

import (
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/web"
	"takt/twin"
	"takt/twin/plant"
)

// Server answers every HTTP route of takt. What wraps it says who the caller is, and each route says whom it serves.
type Server struct {
	backend Backend
	options Options
	mux     *router
	api     huma.API

	listeners listeners
	fronts    fronts
	trials    trials
	indexed   atomic.Pointer[indexedPlan] // the plan that was last asked about
	searching turn                        // what-ifs share the processor with live repairs
	// Real uploads and those that are only tried have limits of their own, so that no viewer holds up a planner.
	uploads, triedUploads *uploadLimits
}

// New returns the server of a backend.
func New(b Backend, o Options) *Server {
	s := &Server{
		backend: b, options: o, mux: newRouter(),
		searching: newTurn(), uploads: newUploadLimits(), triedUploads: newUploadLimits(),
	}
	s.api = huma.NewAPI(describe(o.Version), s.mux)
	s.routeSchedules()
	s.routeTwin()
	s.routePool()
	s.routePlant()
	s.routeUploads()
	s.routeReadings()
	s.routeOrders()
	s.routeOrderEdits()
	s.routeDispatch()
	s.routePins()
	s.routeFronts()
	s.routeLoad()
	s.routeDecisions()
	s.routeActions()
	s.routeAlerts()
	s.routeLookingBack()
	s.routeRisk()
	s.routeEvents()
	s.routePartners()
	s.routeHealth()
	s.routeSession()
	web.Mount(s.mux.route)
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cache-Control", "no-store")
	// A chart or report holds users' text, and may be opened straight from here. The page sets its own policy.
	h.Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
	s.mux.ServeHTTP(w, withDotIDs(r))
}

// withDotIDs makes the ids . and .. plain segments of a path, which the router would otherwise take for folders.
// A browser does that before it sends a request, however they are encoded, so they may be followed by a comma.
func withDotIDs(r *http.Request) *http.Request {
	path := r.URL.EscapedPath()
	if !strings.HasPrefix(path, "/api/") || !strings.Contains(path, "/.") {
		return r
	}
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		if id := strings.TrimSuffix(segment, ","); id == "." || id == ".." {
			segments[i] = strings.Repeat("%2E", len(id))
		}
	}
	r = r.Clone(r.Context())
	r.URL.RawPath = strings.Join(segments, "/")
	r.URL.Path, _ = url.PathUnescape(r.URL.RawPath) // it was escaped just above
	return r
}

// livePlant returns the plant in force, or nil.
func (s *Server) livePlant() (p *plant.Plant) {
	s.backend.Read(func(t *twin.Twin, _ plant.Time) { p = t.Plant() })
	return p
}
