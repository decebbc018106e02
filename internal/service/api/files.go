package api

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/ingest/sheets"
	"takt/internal/service/auth"
	"takt/twin/plant"
)

const (
	uploadPatience = 2 * time.Minute // how long the files of an upload may take to arrive
	viewerFileSize = 16 << 20        // bytes that a caller who may not write can have tried
	maxFiles       = 100
)

// Files is the part of an input that takes one file as its body, or several and a profile as a form.
type Files struct {
	Name        string `query:"name" maxLength:"255" doc:"The name of the file in the body, whose extension says the form" example:"plant.xlsx"`
	AsOf        string `query:"as_of" doc:"When the progress, open quantities and stock held. Absent: the file's start, or now"`
	Plan        bool   `query:"plan" default:"true" doc:"For a what-if: false only lists what would change"`
	ContentType string `header:"Content-Type" hidden:"true"`
	Upload
}

func (in *Files) files() *Files { return in }

func uploadBody(asJSON *huma.Schema) *huma.RequestBody {
	content := files("application/yaml", workbookType, "text/csv")
	file := content["text/csv"].Schema
	content["application/json"] = &huma.MediaType{Schema: asJSON}
	content["multipart/form-data"] = &huma.MediaType{Schema: &huma.Schema{
		Type: huma.TypeObject, Required: []string{"file"},
		Properties: map[string]*huma.Schema{"file": {Type: huma.TypeArray, Items: file}, "profile": file},
	}}
	return &huma.RequestBody{Required: true, Content: content}
}

// uploadLimits bound the memory that uploads of one kind take together. They arrive side by side,
// so that a slow one holds up no other, and are then parsed one at a time.
type uploadLimits struct {
	held    atomic.Int64 // bytes that have arrived and are not yet parsed
	parsing turn
	stall   time.Duration
}

func newUploadLimits() *uploadLimits { return &uploadLimits{parsing: newTurn(), stall: stallTime} }

func uploadLimit(ctx context.Context) int64 {
	if auth.From(ctx).MayWrite() {
		return plant.MaxFileSize
	}
	return viewerFileSize
}

// receive returns the files of a request once it is their turn to be parsed. Unless it fails, the caller calls done when they are.
func (l *uploadLimits) receive(ctx context.Context, in *Files, limit int64) (u sheets.Upload, done func(), err error) {
	var held int64
	defer func() {
		if err != nil {
			l.held.Add(-held)
		}
	}()
	body, err := in.read(bodyLimits{size: limit, total: uploadPatience, stall: l.stall, reserve: func(size int64) error {
		if held += size; l.held.Add(size) > 2*plant.MaxFileSize {
			return errBusy()
		}
		return nil
	}})
	if errors.Is(err, errTooLarge) {
		err = huma.NewError(http.StatusRequestEntityTooLarge, fmt.Sprintf("an upload holds at most %d MB", limit>>20))
	}
	if err != nil {
		return u, nil, err
	}
	if u, err = in.split(body); err != nil {
		return u, nil, refuse(err)
	}
	giveBack, err := l.parsing.take(ctx)
	return u, func() { l.held.Add(-held); giveBack() }, err
}

// split returns the files in a body.
func (in *Files) split(body []byte) (u sheets.Upload, err error) {
	mediaType, params, _ := mime.ParseMediaType(in.ContentType) // any other body is one file
	if mediaType != "multipart/form-data" {
		return sheets.Upload{Files: []sheets.File{{Name: fileName(in.Name, mediaType, body), Content: body}}}, nil
	}
	for form := multipart.NewReader(bytes.NewReader(body), params["boundary"]); len(u.Files) <= maxFiles; {
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) && len(u.Files) > 0 {
			return u, nil
		}
		var content []byte
		if err == nil {
			content, err = io.ReadAll(part)
		}
		switch {
		case err != nil || part.FormName() != "file" && part.FormName() != "profile":
			return u, errors.New("give a form with a part named file for each file, and at most one named profile")
		case part.FormName() == "profile":
			u.Profile = sheets.File{Name: fileName(part.FileName(), "yaml", nil), Content: content}
		default:
			u.Files = append(u.Files, sheets.File{Name: fileName(part.FileName(), part.Header.Get("Content-Type"), content), Content: content})
		}
	}
	return u, fmt.Errorf("an upload holds at most %d files", maxFiles)
}

// fileName returns a name whose extension says the form of a file.
func fileName(given, mediaType string, content []byte) string {
	text := bytes.TrimLeft(content, "\ufeff \t\r\n")
	firstLine, _, _ := bytes.Cut(text, []byte("\n"))
	switch {
	case path.Ext(given) != "":
		return path.Base(given)
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		return "upload.xlsx"
	case strings.Contains(mediaType, "csv"):
		return "upload.csv"
	case strings.Contains(mediaType, "yaml"):
		return "upload.yaml"
	case bytes.HasPrefix(text, []byte("{")) || bytes.HasPrefix(text, []byte("[")):
		return "upload.json"
	case bytes.ContainsAny(firstLine, ",;\t") && !bytes.Contains(firstLine, []byte(": ")) && firstLine[0] != '#':
		return "upload.csv"
	default:
		return "upload.yaml"
	}
}

// moment returns as_of as a date, or zero if it is absent.
func (in *Files) moment(base plant.Timebase) (time.Time, error) {
	if in.AsOf == "" {
		return time.Time{}, nil
	}
	t, err := base.ParseMoment(in.AsOf)
	if err != nil {
		return time.Time{}, refuse(fmt.Errorf("as_of: %w; in an address, write + as %%2B", err))
	}
	return base.Date(t), nil
}
