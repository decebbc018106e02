package engine

import (
	"math"
	"sort"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// capacity is the timeline of something that work shares: a pool over time, or a warehouse over its periods.
// It is a step function, so it grows with what is booked and not with how far ahead that lies.
type capacity struct {
	levels []level // in order; each lasts until the next, and neighbours differ
	known  Time    // where the last level ends; the sizes from there on are read when they are needed
	size   *worktime.Size
	most   float64 // its largest size
	near   int     // the level that was last looked up; the next is mostly close to it
}

// level is a capacity's size, and how much of it is taken, from a moment on.
type level struct {
	from       Time
	size, used float64
}

// slack lets amounts such as three thirds fit a size of one.
const slack = 1e-7

func (l *level) admits(amount float64) bool { return l.used+amount <= l.size+slack }

// exact rounds an amount so that sums of amounts have no error, and an undone booking leaves no trace.
func exact(amount float64) float64 { return math.Trunc(amount*(1<<30)) / (1 << 30) }

// constantCapacity returns a timeline of one size.
func constantCapacity(size float64) capacity {
	return capacity{levels: []level{{from: -plant.Never, size: size}}, known: plant.Never, most: size}
}

// poolCapacity returns a pool's timeline from a moment on.
func poolCapacity(size *worktime.Size, from Time) capacity {
	first, until := size.At(from)
	return capacity{levels: []level{{from: -plant.Never, size: first}}, known: until, size: size, most: size.Most}
}

// set makes c a copy of another, reusing c's memory.
func (c *capacity) set(from *capacity) {
	levels := append(c.levels[:0], from.levels...)
	*c = *from
	c.levels = levels
}

// extend reads the next size.
func (c *capacity) extend() {
	size, until := c.size.At(c.known)
	if last := &c.levels[len(c.levels)-1]; last.size != size || last.used != 0 {
		c.levels = append(c.levels, level{from: c.known, size: size})
	}
	c.known = until
}

// at returns the level of a moment before Never.
func (c *capacity) at(t Time) int {
	for c.known <= t {
		c.extend()
	}
	levels, i := c.levels, min(c.near, len(c.levels)-1)
	for range nearby {
		switch {
		case levels[i].from > t:
			i--
		case i+1 < len(levels) && levels[i+1].from <= t:
			i++
		default:
			c.near = i
			return i
		}
	}
	c.near = sort.Search(len(levels), func(i int) bool { return levels[i].from > t }) - 1
	return c.near
}

// nearby is the number of levels that a look-up walks before it bisects.
const nearby = 8

// continues reports whether another level follows level i before a moment.
func (c *capacity) continues(i int, before Time) bool {
	for i+1 == len(c.levels) && c.known < before {
		c.extend()
	}
	return i+1 < len(c.levels) && c.levels[i+1].from < before
}

// find returns how far work that needs an amount can go on between two moments. Work may stop short only where
// the size falls. If it cannot begin at all, stop is from, and again is the next moment worth a try, or Never.
func (c *capacity) find(from, to Time, amount float64) (stop, again Time) {
	if amount > c.most+slack {
		return from, plant.Never
	}
	i := c.at(from)
	for stop = from; c.levels[i].admits(amount); {
		if !c.continues(i, to) {
			return to, to
		}
		i++
		if c.levels[i].size < c.levels[i-1].size {
			stop = c.levels[i].from
		}
	}
	for i++; i < len(c.levels); i++ {
		if c.levels[i].admits(amount) {
			return stop, c.levels[i].from
		}
	}
	return stop, c.known
}

// admits reports whether an amount fits all the way between two moments.
func (c *capacity) admits(from, to Time, amount float64) bool {
	for i := c.at(from); from < to; i++ {
		if !c.levels[i].admits(amount) {
			return false
		}
		if !c.continues(i, to) {
			break
		}
	}
	return true
}

// falls reports whether the size falls at a moment.
func (c *capacity) falls(t Time) bool {
	i := c.at(t)
	return i > 0 && c.levels[i].from == t && c.levels[i].size < c.levels[i-1].size
}

// book takes an exact amount between two moments. A negative amount undoes that.
func (c *capacity) book(from, to Time, amount float64) {
	if from >= to {
		return
	}
	first := c.at(from)
	if c.levels[first].from < from {
		first = c.split(first, from)
	}
	last := first
	for ; c.continues(last, to); last++ {
		c.levels[last].used += amount
	}
	if !c.continues(last, to+1) {
		c.split(last, to)
	}
	c.levels[last].used += amount
	c.merge(last + 1)
	c.merge(first)
}

// split cuts a level in two at a moment, and returns the second.
func (c *capacity) split(i int, t Time) int {
	c.levels = append(c.levels, level{})
	copy(c.levels[i+1:], c.levels[i:])
	c.levels[i+1].from = t
	return i + 1
}

// merge joins a level to the one before if the two are alike.
func (c *capacity) merge(i int) {
	if l := c.levels; i > 0 && l[i].used == l[i-1].used && l[i].size == l[i-1].size {
		c.levels = append(l[:i], l[i+1:]...)
	}
}

// lastChange returns the moment from which a capacity of one size has nothing booked.
func (c *capacity) lastChange() Time { return c.levels[len(c.levels)-1].from }
