package plant

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

// fileKeys are the keys that the reader takes, by the name that the JSON Schema gives their object.
var fileKeys = map[string][]string{
	"": plantKeys, "calendar": calendarKeys, "shift": shiftKeys, "site": siteKeys, "position": positionKeys,
	"machine": machineKeys, "worker": workerKeys, "mold": moldKeys, "warehouse": warehouseKeys, "customer": customerKeys,
	"route": routeKeys, "mold_route": moldRouteKeys, "changeover": changeoverKeys, "product": productKeys,
	"order": orderKeys, "operation": operationKeys, "option": optionKeys, "progress": progressKeys, "pin": pinKeys,
}

type schema struct {
	Properties map[string]*schema
	Items      *schema
	Enum       []string
	Defs       map[string]*schema `json:"$defs"`
}

func TestSchemaAgreesWithReader(t *testing.T) {
	text, err := os.ReadFile("../../configs/plant.schema.json")
	var root schema
	if err != nil || json.Unmarshal(text, &root) != nil {
		t.Fatal("the schema cannot be read:", err)
	}
	same := func(what string, got, want []string) {
		if got, want := slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)); !slices.Equal(got, want) {
			t.Errorf("%q: the schema has %q and the reader %q", what, got, want)
		}
	}
	root.Defs[""] = &root
	for name := range fileKeys {
		if root.Defs[name] == nil {
			t.Fatalf("the schema lacks %q", name)
		}
	}
	for name, def := range root.Defs {
		same(name, slices.Collect(maps.Keys(def.Properties)), fileKeys[name])
	}
	same("time_unit", root.Properties["time_unit"].Enum, unitNames)
	same("objective", root.Defs["objective"].Enum, objectiveNames)
	same("operator", root.Defs["machine"].Properties["operator"].Enum, operatorNames)
	same("days", root.Defs["shift"].Properties["days"].Items.Enum, dayNames)
	for _, rest := range strings.Split(string(text), `"#/$defs/`)[1:] {
		if name, _, _ := strings.Cut(rest, `"`); root.Defs[name] == nil {
			t.Errorf("the schema refers to %q, which it lacks", name)
		}
	}
}

func TestManualNamesEveryKey(t *testing.T) {
	manual, err := os.ReadFile("../../docs/plant-file.md")
	if err != nil {
		t.Fatal(err)
	}
	keys := slices.Concat(scheduleKeys, rowKeys, outcomeKeys, moveKeys, deliveryKeys, unscheduledKeys)
	for _, key := range slices.Concat(append(slices.Collect(maps.Values(fileKeys)), keys)...) {
		if !strings.Contains(string(manual), "`"+key+"`") {
			t.Errorf("the manual does not explain `%s`", key)
		}
	}
}
