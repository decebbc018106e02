package plant

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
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
