package api

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/statement"
	"takt/internal/base/spreadsheet"
	"takt/internal/core/ledger"
	"takt/internal/service/auth"
	"takt/twin/plant"
)

// StatementForm is the part of an input that says which days a statement is of, and how it is written.
type StatementForm struct {
	From   string `query:"from" example:"2027-03-01" doc:"The first day. Absent: a week before the end"`
	To     string `query:"to" example:"2027-03-31" doc:"The last day, which counts whole. Absent: up to now"`
	Format string `query:"format" enum:"json,csv,xlsx" default:"json"`
}

type siteStatementInput struct {
	SitePath
	StatementForm
	By string `query:"by" enum:"day,week,month" default:"day" doc:"What one line is of"`
}

func (s *Server) routeStatements() {
	responses := func() map[string]*huma.Response {
		return s.responses(statement.Statement{}, "The statement", "text/csv", workbookType)
	}
	huma.Register(s.api, huma.Operation{
		OperationID: "get-statement", Method: http.MethodGet, Path: "/api/v1/statement", Tags: []string{tagPartners},
		Summary: "What each site sold, paid and earned in a period", Responses: responses(),
	}, func(_ context.Context, in *StatementForm) (*huma.StreamResponse, error) {
		l, period, err := s.ledgerOf(in)
		if err != nil {
			return nil, err
		}
		return in.write(statement.OfSites(l, period), "statement")
	})
	huma.Register(s.api, huma.Operation{
		OperationID: "get-site-statement", Method: http.MethodGet, Path: "/api/v1/sites/{site}/statement", Tags: []string{tagPartners},
		Summary: "What one site sold, paid and earned, day by day", Responses: responses(), Metadata: allow(auth.Site, auth.Viewer),
	}, func(_ context.Context, in *siteStatementInput) (*huma.StreamResponse, error) {
		l, period, err := s.ledgerOf(&in.StatementForm)
		if err != nil {
			return nil, err
		}
		own := statement.OfSite(l, in.Site, period, ledger.Step(in.By))
		if len(own.Lines) == 0 && plant.NewIndex(l.Plant).Site(in.Site) == nil {
			return nil, errNoSite(in.Site)
		}
		return in.write(own, "statement-"+in.Site)
	})
}

func (s *Server) ledgerOf(in *StatementForm) (l *ledger.Ledger, period plant.Span, err error) {
	if l, err = s.ledger(); err != nil {
		return nil, period, err
	}
	if period, err = l.ParsePeriod(in.From, in.To); err != nil {
		return nil, period, refuse(err)
	}
	return l, period, nil
}

func (in *StatementForm) write(s statement.Statement, name string) (*huma.StreamResponse, error) {
	name = fmt.Sprintf("%s-%s-to-%s.%s", name, s.Total.From.Format(time.DateOnly), s.Total.To.Format("2006-01-02-1504"), in.Format)
	switch in.Format {
	case "csv":
		return document("text/csv; charset=utf-8", name, s.Sheet().CSV("2006-01-02 15:04")), nil
	case "xlsx":
		var content bytes.Buffer
		err := spreadsheet.WriteWorkbook(&content, []spreadsheet.Sheet{s.Sheet()})
		return document(workbookType, name, content.Bytes()), err
	default:
		return jsonDocument(s)
	}
}
