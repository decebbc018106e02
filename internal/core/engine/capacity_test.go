package engine

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestACapacityAgreesWithACountForEachMoment(t *testing.T) {
	type booking struct {
		from, to Time
		amount   float64
	}
	const size, moments = 3, 60
	r := rand.New(rand.NewPCG(1, 1))
	c, used := constantCapacity(size), make([]float64, moments)
	var booked []booking
	book := func(b booking, sign float64) {
		c.book(b.from, b.to, sign*b.amount)
		for at := b.from; at < b.to; at++ {
			used[at] += sign * b.amount
		}
	}
	for range 5000 {
		from := Time(r.IntN(moments))
		b := booking{from, min(from+1+Time(r.IntN(8)), moments), exact([]float64{1.0 / 3, 0.5, 1, 2}[r.IntN(4)])}
		fits := slices.Max(used[b.from:b.to])+b.amount <= size+slack
		stop, again := c.find(b.from, b.to, b.amount)
		if c.admits(b.from, b.to, b.amount) != fits || (stop == b.to) != fits || !fits && (stop != b.from || again <= b.from) {
			t.Fatalf("%+v in %v: find gives %d and %d", b, used, stop, again)
		}
		if fits {
			booked = append(booked, b)
			book(b, 1)
		} else {
			i := r.IntN(len(booked))
			book(booked[i], -1)
			booked = slices.Delete(booked, i, i+1)
		}
	}
	for _, b := range booked {
		book(b, -1)
	}
	if len(c.levels) != 1 || c.levels[0].used != 0 {
		t.Errorf("with all undone it has the levels %v", c.levels)
	}
}
