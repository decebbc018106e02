package load

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"math"
	"path/filepath"
	"strings"

	"takt/internal/base/spreadsheet"
)

// Report is the load and the bottlenecks of one plan.
type Report struct {
	Plant   string   `json:"-"` // its name
	Load    *HeatMap `json:"load"`
	Ranking *Ranking `json:"bottlenecks"`
}

// String returns both as tables.
func (r *Report) String() string { return r.Ranking.String() + "\n" + r.Load.String() }

// Writer returns what puts a report into the form that the extension of a file's name picks.
func Writer(path string) (func(*Report) ([]byte, error), error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".html":
		return (*Report).page, nil
	case ".xlsx":
		return (*Report).Workbook, nil
	case ".csv":
		return func(r *Report) ([]byte, error) { return r.hoursSheet().CSV(""), nil }, nil
	case ".json":
		return func(r *Report) ([]byte, error) { return json.Marshal(r) }, nil
	}
	return nil, fmt.Errorf("%s: the name does not say which form to write; end it in .html, .xlsx, .csv or .json", path)
}

// Workbook returns an .xlsx file with the bottlenecks, the map in percent, and its hours as one long list.
func (r *Report) Workbook() ([]byte, error) {
	var content bytes.Buffer
	err := spreadsheet.WriteWorkbook(&content, []spreadsheet.Sheet{r.bottlenecksSheet(), r.percentSheet(), r.hoursSheet()})
	return content.Bytes(), err
}

func (r *Report) bottlenecksSheet() spreadsheet.Sheet {
	s := spreadsheet.Sheet{Name: "Bottlenecks", Header: []string{"kind", "id", string(r.Ranking.By), "while_closed", "share", "busy", "orders"}}
	for _, b := range r.Ranking.Bottlenecks {
		s.Rows = append(s.Rows, []any{string(b.Kind), b.ID, b.Lateness, b.Closed, b.Share, b.Busy, float64(len(b.Orders))})
	}
	return s
}

func (r *Report) percentSheet() spreadsheet.Sheet {
	s := spreadsheet.Sheet{Name: "Load in percent", Header: []string{"kind", "id", "all"}}
	for _, p := range r.Load.Periods {
		s.Header = append(s.Header, cmp.Or(p.Date, p.Name))
	}
	for _, row := range r.Load.Rows {
		cells := []any{string(row.Kind), row.ID}
		for _, c := range append([]HeatCell{row.Total}, row.Cells...) {
			if cells = append(cells, nil); c.Capacity > 0 {
				cells[len(cells)-1] = math.Round(100 * c.Share())
			}
		}
		s.Rows = append(s.Rows, cells)
	}
	return s
}

func (r *Report) hoursSheet() spreadsheet.Sheet {
	s := spreadsheet.Sheet{Name: "Hours", Header: []string{"kind", "id", string(r.Load.By), "load", "capacity", "late"}}
	for _, row := range r.Load.Rows {
		for i, c := range row.Cells {
			p := r.Load.Periods[i]
			s.Rows = append(s.Rows, []any{string(row.Kind), row.ID, cmp.Or(p.Date, p.Name), c.Load, c.Capacity, c.Late})
		}
	}
	return s
}

//go:embed page.html
var pageText string

var page = template.Must(template.New("load").Funcs(template.FuncMap{"amount": Amount, "heat": heat}).Parse(pageText))

// heat returns the step of a cell's colour, from 0 for none to 5 for full.
func heat(c HeatCell) (step int) {
	for _, from := range []float64{0.005, 0.4, 0.7, 0.85, 0.95} {
		if c.Share() >= from {
			step++
		}
	}
	return step
}

func (r *Report) page() ([]byte, error) {
	var content bytes.Buffer
	table := r.Ranking.table()
	err := page.Execute(&content, map[string]any{
		"Title": cmp.Or(r.Plant, "Plant"), "Summary": r.Ranking.Summary, "Titles": table[0], "Bottlenecks": table[1:],
		"By": r.Load.By, "Periods": r.Load.Periods, "Rows": r.Load.busiestFirst(),
	})
	return content.Bytes(), err
}
