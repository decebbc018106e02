package flow

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The kernels that this machine runs must agree with the portable ones, at any size and up to the largest times.
func TestKernelsMatchTheirPortableTwins(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		lanes, machines, limit := r.IntN(150), 1+r.IntN(21), []Tick{3, 100, maxTicks / 512}[seed%3]
		ticks := func(n int) []Tick {
			values := make([]Tick, n)
			for i := range values {
				values[i] = r.Int32N(limit)
			}
			return values
		}
		stride := Padded(lanes) + group + r.IntN(3)
		rows := func() table { return table{ticks((machines + 1) * stride), stride}.from(r.IntN(group)) }
		heads, tails, head, column := rows(), rows(), ticks(machines+1), ticks(machines)
		compare := func(name string, quick, portable func(out []Tick)) {
			got := ticks(Padded(lanes))[:lanes]
			want := slices.Clone(got)
			quick(got)
			portable(want)
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d, %s: got %v, want %v", seed, name, got, want)
			}
		}
		compare("fitPlaces", func(out []Tick) { fitPlaces(out, heads, tails, column) }, func(out []Tick) { fitPlacesGo(out, heads, tails, column) })
		compare("fitJobs", func(out []Tick) { fitJobs(out, head, column, tails) }, func(out []Tick) { fitJobsGo(out, head, column, tails) })
		compare("appendJobs", func(out []Tick) { appendJobs(out, head, tails) }, func(out []Tick) { appendJobsGo(out, head, tails) })
		compare("join", func(out []Tick) { join(out, tails, column) }, func(out []Tick) { joinGo(out, tails, column) })
		advanced := func(kernel func([]Tick, table, []Tick)) func([]Tick) {
			return func(out []Tick) {
				own := table{slices.Clone(heads.cells), stride}
				kernel(out, own, column)
				appendJobsGo(out, make([]Tick, machines+1), own) // any change of a cell shows in this sum
			}
		}
		compare("advancePlaces", advanced(advancePlaces), advanced(advancePlacesGo))

		values, want := ticks(Padded(lanes))[:lanes], make(Set, Words(lanes))
		belowGo(want, values, limit/2)
		got := make(Set, Words(lanes)).Below(values, limit/2)
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d, below: got %x, want %x", seed, got, want)
		}
		for n := range got.Len() {
			if lane := got.Nth(n); values[lane] >= limit/2 || n > 0 && lane <= got.Nth(n-1) {
				t.Fatalf("seed %d: lane %d is not number %d of %x", seed, lane, n, got)
			}
		}
	}
}
