package plant_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"takt/internal/core/planttest"
	"takt/twin/plant"
)

func read(t testing.TB, name, text string) *plant.Plant {
	t.Helper()
	p, err := plant.Read(strings.NewReader(text), name)
	if err != nil {
		t.Fatalf("%v\nin:\n%.2000s", err, text)
	}
	return p
}

// wantFault requires that err lists a fault that holds want.
func wantFault(t *testing.T, err error, want string) {
	t.Helper()
	if faults := (plant.Faults{}); !errors.As(err, &faults) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %.600v\nwant a fault with: %s", err, want)
	}
}

const (
	oneSite = "sites: [{id: s, machines: [{id: saw, group: saws}]}]\n"
	oneStep = "operations: [{id: cut, options: [{machine: saw, time: 5}]}]"
)

func TestPlantFaults(t *testing.T) {
	order := func(keys string) string { return oneSite + "orders: [{id: a, " + oneStep + ", " + keys + "}]" }
	option := func(keys string) string {
		return oneSite + "orders: [{id: a, operations: [{id: cut, options: [" + keys + "]}]}]"
	}
	machine := func(keys string) string { return "orders: []\nsites: [{id: s, machines: [{id: saw, " + keys + "}]}]" }
	top := func(keys string) string { return oneSite + "orders: []\n" + keys }
	for text, want := range map[string]string{
		"":                 "p.yaml: the file is empty",
		"# only a remark":  "p.yaml: the file is empty",
		"[1, 2]":           "found a list",
		"a: [":             "not valid YAML",
		"a: 1\n---\na: 2":  "p.yaml:2: a second document",
		"a: &a [*a]":       "more than 64 deep",
		oneSite:            "the plant has no orders",
		"orders: []":       "sites: the plant has no machines",
		top("orders: []"):  `p.yaml:3: orders: the key "orders" is repeated`,
		top("Name: x"):     `unknown key "Name"; did you mean "name"?`,
		top("start: soon"): `start: "soon" is not a date`,

		top("timezone: Mars/Base"):      "no time zone",
		top("time_unit: day"):           "write one of second, minute, hour",
		top("objective: [cost, speed]"): `objective[1]: found "speed"; write one of makespan`,
		oneSite + "period: 1s\nwarehouses: [{id: w, storage_capacity: 9}]\ncustomers: [{id: c}]\n" +
			"orders: [{id: o, customer: c, due: 9000h, " + oneStep + "}]": "orders[0].due: this is more than 5260320 warehouse periods",
		top("warehouses: [{id: w}]"):                                                    "warehouses need a period",
		top("customers: [{id: saw}]"):                                                   `customers[0].id: the id "saw" is repeated: a machine has it too`,
		top("transport: [{from: s, to: x}]"):                                            `transport[0].to: no site, machine, warehouse or customer "x"`,
		top("transport: [{from: s, to: saw}]"):                                          "from a site to a machine",
		top("molds: [{id: m, type: t, at: x}]"):                                         `molds[0].at: no site "x"`,
		top("changeovers: [{from: a, to: b}]"):                                          "names no machine and no group",
		top("transport: [{from: s, to: s, time: 1}, {from: s, to: s, time: 2}]"):        "transport[1]: this route is repeated",
		top(`calendars: [{id: c, shifts: [{days: [mon], from: "6:00", to: "25:00"}]}]`): "not a time of day",
		top(`calendars: [{id: c, shifts: [{days: [xy], from: "6:00", to: "7:00"}]}]`):   "not a day of the week",
		top(`calendars: [{id: c, holidays: [2027-02-30]}]`):                             "holidays[0]: \"2027-02-30\" is not a day of the calendar",

		"orders: []\nsites: [{id: s, position: {lat: 48}}]": "position.lon: the position has no lon",

		machine("calendar: days"):    `no calendar "days"`,
		machine("windows: [[9, 5]]"): "windows[0]: this ends before it starts",
		machine("windows: [1, 2]"):   "not a pair of moments",
		machine("unlimited: maybe"):  "write true or false",
		machine("mold: m"):           `no mold "m"`,

		option(""):                                      `orders[0].operations[0].options: no machine can do "cut"`,
		option("{machine: swa}"):                        `p.yaml:2: orders[0].operations[0].options[0].machine: no machine "swa"; add it to a site or, if you meant it, write "saw"`,
		option("{machine: saws}"):                       "there is a group of that name",
		option("{group: drills}"):                       `no group "drills"`,
		option("{machine: saw, group: saws}"):           "both a machine and a group",
		option("{machine: saw, time: -1}"):              `options[0].time: the time "-1" is negative`,
		option("{machine: saw, time: .nan}"):            "is not a duration",
		option("{machine: saw, time: 1e300}"):           "more than ten years",
		option("{machine: saw, cost: .inf}"):            "is not a number",
		option("{machine: saw, cost: 1e99}"):            "out of range",
		option("{machine: saw, tmie: 1}"):               `did you mean "time"?`,
		option("{group: saws}, {group: saws, time: 1}"): "this option is repeated",

		order("quantity: 0"):                         "the quantity is 0",
		order("release: -5"):                         "is negative",
		order("due: 03/04/2027"):                     "is ambiguous",
		order("due: 31/02/2027"):                     "not a day of the calendar",
		order("due: 2999-01-01"):                     "more than ten years",
		order("product: p"):                          "names a product and lists operations too",
		order("service: paint"):                      `no machine can do "cut" at a site that offers "paint"`,
		order("after: [b]"):                          `after[0]: no order "b"`,
		order("after: [a]"):                          `in a cycle: "a" after "a"`,
		order("progress: {operation: x}"):            `progress.operation: no operation "x"`,
		order("progress: {operation: cut, done: 2}"): "2 units are done of an order for 1",
		order("pins: [{operation: cut}]"):            "pins[0].machine: the machine is missing",

		oneSite + "orders: [{id: 7, " + oneStep + `}, {id: "7", ` + oneStep + "}]":                    `orders[1].id: the id "7" is repeated`,
		oneSite + "orders: [{id: a, after: b, " + oneStep + "}, {id: b, after: a, " + oneStep + "}]":  `cycle: "b" after "a" after "b"`,
		oneSite + "orders: [{id: " + strings.Repeat("x", 201) + ", " + oneStep + "}]":                 "201 bytes long",
		"sites: [{id: s, machines: [{id: saw, operator: full}]}]\norders: [{id: a, " + oneStep + "}]": "no worker of its site has the skill",
		"orders: []\nsites: [{id: s, machines: [{id: saw}], workers: [{id: w, skills: {saw: 0}}]}]":   "skills.saw: an efficiency of 0",
		strings.Replace(order("quantity: 1e9"), "time:", "time_per_unit:", 1):                         "takes more than ten years",
		strings.Replace(order("price: 1"), "id: cut", "id: cut, mold: cap", 1):                        `no mold of type "cap"`,
	} {
		_, err := plant.Read(strings.NewReader(text), "p.yaml")
		wantFault(t, err, want)
	}
}

func TestANewcomersMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"machines: []": "it belongs to a site",
		"products: [{id: Fräse}]\norders: [{product: Fra\u0308se}]": "has its accent stored in another way",
		"orders: [{qty: 5}]":                                 `did you mean "quantity"?`,
		"orders: [{due:600}]":                                "put a space after the colon",
		"orders: [{price: 1,5}]":                             "write a number with a point",
		"orders: [{operations: [{id: a, time: 5}]}]":         "it belongs to an option",
		"sites: [{workers: [{skills: [saw]}]}]":              "as in {saw: 1,",
		`{"revision": 1, "kpis": {}, "orders": []}`:          "p.yaml: this is a schedule, not a plant",
		"sites:\n  - id: a\n  - id: b\n   calendar: c\nx: 1": "p.yaml:4: not valid YAML",
	} {
		_, err := plant.Read(strings.NewReader(text), "p.yaml")
		wantFault(t, err, want)
	}
}

func TestAllFaultsAtOnceInOrderOfLine(t *testing.T) {
	_, err := plant.Read(strings.NewReader(`{
 "sites": [{"id": "s", "machines": [{"id": "saw"}, {"id": "saw"}]}],
 "orders": [
  {"id": "a", "quantiy": 2, "operations": [{"id": "cut", "options": [
   {"machine": "saw", "time": -1}]}]},
  {"id": "b", "product": "p"}]}`), "p.json")
	var faults plant.Faults
	errors.As(err, &faults)
	var got []string
	for _, f := range faults {
		got = append(got, fmt.Sprint(f.Line, " ", f.Place))
	}
	want := []string{"2 sites[0].machines[1].id", "4 orders[0].quantiy", "5 orders[0].operations[0].options[0].time", "6 orders[1].product"}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	merges := "a0: &a0 {k: 1}\n"
	for i := 1; i < 40; i++ {
		merges += fmt.Sprintf("a%d: &a%[1]d {<<: [*a%d, *a%[2]d]}\n", i, i-1)
	}
	many := func(n int, item string) string { return strings.Repeat(item+",", n-1) + item }
	for _, c := range []struct{ name, text, want string }{
		{"p.yaml", bomb, "the aliases expand"},
		{"p.yaml", merges, "the aliases expand"},
		{"p.yaml", "a: " + strings.Repeat("[", 65) + strings.Repeat("]", 65), "more than 64 deep"},
		{"p.json", strings.Repeat("[", 100_000), "more than 64 deep"},
		{"p.json", `{"sites":[{"machines":[` + many(plant.MaxMachines+1, "{}") + "]}]}", "more than 20000 machines"},
		{"p.json", `{"products":[{"id":"p","operations":[` + many(1000, "{}") + `]}],"orders":[` + many(201, `{"product":"p"}`) + "]}", "more than 200000 operations"},
		{"p.json", `{"orders":[` + many(5000, "1") + "]}", "there may be more faults"},
		{"p.fjs", "99999999 5", "a number from 1 to 200000"},
	} {
		_, err := plant.Read(strings.NewReader(c.text), c.name)
		wantFault(t, err, c.want)
	}
	_, err := plant.Read(endless{}, "p.json")
	wantFault(t, err, "larger than 256 MB")
}

func TestYAMLKeepsSpelling(t *testing.T) {
	p := read(t, "p.yaml", `
sites:
  - id: no
    meta: {zip: 007, size: 1e3, on: True, text: "5", none: ~}
    machines:
      - &first {id: 007, group: 06:00, family: ~}
      - {<<: *first, id: 1e3}
      - {id: 2027-03-22}
orders: []`)
	site := p.Sites[0]
	got := fmt.Sprintln(site.ID, site.Machines[0].ID, site.Machines[1].ID, site.Machines[1].Group, site.Machines[2].ID, string(site.Meta))
	if want := `no 007 1e3 06:00 2027-03-22 {"zip":"007","size":1e3,"on":true,"text":"5","none":null}` + "\n"; got != want {
		t.Errorf("got %swant %s", got, want)
	}
}

func TestEncodings(t *testing.T) {
	const text = `{"name": "Müller €", "sites": [{"id": "s", "machines": [{"id": "m"}]}], "orders": []}`
	for _, enc := range []encoding.Encoding{
		unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		saved, _ := enc.NewEncoder().String(text)
		if p := read(t, "p.json", saved); p.Name != "Müller €" {
			t.Errorf("%v: got the name %q", enc, p.Name)
		}
	}
	read(t, "p.json", "```json\n"+text+"\n```\n")
}

func TestStartIsAssumedOnlyWhereNeeded(t *testing.T) {
	start := time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC)
	for due, want := range map[string]time.Time{"90": {}, "2027-03-22 07:30": start} {
		p, err := plant.ReadAt(strings.NewReader(oneSite+"orders: [{id: a, due: "+due+", "+oneStep+"}]"), "p.yaml", start)
		if err != nil || !p.Start.Equal(want) || *p.Orders[0].Due != 90*plant.Minute {
			t.Errorf("due %s: got %+v, %v", due, p, err)
		}
	}
}

// awkward has what is easy to lose in writing.
const awkward = `{"name": "a: b # c", "start": "2027-10-30T06:00:00.25+02:00", "timezone": "Europe/Berlin", "time_unit": "hour",
 "objective": ["cost", "makespan"],
 "calendars": [{"id": "null", "shifts": [{"days": ["sun"], "from": "22:00:30", "to": "24:00"}], "meta": [1, {"a": null}]}],
 "sites": [{"id": " 007 ", "position": {"lat": 0, "lon": 0}, "meta": {"<<": 1.50, "big": 123456789012345678901234567890, "s": "true", "e": "\ud83d\ude00\u2028"},
  "machines": [{"id": "yes", "windows": []}, {"id": "a\"\n\\b", "windows": [["2027-10-01", 0.000001]]}, {"id": "1e3", "meta": {}}],
  "workers": [{"id": "~", "skills": {"a\"\n\\b": 1.1}}]}],
 "orders": [{"id": "- x", "quantity": 0.1, "late_cost": 0, "due": 0, "release": "2027-10-29T00:00:00Z",
  "operations": [{"id": "1", "options": [{"machine": "yes", "time": "20s", "time_per_unit": 1e-9, "setup": 0.1}]}]}]}`

func TestWritingLosesNothing(t *testing.T) {
	plants := []*plant.Plant{read(t, "p.json", awkward)}
	for seed := range uint64(200) {
		plants = append(plants, planttest.Draw(seed, planttest.All))
	}
	for i, p := range plants {
		want, _ := p.MarshalJSON()
		for _, name := range []string{"p.json", "p.yaml"} {
			var file bytes.Buffer
			if err := plant.Write(&file, name, p); err != nil {
				t.Fatal(err)
			}
			back := read(t, name, file.String())
			got, _ := back.MarshalJSON()
			if !bytes.Equal(bytes.ReplaceAll(got, []byte("😀"), []byte(`\ud83d\ude00`)), want) || i > 0 && !sameButZone(back, p) {
				t.Fatalf("plant %d as %s:\n got %s\nwant %s", i, name, got, want)
			}
		}
	}
}

func sameButZone(a, b *plant.Plant) bool {
	x, y := *a, *b
	x.Timebase, y.Timebase = plant.Timebase{}, plant.Timebase{}
	return reflect.DeepEqual(x, y)
}

func TestOneOrder(t *testing.T) {
	p := read(t, "p.yaml", oneSite+"orders: []")
	o, err := p.ParseOrder([]byte(`{"id": 7, "after": ["gone"], "operations": [{"id": "cut", "options": [{"group": "saws", "time": "1h"}]}]}`))
	if err = errors.Join(err, plant.NewIndex(p).CheckOrder(&o)); err != nil {
		t.Fatal(err)
	}
	text, _ := p.MarshalOrder(&o)
	if want := `{"id":"7","after":["gone"],"operations":[{"id":"cut","options":[{"group":"saws","time":60}]}]}`; string(text) != want {
		t.Errorf("got %s, want %s", text, want)
	}
	wantFault(t, plant.NewIndex(p).CheckOrder(&plant.Order{ID: "a", Quantity: 1, Product: "x"}), `product: no product "x"`)
	_, err = p.ParseOrder([]byte(`{"id": "a", "due": "2027-03-22"}`))
	wantFault(t, err, "a date needs the plant's start")
}

func TestReadOrders(t *testing.T) {
	for text, want := range map[string]int{
		"id: 007\nproduct: cap":                                        1,
		`[{"id": "007"}, {"id": "b"}]`:                                 2,
		"orders:\n  - &a {id: 007, product: cap}\n  - {<<: *a, id: b}": 2,
	} {
		orders, err := plant.Timebase{}.ReadOrders(strings.NewReader(text), "rush.yaml")
		if err != nil || len(orders) != want || orders[0].ID != "007" || orders[0].Quantity != 1 {
			t.Errorf("%s: got %+v, %v", text, orders, err)
		}
	}
	for text, want := range map[string]string{
		"":                      "rush.yaml: the file holds no order",
		"orders: []":            "rush.yaml: the file holds no order",
		"id: a\nid: b":          `rush.yaml:2: id: the key "id" is repeated`,
		"id: a\n---\nid: b":     "a second document",
		"orders: [{qty: 1}]":    "orders[0].qty: unknown key",
		"orders: []\nsites: []": `unknown key "sites"`,
	} {
		_, err := plant.Timebase{}.ReadOrders(strings.NewReader(text), "rush.yaml")
		wantFault(t, err, want)
	}
}

func TestBenchmarkFiles(t *testing.T) {
	fromOne := read(t, "a.fjs", "2 2 1.5\n2  1 1 3  2 1 4 2 5\n1 1 2 6\n")
	if fromZero := read(t, "a.fjs", "2 2\r\n2  1 0 3  2 0 4 1 5\r\n1 1 1 6"); !reflect.DeepEqual(fromOne, fromZero) {
		t.Errorf("machines counted from 0 give %+v, and from 1 %+v", fromZero, fromOne)
	}
	if got := fromOne.Orders[0].Operations[1].Options[1]; got != (plant.Option{Machine: "M2", Time: plant.Work(5 * plant.Minute)}) {
		t.Errorf("got the option %+v", got)
	}
	for text, want := range map[string]string{
		"2 2\n1 1 1 3\n":      "a.fjs:2: the file ends",
		"1 2\n1 1 3 3\n":      `found "3" for a machine`,
		"1 2\n1 2 0 3 2 3\n":  "the machines run from 0 to 2",
		"1 2\n1 1 1 -3\n":     `found "-3" for a time`,
		"1 2\n1 1 1 3\n\n7\n": `a.fjs:4: found "7" after the last job`,
	} {
		_, err := plant.Read(strings.NewReader(text), "a.fjs")
		wantFault(t, err, want)
	}

	p, err := plant.ReadFlowShop(strings.NewReader("2 2\n0 5 1 6\n0 7 1 8\n"), "ta", 3)
	if err != nil || len(p.Sites) != 3 || !p.Sites[2].Blocking || p.Sites[2].Machines[1].ID != "F3-M2" ||
		p.Orders[1].Operations[1].Option(&p.Sites[2].Machines[1]).Time != plant.Work(8*plant.Minute) {
		t.Errorf("got %+v, %v", p, err)
	}
	_, err = plant.ReadFlowShop(strings.NewReader("1 2\n1 5 0 6\n"), "ta", 1)
	wantFault(t, err, "each job lists all machines in order")
}

// FuzzRead requires that a plant which is accepted can be written and read again, and that all else is refused with faults.
func FuzzRead(f *testing.F) {
	f.Add(awkward, uint8(0))
	f.Add(shop, uint8(1))
	f.Add("a: &a {id: s, machines: [{<<: {id: m}}]}\nsites: [*a]", uint8(1))
	f.Add("2 2 1.5\n2  1 1 3  2 1 4 2 5\n1 1 2 6\n", uint8(2))
	f.Add("2 2\n0 5 1 6\n0 7 1 8\n", uint8(3))
	f.Fuzz(func(t *testing.T, text string, form uint8) {
		name := []string{"p.json", "p.yaml", "p.fjs", "flow shop"}[form%4]
		load := plant.Read
		if name == "flow shop" {
			load = func(r io.Reader, name string) (*plant.Plant, error) { return plant.ReadFlowShop(r, name, 2) }
		}
		p, err := load(strings.NewReader(text), name)
		if err != nil {
			wantFault(t, err, name)
			return
		}
		for _, name := range []string{"p.json", "p.yaml"} {
			var file bytes.Buffer
			if err := plant.Write(&file, name, p); err != nil {
				t.Fatal(err)
			}
			read(t, name, file.String())
		}
	})
}
