// Package configs holds example plants, scenarios and settings, and builds those that takt needs into it.
package configs

import (
	"bytes"
	_ "embed"

	"takt/twin/plant"
)

// PlantSchema is the JSON Schema of the plant file.
//
//go:embed plant.schema.json
var PlantSchema []byte

// Template is a workbook of a small plant, for a planner to fill in with his or her own.
//
//go:embed template.xlsx
var Template []byte

// Mosquitto returns the text of mosquitto/mosquitto.conf.
func Mosquitto() string { return mosquitto }

//go:embed mosquitto/mosquitto.conf
var mosquitto string

//go:embed demo.yaml
var demo []byte

// Demo returns the plant of demo.yaml.
func Demo() (*plant.Plant, error) { return plant.Read(bytes.NewReader(demo), "demo.yaml") }
