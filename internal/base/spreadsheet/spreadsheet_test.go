package spreadsheet

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

var sample = Sheet{Name: "Plan", Header: []string{"id", "value", "at"}, Rows: [][]any{
	{"=1+1", -1.5, time.Date(2027, 3, 22, 6, 30, 0, 0, time.FixedZone("", 3600))},
	{`a;"b"`, nil, nil},
	{" @c", 7.0, "007"},
}}

func TestCSV(t *testing.T) {
	want := "id,value,at\n'=1+1,-1.5,2027-03-22 06:30:00\n\"a;\"\"b\"\"\",,\n' @c,7,007\n"
	if got := string(sample.CSV(time.DateTime)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := string(Sheet{Header: []string{"säge"}}.CSV("")); got != "\ufeffsäge\n" {
		t.Errorf("got %q, want a byte order mark", got)
	}
}

func TestWorkbook(t *testing.T) {
	var file bytes.Buffer
	if err := WriteWorkbook(&file, []Sheet{{Name: "First", Header: []string{"a"}}, sample}); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(&file)
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	if got := book.GetSheetList(); !slices.Equal(got, []string{"First", "Plan"}) {
		t.Errorf("got the sheets %q", got)
	}
	for cell, want := range map[string]string{"A2": "=1+1", "B2": "-1.5", "C2": "Mon 2027-03-22 06:30", "B3": "", "C4": "007"} {
		value, _ := book.GetCellValue("Plan", cell)
		if formula, _ := book.GetCellFormula("Plan", cell); value != want || formula != "" {
			t.Errorf("%s: got %q with the formula %q, want %q", cell, value, formula, want)
		}
	}
}

func TestWorkbookCutsNoText(t *testing.T) {
	long := Sheet{Name: "Plan", Header: []string{"meta"}, Rows: [][]any{{strings.Repeat("😀", 20_000)}}}
	if err := WriteWorkbook(io.Discard, []Sheet{long}); err == nil || !strings.Contains(err.Error(), "row 2") {
		t.Errorf("got %v", err)
	}
}

func TestNames(t *testing.T) {
	long := strings.Repeat("x", 40)
	names := Names{}
	for _, c := range [][2]string{
		{"a/b\n", "a_b_"}, {"A:B?", "A_B_ (2)"}, {"History", "History (2)"}, {long, long[:31]}, {long, long[:27] + " (2)"},
	} {
		if got := names.Take(c[0]); got != c[1] {
			t.Errorf("%q: got %q, want %q", c[0], got, c[1])
		}
	}
}
