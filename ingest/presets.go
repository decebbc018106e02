package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// preset is a mapping for a well-known payload.
type preset struct {
	Mapping
	extra func(mapping) feed // returns a second feed that its devices need; nil for most
}

// In the presets, "down" means that the machine cannot take work:
// one that waits for parts or orders is up, or it would never be given any.
var presets = map[string]preset{
	"packml": {Mapping: Mapping{Rule: Rule{
		Fields: map[string]string{
			"state": "StateCurrent|Status.StateCurrent|Status/StateCurrent|state|value|@",
			"at":    "timestamp|timestamp_ms|ts",
		},
		States: map[string]string{
			"0, undefined": "offline",
			"1, clearing, 2, stopped, 7, stopping, 8, aborting, 9, aborted, 10, holding, 11, held": "down",
			"3, starting, 4, idle, 5, suspended, 6, execute, 12, unholding, 13, suspending":        "up",
			"14, unsuspending, 15, resetting, 16, completing, 17, complete, completed":             "up",
		},
	}}},
	"umh": {extra: umhFeed, Mapping: Mapping{Topic: "ia/{customer}/{location}/{id}/state", Rule: Rule{
		Fields: map[string]string{"state": "state|value", "at": "timestamp_ms|start_time_unix_ms|start_time|startTime"},
		States: map[string]string{
			"10000-29999":   "up",      // producing
			"30000-39999":   "offline", // no data
			"40000-49999":   "down",    // unexplained stop
			"50000-179999":  "up",      // microstop; waits for material, changeover or operator; planned idle
			"180000-229999": "down",    // failure and maintenance

			// UMH Core leaves a tag's values to the plant. These are the usual words.
			"running, producing, active, idle, setup, changeover, up, true": "up",
			"stopped, error, fault, failure, maintenance, down, false":      "down",
			"offline, unknown": "offline",
		},
	}}},
	"thingsboard": {extra: thingsBoardFeed, Mapping: Mapping{Topic: "v1/gateway/telemetry", Each: "{id}.*", Rule: Rule{
		Fields: map[string]string{"state": "values.state|values.running|state|running", "at": "ts"},
		Values: map[string]string{"*": "values|@"},
		States: map[string]string{"true, 1, up, running": "up", "false, 0, down": "down", "offline": "offline"},
	}}},
	// A tracker's last will and its other messages come on the same topic, with no position.
	"owntracks": {Mapping: Mapping{Topic: "owntracks/{user}/{id}", When: map[string]string{"_type": "location"}, Rule: Rule{
		Kind:   "mold",
		Fields: map[string]string{"lat": "lat", "lon": "lon", "accuracy": "acc", "at": "tst"},
		Values: map[string]string{"battery": "batt"},
	}}},
}

func findPreset(name string) (preset, error) {
	p, ok := presets[strings.ToLower(name)]
	if !ok && name != "" {
		return p, fmt.Errorf("no preset %q; use one of %s", name, strings.Join(slices.Sorted(maps.Keys(presets)), ", "))
	}
	return p, nil
}

// over returns r with what it leaves out taken from base. State tables stay apart, to be asked in turn.
func (r Rule) over(base Rule) Rule {
	r.Kind = cmp.Or(r.Kind, base.Kind)
	r.Fields = merge(base.Fields, r.Fields)
	r.Values = merge(base.Values, r.Values)
	return r
}

// merge returns base changed by own, in which an empty value takes a key out.
func merge(base, own map[string]string) map[string]string {
	merged := map[string]string{}
	maps.Copy(merged, base)
	maps.Copy(merged, own)
	maps.DeleteFunc(merged, func(_, value string) bool { return value == "" })
	return merged
}
