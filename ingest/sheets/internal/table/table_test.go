package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

var testColumns = []Column{
	{Names: []string{"order", "job"}},
	{Names: []string{"time", "run time", "hours"}, Kind: Duration},
	{Names: []string{"time per unit", "run time per unit"}, Kind: Duration},
	{Names: []string{"setup"}, Kind: Duration},
	{Names: []string{"cost"}, Kind: Amount},
	{Names: []string{"cost per unit"}, Kind: Amount},
	{Names: []string{"due"}, Kind: Moment},
}

func open(t *testing.T, text string) ([]Row, *Report) {
	t.Helper()
	s, err := ReadCSV(strings.NewReader(text), "t.csv", &Budget{})
	if err != nil {
		t.Fatal(err)
	}
	report := &Report{}
	return s.Table(testColumns, report).Rows(), report
}

// TestRemarksInHeaders requires that a remark which may change what a number means is understood, or else warned of.
func TestRemarksInHeaders(t *testing.T) {
	for title, want := range map[string]string{
		"Time":                   "time 2",
		"time_sec":               "time 2s",
		"Time in hours":          "time 2h",
		"Time [decimal hrs.]":    "time 2h",
		"Time (Stunden)":         "time 2h",
		"Time（h）":                "time 2h",
		"Time (ms)":              "time 2ms",
		"Hours (planned)":        "time 2h",
		"Time (min/batch)":       "time 2m",
		"Run time (min/pc)":      "time per unit 2m",
		"Run time (per piece)":   "time per unit 2",
		"Time (per unit)":        "time per unit 2",
		"Time per unit (s/pc)":   "time per unit 2s",
		"Cost (EUR)":             "cost 2",
		"Cost (€/pc)":            "cost per unit 2",
		"Time (Std.)":            "time 2, with a warning",
		"Time (pcs/h)":           "time 2, with a warning",
		"Time (1/100 h)":         "time 2, with a warning",
		"Time (min per 100)":     "time 2m, with a warning",
		"Setup (min/pc)":         "setup 2m, with a warning",
		"Cost per unit (per 10)": "cost per unit 2, with a warning",
		"Due (week)":             "due 2, with a warning",
	} {
		rows, report := open(t, "order;"+title+"\nA;2\n")
		var got string
		for _, c := range testColumns[1:] {
			switch name := c.Names[0]; {
			case !rows[0].Filled(name):
			case c.Kind == Amount:
				got = fmt.Sprint(name, " ", rows[0].Amount(name, 0))
			case c.Kind == Moment:
				got = name + " " + rows[0].Moment(name)
			default:
				got = name + " " + rows[0].Duration(name)
			}
		}
		if len(report.Warnings) > 0 {
			got += ", with a warning"
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", title, got, want)
		}
	}
}

func TestTheCloserTitleIsRead(t *testing.T) {
	rows, _ := open(t, "Week 12\nOrder code,Job,Hours,Time\na,b,1,2\nOrder code,Job,Hours,Time\n")
	if len(rows) != 1 || rows[0].Text("order") != "b" || rows[0].Duration("time") != "2" {
		t.Errorf("got %d rows, the first with %q and %q", len(rows), rows[0].Text("order"), rows[0].Duration("time"))
	}
}

func TestNamesComeBack(t *testing.T) {
	names := []string{"plain", " padded ", `"quoted"`, "#N/A", "a\u0301", "a\u00a0b", "_x0041_", "two\nlines", "a, b"}
	rowOf := func(text string) Row {
		s := &Sheet{}
		s.add(1, []Cell{{Text: "order"}})
		s.add(2, []Cell{{Text: unescape(text)}})
		return s.Table(testColumns, &Report{}).Rows()[0]
	}
	for _, name := range names {
		if got := rowOf(Spell(name)).Text("order"); got != name {
			t.Errorf("got %q, want %q", got, name)
		}
	}
	if got := rowOf(SpellList(names)).List("order"); !slices.Equal(got, names) {
		t.Errorf("got %q, want %q", got, names)
	}
}

func TestNumberFormats(t *testing.T) {
	for _, c := range []struct{ code, stored, want string }{
		{"General", "1.50", "1.5"},
		{"00000", "17", "00017"},
		{"[h]:mm", "1.25", "30:00:00"},
		{`[$-409]d\-mmm`, "46468.25", "2027-03-22 06:00:00"},
		{`[Red]#,##0 "days late"`, "3", "3"},
		{"yyyy-mm-dd", "-1", "-1"},
	} {
		if got := customFormat(c.code).cell(c.stored, false).Text; got != c.want {
			t.Errorf("%s as %s: got %q, want %q", c.stored, c.code, got, c.want)
		}
	}
}
