package configs

import _ "embed"

// ScheduleSchema is the JSON Schema of the schedule file.
//
//go:embed schedule.schema.json
var ScheduleSchema []byte
