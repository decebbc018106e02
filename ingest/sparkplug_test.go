package ingest

import (
	"encoding/json"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"takt/ingest/internal/sparkplug"
)

func TestMetricsBecomeReadings(t *testing.T) {
	var s Sparkplug
	if err := yaml.Unmarshal([]byte(`devices:
- {match: "acme/line/{id}", preset: packml, values: {"*": Temp/*}}
- {match: "acme/line/press", kind: operation, id: "{Job}", operation: form, fields: {done: Good}}
- {match: "acme/line/cell", kind: operation, id: "{Job}", operation: cut, fields: {done: Good, machine: Station}}
- {match: "fleet/{id}", kind: mold, fields: {lat: GPS/Lat, lon: GPS/Lon}}`), &s); err != nil {
		t.Fatal(err)
	}
	rules, err := s.compile()
	if err != nil {
		t.Fatal(err)
	}
	type metrics = map[string]any
	type n = json.Number
	press := sparkplug.Address{Node: sparkplug.Node{Group: "acme", ID: "line"}, Device: "press"}
	cell := sparkplug.Address{Node: press.Node, Device: "cell"}
	tracker := sparkplug.Address{Node: sparkplug.Node{Group: "fleet", ID: "mold-7"}}
	if !rules.follows(tracker.Node) || rules.follows(sparkplug.Node{Group: "acme", ID: "other"}) || rules.named()[0] != press.Node {
		t.Error("the wrong nodes are followed")
	}
	if !rules.remembered["Job"] || !rules.remembered["GPS/Lon"] || !rules.remembered["Station"] {
		t.Errorf("remembers only %v", rules.remembered)
	}
	for _, c := range []struct {
		from             sparkplug.Address
		event            sparkplug.Event
		metrics, current metrics
		want             string
	}{
		{press, sparkplug.Changed, metrics{"Status/StateCurrent": n("9"), "Temp/Oil": n("61"), "Noise": true}, nil,
			`sparkplug/machine/press {AT,"state":"down","values":{"Temp/Oil":61,"state_code":9}}`},
		{press, sparkplug.Changed, metrics{"Noise": true}, nil, ``},
		{press, sparkplug.Born, metrics{"Noise": true}, nil, `sparkplug/machine/press {AT,"values":{}}`},
		{press, sparkplug.Changed, metrics{"Status/StateCurrent": nil}, nil, `sparkplug/machine/press {AT,"state":"offline"}`},
		{press, sparkplug.Died, nil, nil, `sparkplug/machine/press {AT,"state":"offline"}`},
		{press, sparkplug.Changed, metrics{"Good": n("12")}, metrics{"Job": "SO-1"}, `sparkplug/operation/SO-1/form {AT,"done":12}`},
		{cell, sparkplug.Changed, metrics{"Station": "saw-2"}, metrics{"Job": "SO-1", "Station": "saw-2"}, ``},
		{cell, sparkplug.Changed, metrics{"Good": n("1")}, metrics{"Job": "SO-1", "Station": "saw-2"},
			`sparkplug/operation/SO-1/cut {AT,"done":1,"machine":"saw-2"}`},
		{tracker, sparkplug.Changed, metrics{"GPS/Lat": n("48.2")}, metrics{"GPS/Lat": n("48.2"), "GPS/Lon": n("11.5")},
			`sparkplug/mold/mold-7 {AT,"lat":48.2,"lon":11.5}`},
		{tracker, sparkplug.Changed, metrics{"GPS/Lat": n("48.2")}, metrics{"GPS/Lat": n("48.2")}, ``},
	} {
		got := describe(t, rules.translate(sparkplug.Update{Address: c.from, Event: c.event, At: 1767500000000, Metrics: c.metrics, Current: c.current}))
		if want := strings.ReplaceAll(c.want, "AT", `"at":"2026-01-04T04:13:20Z"`); got != want {
			t.Errorf("%v: got %s, want %s", c.metrics, got, want)
		}
	}
}
