package reschedule

import "takt/twin/plant"

// Same reports whether two schedules plan the same work at the same times, with the same downtimes and materials.
// States, reasons and revision numbers do not count.
func Same(a, b *plant.Schedule) bool {
	return a != nil && b != nil &&
		a.Start.Equal(b.Start) && len(a.Operations) == len(b.Operations) &&
		sameItems(a.Downtimes, b.Downtimes, itself) &&
		sameItems(a.Moves, b.Moves, itself) &&
		sameItems(a.Deliveries, b.Deliveries, itself) &&
		sameItems(a.Unscheduled, b.Unscheduled, func(u *plant.Unscheduled) string { return u.Order }) &&
		sameItems(a.Services, b.Services, itself) &&
		sameItems(a.Added, b.Added, itself) &&
		sameItems(a.Pegs, b.Pegs, itself) &&
		sameItems(a.Breaches, b.Breaches, itself) &&
		sameItems(a.Orders, b.Orders, itself) &&
		sameItems(a.Operations, b.Operations, placementOf)
}

// placement is what the shop sees of a row.
type placement struct {
	rowKey
	machine, worker, mold string
	start, setupEnd, end  plant.Time
	quantity              float64
}

func placementOf(r *plant.Row) placement {
	return placement{
		rowKey: keyOf(r), machine: r.Machine, worker: r.Worker, mold: r.Mold,
		start: r.Start, setupEnd: r.SetupEnd, end: r.End, quantity: r.Quantity,
	}
}

func itself[T any](item *T) T { return *item }

// sameItems compares two lists in any order. It is quick where they mostly agree in order too.
func sameItems[T any, K comparable](a, b []T, key func(*T) K) bool {
	if len(a) != len(b) {
		return false
	}
	balance := map[K]int{}
	for i := range a {
		if x, y := key(&a[i]), key(&b[i]); x != y {
			balance[x]++
			balance[y]--
		}
	}
	for _, n := range balance {
		if n != 0 {
			return false
		}
	}
	return true
}
