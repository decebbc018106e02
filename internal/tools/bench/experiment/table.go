package experiment

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"takt/internal/analysis/report"
)

// Table is one result of a suite. A cell is a string, an int, a float64, a [Spread] or a [Verdict];
// the cells of a column are of one kind.
type Table struct {
	Name    string   `json:"name"` // of its CSV file
	Title   string   `json:"title"`
	Columns []string `json:"columns"`
	Rows    [][]any  `json:"rows"`
	Digits  int      `json:"-"` // shown after the point
}

// Spread is a mean with its standard deviation.
type Spread struct {
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"sd"`
}

// SpreadOf sums up a sample.
func SpreadOf(values []float64) Spread {
	if len(values) == 1 {
		return Spread{Mean: values[0]}
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return Spread{mean, deviation}
}

// Verdict is the outcome of a significance test.
type Verdict struct {
	Sign string  `json:"sign"`
	P    float64 `json:"p"`
}

// Add appends a row.
func (t *Table) Add(cells ...any) { t.Rows = append(t.Rows, cells) }

// addMeanRow ends a table of several rows with their mean. All its cells but the first of a row are numbers or spreads.
func (t *Table) addMeanRow() {
	n := float64(len(t.Rows))
	if n < 2 {
		return
	}
	means := []any{"mean"}
	for column := 1; column < len(t.Columns); column++ {
		var sum Spread
		for _, row := range t.Rows {
			switch c := row[column].(type) {
			case float64:
				sum.Mean += c
			case Spread:
				sum.Mean += c.Mean
				sum.Deviation += c.Deviation
			}
		}
		if _, spread := t.Rows[0][column].(Spread); spread {
			means = append(means, Spread{sum.Mean / n, sum.Deviation / n})
		} else {
			means = append(means, sum.Mean/n)
		}
	}
	t.Add(means...)
}

// Print writes the table for a terminal.
func (t *Table) Print(w io.Writer) error {
	fmt.Fprintln(w, t.Title)
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(columns, strings.Join(t.Columns, "\t")+"\t")
	for _, row := range t.Rows {
		for _, cell := range row {
			fmt.Fprint(columns, t.show(cell), "\t")
		}
		fmt.Fprintln(columns)
	}
	return columns.Flush()
}

func (t *Table) show(cell any) string {
	switch c := cell.(type) {
	case float64:
		return strconv.FormatFloat(c, 'f', t.Digits, 64)
	case Spread:
		return t.show(c.Mean) + " ± " + t.show(c.Deviation)
	case Verdict:
		return fmt.Sprintf("%s %.2g", c.Sign, c.P)
	}
	return report.Printable(fmt.Sprint(cell))
}

// writeCSV writes the table for programs. A spread and a verdict take two columns each.
func (t *Table) writeCSV(w io.Writer) error {
	var header []string
	for k, column := range t.Columns {
		header = append(header, column)
		if len(t.Rows) == 0 {
			continue
		}
		switch t.Rows[0][k].(type) {
		case Spread:
			header = append(header, column+" sd")
		case Verdict:
			header = append(header, column+" p")
		}
	}
	records := [][]string{header}
	for _, row := range t.Rows {
		var record []string
		for _, cell := range row {
			record = append(record, fields(cell)...)
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

var verdictWords = map[string]string{"+": "better", "-": "worse", "=": "not significant"}

// fields returns a cell as it stands in a CSV file.
func fields(cell any) []string {
	number := func(value float64) string { return strconv.FormatFloat(value, 'g', 10, 64) }
	switch c := cell.(type) {
	case float64:
		return []string{number(c)}
	case Spread:
		return []string{number(c.Mean), number(c.Deviation)}
	case Verdict:
		return []string{verdictWords[c.Sign], number(c.P)}
	case string:
		if strings.IndexAny(c, "=+-@\t\r") == 0 { // a spreadsheet would take it for a formula
			return []string{"'" + c}
		}
	}
	return []string{fmt.Sprint(cell)}
}
