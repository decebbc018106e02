package simulators

import (
	"takt/twin/plant"
	"takt/twin/reading"
)

// signals are what a machine sends that knows no order numbers: a count of its cycles, and whether it is producing.
type signals struct {
	counter     string // the name of the count; empty on other machines
	count, sent int
	sentAt      plant.Time // 0 before its first count
	producing   bool
	since       plant.Time // when that last changed
}

// signal has each machine with a counter say when it begins or ceases to produce, and send its count when that is due.
func (f *Floor) signal() {
	for _, s := range f.sites {
		for _, r := range s.resources {
			if r.counter == "" {
				continue
			}
			producing := r.job != nil && r.job.working && r.job.setup == 0
			if r.sentAt == 0 || r.producing && (!producing || f.now >= r.sentAt+length(f.scenario.CountEvery)) {
				f.sendCount(r)
			}
			if producing != r.producing {
				r.producing, r.since, r.sentAt = producing, f.now, f.now
				f.send(r.address(), r.status())
			}
			if producing {
				f.stopAt(r.sentAt + length(f.scenario.CountEvery))
			}
		}
	}
}

func (r *resource) status() payload {
	switch {
	case r.producing:
		return payload{"state": "running"}
	case r.broken:
		return payload{"state": "stopped", "reason": "fault"}
	}
	return payload{"state": "stopped"}
}

// sendCount sends a machine's count, if it has a counter and the count is new.
func (f *Floor) sendCount(r *resource) {
	if r.counter != "" && (r.sentAt == 0 || r.count != r.sent) {
		f.send(r.address(), payload{r.counter: r.count})
	}
	r.sent, r.sentAt = r.count, f.now
}

// closeAfter is how long a plan may misread a counter before an operator notices.
const closeAfter = 30 * plant.Minute

// closeByHand reports the end of a job on a machine with a counter, if a plan still has it long after.
// That happens when takt has given some of its cycles to another job, or to none.
func (f *Floor) closeByHand(j *job) {
	if j.machine.counter != "" && j.end != 0 && f.now >= j.end+closeAfter {
		f.reportEnd(j)
		j.end = f.now // if takt does not take that time, the next report gives a later one
		f.say("%s/%s is closed by hand, since takt has not counted all of it", j.order, j.operation)
	}
}

// ownStop reports whether a breakdown in a plan is what takt has read into a stop of the machine, and not one that others reported.
func (r *resource) ownStop(breakdown plant.Span) bool {
	return r.since > breakdown.From || !r.producing && r.since > 0 && breakdown.From < r.since+closeAfter
}

// denyBreakdown reports a sound machine as up, if a plan still has it down long after it stopped.
func (f *Floor) denyBreakdown(r *resource, breakdown plant.Span) {
	if !r.broken && breakdown.To > f.now && f.now >= max(breakdown.From, r.mended)+closeAfter {
		r.mended = f.now
		f.send(r.address(), payload{"state": reading.Up})
		f.say("%s is reported as up, since takt has taken its stop for a breakdown", r.id)
	}
}
