package api

import (
	"net/http"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"takt/internal/service/auth"
	"takt/internal/service/web"
)

const rolesKey = "roles"

// allow is the Metadata of an operation that these roles may use, beside a planner, who may use any.
func allow(roles ...auth.Role) map[string]any { return map[string]any{rolesKey: roles} }

// rolesOf returns who may use an operation. One that does not say is closed to everybody who may not see the whole plant,
// and to a viewer too unless it changes nothing.
func rolesOf(op *huma.Operation) []auth.Role {
	if roles, said := op.Metadata[rolesKey].([]auth.Role); said {
		return roles
	}
	if op.Method == http.MethodGet || strings.HasPrefix(op.Path, "/api/v1/whatif") {
		return []auth.Role{auth.Viewer}
	}
	return nil
}

// router is the one way to add a route, so that none is served without a check of the caller's role. It is a [huma.Adapter].
type router struct {
	mux      *http.ServeMux
	patterns []string
}

func newRouter() *router { return &router{mux: http.NewServeMux()} }

// route serves a pattern to planners and to these roles.
func (rt *router) route(pattern string, h http.Handler, roles ...auth.Role) {
	rt.patterns = append(rt.patterns, pattern)
	rt.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		if admits(roles, r) {
			h.ServeHTTP(w, r)
		} else {
			auth.Deny(w, r, web.Login)
		}
	})
}

// admits reports whether the caller has one of the roles, and whether the {site}, {source} or {customer} in the path is its own.
func admits(roles []auth.Role, r *http.Request) bool {
	caller := auth.From(r.Context())
	if caller.MayWrite() || slices.Contains(roles, auth.Anybody) {
		return true
	}
	if customer := r.PathValue("customer"); customer != "" && customer != caller.Customer && !caller.MayRead() {
		return false
	}
	foreign := func(name string) bool { return r.PathValue(name) != "" && !caller.MaySee(r.PathValue(name)) }
	return slices.Contains(roles, caller.Role) && !foreign("site") && !foreign("source")
}

func (rt *router) Handle(op *huma.Operation, handler func(huma.Context)) {
	rt.route(op.Method+" "+op.Path, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler(humago.NewContext(op, r, w))
	}), rolesOf(op)...)
}

// Handler is [http.ServeMux.Handler].
func (rt *router) Handler(r *http.Request) (http.Handler, string) { return rt.mux.Handler(r) }

func (rt *router) ServeHTTP(w http.ResponseWriter, r *http.Request) { rt.mux.ServeHTTP(w, r) }

// Routes returns the method and path of every route.
func (s *Server) Routes() []string { return slices.Clone(s.mux.patterns) }
