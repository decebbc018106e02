package report

import (
	"fmt"
	"strings"
	"text/tabwriter"
)

// Aligned returns rows of users' text as a table for a terminal.
func Aligned(rows [][]string) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Printable(cell)
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	_ = table.Flush() // a builder takes every write
	return text.String()
}

// Number returns a number for people to read, such as "12,480.5".
func Number(v float64) string { return number(v) }
