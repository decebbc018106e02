package simulators

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// fail breaks a resource for some time, and reports an estimate unless that is 0. A machine with a counter only says that it has stopped.
func (f *Floor) fail(r *resource, truth, estimate plant.Time) {
	r.broken, r.mended, r.foreign = true, max(r.mended, f.now+truth), 0
	p := payload{"state": reading.Down}
	if estimate > 0 {
		p["repair"] = estimate.String()
	}
	if r.counter == "" {
		f.send(r.address(), p)
	}
	f.say("%s is down for %s", r.id, truth)
}

// breakAndMend lets resources fail and come back, and reports whether any did.
func (f *Floor) breakAndMend() (changed bool) {
	for _, s := range f.sites {
		for _, r := range s.resources {
			changed = f.failOrMend(r) || changed
		}
		changed = f.breakLine(s) || changed
	}
	if f.plays(Fleet) {
		for _, r := range f.carriers {
			changed = f.failOrMend(r) || changed
		}
	}
	return changed
}

// failOrMend lets a resource fail or come back if that is due, and reports whether it did.
func (f *Floor) failOrMend(r *resource) bool {
	s := &f.scenario
	if r.broken {
		if f.reached(r.mended) {
			r.broken = false
			if r.counter == "" || r.foreign != 0 {
				f.send(r.address(), payload{"state": reading.Up})
			}
			f.say("%s is up again", r.id)
		}
		return !r.broken
	}
	if !f.isDue(r) || !f.reached(r.mended+plant.Second) {
		return false
	}
	truth := exponential(r.random, length(cmp.Or(r.habits.MTTR, s.MTTR)))
	estimate := wholeSeconds(around(r.random, truth, s.Misjudge))
	if r.random.Float64() < s.NoEstimate {
		estimate = 0
	}
	r.fails, r.lasts = 0, 0
	f.fail(r, truth, estimate)
	return true
}

// isDue reports whether a resource has come to its next failure, which it draws if it has none.
func (f *Floor) isDue(r *resource) bool {
	mtbf := f.scenario.MTBF
	switch r.kind {
	case reading.Worker:
		mtbf = f.scenario.WorkerMTBF
	case reading.Mold:
		mtbf = f.scenario.MoldMTBF
	}
	switch {
	case r.unlimited || f.settling:
		return false
	case r.habits.MTBF > 0:
		if r.lasts == 0 {
			r.lasts = r.worked + exponential(r.random, length(r.habits.MTBF))
		}
		return r.worked >= r.lasts
	case mtbf == 0:
		return false
	case r.fails == 0:
		r.fails = f.now + exponential(r.random, length(mtbf))
	}
	return f.reached(r.fails)
}

// exponential draws whole seconds, and at least one.
func exponential(random *rand.Rand, mean plant.Time) plant.Time {
	return wholeSeconds(plant.Time(random.ExpFloat64() * float64(mean)))
}

func wholeSeconds(d plant.Time) plant.Time { return max(d/plant.Second, 1) * plant.Second }

// longestLineRepair is the longest breakdown by the per_line rule, in time units.
const longestLineRepair = 99

// drawLineFailures picks the moments of a site's failures by the per_line rule, from its first plan with work.
func (f *Floor) drawLineFailures(s *site, rows []plant.Row, start plant.Time) {
	var entries []plant.Time // when each order comes on the line
	seen := map[string]bool{}
	for _, row := range rows {
		if !seen[row.Order] && start+row.Start >= f.now {
			entries = append(entries, start+row.Start)
		}
		seen[row.Order] = true
	}
	if s.failures != nil || len(entries) < 3 {
		return
	}
	first, last := entries[0], entries[len(entries)-2] // until then at least two orders wait
	s.failures = make([]plant.Time, f.scenario.PerLine)
	for i := range s.failures {
		s.failures[i] = first + plant.Time(s.random.Float64()*float64(last-first))
	}
	slices.Sort(s.failures)
}

// breakLine breaks a working machine once the next moment has come and the last one is mended.
func (f *Floor) breakLine(s *site) bool {
	if len(s.failures) == 0 || !f.reached(s.failures[0]) {
		return false
	}
	var working []*resource
	for _, r := range s.resources {
		if r.broken {
			return false
		}
		if r.kind == reading.Machine && r.job != nil && r.job.working && f.reached(r.mended+plant.Second) {
			working = append(working, r)
		}
	}
	if len(working) == 0 {
		return false
	}
	s.failures = s.failures[1:]
	machine := working[int(s.random.Float64()*float64(len(working)))] // one draw, however many work
	repair := plant.Time(1+s.random.IntN(longestLineRepair)) * s.timeUnit
	f.fail(machine, repair, repair)
	return true
}
