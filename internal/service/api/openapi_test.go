package api

import (
	"encoding/json"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/core/planttest"
)

func (b *bench) holdToDescription(request *http.Request, answer []byte) {
	b.t.Helper()
	_, pattern := b.server.mux.Handler(withDotIDs(request))
	method, path, _ := strings.Cut(pattern, " ")
	description := b.server.api.OpenAPI()
	item := description.Paths[path]
	if item == nil {
		b.t.Fatalf("%s is not described", pattern)
	}
	op := map[string]*huma.Operation{"GET": item.Get, "POST": item.Post, "PUT": item.Put, "PATCH": item.Patch}[method]
	var value any
	if err := json.Unmarshal(answer, &value); err != nil {
		b.t.Fatal(err)
	}
	var result huma.ValidateResult
	schema := op.Responses["200"].Content["application/json"].Schema
	huma.Validate(description.Components.Schemas, schema, huma.NewPathBuffer(nil, 0), huma.ModeReadFromServer, value, &result)
	for _, err := range result.Errors {
		b.t.Errorf("%s: the answer is not as described: %.300v", pattern, err)
	}
}

func TestAnswersAreAsDescribedOnAnyPlant(t *testing.T) {
	for seed := range uint64(12) {
		p := planttest.Draw(seed, planttest.All)
		text, err := p.MarshalJSON()
		if err != nil {
			t.Fatal(err)
		}
		b := newBench(t, string(text))
		b.setClock(20)
		b.call("POST /api/v1/readings/"+p.Sites[0].ID+"/machine/"+p.Sites[0].Machines[0].ID, `{"state":"down","values":{"oil":[1]}}`, http.StatusOK)
		for _, path := range []string{"schedule", "schedules", "schedules/1", "archive", "twin", "status", "pool", "orders", "orders/" + p.Orders[0].ID, "dispatch"} {
			b.call("GET /api/v1/"+path, "", http.StatusOK)
		}
	}
}

func TestDescriptionIsWholeInItself(t *testing.T) {
	response, err := http.Get(newBench(t, "").url + "/openapi.json")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var text json.RawMessage
	var description struct {
		Paths      map[string]any
		Components struct{ Schemas map[string]any }
	}
	if err := json.NewDecoder(response.Body).Decode(&text); err != nil || json.Unmarshal(text, &description) != nil {
		t.Fatal("the description is not JSON: ", err)
	}
	for _, path := range []string{
		"/api/v1/schedule", "/api/v1/schedules", "/api/v1/schedules/{revision}", "/api/v1/twin", "/api/v1/plant",
		"/api/v1/readings/{source}/{kind}/{id}", "/api/v1/events", "/healthz", "/readyz", "/metrics",
	} {
		if description.Paths[path] == nil {
			t.Errorf("%s is not described", path)
		}
	}
	for _, ref := range regexp.MustCompile(`"\$ref":"([^"]*)"`).FindAllSubmatch(text, -1) {
		if description.Components.Schemas[strings.TrimPrefix(string(ref[1]), schemaPrefix)] == nil {
			t.Errorf("%s leads nowhere", ref[1])
		}
	}
}
