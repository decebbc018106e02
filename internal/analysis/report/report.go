// Package report puts schedules before people: as tables, workbooks, charts and plain words.
package report

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"takt/twin/plant"
)

// Form is one way to write a schedule.
type Form struct {
	Name      string // its file extension, without the dot
	MediaType string
	Write     func(io.Writer, *plant.Plant, *plant.Schedule) error
}

var forms = []Form{
	{"json", "application/json", writeJSON},
	{"csv", "text/csv; charset=utf-8", writeCSV},
	{"xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", writeWorkbook},
	{"svg", "image/svg+xml", writeSVG},
	{"html", "text/html; charset=utf-8", writeHTML},
}

// FormOf returns the form that the extension of a file's name picks.
func FormOf(path string) (Form, error) {
	for _, form := range forms {
		if strings.EqualFold(filepath.Ext(path), "."+form.Name) {
			return form, nil
		}
	}
	return Form{}, fmt.Errorf("%s: the name does not say which form to write; end it in .json, .csv, .xlsx, .svg or .html", path)
}

// WriteFile writes a schedule in the form that the file's extension picks.
// A schedule that cannot be put in that form leaves an existing file as it was.
func WriteFile(path string, p *plant.Plant, s *plant.Schedule) error {
	form, err := FormOf(path)
	if err != nil {
		return err
	}
	var content bytes.Buffer
	if err := form.Write(&content, p, s); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
}

func writeJSON(w io.Writer, _ *plant.Plant, s *plant.Schedule) error {
	text, err := s.MarshalJSON()
	if err != nil {
		return err
	}
	_, err = w.Write(append(text, '\n'))
	return err
}
