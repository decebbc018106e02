package engine

import (
	"math"
	"slices"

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
	low, high := 0, len(c.levels)-1
	for low < high {
		if middle := (low + high + 1) / 2; c.levels[middle].from <= t {
			low = middle
		} else {
			high = middle - 1
		}
	}
	return low
}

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
	first := c.split(from)
	end := c.split(to)
	for i := first; i < end; i++ {
		c.levels[i].used += amount
	}
	c.merge(end)
	c.merge(first)
}

// split returns the level that begins at a moment, and makes one if there is none.
func (c *capacity) split(t Time) int {
	i := c.at(t)
	if l := c.levels[i]; l.from < t {
		l.from, i = t, i+1
		c.levels = slices.Insert(c.levels, i, l)
	}
	return i
}

// merge joins a level to the one before if the two are alike.
func (c *capacity) merge(i int) {
	if i > 0 && c.levels[i].size == c.levels[i-1].size && c.levels[i].used == c.levels[i-1].used {
		c.levels = slices.Delete(c.levels, i, i+1)
	}
}

// lastChange returns the moment from which a capacity of one size has nothing booked.
func (c *capacity) lastChange() Time { return c.levels[len(c.levels)-1].from }
