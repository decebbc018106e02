package lookback

import (
	"io"
	"time"

	"takt/internal/base/spreadsheet"
	"takt/twin/plant"
)

var recordHeader = []string{
	"OEE %", "Availability %", "Performance %", "Quality %", "Adherence %", "On time %",
	"Planned busy h", "Run h", "Setup h", "Stopped h", "Waiting h", "Idle h", "Assumed run h", "Standard h", "Good", "Scrap", "Stops",
	"Day plan h", "Kept h", "Orders done", "Late", "Tardiness h",
}

func (b *LookBack) hours(units float64) float64 {
	return round(float64(b.base.FromUnits(units))/float64(plant.Hour), 1e3)
}

// row returns some cells, and then those of a record.
func (b *LookBack) row(r Record, cells ...any) []any {
	for _, ratio := range []*float64{r.OEE, r.Availability, r.Performance, r.Quality, r.Adherence, r.OnTime} {
		if cells = append(cells, nil); ratio != nil {
			cells[len(cells)-1] = round(100**ratio, 10)
		}
	}
	for _, length := range []float64{r.Busy, r.Run, r.Setup, r.Stopped, r.Waiting, r.Idle, r.Assumed, r.Standard} {
		cells = append(cells, b.hours(length))
	}
	return append(cells, r.Good, r.Scrap, float64(r.Stops), b.hours(r.Planned), b.hours(r.Kept),
		float64(r.Orders), float64(r.Late), b.hours(r.Tardiness))
}

func sheet(name string, titles ...string) spreadsheet.Sheet {
	return spreadsheet.Sheet{Name: name, Header: append(titles, recordHeader...)}
}

// details has a row for each machine and step, from which a pivot table can make any other sum.
func (b *LookBack) details() spreadsheet.Sheet {
	s := sheet("Details", "From", "To", "Site", "Machine")
	for i := range b.cells {
		c := &b.cells[i]
		if r := recordOf(&c.Sums, b.base); r != (Record{}) {
			s.Rows = append(s.Rows, b.row(r, b.date(c.From), b.date(c.To), c.Site, c.Machine))
		}
	}
	return s
}

// WriteCSV writes a line for each machine and step.
func (b *LookBack) WriteCSV(w io.Writer) error {
	_, err := w.Write(b.details().CSV(time.RFC3339))
	return err
}

// WriteWorkbook writes all of the answer, with times in hours.
func (b *LookBack) WriteWorkbook(w io.Writer) error {
	summary := spreadsheet.Sheet{Name: "Summary", Header: []string{"Figure", "Value"}, Rows: [][]any{{"From", b.From}, {"To", b.To}}}
	for i, value := range b.row(b.Total) {
		summary.Rows = append(summary.Rows, []any{recordHeader[i], value})
	}
	for _, note := range b.Notes {
		summary.Rows = append(summary.Rows, []any{"Note", note})
	}
	machines, steps := sheet("Machines", "Site", "Machine"), sheet("By "+string(b.By), "From", "To")
	for _, m := range b.Machines {
		machines.Rows = append(machines.Rows, b.row(m.Record, m.Site, m.Machine))
	}
	for _, step := range b.Steps {
		steps.Rows = append(steps.Rows, b.row(step.Record, step.From, step.To))
	}
	stops := spreadsheet.Sheet{Name: "Stops", Header: []string{"From", "To", "Site", "Machine", "Reason", "Stops", "Stopped h"}}
	for i := range b.cells {
		c := &b.cells[i]
		for _, reason := range c.Reasons() {
			stop := c.Stops[reason]
			stops.Rows = append(stops.Rows, []any{
				b.date(c.From), b.date(c.To), c.Site, c.Machine, reason, float64(stop.Count), b.hours(b.base.Units(stop.Time)),
			})
		}
	}
	reasons := spreadsheet.Sheet{Name: "Reasons", Header: []string{"Reason", "Stops", "Stopped h"}}
	for _, s := range b.Stops {
		reasons.Rows = append(reasons.Rows, []any{s.Reason, float64(s.Count), b.hours(s.Time)})
	}
	return spreadsheet.WriteWorkbook(w, []spreadsheet.Sheet{summary, machines, steps, reasons, b.details(), stops})
}
