package frepple

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"takt/ingest/sheets/internal/table"
	"takt/internal/core/materials"
	"takt/twin/plant"
)

// outcome is what reading gave: the plant as JSON followed by the orders that netting adds, and the messages.
type outcome struct {
	*plant.Plant
	json, warnings, faults string
}

// read reads testdata/chairs.txt, after edits that are pairs of old and new text. In it each "== name" line begins a sheet.
// A chair is a routing over four legs, which are turned in lots of 50 from bought wood.
func read(t *testing.T, edits ...string) outcome {
	t.Helper()
	book, err := os.ReadFile("testdata/chairs.txt")
	if err != nil {
		t.Fatal(err)
	}
	var sheets []*table.Sheet
	for _, file := range strings.Split(strings.NewReplacer(edits...).Replace(string(book)), "== ")[1:] {
		name, text, _ := strings.Cut(file, "\n")
		s, err := table.ReadCSV(strings.NewReader(text), name+".csv", &table.Budget{})
		if err != nil {
			t.Fatal(err)
		}
		sheets = append(sheets, s)
	}
	var report table.Report
	p := Read(sheets, "book", time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC), &report)
	got := outcome{Plant: p, warnings: report.Warnings.Error() + report.Skipped.Error(), faults: report.Faults.Error()}
	if p != nil {
		text, _ := p.MarshalJSON()
		got.json = fmt.Sprint(string(text), " adds ", materials.Net(p, nil, nil).Added)
	}
	return got
}

func holds(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("got:\n%s\nwant in it: %s", got, want)
		}
	}
}

// twoSites returns the edits by which chairs are made in the shop, and sold in a store that a distribution serves.
func twoSites(distribution string) []string {
	return []string{
		"chair,shop", "chair,store", "shop,week", "shop,week\nstore,",
		"size multiple", "size multiple,location", "chair,,1,,,", "chair,,1,,,,shop",
		"== buffer", "== item distribution\n" + distribution + "\n== buffer",
	}
}

func TestChairs(t *testing.T) {
	got := read(t)
	holds(t, got.json+got.faults,
		`"start":"2027-03-01T00:00:00Z"`,
		`"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"16:00"}],"holidays":["2027-03-03"]`,
		`{"id":"lathe [2]","group":"lathe","operator":"full","calendar":"week","downtimes":[[6480,6720]]}`,
		`"workers":[{"id":"ann","skills":{"lathe":1}`,
		`"molds":[{"id":"clamp","type":"clamp","at":"shop"}]`,
		`"changeovers":[{"machine":"bench","from":"green","to":"red","time":45},{"machine":"bench","from":"red","to":"green","time":20}]`,
		`{"id":"leg","operations":[{"id":"turn","options":[{"group":"lathe","time_per_unit":1,"cost_per_unit":1}],"uses":[{"item":"wood","per_unit":0.5}]}],"lot":{"multiple":50}}`,
		`{"id":"chair","operations":[{"id":"glue","mold":"clamp","options":[{"machine":"no machine at shop","time":10,"time_per_unit":5}],"uses":[{"item":"leg","per_unit":4}]},`+
			`{"id":"paint","family":"green","options":[{"machine":"bench","time":60}]}]}`,
		`"orders":[{"id":"first","product":"chair","quantity":12,"due":12960},{"id":"second","product":"chair","quantity":2,"due":20160}]`,
		`"items":[{"id":"wood","lead_time":2880},{"id":"leg","stock":8}]`,
		// 48 legs less 8 in stock are rounded up to 50, and what is left over serves the second order.
		"adds [{first/leg leg 50}]")
	holds(t, got.warnings, "row 7, column F (subcategory): NOT MODELLED: a tool that stays with its order")
}

func TestVariations(t *testing.T) {
	for _, c := range []struct {
		edits []string
		want  string // in the plant, the warnings or the faults
	}{
		{[]string{"01:00:00", "0.25"}, `{"machine":"bench","time":360}`},
		{[]string{"01:00:00", "3600"}, `{"machine":"bench","time":60}`},
		{[]string{"01:00:00", "1 02:00:00"}, `{"machine":"bench","time":1560}`},
		{[]string{"01:00:00", "30", "name,value", "name,value\nexcel_duration_in_days,false"}, `{"machine":"bench","time":0.5}`},
		{[]string{"size multiple", "size maximum", "00:02:00,50", "00:02:00,30"}, `adds [{first/leg leg 30} {first/leg#2 leg 10} {second/leg leg 8}]`},
		{[]string{"leg,shop,8", "chair,shop,12"}, `adds [{second/leg leg 50}]`},
		{[]string{"== buffer", "== operation dependency\noperation,blocked by\nglue,paint\n== buffer"}, `"operations":[{"id":"paint"`},
		{[]string{"second,chair,shop", "second,chair,store", "== buffer", "== item distribution\nitem,location,origin,lead time\nchair,store,shop,1 d\n== buffer", "shop,week", "shop,week\nstore,", "size multiple", "size multiple,location", "chair,,1,,,", "chair,,1,,,,shop"},
			`{"id":"chair at store","operations":[{"id":"ship","options":[{"machine":"ship at store","time":1440}],"uses":[{"item":"chair"}]}]}`},
		{[]string{"turn,time_per,leg,,1", "whittle,time_per,leg,,2,,01:00:00\nturn,time_per,leg,,1"}, `NOT MODELLED: a choice of ways to get an item; "leg"`},
		{[]string{"wood,mill", "oak,mill"}, `NOT MODELLED: a shortage; nothing makes or supplies "wood"`},
		{[]string{"200,60,,,", "200,60,,buckets,"}, `NOT MODELLED: capacity per time bucket; "lathe" has NO LIMIT`},
		{[]string{"size multiple", "post-op time"}, "NOT MODELLED: the column \"post-op time\""},
		{[]string{"== buffer", "== forecast\nitem,quantity\nchair,5\n== buffer"}, "forecast.csv: NOT MODELLED: this sheet is not read"},
		{[]string{"turn,crew,turning,", "turn,crew,turning,\nturn,bench,,"}, `"turn" does NOT WAIT for "lathe"`},

		// A supplier for a group of items and of locations.
		{[]string{"item,supplier,lead time\nwood,mill,2 d", "item,location,lead time,hard safety lead time\ntimber,all,2 d,1 d\n== item\nname,owner\nchair\nwood,timber",
			"name,available\nshop,week", "name,available,owner\nshop,week,all"}, `"lead_time":4320`},
		// A shipment is rounded up, and what is left over serves the next order.
		{twoSites("item,location,origin,lead time,size minimum\nchair,store,shop,1 d,20"), `adds [{first/chair chair 20} {first/chair/chair at shop chair at shop 20} {first/chair/chair at shop/leg leg 100}]`},
		// It takes the working hours of its destination.
		{append([]string{"shop,week", "shop,\nstore,week"}, twoSites("item,location,origin\nchair,store,shop")...), `{"id":"ship at store","unlimited":true,"calendar":"week"`},
		// The chosen alternative brings its own lot size, and takes its material where it runs.
		{[]string{"turn,time_per,leg,,1", "legs,alternate,leg,,1\nturn,time_per,,legs,1"}, `adds [{first/leg leg 50}]`},
		{[]string{"size multiple", "size multiple,location", "turn,time_per,leg,,1,,00:02:00,50", "legs,alternate,leg,,1\nturn,time_per,,legs,1,,00:02:00,50,yard",
			"leg,shop,8", "leg,shop,8\nwood,yard,99"}, `{"id":"wood","stock":99,"lead_time":2880}`},
		{[]string{"operation,item,quantity", "operation,item,quantity,type", "glue,leg,-4", "glue,leg,-4,fixed_start"}, `it counts once for each 12 units`},
		// A blocker runs for each lot.
		{[]string{"== buffer", "== operation dependency\noperation,blocked by\nturn,sharpen\n== buffer", "size multiple", "size maximum",
			"00:02:00,50", "00:02:00,30\nsharpen,time_per,,,1,,00:01:00"}, `{first/leg/sharpen sharpen 30}`},
		// It runs once for all that it blocks in one order.
		{[]string{"== buffer", "== operation dependency\noperation,blocked by\nglue,sweep\npaint,sweep\n== buffer", "00:02:00,50", "00:02:00,50\nsweep,time_per,,,1,,00:01:00"},
			`{first/sweep sweep 12} {second/sweep sweep 2}]`},
		// An operation that makes four legs at a time, and sawdust.
		{[]string{"turn,wood,-0.5", "turn,wood,-0.5\nturn,leg,4\nturn,dust,2"},
			`"time_per_unit":0.25,"cost_per_unit":0.25}],"uses":[{"item":"wood","per_unit":0.125}],"also_makes":[{"item":"dust","per_unit":0.5}]}],"lot":{"multiple":200}`},
		// Existing orders.
		{[]string{"== buffer", "== purchase order\nreference,item,quantity,receipt date,status\nPO1,wood,5,2027-03-02,confirmed\nPO2,wood,7,2027-03-02,proposed\n== buffer"},
			`"receipts":[{"id":"PO1","item":"wood","quantity":5,"arrives":1440}]`},
		{[]string{"== buffer", "== manufacturing order\nreference,operation,quantity,quantity completed,start date,status\nMO1,turn,60,10,2027-03-02,confirmed\n== buffer"},
			`{"id":"MO1","product":"leg","quantity":50,"release":1440,"to_stock":true}],"items":[{"id":"wood","lead_time":2880},{"id":"leg","stock":8}]} adds []`},
		{[]string{"== buffer", "== manufacturing order\nreference,operation,quantity,status\nMO1,turn,60,completed\n== buffer"},
			`"receipts":[{"id":"MO1","item":"leg","quantity":60,"arrives":0}]} adds []`},
		{[]string{"== buffer", "== manufacturing order\noperation,quantity,status\nturn,60,\n== buffer"}, "this order has no status"},
		// A resource of which work takes several units is a pool.
		{[]string{"skill,setup", "skill,setup,quantity", "glue,clamp,,", "glue,clamp,,,3", "clamp,,1", "clamp,,8"}, `"needs":[{"pool":"clamp","amount":3}]`},
		{[]string{"glue,clamp,,", "glue,clamp,,\nglue,vise,,", "clamp,,1", "vise,,2,,,tool\nclamp,,1"}, `"pools":[{"id":"vise","size":2,"calendar":"week","sizes":[{"from":6480,"to":6720,"size":0}]}]`},
		{[]string{"open,1", "open,5"}, `"priorities":{"1":2,"5":1}`},
		{[]string{"week,2027-03-03,2027-03-04,0,1,,,,", "week,2027-03-02,2027-03-03,1,1,,,16:00:00,18:00:00"}, `"extra":[[2400,2520]]`},
		// As in frePPLe's own examples.
		{[]string{"2027-03-01 00:00:00", "2027-03-01 00:00:00 AM", "08:00:00,15:59:59", "00:00:00 AM,03:59:59 PM"}, `"from":"00:00","to":"16:00"`},
		{[]string{"second,chair", "first,chair"}, `"orders":[{"id":"first","product":"chair","quantity":2,"due":20160}]`},
		{[]string{"second,chair", "first,chair"}, "row 2, column A (Name): row 3 has this name too"},
		// frePPLe's own last date stands for no end.
		{[]string{"2027-03-01 00:00:00", "2031-03-03 00:00:00", "week,,,1", "week,,2030-12-31,1"}, `"to":"16:00"}]}]`},
		{[]string{"2 d", "2", "01:00:00", "1", "00:10:00,00:05:00", "1,", "00:02:00", "", "00:20:00", "1", "00:45:00", "1"}, `"lead_time":2880`},
		{[]string{"2027-03-01 00:00:00", "today"}, `"start":"2027-03-22T00:00:00Z"`},

		{[]string{"name,value", "name,value\nplan.deliveryDuration,8"}, "NOT MODELLED: this parameter; an order is done when it is made"},
		{[]string{"== buffer", "== supplier\nname,available\nmill,week\n== buffer"}, "a lead time runs on every day"},
		{[]string{"Status,Priority", "Status,Priority,Maximum Lateness", "open,1", "open,1,0"}, "NOT MODELLED: the maximum lateness"},
		{[]string{"== buffer", "== item\nname,type\nchair\nleg,make to order\n== buffer"}, "left over of an item serves any order"},
		{[]string{"00:05:00,", "00:05:00,6"}, `NOT MODELLED: lot sizes of single steps; those of "make chair" hold`},
		{[]string{"08:00:00,15:59:59", "08:00:00,15:59:59\nweek,,,1,2,,,22:00:00,06:00:00"}, "this bucket ends before it starts"},
		{[]string{"red,colours", ",colours"}, `NOT MODELLED: a blank setup`},
		{[]string{"ann,crew,1,,,,,,", "ann,crew,1,,,,,,colours"}, `"ann" takes no time to change`},
		{nil, `on "lathe" their efficiencies multiply`},

		{[]string{"01:00:00", "1:30"}, `"1:30" is ambiguous`},
		{[]string{"2027-03-10", "14"}, "14 is not a date"},
		{[]string{"glue,clamp", "glue,"}, "row 4, column B (resource): the resource is missing"},
		{[]string{"first,chair,shop", "first,chair,Shop"}, `row 2, column C (Location): no location "Shop"`},
		{[]string{"turn,wood", "turn,chair"}, "needs what it makes"},
		{[]string{"ann,turning", "ann,singing"}, `row 2, column B (resource): no resource can do "turn"`},
		{[]string{"glue,clamp", "glue,clmp"}, `row 4, column B (resource): no resource "clmp"`},
		{[]string{"2027-03-10", "03/04/2027"}, "is ambiguous"},
		{[]string{",open,", ",closed,", "2,,1", "2,canceled,1"}, "there is no open sales order"},
		{[]string{"week,,,1", "week,,2020-01-01,1"}, `"week" has no working time`},
		{[]string{"turn,crew,turning,\n", "", "glue,clamp,,\npaint,bench,,green\n", "", "200,60,,,", "200,60,,buckets,"}, "capacity per time bucket is the only limit"},
	} {
		got := read(t, c.edits...)
		holds(t, got.json+got.warnings+got.faults, c.want)
	}
}
