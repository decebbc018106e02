package sheets

import (
	"os"
	"strings"
	"testing"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/twin/plant"
)

// readSheets reads sheets that are given as "== name" lines, each followed by its CSV text.
func readSheets(files string) outcome {
	return outcomeOf(read("book", start, func(start time.Time, report *table.Report) (*plant.Plant, error) {
		var sheets []*table.Sheet
		for _, file := range strings.Split(files, "== ")[1:] {
			name, text, _ := strings.Cut(file, "\n")
			if s, err := table.ReadCSV(strings.NewReader(text), name+".csv", &table.Budget{}); err == nil {
				sheets = append(sheets, s)
			}
		}
		return fromSheets(sheets, "book", start, report), nil
	}))
}

// chairs returns the sheets of a workbook in frePPLe's layout.
func chairs(t testing.TB) string {
	text, err := os.ReadFile("internal/frepple/testdata/chairs.txt")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestFreppleIsKnownByItsSheets(t *testing.T) {
	got := readSheets(chairs(t))
	holds(t, got.json+got.faults, `"objective":"tardiness"`, `{"id":"first/leg"`)
}
