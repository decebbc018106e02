package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/auth"
	"takt/internal/service/web"
)

// Me says who the caller is.
type Me struct {
	Name     string    `json:"name" doc:"Empty while the settings list no users"`
	Role     auth.Role `json:"role" enum:"operator,customer,site,viewer,planner,service,local"`
	Sites    []string  `json:"sites" doc:"Of an operator or a site"`
	Customer string    `json:"customer,omitempty" doc:"Of a customer"`
	Page     string    `json:"page" enum:"index,operator,partner" doc:"The page that / shows to the caller"`
	MayWrite bool      `json:"may_write" doc:"Whether the caller may change anything"`
	Session  bool      `json:"session" doc:"Whether the caller came by a session, and so can sign out"`
}

func meOf(c auth.Caller) Me {
	return Me{
		Name: c.Name, Role: c.Role, Sites: append([]string{}, c.Sources...), Customer: c.Customer,
		Page: web.Home(c), MayWrite: c.MayWrite(), Session: c.Session,
	}
}

// Credentials are a user's name and password.
type Credentials struct {
	Name     string `json:"name"`
	Password string `json:"password" format:"password"`
}

func (s *Server) routeSession() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-me", Method: http.MethodGet, Path: "/api/v1/me", Tags: []string{tagService},
		Summary: "Who is signed in, and which page is theirs", Metadata: allow(auth.Roles...),
	}, func(ctx context.Context, _ *struct{}) (*reply[Me], error) { return answer(meOf(auth.From(ctx))), nil })
	huma.Register(s.api, huma.Operation{
		OperationID: "sign-in", Method: http.MethodPost, Path: "/api/v1/session", Tags: []string{tagService},
		Summary: "Sign in", Description: "The answer sets the cookie of a session. A program needs none: it uses Basic authentication.",
		MaxBodyBytes: 4 << 10, Metadata: allow(auth.Anybody),
	}, signIn)
	huma.Register(s.api, huma.Operation{
		OperationID: "sign-out", Method: http.MethodDelete, Path: "/api/v1/session", Tags: []string{tagService},
		Summary: "Sign out", Metadata: allow(auth.Anybody),
	}, func(ctx context.Context, _ *struct{}) (*struct{}, error) { return nil, auth.SignOut(ctx) })
}

func signIn(ctx context.Context, in *struct{ Body Credentials }) (*reply[Me], error) {
	caller, err := auth.SignIn(ctx, in.Body.Name, in.Body.Password)
	switch {
	case errors.Is(err, auth.ErrDenied):
		return nil, huma.Error403Forbidden(err.Error()) // a 401 would have to name a way to log in
	case errors.Is(err, auth.ErrBusy):
		return nil, huma.Error429TooManyRequests(err.Error())
	case errors.Is(err, auth.ErrNoUsers):
		return nil, huma.Error409Conflict(err.Error())
	}
	return answer(meOf(caller)), err
}
