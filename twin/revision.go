package twin

import (
	"hash/crc32"

	"takt/twin/internal/codec"
	"takt/twin/plant"
)

// Revision is a schedule, written as its changes from the revision before.
type Revision struct {
	number  int
	base    uint64 // the signature of the revision before; 0 when the schedule is written whole
	changes []byte
}

// NewRevision returns what turns last, which is nil before the first plan, into next.
// A twin takes it only if last is in force and next's number is one higher.
func NewRevision(last, next *plant.Schedule) *Revision {
	changes := codec.Write(func(c *codec.Coder) { codec.Schedule(c, next, last) })
	return &Revision{number: next.Revision, base: signature(last), changes: changes}
}

// signature tells apart two schedules that were proposed under one number.
func signature(s *plant.Schedule) uint64 {
	if s == nil {
		return 0
	}
	head := codec.Write(func(c *codec.Coder) {
		codec.Int(c, &s.Revision)
		codec.Int(c, &s.Now)
		c.Uint(&s.BasedOn)
		c.Float(&s.KPIs.Makespan)
		codec.Bytes(c, &s.Solver)
		codec.Int(c, new(len(s.Operations)))
	})
	return 1<<32 | uint64(crc32.ChecksumIEEE(head)) // never 0
}

// follow returns the schedule that the revision makes of last, or nil if it does not follow last.
func (r *Revision) follow(last *plant.Schedule) *plant.Schedule {
	if last != nil && r.number != last.Revision+1 {
		return nil
	}
	if r.base == 0 {
		last = nil
	}
	next := new(plant.Schedule)
	if r.base != signature(last) || codec.Read(r.changes, func(c *codec.Coder) { codec.Schedule(c, next, last) }) != nil {
		return nil
	}
	return next
}
