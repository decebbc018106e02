package api

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/base/spreadsheet"
	"takt/internal/service/auth"
	"takt/twin"
	"takt/twin/plant"
)

// Actions are the changes that users made.
type Actions struct {
	Actions []twin.Action `json:"actions" doc:"Newest first"`
	Total   int           `json:"total" doc:"How many match, whatever the limit"`
	Users   []string      `json:"users" doc:"Who made any of the changes that are kept"`
}

type actionsInput struct {
	By     string `query:"by" doc:"Only those of this user"`
	Search string `query:"search" doc:"Only those whose subject or text holds this, in any letter case"`
	From   string `query:"from" doc:"Only those from this moment on" example:"2027-03-22"`
	To     string `query:"to" doc:"Only those before this moment"`
	Limit  int    `query:"limit" minimum:"1" default:"200" doc:"For JSON; a file has all that match"`
	Format string `query:"format" enum:"json,csv,xlsx" default:"json"`
}

func (s *Server) routeActions() {
	huma.Register(s.api, huma.Operation{
		OperationID: "list-actions", Method: http.MethodGet, Path: "/api/v1/actions", Tags: []string{tagChanges},
		Summary: "Who changed what, and when", Metadata: allow(auth.Planner),
		Responses: s.responses(Actions{}, "The changes", "text/csv", workbookType),
	}, s.listActions)
}

func (s *Server) listActions(_ context.Context, in *actionsInput) (*huma.StreamResponse, error) {
	var p *plant.Plant
	var all iter.Seq[twin.Action]
	s.backend.Read(func(t *twin.Twin, _ plant.Time) { p, all = t.Plant(), t.Actions() })
	if p == nil {
		return nil, errNoPlant
	}
	matches, err := in.filter(p.Timebase)
	if err != nil {
		return nil, err
	}
	found, users, zone := []twin.Action{}, map[string]bool{}, p.Date(0).Location()
	for a := range all {
		if users[a.By] = true; matches(a) {
			a.At = a.At.In(zone)
			found = append(found, a)
		}
	}
	switch in.Format {
	case "csv":
		return document("text/csv; charset=utf-8", "changes.csv", actionSheet(found).CSV(time.RFC3339)), nil
	case "xlsx":
		var book bytes.Buffer
		err := spreadsheet.WriteWorkbook(&book, []spreadsheet.Sheet{actionSheet(found)})
		return document(workbookType, "changes.xlsx", book.Bytes()), err
	}
	return jsonDocument(Actions{
		Actions: found[:min(in.Limit, len(found))], Total: len(found), Users: append([]string{}, slices.Sorted(maps.Keys(users))...),
	})
}

func (in *actionsInput) filter(base plant.Timebase) (func(twin.Action) bool, error) {
	span := [2]plant.Time{-plant.Never, plant.Never}
	for i, text := range []string{in.From, in.To} {
		if text == "" {
			continue
		}
		var err error
		if span[i], err = base.ParseMoment(text); err != nil {
			return nil, refuse(fmt.Errorf("%s: %w; in an address, write + as %%2B", []string{"from", "to"}[i], err))
		}
	}
	search := strings.ToLower(strings.TrimSpace(in.Search))
	return func(a twin.Action) bool {
		at := base.Moment(a.At)
		// Of a message through the broker, several users may be named.
		byUser := in.By == "" || a.By == in.By || slices.Contains(strings.Split(a.By, " or "), in.By)
		return byUser && span[0] <= at && at < span[1] && strings.Contains(strings.ToLower(a.Subject+"\n"+a.Text), search)
	}, nil
}

func actionSheet(actions []twin.Action) spreadsheet.Sheet {
	sheet := spreadsheet.Sheet{Name: "Changes", Header: []string{"at", "by", "subject", "text", "seq"}}
	for _, a := range actions {
		sheet.Rows = append(sheet.Rows, []any{a.At, a.By, a.Subject, a.Text, float64(a.Seq)})
	}
	return sheet
}

// decided lists among the actions what the caller has decided about the schedule. The decision stands whether or not that succeeds.
func (s *Server) decided(ctx context.Context, format string, args ...any) {
	e := twin.Entry{By: auth.From(ctx).Name, Decision: fmt.Sprintf(format, args...)}
	if e.By == "" {
		return
	}
	if _, err := s.backend.Apply(context.WithoutCancel(ctx), e); err != nil {
		s.options.Log.Error().Err(err).Str("user", e.By).Msg("this is missing from the list of changes: " + e.Decision)
	}
}
