package api

import (
	"context"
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
}

func meOf(c auth.Caller) Me {
	return Me{Name: c.Name, Role: c.Role, Sites: append([]string{}, c.Sources...), Customer: c.Customer, Page: web.Home(c), MayWrite: c.MayWrite()}
}

func (s *Server) routeSession() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-me", Method: http.MethodGet, Path: "/api/v1/me", Tags: []string{tagService},
		Summary: "Who is signed in, and which page is theirs", Metadata: allow(auth.Roles...),
	}, func(ctx context.Context, _ *struct{}) (*reply[Me], error) { return answer(meOf(auth.From(ctx))), nil })
}
