package api

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"path"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/configs"
	"takt/ingest/sheets"
	"takt/twin"
	"takt/twin/plant"
)

const workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

// plantPatience is how long a plant file may take to arrive.
const plantPatience = 2 * time.Minute

var plantTypes = map[string]string{"json": "application/json", "yaml": "application/yaml", "xlsx": workbookType}

// PlantReceipt says what a plant that is stored holds.
type PlantReceipt struct {
	Name     string   `json:"name"`
	Sites    int      `json:"sites"`
	Orders   int      `json:"orders"`
	Warnings []string `json:"warnings,omitempty"`
}

type plantUpload struct {
	Name        string `query:"name" maxLength:"255" doc:"The file's name, whose extension says the form" example:"plant.xlsx"`
	ContentType string `header:"Content-Type" hidden:"true"`
	Upload
}

func (s *Server) routePlant() {
	content := files("application/yaml", workbookType, "text/csv")
	content["application/json"] = &huma.MediaType{Schema: s.plantSchema()}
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

	replace := huma.Operation{
		OperationID: "replace-plant", Method: http.MethodPut, Path: "/plant", Tags: []string{tagChanges},
		Summary: "Replace the plant",
		Description: "What has happened is kept, as are orders that came as readings and that the file does not name. " +
			"A plant with faults is answered with 422, and errors lists them all.",
		RequestBody: &huma.RequestBody{Required: true, Content: content},
	}
	trial := asTrial(replace)
	trial.Method, replace.Path = http.MethodPost, "/api/v1"+replace.Path
	registerUpload(s.api, replace, s.putPlant)
	registerUpload(s.api, trial, func(ctx context.Context, in *plantUpload) (*reply[Trial], error) {
		p, warnings, err := s.readPlant(ctx, in, true)
		if err != nil {
			return nil, err
		}
		if p.Start.IsZero() {
			p.Start = time.Now().Truncate(time.Second) // a plant that the twin already has keeps its own
		}
		return s.try(ctx, twin.Entry{Plant: p}, warnings)
	})
}

type plantForm struct {
	Format string `query:"format" enum:"json,yaml,xlsx" default:"json"`
}

func (s *Server) getPlant(_ context.Context, in *plantForm) (*huma.StreamResponse, error) {
	p, _, _ := s.current()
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

func (s *Server) putPlant(ctx context.Context, in *plantUpload) (*reply[PlantReceipt], error) {
	p, warnings, err := s.readPlant(ctx, in, false)
	if err != nil {
		return nil, err
	}
	if err := s.backend.ReplacePlant(ctx, p); err != nil {
		if errors.As(err, new(plant.Faults)) {
			return nil, refuse(err)
		}
		return nil, unavailable(err)
	}
	return answer(PlantReceipt{Name: p.Name, Sites: len(p.Sites), Orders: len(p.Orders), Warnings: warnings}), nil
}

// readPlant reads one file at a time, since each can be large. A trial that is still arriving gives way to a real upload.
func (s *Server) readPlant(ctx context.Context, in *plantUpload, trial bool) (p *plant.Plant, warnings []string, err error) {
	var cut <-chan struct{}
	take := s.uploading.takeUrgently
	if trial {
		take, cut = s.uploading.take, s.uploading.wanted
	}
	done, err := take(ctx)
	if err != nil {
		return nil, nil, err
	}
	defer done()
	content, err := in.readUnless(cut, plant.MaxFileSize, plantPatience)
	if errors.Is(err, errTooLarge) {
		err = huma.NewError(http.StatusRequestEntityTooLarge, fmt.Sprintf("a plant file holds at most %d MB", plant.MaxFileSize>>20))
	}
	if err != nil {
		return nil, nil, err
	}
	var start time.Time
	if old, _, _ := s.current(); old != nil {
		start = old.Start
	}
	p, notes, err := sheets.Read(bytes.NewReader(content), in.fileName(content), start)
	if err != nil {
		return nil, nil, refuse(err)
	}
	for _, note := range notes {
		warnings = append(warnings, plant.Faults{note}.Error())
	}
	return p, warnings, nil
}

// fileName returns a name whose extension says the form of an upload.
func (in *plantUpload) fileName(content []byte) string {
	switch mediaType := strings.ToLower(in.ContentType); {
	case path.Ext(in.Name) != "":
		return path.Base(in.Name)
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		return "plant.xlsx"
	case strings.Contains(mediaType, "csv"):
		return "plant.csv"
	case !strings.Contains(mediaType, "yaml") && bytes.HasPrefix(bytes.TrimLeft(content, "\ufeff \t\r\n"), []byte("{")):
		return "plant.json"
	default:
		return "plant.yaml"
	}
}
