package configs

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"

	"takt/ingest/sheets"
)

func TestExamplePlantsHaveNoFaultAndNoWarning(t *testing.T) {
	names, _ := filepath.Glob("scenarios/*.plant.yaml")
	if len(names) == 0 {
		t.Error("found no plant of a scenario")
	}
	for _, name := range append(names, "demo.yaml", "template.xlsx") {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		if _, warnings, err := sheets.Read(bytes.NewReader(text), name, time.Time{}); err != nil || len(warnings) > 0 {
			t.Error(err, warnings)
		}
	}
}
