// Package plant is takt's model. A [Plant] says what there is and what is ordered,
// and a [Schedule] says what happens when.
//
// # Plants
//
// A plant is a network of sites. A [Site] has machines and workers, and molds travel between sites.
// An [Order] is a list of operations that run one after another, and each [Operation] runs on one
// machine out of its options. Things refer to each other by id, and an [Index] looks them up.
// Work may also need a share of a [Pool], and may use up an [Item] that is in stock, is bought, or is made by another order.
//
// [Read] reads a plant from JSON, YAML or a job shop benchmark, and [Write] writes one; package
// takt/ingest/sheets adds spreadsheets. A plant that is built in Go goes through [Plant.Validate]
// before any other use. It has none of a file's defaults: give each order its Quantity and LateCost,
// each need its Amount, and each use and byproduct its PerUnit. [Plant.Warnings] lists what is valid but unlikely to be meant.
//
// # Schedules
//
// A schedule has a [Row] for each operation, with its machine and its times. Package takt/solvers
// makes a first schedule, and takt/reschedule repairs one. [ReadSchedule] reads the schedule of any
// program, and [Check] judges it against its plant, with no timing code in common with the solvers.
//
// # Time
//
// A [Time] is a whole number of milliseconds: a length, or a moment counted from the plant's start.
// Files and [Figures] give times in the plant's own unit, such as minutes. The [Timebase] that plants
// and schedules embed converts between the two, and to dates on the plant's clock.
//
// # Errors
//
// Bad input gives [Faults], which lists everything that is wrong, each with its place and its cure.
package plant
