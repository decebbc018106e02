package simulators

import (
	"slices"

	"takt/twin/plant"
)

// loadBatch gathers the jobs that go onto a machine with the first in its queue, and reports whether all of them are there.
// A batch machine takes those that are planned to start together, as far as they are of one family and fit.
func (f *Floor) loadBatch(first *job) bool {
	first.batch = []*job{first}
	if r := first.machine; r.capacity > 0 {
		load := first.recipe.Load
		for _, j := range r.queue[slices.Index(r.queue, first)+1:] {
			if j.row.Start > first.row.Start {
				break
			}
			if f.waiting(j) && j.row.End == first.row.End && j.row.Family == first.row.Family && load+j.recipe.Load <= r.capacity+tiny {
				first.batch, load = append(first.batch, j), load+j.recipe.Load
			}
		}
	}
	return !slices.ContainsFunc(first.batch, func(j *job) bool { return !f.arrived(j) || !f.hasMold(j) })
}

// shareRun gives the jobs of a batch one setup and one run, each as long as the longest.
func shareRun(batch []*job) {
	var setup, run plant.Time
	for _, j := range batch {
		setup, run = max(setup, j.setup), max(run, j.left)
	}
	for _, j := range batch {
		j.batch, j.setup = batch, setup
		j.length, j.left = j.length+run-j.left, run
	}
}
