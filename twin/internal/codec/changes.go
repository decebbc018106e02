package codec

// changes codes a list as its differences from an old one: runs of items that are the same, and
// between them items coded against their old selves, or against nil when they are new.
func changes[T any, K comparable](
	c *Coder, list *[]T, old []T, key func(*T) K, same func(a, b *T) bool, code func(c *Coder, item, old *T),
) {
	n := len(*list)
	Int(c, &n)
	if n < 0 || c.reading && n > len(old)+len(c.data) {
		c.Fail()
		return
	}
	if c.reading && n > 0 {
		*list = make([]T, n)
	}
	items, finder := *list, finder[T, K]{old: old, key: key}
	for i, next := 0, 0; i < n && c.err == nil; {
		from, run := -1, 0
		if !c.reading {
			from = finder.find(key(&items[i]), next)
			for from >= 0 && from+run < len(old) && i+run < n && same(&items[i+run], &old[from+run]) {
				run++
			}
		}
		Delta(c, &from, next)
		if from < 0 {
			code(c, &items[i], nil)
			i++
			continue
		}
		Int(c, &run)
		if run < 0 || from >= len(old) || run > len(old)-from || run > n-i {
			c.Fail()
			return
		}
		if run == 0 {
			code(c, &items[i], &old[from])
		} else if c.reading {
			copy(items[i:], old[from:from+run])
		}
		i, next = i+max(run, 1), from+max(run, 1)
	}
}

// finder looks items up in a list, and builds an index only if a guess fails.
type finder[T any, K comparable] struct {
	old   []T
	key   func(*T) K
	index map[K]int
}

func (f *finder[T, K]) find(key K, guess int) int {
	if guess < len(f.old) && f.key(&f.old[guess]) == key {
		return guess
	}
	if f.index == nil {
		f.index = make(map[K]int, len(f.old))
		for i := range f.old {
			f.index[f.key(&f.old[i])] = i
		}
	}
	if i, ok := f.index[key]; ok {
		return i
	}
	return -1
}
