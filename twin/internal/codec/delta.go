package codec

import "errors"

// ErrOtherBase reports a delta that was made against another list than the one it is applied to.
var ErrOtherBase = errors.New("the changes do not fit the schedule before")

// delta is a list, written as its differences from an old one. E is the stored form of a changed or new item.
type delta[E any] []piece[E]

// piece is a run of the old list's items, followed by items that are written out.
type piece[E any] struct {
	From  int `cbor:"1,keyasint,omitzero"`
	Count int `cbor:"2,keyasint,omitzero"`
	Items []E `cbor:"3,keyasint,omitzero"`
}

// differ says how the items of one list are matched with old ones, and stored.
type differ[T any, K comparable, E any] struct {
	key   func(*T) K
	same  func(a, b *T) bool
	store func(item *T, old []T, was int) E // was is the index of its old self, or -1
	load  func(stored *E, old []T) (T, error)
}

// plain is the differ of items that are either the same or written whole.
func plain[T comparable]() differ[T, T, T] {
	return differ[T, T, T]{
		key:   func(v *T) T { return *v },
		same:  func(a, b *T) bool { return *a == *b },
		store: func(v *T, _ []T, _ int) T { return *v },
		load:  func(v *T, _ []T) (T, error) { return *v, nil },
	}
}

func (d differ[T, K, E]) diff(list, old []T) (pieces delta[E]) {
	var index map[K]int // built only when the next old item is not the one looked for
	next := 0
	for i := range list {
		item, was := &list[i], next
		if key := d.key(item); next >= len(old) || d.key(&old[next]) != key {
			if index == nil {
				index = make(map[K]int, len(old))
				for k := range old {
					index[d.key(&old[k])] = k + 1
				}
			}
			was = index[key] - 1
		}
		if was >= 0 {
			next = was + 1
		}
		kept := was >= 0 && d.same(item, &old[was])
		if n := len(pieces); n == 0 || kept && (pieces[n-1].Items != nil || pieces[n-1].From+pieces[n-1].Count != was) {
			pieces = append(pieces, piece[E]{From: max(was, 0)})
		}
		if last := &pieces[len(pieces)-1]; kept {
			last.Count++
		} else {
			last.Items = append(last.Items, d.store(item, old, was))
		}
	}
	return pieces
}

func (d differ[T, K, E]) apply(pieces delta[E], old []T, list *[]T) error {
	size := 0
	for _, p := range pieces {
		if p.From < 0 || p.Count < 0 || p.Count > len(old)-p.From {
			return ErrOtherBase
		}
		size += p.Count + len(p.Items)
	}
	if size > 0 {
		*list = make([]T, 0, size)
	}
	for _, p := range pieces {
		*list = append(*list, old[p.From:p.From+p.Count]...)
		for i := range p.Items {
			item, err := d.load(&p.Items[i], old)
			if err != nil {
				return err
			}
			*list = append(*list, item)
		}
	}
	return nil
}
