package simulators

import (
	"cmp"
	"math"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// step names an operation of an order, and part one run of it.
type (
	step struct{ order, operation string }
	part struct {
		step
		number int
	}
)

// handover is a step whose result a job needs, and the time that it is on the way.
type handover struct {
	step
	site string
	time plant.Time
}

// job is one row of a plan, and what became of it.
type job struct {
	part
	site                  *site
	row                   plant.Row // as last planned before it started, in Unix milliseconds
	machine, worker, mold *resource
	needs                 []handover
	resumes               *job       // the part before it
	successor             *job       // the order's next job at this site
	turn                  int        // its place in the site's plan
	listed                plant.Time // when a plan last had it

	started, working, ended bool
	setup, run              plant.Time // work left
	wholeRun                plant.Time
	quantity, units         float64    // of the order, and of this part
	countAt                 plant.Time // the run left at which it reports a count; 0 for never
}

func (f *Floor) newJob(s *site, key part, row plant.Row, quantity float64) *job {
	j := &job{
		part: key, site: s, row: row,
		setup: row.SetupTime, run: row.RunTime,
		quantity: quantity, units: cmp.Or(row.Quantity, quantity),
		machine: f.resource(reading.Machine, row.Machine),
		worker:  f.resource(reading.Worker, row.Worker),
		mold:    f.resource(reading.Mold, row.Mold),
	}
	if s.reports && f.scenario.Vary > 0 {
		j.run = around(f.dice(key.order, key.operation), j.run, f.scenario.Vary)
	}
	j.wholeRun = j.run
	if s.reports && j.units >= 2 { // it reports a count when half its units are made
		j.countAt = plant.Time(float64(j.run) * (1 - math.Floor(j.units/2)/j.units))
	}
	return j
}

// done returns the order's good units of this operation so far.
func (j *job) done() float64 {
	made := j.units * float64(j.wholeRun-j.run+1) / float64(max(j.wholeRun, 1)) // the 1 makes up for rounding
	return max(j.quantity-j.units, 0) + math.Floor(min(made, j.units))
}

func (f *Floor) report(j *job, p payload) {
	p["machine"] = j.machine.id
	f.send(reading.Address{Source: j.site.id, Kind: reading.Operation, ID: j.order, Operation: j.operation}, p)
}

// work lets time pass. Nothing may be due before its end.
func (f *Floor) work(to plant.Time) {
	if to <= f.now {
		return
	}
	for _, j := range f.active {
		if j.working {
			setup := min(j.setup, to-f.now)
			j.setup, j.run = j.setup-setup, j.run-(to-f.now-setup)
		}
	}
	f.now = to
}

// endWork ends the jobs whose work is done, and reports whether there were any.
func (f *Floor) endWork() (changed bool) {
	for _, j := range f.active {
		if j.countAt > 0 && j.run <= j.countAt {
			j.countAt = 0
			f.report(j, payload{"done": j.done()})
		}
		if j.setup+j.run > 0 {
			continue
		}
		f.finished[j.step], changed = f.now, true
		if j.site.reports {
			f.report(j, payload{"state": reading.Finished})
		}
		j.release()
	}
	f.dropEnded()
	return changed
}

func (f *Floor) dropEnded() {
	f.active = slices.DeleteFunc(f.active, func(j *job) bool { return j.ended })
}

// release ends a job. On a blocking line it keeps its machine; see [resource.free].
func (j *job) release() {
	j.ended, j.working = true, false
	for _, r := range []*resource{j.worker, j.mold} {
		if r != nil && r.job == j {
			r.job = nil
		}
	}
}

// free reports whether no job is on a machine.
func (r *resource) free() bool {
	if j := r.job; j != nil && j.ended && (!j.site.blocking || j.successor == nil || j.successor.started) {
		r.job = nil
	}
	return r.job == nil
}

// beginWork pauses and resumes the jobs under way, then starts one more at each site if it can. It reports whether any started.
func (f *Floor) beginWork() (changed bool) {
	for _, j := range f.active {
		j.working = j.working && f.canWork(j)
		if j.worker != nil && j.worker.job == j && (!j.working || j.attendant() == nil) { // free during a pause, or after the setup
			j.worker.job = nil
		}
	}
	for _, j := range f.active {
		if j.working || f.canWork(j) {
			f.resume(j)
		}
	}
	for _, s := range f.sites {
		changed = f.startNext(s) || changed
	}
	return changed
}

// attendant returns the worker that a job needs at present, or nil.
func (j *job) attendant() *resource {
	if j.setup > 0 || j.machine.attended && j.run > 0 { // work that takes no time waits for nobody
		return j.worker
	}
	return nil
}

func (f *Floor) canWork(j *job) bool {
	w := j.attendant()
	return f.able(j.machine) && f.able(j.mold) && f.able(w) && (w == nil || w.job == nil || w.job == j)
}

func (f *Floor) resume(j *job) {
	j.working = true
	if w := j.attendant(); w != nil {
		w.job = j
	}
	f.stopAt(f.now + j.setup)
	f.stopAt(f.now + j.setup + j.run - j.countAt)
}

// startNext starts the job that comes first in a site's plan, of those that have all they need.
func (f *Floor) startNext(s *site) bool {
	var next *job
	for _, r := range s.resources {
		if j := f.readyOn(r); j != nil && (next == nil || j.turn < next.turn) {
			next = j
		}
	}
	if next == nil {
		return false
	}
	f.seize(next)
	if s.reports {
		f.report(next, payload{"state": reading.Started})
	}
	f.resume(next)
	return true
}

// readyOn returns the first job in a machine's queue, or on an unlimited machine any, if all that it needs is there.
func (f *Floor) readyOn(r *resource) *job {
	void := func(j *job) bool { return j.started || f.jobs[j.part] != j } // another site's newer plan has taken it
	for len(r.queue) > 0 && void(r.queue[0]) {
		r.queue = r.queue[1:]
	}
	for _, j := range r.queue {
		switch {
		case void(j):
		case !f.reached(j.row.Start):
			return nil
		case r.free() && f.hasPart(j) && f.hasMold(j) && f.canWork(j):
			return j
		case !r.unlimited:
			return nil
		}
	}
	return nil
}

// hasPart reports whether the order has come to the machine. For what comes from a site that
// others simulate, the floor has only the planned start to go by.
func (f *Floor) hasPart(j *job) bool {
	if _, done := f.finished[j.step]; done {
		return true
	}
	if j.resumes != nil && !j.resumes.ended {
		return false
	}
	return !slices.ContainsFunc(j.needs, func(h handover) bool {
		at, done := f.finished[h.step]
		return f.plays(h.site) && (!done || !f.reached(at+h.time))
	})
}

// seize starts a job, which takes its machine and its mold.
func (f *Floor) seize(j *job) {
	j.started, f.active = true, append(f.active, j)
	if !j.machine.unlimited {
		j.machine.job = j
	}
	if j.mold != nil {
		j.mold.job = j
	}
}

// stop ends the job on a machine with units left, once a third of its run is done, and reports whether it did.
func (f *Floor) stop(r *resource) bool {
	j := r.job
	if j == nil || j.ended || j.done() >= j.quantity {
		return false
	}
	if third := f.now + j.setup + j.run - j.wholeRun*2/3; !f.reached(third) {
		return false
	}
	f.report(j, payload{"state": reading.Stopped, "done": j.done()})
	f.say("%s/%s stops on %s with %g done", j.order, j.operation, r.id, j.done())
	j.release()
	r.job = nil
	f.dropEnded()
	return true
}
