// Package spreadsheet writes tables as workbooks and CSV files in which text stays text:
// no spreadsheet program runs a cell as a formula.
package spreadsheet

// Sheet is a header and its rows.
type Sheet struct {
	Name   string
	Header []string
	// Each row has a cell for each title of the header: a string, a float64, a time.Time, or nil for an empty one.
	Rows [][]any
}
