//go:build !purego

package flow

import "golang.org/x/sys/cpu"

// vectors reports whether the AVX2 twin can take these lanes.
func vectors(lanes []Tick) bool { return cpu.X86.HasAVX2 && len(lanes) > 0 }

// padded returns the first of the lanes, and panics unless their last group is within the slice's capacity.
func padded(lanes []Tick) *Tick { return &lanes[:Padded(len(lanes))][0] }

// rows returns the first cell, and panics unless the table holds so many padded rows.
func (t table) rows(rows int, lanes []Tick) *Tick {
	_ = t.cells[(rows-1)*t.stride+Padded(len(lanes))-1]
	return &t.cells[0]
}

func fitPlaces(out []Tick, heads, tails table, times []Tick) {
	if m := len(times); vectors(out) && heads.stride == tails.stride {
		fitPlacesAVX2(padded(out), heads.rows(m+1, out), tails.rows(m, out), &times[0], len(out), m, heads.stride)
		return
	}
	fitPlacesGo(out, heads, tails, times)
}

func advancePlaces(lanes []Tick, heads table, times []Tick) {
	if m := len(times); vectors(lanes) {
		advancePlacesAVX2(heads.rows(m+1, lanes), &times[0], len(lanes), m, heads.stride)
		return
	}
	advancePlacesGo(lanes, heads, times)
}

func fitJobs(out, head, tail []Tick, times table) {
	if m := len(tail); vectors(out) {
		fitJobsAVX2(padded(out), &head[:m+1][0], &tail[0], times.rows(m, out), len(out), m, times.stride)
		return
	}
	fitJobsGo(out, head, tail, times)
}

func appendJobs(out, head []Tick, times table) {
	if m := len(head) - 1; vectors(out) {
		appendJobsAVX2(padded(out), &head[0], times.rows(m, out), len(out), m, times.stride)
		return
	}
	appendJobsGo(out, head, times)
}

func join(out []Tick, ends table, other []Tick) {
	if m := len(other); vectors(out) {
		joinAVX2(padded(out), ends.rows(m, out), &other[0], len(out), m, ends.stride)
		return
	}
	joinGo(out, ends, other)
}

func below(set Set, values []Tick, limit Tick) {
	if n := len(values); vectors(values) {
		last := &set[Words(n)-1]
		belowAVX2(&set[0], padded(values), n, limit)
		*last &= ^uint64(0) >> (-n & 63) // drops the lanes of the padding
		return
	}
	belowGo(set, values, limit)
}

//go:noescape
func fitPlacesAVX2(out, heads, tails, times *int32, lanes, machines, stride int)

//go:noescape
func advancePlacesAVX2(heads, times *int32, lanes, machines, stride int)

//go:noescape
func fitJobsAVX2(out, head, tail, times *int32, lanes, machines, stride int)

//go:noescape
func appendJobsAVX2(out, head, times *int32, lanes, machines, stride int)

//go:noescape
func joinAVX2(out, ends, other *int32, lanes, machines, stride int)

//go:noescape
func belowAVX2(set *uint64, values *int32, lanes int, limit int32)
