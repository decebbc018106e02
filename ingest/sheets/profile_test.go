package sheets

import (
	"strings"
	"testing"
)

// export is an ERP's files, in none of takt's words.
const export = `== AUF_0322
Werk 1, Stand 22.03.
Beleg;Pos;Teil;Stk;Wunsch;Status
700;1;cap;1.200,0;04/03/27;frei
700;2;lid;50;25/03/27;frei
701;1;cap;5;25/03/27;storniert
== WKZ
Nr;Nester;Takt;Passt
W1-a;4;0:20;80/200
W1-b;2;0:20;80
W2-a;1;1:00;200/450
== TEILE
Teil;Werkzeuge;Granulat;kg
cap;W1-a+W1-b;PP;12,5
lid;W2-a;PP;40
== PRESSEN
Name;t
p1;80
p2;200
== KONTEN
a;b
1;2
== profile
date_order: dmy
ignore: [KONTEN.csv]
plant:
  start: 2027-03-01 06:00
  objective: tardiness
  due_time: "24:00"
  items: [{id: PP, lead_time: 1d}]
  sites: {id: works, machines: [{id: p2, setup_ahead: true}]}
tables:
  - file: auf_*.csv
    as: orders
    unless: {Status: storniert}
    columns: {order: {value: "{Beleg}/{Pos}"}, product: Teil, quantity: Stk, due: Wunsch, customer: {value: shop}}
  - {file: PRESSEN.csv, as: Machines, columns: {machine: Name, group: {value: "{t}t"}}}
  - file: WKZ.csv
    as: Molds
    columns:
      mold: Nr
      type: {from: Nr, match: "^(.*)-"}
      site: {value: works}
      cavities: Nester
      fits: {from: Passt, separator: /, map: {80: 80t, 200: 200t, 450: ""}}
  - file: TEILE.csv
    as: Operations
    split: {Werkzeuge: +, Passt: /}
    join: {file: WKZ.csv, on: {Werkzeuge: Nr}}
    where: {Passt: [80, 200]}
    columns: {product: Teil, step: {value: mold}, mold: {from: Nr, match: "^(.*)-"}, group: {value: "{Passt}t"}, cycle: {from: Takt, unit: "mm:ss"}}
  - {file: TEILE.csv, as: Uses, columns: {product: Teil, item: Granulat, per_unit: {from: kg, per: 1000}}}
`

func TestProfile(t *testing.T) {
	got := readSheets(export)
	holds(t, got.json+got.faults,
		`"machines":[{"id":"p2","group":"200t","setup_ahead":true},{"id":"p1","group":"80t"}]`,
		`{"id":"W1-a","type":"W1","at":"works","cavities":4,"fits":["80t","200t"]}`, `"fits":["200t"]`,
		`{"id":"cap","operations":[{"id":"mold","mold":"W1","options":[{"group":"80t","cycle":0.333333333333333},`+
			`{"group":"200t","cycle":0.333333333333333}],"uses":[{"item":"PP","per_unit":0.0125}]}]}`,
		`"orders":[{"id":"700/1","product":"cap","quantity":1200,"due":5400,"customer":"shop"},`+
			`{"id":"700/2","product":"lid","quantity":50,"due":35640,"customer":"shop"}]`)
	if got.warnings != "" {
		t.Error(got.warnings)
	}
}

func TestProfileFaultsNameTheirPlace(t *testing.T) {
	for _, c := range [][3]string{
		{"lid;50", "lid;many", `AUF_0322.csv: row 4, column D (Stk): "many" is not a number`},
		{"04/03/27", "31/02/27", "row 3, column E (Wunsch)"},
		{"25/03/27;frei", "03/25/27;frei", `row 4, column E (Wunsch): "03/25/27" is not a day of the calendar in the order dmy`},
		{"700;2;lid", "700;#N/A;lid", "row 4, column A (Beleg): the cell holds #N/A"},
		{"700;2;lid", ";;lid", "row 4, column A (Beleg): the order is missing"},
		{"quantity: Stk", "quantity: Stk, qty: Pos", "tables[0].columns.qty: this is a second name for the column quantity"},
		{"1;1:00", "1;soon", `WKZ.csv: row 4, column C (Takt): "soon" is not a duration`},
		{"W2-a;1", "W2;1", `WKZ.csv: row 4, column A (Nr): "W2" does not fit the pattern`},
		{"Stk;", "Menge;", `AUF_0322.csv: no column "Stk", which profile.yaml names at tables[0]`},
		{"site: {value: works}", "site: {value: wroks}", `profile.yaml: tables[2].columns.site: no site "wroks"`},
		{"lead_time: 1d", "lead_time: soon", `profile.yaml: plant.items[0].lead_time: "soon" is not a duration`},
		{"quantity: Stk", "Stk: quantity", `tables[0].columns.Stk: Orders has no column "Stk"; put takt's name before the colon`},
		{"as: Molds", "as: Forms", `tables[2].as: no kind of sheet "Forms"`},
		{"unless:", "except:", `tables[0].except: no key "except"`},
		{"dmy", "german", "no date order"},
		{`unit: "mm:ss"`, "unit: ticks", "tables[3].columns.cycle.unit: a unit is"},
		{"per: 1000", "per: 0", "per must be a number above 0"},
		{"join: {file: WKZ.csv", "join: {file: WZ.csv", "tables[3]: 0 sheets fit join[0]"},
		{"ignore: [KONTEN.csv]", "ignore: [KONTEN.csv", "profile.yaml:"},
	} {
		holds(t, readSheets(strings.Replace(export, c[0], c[1], 1)).faults, c[2])
	}
	holds(t, readSheets(strings.Replace(export, "ignore: [KONTEN.csv]", "", 1)).warnings, "KONTEN.csv: this sheet is not read")
	holds(t, readSheets(strings.Replace(export, "auf_*", "order_*", 1)).warnings, "tables[0]: no file and sheet fits this table")
}

func TestAProfileFillsNoGapInSilence(t *testing.T) {
	for _, c := range [][3]string{
		{"700;2;lid", ";2;lid", `AUF_0322.csv: row 4: "Beleg" is empty, so "{Beleg}/{Pos}" gives "/2"`},
		{"PP;12,5", "PP;", "TEILE.csv: row 2, column D (kg): the amount is empty, so it is 1 for each unit"},
		{"unless: {Status: storniert}", "where: {Status: released}", "no row gives an order"},
	} {
		holds(t, readSheets(strings.Replace(export, c[0], c[1], 1)).warnings, c[2])
	}
}

func FuzzProfile(f *testing.F) {
	f.Add(export)
	f.Fuzz(func(t *testing.T, files string) { sound(t, readSheets(files)) })
}
