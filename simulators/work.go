package simulators

import (
	"math"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// work lets time pass. Nothing may be due before its end.
func (f *Floor) work(to plant.Time) {
	if to <= f.now {
		return
	}
	for _, j := range f.active {
		if j.working && j == j.batch[0] {
			j.machine.worked += to - f.now
		}
		switch {
		case !j.working:
		case j.setup > 0:
			j.setup -= to - f.now
		default:
			before := j.made()
			j.left -= to - f.now
			o := f.output(j)
			o.units += j.made() - before
			if j.machine.capacity == 0 { // a batch machine gives all its units at the end
				o.add(plant.Span{From: f.now, To: to}, before, j.made())
			}
			j.countShots()
		}
	}
	f.now = to
}

// countShots adds a job's new cycles to its machine's counter and its mold's wear.
func (j *job) countShots() {
	cycles := j.countCycles()
	j.machine.count += cycles
	if j.mold != nil {
		j.mold.shots += cycles
	}
}

// endWork ends the jobs whose work is done, and reports whether there were any.
func (f *Floor) endWork() (changed bool) {
	for _, j := range f.active {
		if j.halfCount > 0 && j.length > 0 && j.done() >= j.halfCount {
			j.halfCount = 0
			f.report(j, payload{"done": j.done()})
		}
		if j.setup+j.left > 0 || j.length == 0 && !j.ran { // a run of no length still waits for its inputs
			continue
		}
		j.countShots()
		if j.length == 0 {
			f.output(j).units += j.units
		}
		if !j.short {
			f.finished[j.operationID] = f.now
		}
		j.end, changed = f.now, true
		if j.reports() {
			f.reportEnd(j)
		}
		f.sendCount(j.machine)
		j.release()
	}
	f.dropEnded()
	return changed
}

// reportEnd says that a job has made all its units.
func (f *Floor) reportEnd(j *job) {
	state := reading.Finished
	if j.short {
		state = reading.Stopped
	}
	f.report(j, payload{"state": state, "at": date(j.end), "done": sixDecimals(j.before + j.units)})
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

// beginWork pauses and resumes the jobs under way, then starts one more at each site if it can. It reports whether any work began.
// Work that is going on keeps its worker and its share of the pools, as far as they are there.
func (f *Floor) beginWork() (changed bool) {
	for _, p := range f.pools {
		p.taken = 0
	}
	for _, j := range f.active {
		switch {
		case j != j.batch[0]:
		case j.working && j.settingUp == (j.setup > 0) && f.canWork(j):
			f.goOn(j)
		default:
			j.pause()
		}
	}
	for _, j := range f.active {
		if j == j.batch[0] && !j.working && f.canWork(j) {
			f.goOn(j)
			changed = true
		}
	}
	if changed {
		return true
	}
	for _, s := range f.sites {
		changed = f.startNext(s) || changed
	}
	return changed
}

// attendant returns the worker that a job needs at present, or nil.
func (j *job) attendant() *resource {
	if j.setup > 0 || j.machine.attended && j.left > 0 { // work that takes no time waits for nobody
		return j.worker
	}
	return nil
}

// canWork reports whether a job and the rest of its batch have all that their setup or run needs now.
func (f *Floor) canWork(j *job) bool {
	w := j.attendant()
	if !f.able(j.machine) || !f.able(w) || w != nil && w.job != nil && w.job != j {
		return false
	}
	for _, member := range j.batch {
		paused, until := within(member.pauses, f.now)
		f.stopAt(until)
		if paused || !f.able(member.mold) || j.setup == 0 && (!f.supplied(member) || member.mold.needsService(member)) {
			return false
		}
	}
	return f.poolsSuffice(j)
}

func (j *job) pause() {
	for _, member := range j.batch {
		member.working = false
	}
	if j.worker != nil && j.worker.job == j {
		j.worker.job = nil
	}
}

// goOn lets a job and the rest of its batch work, and has the floor stop when one of them has something to do or say.
func (f *Floor) goOn(j *job) {
	j.settingUp = j.setup > 0
	f.stopAt(f.now + j.machine.lasts - j.machine.worked)
	if w := j.attendant(); w != nil {
		w.job = j
	}
	for _, need := range f.needs(j) {
		need.pool.taken += need.amount
	}
	for _, member := range j.batch {
		member.working = true
		if j.settingUp {
			f.stopAt(f.now + j.setup)
			continue
		}
		if !member.ran {
			member.ran = true
			f.noteLongWait(member)
		}
		f.stopAt(f.now + member.left)
		f.stopAt(f.now + member.mold.untilService(member))
		if member.halfCount > 0 {
			f.stopAt(f.now + member.untilMade(member.halfCount))
		}
	}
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
	for _, j := range next.batch {
		f.timeRun(j)
		f.seize(j)
		if j.reports() {
			f.report(j, payload{"state": reading.Started})
		}
	}
	shareRun(next.batch)
	f.goOn(next)
	return true
}

// waiting reports whether a job is yet to start. One that another site's newer plan has taken is not.
func (f *Floor) waiting(j *job) bool { return !j.started && f.jobs[j.part] == j }

// readyOn returns the first job in a machine's queue, or on an unlimited machine any, if all that it needs is there.
func (f *Floor) readyOn(r *resource) *job {
	for len(r.queue) > 0 && !f.waiting(r.queue[0]) {
		r.queue = r.queue[1:]
	}
	for _, j := range r.queue {
		switch {
		case !f.waiting(j):
		case !f.reached(j.row.Start):
			return nil
		case r.free() && f.loadBatch(j) && f.canWork(j):
			return j
		case !r.unlimited:
			return nil
		}
	}
	return nil
}

// seize starts a job, which takes its machine and its mold.
func (f *Floor) seize(j *job) {
	j.started, f.active = true, append(f.active, j)
	if !j.machine.unlimited {
		j.machine.job = j.batch[0]
	}
	if j.mold != nil {
		j.mold.job = j
	}
	f.output(j).job = j
}

// stop ends the job on a machine with units left, once a third of its run is done, and reports whether it did.
// It leaves a batch of several alone.
func (f *Floor) stop(r *resource) bool {
	j := r.job
	if j == nil || j.ended || len(j.batch) > 1 || j.length == 0 || j.done() >= j.quantity {
		return false
	}
	if third := f.now + j.setup + j.until(1.0/3); !f.reached(third) {
		return false
	}
	if next := math.Floor(j.before) + 1; j.number > 1 && !f.reached(f.now+j.untilMade(next)) { // else it would repeat the last stop
		return false
	}
	f.sendCount(r)
	f.report(j, payload{"state": reading.Stopped, "done": j.done()})
	f.say("%s/%s stops on %s with %g done", j.order, j.operation, r.id, j.done())
	j.release()
	r.job = nil
	f.dropEnded()
	return true
}

// slowDown makes a machine's runs take longer than the standard by a share, from now on.
func (f *Floor) slowDown(r *resource, share float64) {
	for _, j := range f.active {
		if j.machine == r {
			j.retime(plant.Work(float64(j.left) * (1 + share) / (1 + r.slow)).Round())
		}
	}
	r.slow = share
	f.say("%s takes %.0f%% longer than the standard", r.id, 100*share)
}
