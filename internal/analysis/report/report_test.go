package report

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"takt/internal/core/planttest"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// awkward names its things as formulas and markup, and its sites as no sheet may be named.
const awkward = `
name: <i>shop</i>
start: 2027-03-22T06:00:00+01:00
timezone: Europe/Berlin
sites:
  - {id: "a/b: a site whose name is far too long", machines: [{id: "@m"}]}
  - {id: "A/B: a site whose name is far too long too", machines: [{id: "<script>"}]}
  - {id: orders, machines: [{id: closed, windows: []}]}
orders:
  - {id: "=1+1", due: 5, operations: [{id: "-x", options: [{machine: "@m", time: 30}]}]}
  - {id: "<b>", operations: [{id: "\e[2J", options: [{machine: "<script>", time: 45.5}]}]}
  - {id: "007", operations: [{id: a, options: [{machine: closed, time: 1}]}]}
`

func planned(t *testing.T, p *plant.Plant) *plant.Schedule {
	t.Helper()
	s, err := reschedule.Shift(twin.Situation{Plant: p}, reschedule.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func awkwardPlan(t *testing.T) (*plant.Plant, *plant.Schedule) {
	t.Helper()
	p, err := plant.Read(strings.NewReader(awkward), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return p, planned(t, p)
}

func written(t *testing.T, name string, p *plant.Plant, s *plant.Schedule) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := WriteFile(path, p, s); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestUnknownExtensionNamesTheKnownOnes(t *testing.T) {
	if _, err := FormOf("plan.pdf"); err == nil || !strings.Contains(err.Error(), ".xlsx") {
		t.Errorf("got %v", err)
	}
}

func TestCSVHoldsNoFormula(t *testing.T) {
	p, s := awkwardPlan(t)
	records, err := csv.NewReader(bytes.NewReader(written(t, "plan.CSV", p, s))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"'=1+1", "'-x", "", "1", p.Sites[0].ID, "'@m", "", "", "0", "0", "30", "2027-03-22T06:00:00+01:00", "2027-03-22T06:30:00+01:00", "planned", ""}
	if len(records) != 4 || !slices.ContainsFunc(records, func(r []string) bool { return slices.Equal(r, want) }) {
		t.Errorf("got %q", records)
	}
	if last := records[3]; last[0] != "007" || last[13] != "unscheduled" || last[14] == "" {
		t.Errorf("the unscheduled order is %q", last)
	}
}

func TestWorkbookHasASheetPerSiteAndKeepsText(t *testing.T) {
	p, s := awkwardPlan(t)
	book, err := excelize.OpenReader(bytes.NewReader(written(t, "plan.xlsx", p, s)))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	want := []string{"a_b_ a site whose name is far t", "A_B_ a site whose name is f (2)", "orders (2)", "Orders", "Figures"}
	if got := book.GetSheetList(); !slices.Equal(got, want) {
		t.Fatalf("got sheets %q", got)
	}
	for _, c := range []struct{ sheet, cell, want string }{
		{want[0], "A2", "=1+1"}, {want[0], "M2", "Mon 2027-03-22 06:30"}, {want[1], "K2", "45.5"}, {"Orders", "A2", "007"},
	} {
		value, _ := book.GetCellValue(c.sheet, c.cell)
		formula, _ := book.GetCellFormula(c.sheet, c.cell)
		if value != c.want || formula != "" {
			t.Errorf("%s %s: got %q with formula %q, want %q", c.sheet, c.cell, value, formula, c.want)
		}
	}
}

// elements parses an SVG document strictly, and counts its elements by name.
func elements(t *testing.T, svg []byte) map[string]int {
	t.Helper()
	names := map[string]int{}
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return names
		}
		if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok {
			names[start.Name.Local]++
		}
	}
}

func TestChartAndPageHoldNoMarkupOfUsers(t *testing.T) {
	p, s := awkwardPlan(t)
	if names := elements(t, written(t, "plan.svg", p, s)); names["b"]+names["i"]+names["script"] > 0 {
		t.Errorf("the chart has the elements %v", names)
	}
	page := string(written(t, "plan.html", p, s))
	for _, banned := range []string{"<b>", "<i>", "<script", "src=", "href="} {
		if strings.Contains(page, banned) {
			t.Errorf("the page holds %s", banned)
		}
	}
	if !strings.Contains(page, "&lt;b&gt;") || !strings.Contains(page, "25m late") {
		t.Error("the page lacks an order, or why it is late")
	}
}

func TestEveryFormTakesEveryPlant(t *testing.T) {
	for seed := range uint64(25) {
		p := planttest.Draw(seed, planttest.All)
		if seed%2 == 0 && len(p.Calendars) == 0 {
			p.Start = time.Time{}
		}
		s := planned(t, p)
		for _, form := range forms {
			var out bytes.Buffer
			if err := form.Write(&out, p, s); err != nil {
				t.Fatalf("seed %d, %s: %v", seed, form.Name, err)
			}
			if form.Name == "svg" && (elements(t, out.Bytes())["title"] < len(s.Operations) || bytes.Contains(out.Bytes(), []byte("NaN"))) {
				t.Errorf("seed %d: the chart lacks operations", seed)
			}
		}
	}
}

func TestTicksStayRoundAcrossSummerTime(t *testing.T) {
	p, _ := awkwardPlan(t)
	saturday := plant.Span{From: 5 * 24 * plant.Hour, To: 7 * 24 * plant.Hour}
	var labels []string
	for _, tick := range ticks(p.Timebase, saturday, 4) {
		labels = append(labels, tick.label)
	}
	if want := []string{"Sat 27 Mar 12:00", "Sun 28 Mar 00:00", "12:00", "Mon 29 Mar 00:00"}; !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}
}

func TestSummary(t *testing.T) {
	p, s := awkwardPlan(t)
	s.Solver, s.Bound, s.Unscheduled[0].Reason = "auto", new(40.0), "no \x1b[31mwindow"
	want := `<i>shop</i>: 2 orders, 2 operations on 2 machines, planned by auto
  makespan    45.5 min (ends Mon 22 Mar 06:45; bound 40, gap 12.1%)
  tardiness   25
  late        1 of 2 orders: =1+1 by 25m
              due dates steer the plan only with the objective tardiness or profit
  unscheduled 1 order
    007: no ` + "\ufffd[31mwindow\n"
	if got := Summary(p, s); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAnUnscheduledOperationGoesToNoMachine(t *testing.T) {
	s := &plant.Schedule{Changes: &plant.Changes{Moved: []plant.Transfer{{Order: "SO-1", Operation: "form", From: "press-1"}}}}
	if got := Revision(s).Details[0]; got != "1 operation moved: SO-1/form off press-1" {
		t.Errorf("got %q", got)
	}
}

func TestRevisionInWords(t *testing.T) {
	s := &plant.Schedule{
		Revision: 4, Solver: "auto", Reason: "press-1 is down", KPIs: plant.Figures{Makespan: 500, Cost: 12040, Profit: 960},
		Changes: &plant.Changes{
			Before:     plant.Figures{Makespan: 480, Cost: 12000, Profit: 1000},
			RightShift: &plant.Figures{Makespan: 540, Cost: 12000, Tardiness: 100, Profit: 900},
			Moved:      []plant.Transfer{{Order: "SO-2", Operation: "trim", From: "t", To: "t"}, {Order: "SO-1", Operation: "form", From: "press-1", To: "press-2"}},
			Shifted:    1, Late: []string{"a", "b", "c", "d", "e", "f"}, Saved: []string{"SO-1"}, Rerouted: []string{"mold-7"},
		},
	}
	want := `Revision 4, reorder: press-1 is down
  2 operations moved: SO-1/form from press-1 to press-2, SO-2/trim in the queue of t
  1 operation shifted in time
  1 mold rerouted: mold-7
  now late or unscheduled: a, b, c, d and 2 more
  on time again: SO-1
  makespan 480 → 500 min, cost 12,000 → 12,040, profit 1000 → 960
  the right shift alone would give makespan 540 min (40 min won back), tardiness 100 (100 won back), profit 900 (60 won back)
`
	if got := Revision(s).String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestShortenKeepsWhatTellsNamesApart(t *testing.T) {
	for text, want := range map[string]string{"SO-2027-4119": "…-4119", "School rolls": "Schoo…", "Säge 1": "Säge 1"} {
		if got := shorten(text, 6.5*charWidth); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
