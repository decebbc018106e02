package worktime

import (
	"slices"

	"takt/twin/plant"
)

// Size is a pool's size over time.
type Size struct {
	parts     []part
	overrides []plant.PoolSize
	// Most is the largest that it can be.
	Most float64
}

// part is some of a pool's size that comes and goes together: members with the same hours.
type part struct {
	amount float64
	absent Pauses
}

// Size returns the size of one of the plant's pools.
func (t *Table) Size(pool *plant.Pool) *Size {
	s := &Size{overrides: pool.Sizes}
	if len(pool.Members) == 0 {
		s.add(pool.Size, Hours{Off: t.Off(pool.Calendar)})
	}
	for _, id := range pool.Members {
		s.add(1, t.Hours(plant.Resource{Kind: plant.KindWorker, ID: id}))
	}
	for _, o := range pool.Sizes {
		s.Most = max(s.Most, o.Size)
	}
	return s
}

func (s *Size) add(amount float64, h Hours) {
	var absent Pauses
	absent.Add(h.Off)
	absent.Add(h.Down)
	if h.Windows != nil {
		absent.Add(newGaps(plant.GapsWithin(h.Windows, plant.Span{From: -plant.Never, To: plant.Never})))
	}
	s.Most += amount
	if i := slices.IndexFunc(s.parts, func(p part) bool { return p.absent == absent }); i >= 0 {
		s.parts[i].amount += amount
	} else {
		s.parts = append(s.parts, part{amount, absent})
	}
}

// At returns the size at a moment, and the next moment at which it may change, or Never.
func (s *Size) At(t Time) (size float64, until Time) {
	until = plant.Never
	for i := range s.parts {
		from, to := s.parts[i].absent.Open(t)
		if from > t {
			until = min(until, from)
		} else {
			size, until = size+s.parts[i].amount, min(until, to)
		}
	}
	if size == 0 {
		return 0, until
	}
	for _, o := range s.overrides {
		if t < o.From {
			until = min(until, o.From)
		} else if t < o.To {
			size, until = o.Size, min(until, o.To)
		}
	}
	return size, until
}
