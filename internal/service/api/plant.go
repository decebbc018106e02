package api

import (
	"bytes"
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"takt/configs"
	"takt/ingest/sheets"
)

const workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

var plantTypes = map[string]string{"json": "application/json", "yaml": "application/yaml", "xlsx": workbookType}

func (s *Server) routePlant() {
	content := files("application/yaml", workbookType)
	content["application/json"] = &huma.MediaType{Schema: plantSchema()}
	huma.Register(s.api, huma.Operation{
		OperationID: "get-plant", Method: http.MethodGet, Path: "/api/v1/plant", Tags: []string{tagTwin},
		Summary:   "The plant, with the orders and windows that readings gave it",
		Responses: map[string]*huma.Response{"200": {Description: "The plant file", Content: content}},
	}, s.getPlant)
	huma.Register(s.api, huma.Operation{
		OperationID: "get-template", Method: http.MethodGet, Path: "/api/v1/template", Tags: []string{tagTwin},
		Summary:   "A filled-in workbook to start a plant from",
		Responses: map[string]*huma.Response{"200": {Description: "The workbook", Content: files(workbookType)}},
	}, func(context.Context, *struct{}) (*huma.StreamResponse, error) {
		return document(workbookType, "plant.xlsx", configs.Template), nil
	})
}

type plantForm struct {
	Format string `query:"format" enum:"json,yaml,xlsx" default:"json"`
}

func (s *Server) getPlant(_ context.Context, in *plantForm) (*huma.StreamResponse, error) {
	p := s.livePlant()
	if p == nil {
		return nil, errNoPlant
	}
	name := "plant." + in.Format
	var content bytes.Buffer
	if err := sheets.Write(&content, name, p); err != nil {
		return nil, refuse(err)
	}
	if in.Format == "json" {
		name = "" // a browser can show it
	}
	return document(plantTypes[in.Format], name, content.Bytes()), nil
}
