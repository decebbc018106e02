package store

import (
	"time"

	"takt/twin"
	"takt/twin/internal/codec"
	"takt/twin/internal/format1"
	"takt/twin/plant"
)

// This file reads the values that the first release stored. It is frozen.

func format1Tally(r *format1.Reader) tally {
	return tally{Position: r.Uint(), Sum: r.Uint(), RecentBytes: r.Uint(), HistoryBytes: r.Uint()}
}

func format1Batch(r *format1.Reader) []record {
	return format1.List(r, func(r *format1.Reader) record { return record{Key: r.Text(), Value: r.Bytes()} })
}

func format1Head(r *format1.Reader) revision { return revision{Changes: codec.Head(new(r.Head()))} }

func format1Revision(r *format1.Reader) revision {
	return revision{Changes: codec.Diff(new(r.Schedule(nil)), nil)}
}

func format1Archived(r *format1.Reader) archived {
	return archived{Rest: twin.Archived{
		Order: r.Text(), Done: format1.JSON[time.Time](r), Late: r.Float(), Cancelled: r.Bool(),
		Schedule: format1.Optional(r, func(r *format1.Reader) plant.Schedule { return r.Schedule(nil) }),
	}}
}

func format1Snapshot(r *format1.Reader) snapshot {
	return snapshot{Tally: format1Tally(r), Buckets: format1.List(r, func(r *format1.Reader) []pair {
		return format1.List(r, func(r *format1.Reader) pair { return pair{Key: r.Bytes(), Value: r.Bytes()} })
	})}
}
