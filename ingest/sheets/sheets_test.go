package sheets

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"takt/internal/core/planttest"
	"takt/simulators/generate"
	"takt/twin/plant"
)

var start = time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC)

// outcome is what reading gave: the plant as JSON, and the messages.
type outcome struct {
	*plant.Plant
	json, warnings, faults string
}

func outcomeOf(p *plant.Plant, warnings []plant.Fault, err error) outcome {
	o := outcome{Plant: p, warnings: plant.Faults(warnings).Error()}
	if faults := (plant.Faults{}); errors.As(err, &faults) {
		o.faults = faults.Error()
	} else if err != nil {
		o.faults = "not a list of faults: " + err.Error()
	} else {
		text, _ := p.MarshalJSON()
		o.json = string(text)
	}
	return o
}

func readText(name, text string) outcome {
	return outcomeOf(Read(strings.NewReader(text), name, start))
}

// readFolder reads CSV files that are given as "== name" lines, each followed by its text.
func readFolder(t *testing.T, files string) outcome {
	dir := t.TempDir()
	for _, file := range strings.Split(files, "== ")[1:] {
		name, text, _ := strings.Cut(file, "\n")
		if err := os.WriteFile(filepath.Join(dir, name+".csv"), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return outcomeOf(ReadFolder(dir, start))
}

func holds(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("got:\n%s\nwant in it: %s", got, want)
		}
	}
}

const (
	cleanTable = "order,step,machine,time,quantity,due\n007,cut,säge,12.5,1200,2027-03-25 14:00\n007,drill,drill,90,,\nB,cut,säge,30,3,2027-04-02\n"
	cleanPlant = `{"start":"2027-03-22T06:00:00Z","time_unit":"minute","sites":[{"id":"main","machines":[{"id":"säge"},{"id":"drill"}]}],"orders":[` +
		`{"id":"007","quantity":1200,"due":4800,"operations":[{"id":"cut","options":[{"machine":"säge","time":12.5}]},{"id":"drill","options":[{"machine":"drill","time":90}]}]},` +
		`{"id":"B","quantity":3,"due":15480,"operations":[{"id":"cut","options":[{"machine":"säge","time":30}]}]}]}`
)

func TestTablesAsPeopleSaveThem(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(with(",", "\t"))
	windows, _ := charmap.Windows1252.NewEncoder().String(with("\n", "\r\n"))
	for name, text := range map[string]string{
		"clean":            cleanTable,
		"byte order mark":  "\ufeff" + cleanTable,
		"UTF-16":           utf16,
		"Windows-1252":     windows,
		"old Mac":          with("\n", "\r"),
		"split accents":    with("B,cut,säge", "B,cut,sa\u0308ge"),
		"German":           with(",", ";", "12.5", "12,5", "1200", "1.200", "2027-03-25", "25.03.2027", "2027-04-02", "02.04.2027"),
		"French":           with(",", ";", "12.5", "12,5", "1200", "1\u00a0200", "2027-03-25", "25/03/2027", "2027-04-02", "02/04/2027"),
		"American":         with("1200", `"1,200"`, "2027-03-25 14:00", "3/25/2027 2:00 PM", "2027-04-02", "4/2/2027"),
		"separator line":   "sep=|\n" + with(",", "|"),
		"title and gaps":   "Plan, week 12\n\nMade by:,planning\n" + with("\nB", "\n,,,,,\n  \nB") + "Total,,,132.5\n",
		"blanks":           with(",", " , "),
		"synonyms":         with("order,step,machine,time,quantity,due", "JOB NO.,Operation,Work_Center,Duration [min],Qty,Due Date"),
		"names and codes":  with("order,step,machine,time", "Job Name,op_id,Resource Code,Std Time"),
		"German header":    with("order,step,machine,time", "Auftragsnummer,Schritt,Arbeitsplatz,Bearbeitungszeit"),
		"header again":     with("\nB", "\norder,step,machine,time,quantity,due\nB"),
		"note of two rows": with("due\n", "due,note\n", "14:00\n", "14:00,\"a \"\"b\"\"\nc\"\n"),
		"unit in a header": with("time", "time_sec", "12.5", "750", ",90", ",5400", ",30", ",1800"),
		"durations":        with("12.5", "12m30s", ",90", ",1:30", ",30", ",0.5 h"),
		"serial dates":     with("due", "due date", "2027-03-25 14:00", "46471.583333", "2027-04-02", "46479"),
		"letter case":      with("B,cut,säge", "B,cut,SÄGE"),
		"minutes, seconds": with("time", "Duration (mm:ss)", "12.5", "12:30", ",90", ",90:00", ",30", ",0:30:00"),
		"hours, minutes":   with("time", "time hh:mm", "12.5", "0:12:30", ",90", ",1:30", ",30", ",00:30"),
		"packed dates":     with("2027-03-25 14:00", "202703251400", "2027-04-02", "20270402"),
		"empty date":       with("90,,", "90,,00000000"),
		"last date":        with("90,,", "90,,31.12.9999"),
		"zero for no date": with("90,,", "90,,0"),
		"midnight, AM":     with("2027-04-02", "2027-04-02 00:00:00 AM"),
		"another column":   with("\n", ",x\n"),
	} {
		if got := readText("t.CSV", text); got.json != cleanPlant {
			t.Errorf("%s: got %s%s", name, got.json, got.faults)
		}
	}
}

func TestTableFaults(t *testing.T) {
	const header = "order,step,machine,time,due\n"
	for text, want := range map[string]string{
		"":                       "t.csv: the file is empty",
		header:                   "a header and no rows",
		"order,step,time\nA,1,5": `t.csv: row 1: the header has no column "machine" or "group"`,
		"order,step,machine,time,Time\nA,1,m,5,6": "column E (Time): this column is repeated",
		header + "A,1,m,":                         "row 2, column D (time): the time is missing",
		header + "A,1,m,5\n,2,m,5":                "row 3, column A (order): the order or product is missing",
		header + "A,1,m,-5":                       "row 2, column D (time): the time \"-5\" is negative",
		header + "A,1,m,5,\"6\nB,1,m,5,7":         "t.csv: row 2: a quote opens and takes in the rows below",
		header + "A,1,m,soon":                     `row 2, column D (time): "soon" is not a duration`,
		header + "A,1,#N/A,5":                     "column C (machine): the cell holds #N/A",
		header + "A,1,m,12,5,2027-04-02":          `row 2, column F: "2027-04-02" stands under no header`,
		header + `A,1,m,"1,200"`:                  "it may be 1200 or 1.200",
		header + "A,1,m,5,03/04/2027":             `row 2, column E (due): "03/04/2027" is ambiguous`,
		header + "A,1,m,5,31/02/2027":             "is not a day of the calendar",
		header + "A,1,m,5,46479":                  "it may be the date 2027-04-02",
		header + "A,1,m,5,60\nA,2,m,5,70":         `row 3, column E (due): this says "70", but row 2, column E (due) says "60"`,
		header + "A,cut,m,5\nA,cut,m,5":           "row 2 has this step on this machine already",
		"order;step;machine;time\nA;1;m;1.200":    "is ambiguous",

		header + "A,1,m,5,2027-04-02\nB,1,m,5,13.2027":     `row 3, column E (due): "13.2027" is not a date`,
		header + "A,1,m,5,2027-04-02\nB,1,m,5,90":          `"90" is not a date`,
		"order,item,qty\nA,cap,5":                          "takt sync",
		header + "A,1,m,5,22.03":                           `"22.03" is not a date`,
		header + "A,1,m,5,20271340":                        "is not a day of the calendar",
		"order,step,machine,time,due date\nA,1,m,5,270322": `"270322" is not a date`,
		"order,step,machine,time (s)\nA,1,m,1:30":          "1:30 is ambiguous under this header",
		"order,step,machine,time (mm:ss)\nA,1,m,2.30":      "has no colon",
		"order,step,machine,time (mm:ss)\nA,1,m,60:00:00":  "60:00:00 is ambiguous",

		"order,step,site,machine,time\nA,1,north,saw,5\nB,1,south,saw,5": `row 3, column C (site): row 2 has "saw" at another site`,
	} {
		holds(t, readText("t.csv", text).faults, want)
	}
}

func TestWhatIsListedToNoEffect(t *testing.T) {
	const shop = `sites: [{id: s, machines: [{id: saw}]}]
orders: [{id: a, customer: dary, operations: [{id: cut, options: [{machine: saw, time: 5}]}]}]
`
	for more, want := range map[string]string{
		`calendars: [{id: days, shifts: [{days: mon, from: "6:00", to: "14:00"}]}]`: `the calendar "days", so its shifts do not count`,

		"molds: [{id: m, type: t, at: s}]":                            "the molds are not planned",
		"changeovers: [{machine: saw, from: a, to: b}]":               "no changeover applies",
		"customers: [{id: dairy}]\ntransport: [{from: s, to: dairy}]": `no customer "dary"`,
		"customers: [{id: dairy}]":                                    "",
	} {
		got := readText("p.yaml", shop+more)
		if got.faults != "" || !strings.Contains(got.warnings, want) || (want == "") != (got.warnings == "") {
			t.Errorf("%s: got %s%s, want %q", more, got.faults, got.warnings, want)
		}
	}
	idle := strings.Replace(shop, "machines:", "workers: [{id: ann, skills: {saw: 1}}], machines:", 1)
	holds(t, readText("p.yaml", idle).warnings, "the workers are not planned")
}

func TestTextFile(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(cleanTable, ",", "\t"))
	holds(t, readText("t.txt", utf16).json, cleanPlant)
	holds(t, readText("t.txt", cleanPlant).json, cleanPlant)
	holds(t, readText("t.txt", "2 2\n1 2\n3 4\n").faults, "--format flowshop")
}

func TestSequenceNamesSteps(t *testing.T) {
	holds(t, readText("t.csv", "Order No.,Seq,Workcenter,Run (h)\nA,20,n,1\nA,10,m,2").json,
		`[{"id":"10","options":[{"machine":"m","time":120}]},{"id":"20","options":[{"machine":"n","time":60}]}]`)
}

func TestASlipOfTypingAddsNoStep(t *testing.T) {
	got := readText("t.csv", "order,step,machine,time\nA,Cut,m,1\nA,cut.,n,2")
	holds(t, got.json, `[{"id":"Cut","options":[{"machine":"m","time":1},{"machine":"n","time":2}]}]`)
	holds(t, got.warnings, `row 3, column B (step): "cut." is taken to be "Cut"`)
}

func TestTableWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"product;step;machine;time\nrolls;mix;mixer;20":               "t.csv: nothing is ordered",
		"order;step;machine;time\nA;bake;oven 1, oven 2;30":           `row 2, column C (machine): "oven 1, oven 2" is taken to be one machine`,
		"order,step,machine,time,qty\nA,1,m,5,2\nB,1,m,5,":            "row 3, column E (qty): the quantity is empty",
		"order,step,machine,time (min)\nA,1,m,1:30":                   "read as hours and minutes",
		"order,step,machine,time,due\nA,1,m,5,22.03.2027":             `row 2, column E (due): the due date "22.03.2027" has no time`,
		"order,step,machine,time,due\nA,1,m,5,60":                     "the objective ignores them",
		"order,step,machine,time,due date\nA,1,m,5,60":                "read as times from the start",
		"order,step,machine,time,priority\nA,1,m,5,high":              "column E (priority): this column is not read, since the plant has no priorities",
		"order,step,machine,time\nA,wash,v,1\nA,mill,m,1\nA,wash,w,1": `row 4, column B (step): "wash" comes again after another step`,
	} {
		holds(t, readText("t.csv", text).warnings, want)
	}
}

func TestNoBreakSpaceIsASpace(t *testing.T) {
	holds(t, readText("t.csv", "order,step,machine,time\nSO\u00a01,cut,m,1").json, `"id":"SO 1"`)
}

func TestOrderOfSteps(t *testing.T) {
	for want, text := range map[string]string{
		"[10 20 100]": "order,step,machine,time\nA,100,m,1\nA,10,m,1\nA,20,m,1\nA,10,n,1",
		"[z a 5]":     "order,step,machine,time\nA,z,m,1\nB,z,m,1\nA,a,m,1\nA,5,m,1",
		"[a b a (2)]": "order,step,machine,time\nA,a,m,1\nA,b,m,1\nA,a,m,1\nA,a,n,1",
		"[a a (2) b]": "order,seq,step,machine,time\nA,1,a,m,1\nA,3,b,m,1\nA,2,a,m,1\nA,1,a,n,1",
		"[a z]":       "order,seq,step,machine,time\nA,2,z,m,1\nA,1,a,m,1",
	} {
		var got []string
		for _, op := range readText("t.csv", text).Orders[0].Operations {
			got = append(got, op.ID)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestFolder(t *testing.T) {
	const files = `== Settings
setting,value
Start,2027-03-22 06:00
== Machines
Name,Group,Operator,Calendar,Colour
saw,saws,Full,days,red
== operators
name,skills
ann,saws
== shifts
calendar,days,from,to
days,Fri-Mon,6:00,2 pm
== holidays
date
26.03.2027
== Jobs
job,item,qty
A,rod,2
== routing
item,step,resource,cycle time (s)
rod,cut,saws,30
== prices
a,b
== downtimes
`
	got := readFolder(t, files)
	holds(t, got.json+got.faults,
		`"shifts":[{"days":["fri","sat","sun","mon"],"from":"06:00","to":"14:00"}],"holidays":["2027-03-26"]`,
		`{"id":"saw","group":"saws","operator":"full","calendar":"days"}`, `"skills":{"saws":1}`,
		`"options":[{"group":"saws","time_per_unit":0.5}]`, `{"id":"A","product":"rod","quantity":2}`)
	holds(t, got.warnings, "Machines.csv: row 1, column E (Colour): this column is not read", "prices.csv: this sheet is not read",
		"downtimes.csv: the file is empty")

	for _, c := range [][3]string{
		{"cut,saws", "cut,sw", `routing.csv: row 2, column C (resource): no machine "sw"`},
		{"A,rod,2", "A,rod,2\nA,rod,1", `Jobs.csv: row 3, column A (job): the id "A" is repeated`},
		{"Full,days", "Full,nights", `Machines.csv: row 2, column D (Calendar): no calendar "nights"`},
		{"ann,saws", "ann,\"saws, drills\"", `operators.csv: row 2, column B (skills): no machine or group "drills"`},
		{"2 pm", "26:00", `shifts.csv: row 2, column D (to): "26:00" is not a time of day`},
		{"Start,", "Begin,", `Settings.csv: row 2, column A (setting): no setting "Begin"`},
		{"== prices\na,b", "== windows\nmachine,from,to\nsaw,9,5", "windows.csv: row 2: this ends before it starts"},
	} {
		holds(t, readFolder(t, strings.Replace(files, c[0], c[1], 1)).faults, c[2])
	}
}

// typedBook returns cleanTable as a planner's workbook: with a title, merged cells, and cells that only their format explains.
func typedBook(t testing.TB, edit func(*excelize.File) error) string {
	book := excelize.NewFile()
	style := func(code string) int {
		id, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
		return id
	}
	err := errors.Join(
		book.SetSheetRow("Sheet1", "B1", &[]any{"Week 12"}),
		book.SetSheetRow("Sheet1", "B3", &[]any{"Order", "Step", "Machine", "Time", "Quantity", "Due"}),
		book.SetSheetRow("Sheet1", "B4", &[]any{7, "cut", "säge", 12.5, 1200, time.Date(2027, 3, 25, 14, 0, 0, 0, time.UTC)}),
		book.SetSheetRow("Sheet1", "C5", &[]any{"drill", "drill", 1.5 / 24}),
		book.SetSheetRow("Sheet1", "B7", &[]any{"B", "cut", "säge", "30", 3, 46479}),
		book.MergeCell("Sheet1", "B4", "B5"),
		book.SetCellStyle("Sheet1", "B4", "B4", style("000")),
		book.SetCellStyle("Sheet1", "E4", "E4", style(`0.0 "mins";[Red]-0.0`)),
		book.SetCellStyle("Sheet1", "E5", "E5", style("[h]:mm")),
		book.SetCellStyle("Sheet1", "G7", "G7", style(`[$-409]d\-mmm`)),
		edit(book),
	)
	file, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func unedited(*excelize.File) error { return nil }

func TestWorkbookCells(t *testing.T) {
	for _, name := range []string{"w.xlsx", "upload"} {
		if got := readText(name, typedBook(t, unedited)); got.json != cleanPlant {
			t.Errorf("%s: got %s%s", name, got.json, got.faults)
		}
	}
	from1904 := readText("w.xlsx", typedBook(t, func(f *excelize.File) error {
		return f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)})
	}))
	holds(t, from1904.json, fmt.Sprint(`"due":`, 15480+1462*24*60))
	inHours := readText("w.xlsx", typedBook(t, func(f *excelize.File) error {
		hours, err := f.NewStyle(&excelize.Style{CustomNumFmt: new(`0.0\ "h"`)})
		return errors.Join(err, f.SetCellValue("Sheet1", "E7", 0.5), f.SetCellStyle("Sheet1", "E7", "F7", hours))
	}))
	holds(t, inHours.json, cleanPlant)
	formula := readText("w.xlsx", typedBook(t, func(f *excelize.File) error {
		return errors.Join(f.SetCellValue("Sheet1", "F7", nil), f.SetCellFormula("Sheet1", "F7", "1+2"))
	}))
	holds(t, formula.faults, `w.xlsx: sheet "Sheet1", row 7, column F (Quantity): the cell holds a formula with no stored result`)
}

func TestMinutesAndSecondsInAWorkbook(t *testing.T) {
	const hoursMinutes, minutesSeconds = 20, 45                                                        // built-in formats
	for format, days := range map[int]float64{hoursMinutes: 2.5 / 24, minutesSeconds: 2.5 / 24 / 60} { // both show 02:30
		got := readText("w.xlsx", typedBook(t, func(f *excelize.File) error {
			style, err := f.NewStyle(&excelize.Style{NumFmt: format})
			return errors.Join(err, f.SetCellValue("Sheet1", "E3", "Time (mm:ss)"), f.SetCellValue("Sheet1", "E4", "12:30"), f.SetCellValue("Sheet1", "E5", "90:00"),
				f.SetCellValue("Sheet1", "E7", days), f.SetCellStyle("Sheet1", "E7", "E7", style))
		}))
		holds(t, got.json+got.faults, `{"machine":"säge","time":2.5}`)
	}
}

func TestHiddenRowsAreReadAndNamed(t *testing.T) {
	got := readText("w.xlsx", typedBook(t, func(f *excelize.File) error { return f.SetRowVisible("Sheet1", 7, false) }))
	holds(t, got.json, cleanPlant)
	holds(t, got.warnings, `sheet "Sheet1", row 7: this row is hidden`)
}

func TestDueTimeAppliesToDatesWithNoTime(t *testing.T) {
	const files = "== plant\nsetting,value\ndue time,22:00\n== operations\norder,step,machine,time,due\n"
	for rows, want := range map[string]string{
		"A,1,m,5,2027-03-23":                                   `"due":2400`,
		"A,1,m,5,2027-03-23 00:00:00":                          `"due":2400`, // as a database writes a date
		"A,1,m,5,2027-03-23 00:00:00\nB,1,m,5,2027-03-23 9:00": `"due":1080`,
	} {
		holds(t, readSheets(files+rows).json, want)
	}
}

func TestWorkbookRefusals(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: plant.MaxFileSize + 1})
	if err := errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		bomb.String():                 "larger than 256 MB unpacked",
		typedBook(t, unedited)[:2000]: "not a whole .xlsx workbook",
		"\xd0\xcf\x11\xe0 and so on":  "old .xls workbook",
	} {
		holds(t, readText("w.xlsx", text).faults, want)
	}
	holds(t, readText("t.csv", strings.Repeat(",", 16_000_001)).faults, "more than 16000000 cells")
}

// awkward has what a spreadsheet would run, trim, round or take for something else.
const awkward = `{"name": "=cmd|' /C calc'!A0", "start": "2027-10-30T06:00:00+02:00", "timezone": "Europe/Berlin", "time_unit": "hour",
 "objective": ["cost", "makespan"], "period": 0.5,
 "calendars": [{"id": "c", "shifts": [{"days": ["sun"], "from": "22:00:30", "to": "24:00"}, {"days": ["mon"], "from": "01:00", "to": "02:00"}], "meta": "text"}],
 "sites": [{"id": " s ", "services": ["a, b", "@c"], "position": {"lat": -1.5, "lon": 0}, "meta": {"z": -1.50, "a": "e\u0301_x000A_"},
  "machines": [{"id": "#N/A", "windows": [], "meta": -1}, {"id": "M", "windows": [[20.5, 21.5], ["2027-10-01", 0.000001]]},
   {"id": "m", "group": "M"}, {"id": "_x0041_\r\n\u0001"}, {"id": "'=1"}, {"id": "\"q\""}, {"id": "1.0"}],
  "workers": [{"id": "never", "windows": [], "skills": {"1.0": 1.125}}]}, {"id": "empty"}],
 "customers": [{"id": "a;b;c\u00a0d"}], "warehouses": [{"id": "w", "storage_capacity": 0}],
 "changeovers": [{"group": "M", "from": "007", "to": "-"}],
 "products": [{"id": "P", "operations": [{"id": "20", "options": [{"group": "M"}]}, {"id": "10", "options": [{"machine": "M", "time_per_unit": 1e-9}]}]},
  {"id": "p", "operations": [{"id": "Total", "options": [{"machine": "'=1", "time": "20s", "cost": 0.30000000000000004}]},
   {"id": "total.", "options": [{"machine": "'=1"}]}]}],
 "orders": [{"id": "+1", "product": "P", "quantity": 1.125, "late_cost": 0, "due": 0, "progress": {"operation": "10"}},
  {"id": "[1]", "product": "p", "after": ["+1"], "release": 45000}, {"id": "3", "product": "p", "after": ["[1]"]}]}`

// awkwardRules has the rules that take rows of their own, in their rarer forms.
const awkwardRules = `
start: 2027-03-22T06:00:00Z
objective: tardiness
due_time: "24:00"
start_within: 2d
priorities: {"=1": 2}
calendars: [{id: c, shifts: [], extra: [[0, 900]], meta: 1}]
pools: [{id: p, size: 0, calendar: c, sizes: [{from: 0, to: 60, size: 0}]}, {id: q, size: 2}]
items: [{id: bolt, lead_time: 0}, {id: P}]
paces: [{product: P, operation: a, machine: m, factor: 1.5}]
sites: [{id: s, machines: [{id: m, group: g, needs: [{pool: q}]}]}]
products: [{id: P, operations: [{id: a, needs: [{pool: q, during: run}], options: [{group: g, time: 1, needs: [{pool: q, amount: 0.5}]}, {machine: m}]}]}]
orders:
  - {id: A, product: P, due: 2027-03-23 00:00, promised: 2027-03-24 00:00, priority: "=1", open: 3}
  - {id: B, operations: [{id: a, options: [{machine: m}]}, {id: b, max_wait: 0, uses: [{item: bolt}], also_makes: [{item: P}], options: [{machine: m}]}]}
`

func TestConvertingLosesNothing(t *testing.T) {
	first := readText("p.json", awkward)
	if first.faults != "" {
		t.Fatal(first.faults)
	}
	timeless := *first.Plant
	timeless.Start, timeless.Calendars, timeless.Sites = time.Time{}, nil, []plant.Site{{ID: "s", Machines: []plant.Machine{{ID: "M", Group: "M"}, {ID: "'=1"}}}}
	plants := []*plant.Plant{first.Plant, &timeless, {Sites: timeless.Sites}}
	molder, err := generate.Plant("molder", generate.Options{Seed: 1, Orders: 20})
	if err != nil {
		t.Fatal(err)
	}
	plants = append(plants, molder, readText("p.yaml", awkwardRules).Plant)
	for seed := range uint64(25) {
		plants = append(plants, planttest.Draw(seed, planttest.All), planttest.Draw(seed, planttest.All|planttest.Rules))
	}
	for i, p := range plants {
		var book bytes.Buffer
		dir := t.TempDir()
		if err := errors.Join(Write(&book, "p.xlsx", p), WriteFolder(dir, p)); err != nil {
			t.Fatal(err)
		}
		want := outcomeOf(p, nil, nil)
		for _, got := range []outcome{readText("p.xlsx", book.String()), outcomeOf(ReadFolder(dir, start))} {
			same := strings.Replace(got.json, `e\u0301\u005fx000A\u005f`, `e\u0301_x000A_`, 1) == want.json
			if !same || got.warnings != "" && len(withoutEffect(p))+len(p.Warnings()) == 0 || !reflect.DeepEqual(got.Orders, p.Orders) {
				t.Fatalf("plant %d:\n got %s%s%s\nwant %s", i, got.json, got.faults, got.warnings, want.json)
			}
		}
	}
}

func TestTextIsNeverAFormula(t *testing.T) {
	p := readText("p.json", awkward).Plant
	sheets, _ := toSheets(p)
	for _, s := range sheets {
		r := csv.NewReader(bytes.NewReader(s.CSV(time.DateTime)))
		rows, err := r.ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range slices.Concat(rows...) {
			if _, err := strconv.ParseFloat(cell, 64); cell != "" && strings.ContainsAny(cell[:1], "=+-@\t\r") && (err != nil || cell[0] != '-') {
				t.Errorf("%s has the cell %q", s.Name, cell)
			}
		}
	}
	var file bytes.Buffer
	if err := Write(&file, "p.xlsx", p); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(&file)
	if err != nil {
		t.Fatal(err)
	}
	text, _ := book.GetCellValue("Plant", "B2")
	if formula, _ := book.GetCellFormula("Plant", "B2"); text != p.Name || formula != "" {
		t.Errorf("the name is stored as the text %q and the formula %q", text, formula)
	}
}

func TestManualNamesEveryColumn(t *testing.T) {
	manual, err := os.ReadFile("../../docs/spreadsheets.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, k := range kinds {
		_, row, _ := strings.Cut(string(manual), "\n| "+k.name()+" |")
		row, _, _ = strings.Cut(row, "\n")
		for _, c := range k.columns {
			isTerm := slices.ContainsFunc(termColumns, func(term column) bool { return term.name == c.name })
			if !strings.Contains(row, c.name) && c.form != asMeta && (k != operations || !isTerm) {
				t.Errorf("the manual lacks the column %q of %s", c.name, k.name())
			}
		}
	}
}
