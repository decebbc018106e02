package sheets

import (
	"encoding/json"
	"slices"
	"testing"

	"takt/twin/plant"
)

const capShop = `
start: 2027-03-01T06:00
timezone: Europe/Berlin
due_time: "22:00"
sites: [{id: s, machines: [{id: p1}]}]
products: [{id: cap, operations: [{id: mold, options: [{machine: p1, time_per_unit: 1}]}]}]
orders: [{id: A, product: cap, quantity: 10}]
`

// bookOf returns an upload's order book as JSON, followed by all messages.
func bookOf(u Upload) (string, Summary) {
	book, summary, err := u.Orders(readText("p.yaml", capShop).Plant)
	if err != nil {
		return "refused: " + err.Error(), summary
	}
	text, _ := json.Marshal(book)
	return string(text) + plant.Faults(summary.Notes()).Error(), summary
}

func TestOrderBook(t *testing.T) {
	for files, want := range map[string]string{
		"== x\nOrder No;Item;Qty;Due Date\nA;cap;20;03.03.2027\nB;cap;5;\nTotal;;25": `{"orders":[{"due":"03.03.2027","id":"A","product":"cap","quantity":20},` +
			`{"due":null,"id":"B","product":"cap","quantity":5}]}x.csv: row 4: this row of totals is not read`,
		"== x\norder,due\nA,2027-03-04 10:00":                                   `{"orders":[{"due":"2027-03-04 10:00","id":"A"}]}`,
		"== x\norder,product,qty,open qty\nA,cap,20,8":                          `{"orders":[{"id":"A","open":8,"product":"cap"}]}`,
		"== x\norder,current step,units done\nA,mold,4":                         `{"orders":[{"id":"A","progress":{"operation":"mold","done":4}}]}`,
		"== x\nItem,On hand\nPP,40\n== y\nPO,Item,Qty,Arrives\n7,PP,5,20270305": `{"receipts":[{"arrives":"2027-03-05","id":"7","item":"PP","quantity":5}],"items":[{"id":"PP","stock":40}]}`,
		"== x.yaml\n{id: B, product: cap}":                                      `{"orders":[{"id":"B","product":"cap"}]}`,
		"== x.json\n[{\"id\": \"A\", \"due\": 60}]":                             `"due":"2027-03-01T07:00:00+01:00"`,
		"== x.yaml\nstart: 2027-03-02 12:00\norders: [{id: A, due: 1h}]":        `{"start":"2027-03-02T12:00:00+01:00","orders":[{"due":"2027-03-02T13:00:00+01:00"`,
		"== x.yaml\n" + capShop:                                                 "these are not read: due_time, sites, products",

		"== x\norder,product,qty\nB,cap,1\nC,cup,1":   `"id":"B","product":"cap","quantity":1}]}x.csv: row 3, column B (product): order "C" is skipped`,
		"== x\norder,product\nB,cap":                  "no column holds the quantity",
		"== x\norder,qty,priority\nA,1,high":          `{"orders":[{"id":"A","quantity":1}]}x.csv: column C (priority): this column is not read`,
		"== x\norder,product,qty\nC,cup,1":            "refused: book: every order is skipped",
		"== x\norder,product,qty":                     "refused: book: there is no order",
		"== x\norder,product,qty\nB,cap,":             "refused: x.csv: row 2, column C (qty): the quantity is missing",
		"== x\norder,product,qty\nB,cap,1\nB,cap,2":   `refused: x.csv: row 3, column A (order): "B" is repeated from row 2`,
		"== x\norder,due\nA,03/04/2027":               `refused: x.csv: row 2, column B (due): "03/04/2027`,
		"== x\norder,step,machine,time\nA,1,p1,5":     "upload it as the plant",
		"== x.yaml\n- {id: A, quantity: many}":        "refused: x.yaml: [0].quantity:",
		"== x.yaml\ntime_unit: hour\norders: {id: A}": `refused: x.yaml: time_unit: the plant has "minute"`,
		"== x.yaml\n": "refused: x.yaml: the file is empty",
	} {
		got, _ := bookOf(upload(files))
		holds(t, got, want)
	}
}

func TestASkippedLineDoesNotCloseItsOrder(t *testing.T) {
	got, summary := bookOf(upload("== x\norder,product,qty,due\nA,CAP,20,\nB,cap,1,60"))
	if holds(t, got, `{"id":"A"}`, `"id":"B"`); len(summary.Skipped) != 1 {
		t.Errorf("it skips %v", summary.Skipped)
	}
}

func TestUnknownColumnsCanBeMatchedAndRemembered(t *testing.T) {
	const profile = "plant: {name: Werk}\ndate_order: dmy\ntables: [{file: monday.csv, as: Orders, columns: {order: Beleg, product: Teil, qty: Stk}}]"
	got, first := bookOf(upload("== monday\nStand: 1. März\nBeleg;Teil;Stk\n700;cap;5"))
	holds(t, got, `refused: monday.csv: the header has no column "order"`)
	table := first.Tables[0]
	if table.As != "Orders" || !slices.Equal(table.Headers, []Header{{"Beleg", "", "700"}, {"Teil", "", "cap"}, {"Stk", "", "5"}}) ||
		!slices.ContainsFunc(table.Columns, func(c Column) bool { return c.Name == "due" && c.Kind == "moment" && c.Doc != "" }) {
		t.Errorf("got %+v", table)
	}

	tuesday := upload("== tuesday\nStand: 2. März\nTEIL;Beleg;Stk\ncap;701;6")
	tuesday.Recall = func(key string) []byte { return map[string][]byte{first.Key: []byte(profile)}[key] }
	got, second := bookOf(tuesday)
	holds(t, got, `{"orders":[{"id":"701","product":"cap","quantity":6}]}`)
	if table = second.Tables[0]; table.Headers[0].Column != "product" || *table.Entry != 0 {
		t.Errorf("got %+v", table)
	}
	holds(t, string(second.Profile), `"plant":{"name":"Werk"}`, `"date_order":"dmy"`, `"order":"Beleg"`, `"quantity":"Stk"`)
	if _, other := bookOf(upload("== monday\nBeleg;Teil;Menge\n700;cap;5")); other.Key == first.Key {
		t.Error("other headers have the same key")
	}
}

func FuzzOrderBook(f *testing.F) {
	f.Add("== x\norder,product,qty,due\nB,cap,1,60\n== y.yaml\n{start: 2027-03-02, orders: [{id: C, product: cap, pins: [{start: 5}]}], items: {id: i}}")
	f.Fuzz(func(_ *testing.T, files string) { bookOf(upload(files)) })
}
