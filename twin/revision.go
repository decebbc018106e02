package twin

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/bits"

	"takt/twin/internal/codec"
	"takt/twin/internal/format1"
	"takt/twin/plant"
)

// Revision is a schedule, written as its changes from the revision before.
type Revision struct {
	number  int
	base    uint64          // the signature of the revision before; 0 when the schedule is written whole
	changes []byte          // in either format
	decoded *codec.Schedule // the changes, where reading the entry has decoded them already
}

// NewRevision returns what turns last, which is nil before the first plan, into next.
// A twin takes it only if last is in force and next's number is one higher.
func NewRevision(last, next *plant.Schedule) *Revision {
	return &Revision{number: next.Revision, base: signature(last), changes: codec.Marshal(codec.Diff(next, last))}
}

// signature tells apart two schedules that were proposed under one number. Logs hold it, so it must never change.
func signature(s *plant.Schedule) uint64 {
	if s == nil {
		return 0
	}
	head := binary.AppendVarint(nil, int64(s.Revision))
	head = binary.AppendVarint(head, int64(s.Now))
	head = binary.AppendUvarint(head, s.BasedOn)
	head = binary.AppendUvarint(head, bits.ReverseBytes64(math.Float64bits(s.KPIs.Makespan)))
	head = append(binary.AppendUvarint(head, uint64(len(s.Solver))), s.Solver...)
	head = binary.AppendVarint(head, int64(len(s.Operations)))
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
	if r.base != signature(last) {
		return nil
	}
	next, err := r.applyTo(last)
	if err != nil {
		return nil
	}
	return next
}

func (r *Revision) applyTo(last *plant.Schedule) (next *plant.Schedule, err error) {
	if codec.IsFormat1(r.changes) {
		err = format1.Read(r.changes, func(in *format1.Reader) { next = new(in.Schedule(last)) })
		return next, err
	}
	changes := r.decoded
	if changes == nil {
		if err := codec.Unmarshal(r.changes, &changes); err != nil {
			return nil, err
		}
	}
	return changes.Apply(last)
}
