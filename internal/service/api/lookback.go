package api

import (
	"bytes"
	"context"
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/analysis/lookback"
	"takt/internal/core/ledger"
)

type lookBackInput struct {
	lookback.Question
	Format string `query:"format" enum:"json,csv,xlsx" default:"json"`
}

func (s *Server) routeLookingBack() {
	huma.Register(s.api, huma.Operation{
		OperationID: "get-looking-back", Method: http.MethodGet, Path: "/api/v1/looking-back", Tags: []string{tagTwin},
		Summary:   "How a period went: OEE by ISO 22400, stops by reason, adherence to the plan, and orders on time",
		Responses: s.responses(lookback.LookBack{}, "The figures in all, by machine and by step", "text/csv", workbookType),
	}, s.lookBack)
}

// ledger returns the twin's ledger as of now.
func (s *Server) ledger() (*ledger.Ledger, error) {
	if l := lookback.LedgerOf(s.backend.Read); l != nil {
		return l, nil
	}
	return nil, errNoPlant
}

func (s *Server) lookBack(_ context.Context, in *lookBackInput) (*huma.StreamResponse, error) {
	l, err := s.ledger()
	if err != nil {
		return nil, err
	}
	back, err := lookback.Answer(l, in.Question)
	if err != nil {
		return nil, refuse(err)
	}
	mediaType, write := workbookType, back.WriteWorkbook
	switch in.Format {
	case "json":
		return jsonDocument(back)
	case "csv":
		mediaType, write = "text/csv; charset=utf-8", back.WriteCSV
	}
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return nil, refuse(err)
	}
	name := fmt.Sprintf("looking-back-%s-to-%s.%s", back.From.Format("2006-01-02"), back.To.Format("2006-01-02"), in.Format)
	return document(mediaType, name, content.Bytes()), nil
}
