package experiment

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"takt/internal/analysis/report"
	"takt/twin/plant"
)

// Report collects what a suite found.
type Report struct {
	Suite  string   `json:"suite"`
	Notes  []string `json:"notes"` // on size and method, printed first
	Tables []Table  `json:"tables"`
	Runs   []Run    `json:"runs"`
	Files  []string `json:"files"` // that [Report.Save] wrote

	figures []Figure
}

// Figure is a plot or a chart, drawn as SVG when the report is saved.
type Figure struct {
	Name string
	Draw func(io.Writer) error
}

// Note adds a line to the head of the report.
func (r *Report) Note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// Record adds a contest's runs, and notes its size and any runs that left orders out.
func (r *Report) Record(results *Results) {
	short := 0
	for _, entrants := range results.Runs {
		for _, runs := range entrants {
			r.Runs = append(r.Runs, runs...)
			for _, run := range runs {
				short += min(run.Unscheduled, 1)
			}
		}
	}
	r.Note("%s: instances %d, entrants %d, seeds %d; one thread a run.",
		results.Name, len(results.Instances), len(results.Entrants), len(results.Runs[0][0]))
	if short > 0 {
		r.Note("%s: %d runs left orders unscheduled, and their figures count only the others.", results.Name, short)
	}
}

// Add adds the tables that have rows.
func (r *Report) Add(tables ...Table) {
	for _, t := range tables {
		if len(t.Rows) > 0 {
			t.Name = slug(t.Name)
			r.Tables = append(r.Tables, t)
		}
	}
}

// Draw adds figures.
func (r *Report) Draw(figures ...Figure) { r.figures = append(r.figures, figures...) }

// Gantt charts a schedule.
func Gantt(name string, p *plant.Plant, s *plant.Schedule) Figure {
	return Figure{"gantt " + name, func(w io.Writer) error {
		form, err := report.FormOf(".svg")
		if err != nil {
			return err
		}
		return form.Write(w, p, s)
	}}
}

// Print writes the notes and tables for a terminal.
func (r *Report) Print(w io.Writer) error {
	fmt.Fprintln(w, strings.Join(r.Notes, "\n"))
	for i := range r.Tables {
		fmt.Fprintln(w)
		if err := r.Tables[i].Print(w); err != nil {
			return err
		}
	}
	return nil
}

// Save writes the tables as text and as CSV files, every run as a row of runs.csv, and the figures, into a folder that exists.
func (r *Report) Save(dir string) error {
	runs := Table{Name: "runs", Columns: []string{"contest", "instance", "entrant", "seed", "seconds", "value", "unscheduled", "points"}}
	for _, run := range r.Runs {
		runs.Add(run.Contest, run.Instance, run.Entrant, int(run.Seed), run.Seconds, run.Value, run.Unscheduled, len(run.Front))
	}
	faults := []error{r.write(filepath.Join(dir, "tables.txt"), r.Print)}
	for _, t := range append([]Table{runs}, r.Tables...) {
		faults = append(faults, r.write(filepath.Join(dir, t.Name+".csv"), t.writeCSV))
	}
	for _, f := range r.figures {
		faults = append(faults, r.write(filepath.Join(dir, slug(f.Name)+".svg"), f.Draw))
	}
	return errors.Join(faults...)
}

func (r *Report) write(path string, content func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err := errors.Join(content(file), file.Close()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	r.Files = append(r.Files, path)
	return nil
}

// slug makes any text fit to name a file.
func slug(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(words, "-")
}
