package sheets

import (
	"bytes"
	"flag"
	"os"
	"reflect"
	"testing"
	"time"

	"takt/internal/base/spreadsheet"
	"takt/twin/plant"
)

var update = flag.Bool("update", false, "rewrite configs/template.xlsx")

var templateNotes = [][]any{
	{"All", "Replace the examples with your own rows."},
	{"All", "Delete each sheet that you do not need."},
	{"All", "Then run: takt check template.xlsx"},
	{"Plant", "When the plan starts, and what to optimise."},
	{"Orders", "A row for each order."},
	{"Priorities", "What a late minute costs, for orders with a priority."},
	{"Operations", "A row for each step, in the order of the steps."},
	{"Operations", "Repeat a step to offer it another machine."},
	{"Products", "The lot sizes of the orders that takt adds for missing parts."},
	{"Uses, Also makes", "The bill of materials, and what else comes out of a step."},
	{"Items, Receipts", "Stock and lead times, and purchases that are on their way."},
	{"Machines", "A row for each. A group stands for any of its own."},
	{"Workers, Skills", "Needed for machines with operator setup or full."},
	{"Pools, Pool sizes", "Crews, cranes and the like, which work shares without naming who does it."},
	{"Needs", "What a machine or a step needs of a pool."},
	{"Shifts, Holidays, Overtime", "Working hours. With no calendar, work never stops."},
	{"Windows", "The only times at which a machine is on offer."},
	{"Downtimes", "Planned stops, such as maintenance."},
	{"Molds", "Tools that a step holds. A step asks for a type."},
	{"Changeovers", "The setup from one family to another."},
	{"Transport", "Routes between sites, and to customers."},
	{"Pins", "Steps that you fix to a machine yourself."},
	{"Declines", "Work that a site will not do."},
	{"Paces", "Steps that run slower or faster than their standard. A live twin learns these."},
}

func TestTemplate(t *testing.T) {
	const file = "../../configs/template.xlsx"
	want := readFile(t, "testdata/template.yaml")
	sheets, err := toSheets(want)
	if err != nil {
		t.Fatal(err)
	}
	notes := spreadsheet.Sheet{Name: "Notes", Header: []string{"Sheet", "What to put in it"}, Rows: templateNotes}
	if len(sheets) != len(kinds) {
		t.Errorf("the template shows %d of the %d kinds of sheet", len(sheets), len(kinds))
	}
	if *update {
		var book bytes.Buffer
		if err := spreadsheet.WriteWorkbook(&book, append([]spreadsheet.Sheet{notes}, sheets...)); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, book.Bytes(), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(readFile(t, file), want) {
		t.Errorf("%s is not the plant of testdata/template.yaml; run this test with -update", file)
	}
}

// readFile reads a plant that must give no fault and no warning.
func readFile(t testing.TB, name string) *plant.Plant {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	p, warnings, err := Read(bytes.NewReader(data), name, time.Time{})
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	return p
}
