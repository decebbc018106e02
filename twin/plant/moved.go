package plant

import (
	"cmp"
	"slices"
	"sort"
)

// Moved lists the fewest operations to pick up to turn the queues of before into those of after.
// It counts the operations that have not started by after.Now. Those of an order that became
// unscheduled go to no machine, and those that are new or gone count nothing.
func Moved(before, after *Schedule) []Transfer {
	if before == nil || after == nil {
		return nil
	}
	was := make(map[rowKey]*Row, len(before.Operations))
	for i := range before.Operations {
		r := &before.Operations[i]
		was[r.key()] = r
	}
	waiting := make([]queued, 0, len(after.Operations))
	for i := range after.Operations {
		r := &after.Operations[i]
		k := r.key()
		if old := was[k]; old != nil && !r.settled(after.Now) {
			waiting = append(waiting, queued{old: old, new: r})
		}
		if len(after.Unscheduled) > 0 {
			delete(was, k) // what stays in it is gone from the schedule
		}
	}
	slices.SortStableFunc(waiting, func(a, b queued) int { return cmp.Compare(a.new.Start, b.new.Start) })
	markKept(waiting)

	var moved []Transfer
	for _, q := range waiting {
		if !q.kept {
			moved = append(moved, Transfer{Order: q.new.Order, Operation: q.new.Operation, From: q.old.Machine, To: q.new.Machine})
		}
	}
	if len(after.Unscheduled) > 0 {
		dropped := byKey(after.Unscheduled, func(u *Unscheduled) string { return u.Order })
		for i := range before.Operations {
			r := &before.Operations[i]
			if dropped[r.Order] != nil && was[r.key()] == r {
				moved = append(moved, Transfer{Order: r.Order, Operation: r.Operation, From: r.Machine})
			}
		}
	}
	return moved
}

// rowKey names the same row in two schedules. A whole operation equals its first part.
type rowKey struct {
	order, operation string
	part             int
}

func (r *Row) key() rowKey { return rowKey{r.Order, r.Operation, max(r.Part, 1)} }

// queued is an operation that waits in both schedules.
type queued struct {
	old, new *Row
	ahead    *queued // the one before it in the longest run that it ends
	kept     bool
}

// markKept marks, on each machine, a longest run of operations that are still in their old order:
// a longest rising subsequence of their old starts.
func markKept(waiting []queued) {
	machines := map[string]int{}
	var tails [][]*queued // by machine, then by length: the run of that length that ends earliest
	for i := range waiting {
		q := &waiting[i]
		if q.old.Machine != q.new.Machine {
			continue
		}
		m, ok := machines[q.new.Machine]
		if !ok {
			m = len(tails)
			machines[q.new.Machine] = m
			tails = append(tails, nil)
		}
		runs := tails[m]
		n := sort.Search(len(runs), func(k int) bool { return runs[k].old.Start > q.old.Start })
		if n > 0 {
			q.ahead = runs[n-1]
		}
		if n == len(runs) {
			tails[m] = append(runs, q)
		} else {
			runs[n] = q
		}
	}
	for _, runs := range tails {
		for q := runs[len(runs)-1]; q != nil; q = q.ahead {
			q.kept = true
		}
	}
}
