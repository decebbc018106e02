package plant

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"reflect"
	"testing"

	"takt/internal/base/doc"
	"takt/internal/base/shape"
)

var update = flag.Bool("update", false, "write the JSON Schemas in configs anew")

func TestSchemasFollowTheKeys(t *testing.T) {
	for name, schema := range map[string]any{
		"plant":    shape.Schema(shape.Of[plantFile](), "takt plant", true),
		"schedule": shape.Schema(shape.Of[scheduleFile](), "takt schedule", false),
	} {
		text, err := json.Marshal(schema)
		if err != nil {
			t.Fatal(err)
		}
		path, want := "../../configs/"+name+".schema.json", doc.Layout(text, false)
		if *update {
			err = os.WriteFile(path, want, 0o644)
		}
		if got, _ := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is out of date (%v); run: go test ./twin/plant -run TestSchemas -update", path, err)
		}
	}
}

func TestManualNamesEveryKey(t *testing.T) {
	for root, pages := range map[*shape.Object][]string{
		shape.Of[plantFile]():    {"plant-file", "shop-rules", "materials"},
		shape.Of[scheduleFile](): {"schedule-file"},
	} {
		var manual []byte
		for _, page := range pages {
			text, err := os.ReadFile("../../docs/" + page + ".md")
			if err != nil {
				t.Fatal(err)
			}
			manual = append(manual, text...)
		}
		for objects := []*shape.Object{root}; len(objects) > 0; objects = objects[1:] {
			for _, k := range objects[0].Keys {
				if !bytes.Contains(manual, []byte("`"+k.Name+"`")) {
					t.Errorf("%v do not explain the key `%s` of a %s", pages, k.Name, objects[0].Name)
				}
				if k.Inner != nil && k.Inner != root {
					objects = append(objects, k.Inner)
				}
			}
		}
	}
}

func TestEveryFieldOfAPlantIsAKey(t *testing.T) {
	var visit func(reflect.Type)
	visit = func(of reflect.Type) {
		for _, f := range reflect.VisibleFields(of) {
			inner := f.Type
			for inner.Kind() == reflect.Pointer || inner.Kind() == reflect.Slice {
				inner = inner.Elem()
			}
			if f.Tag.Get("key") == "" && !f.Anonymous && f.IsExported() && of.Name()+"."+f.Name != "Order.Open" {
				t.Errorf("%s.%s has no key, so it is lost when a plant is stored", of.Name(), f.Name)
			} else if inner.Kind() == reflect.Struct && inner.PkgPath() == of.PkgPath() {
				visit(inner)
			}
		}
	}
	visit(reflect.TypeFor[Plant]())
}
