package flow

import (
	"slices"
	"sort"

	"takt/internal/core/engine"
)

// Tick is a moment from the problem's Now, or a length, in a model's unit.
type Tick = int32

// Line is one blocking line, as the jobs that are already on it leave it.
//
// A head says when each machine is free again, and ends with one extra zero. A tail says how long
// the line still runs once each machine is free. A span is when the last waiting job leaves the line.
type Line struct {
	Machines int
	// Head is the head before the first waiting job.
	Head []Tick
	// PastEnd is when the jobs that are already on it have left.
	PastEnd Tick
	// Kind is the same for lines on which all jobs have the same times.
	Kind int
	// Plain says that no later downtime or release makes work wait, so that heads and tails give exact spans.
	Plain bool

	first    int32  // its first machine
	times    []Tick // by job, then machine; negative for a job that cannot run here
	pauses   [][]pause
	releases []Tick  // by job
	ranks    []int32 // by job: its place in the baseline's queue of this line, or None
}

type pause struct{ from, to Tick }

// Times returns a job's time on each machine.
func (l *Line) Times(job int32) []Tick { return l.times[int(job)*l.Machines:][:l.Machines] }

// Takes reports whether a job can run on the line.
func (l *Line) Takes(job int32) bool { return l.times[int(job)*l.Machines] >= 0 }

// Rank returns a job's place in the baseline's queue of this line, or None.
func (l *Line) Rank(job int32) int32 { return l.ranks[job] }

// Advance runs a job with these times behind a head, and makes that the job's own (Eq. 1-5 of
// Zhang, Han et al. 2022): a job leaves a machine once it is done there and the next one is free.
func Advance(head, times []Tick) {
	leaves, next := head[0], head[1:len(times)+1]
	head = head[:len(times)]
	for k, time := range times {
		leaves = max(leaves+time, next[k])
		head[k] = leaves
	}
}

// retreat is the mirror of [Advance]: it puts a job in front of a tail.
func retreat(tail, times []Tick) {
	tail = tail[:len(times)]
	rest := tail[len(tail)-1]
	for k := len(times) - 1; k > 0; k-- {
		rest = max(rest+times[k], tail[k-1])
		tail[k] = rest
	}
	tail[0] = rest + times[0]
}

// Meet returns the span of a head followed by a tail.
func Meet(head, tail []Tick) (span Tick) {
	for k, rest := range tail {
		span = max(span, head[k]+rest)
	}
	return span
}

// span times jobs one by one, with releases and downtimes. Head is scratch memory.
func (l *Line) span(jobs []int32, head []Tick) Tick {
	copy(head, l.Head)
	leaves := Tick(0)
	for _, job := range jobs {
		leaves = l.open(0, max(head[0], l.releases[job]))
		for k, time := range l.Times(job) {
			leaves = max(l.finish(k, leaves, time), head[k+1])
			if k+1 < l.Machines {
				leaves = l.open(k+1, leaves)
			}
			head[k] = leaves
		}
	}
	return leaves
}

// ahead returns the pauses of a machine that end after t.
func (l *Line) ahead(machine int, t Tick) []pause {
	pauses := l.pauses[machine]
	if len(pauses) == 0 {
		return nil
	}
	return pauses[sort.Search(len(pauses), func(i int) bool { return pauses[i].to > t }):]
}

// open returns the first moment from t on at which a machine is up.
func (l *Line) open(machine int, t Tick) Tick {
	if pauses := l.ahead(machine, t); len(pauses) > 0 && pauses[0].from <= t {
		return pauses[0].to
	}
	return t
}

// finish returns the end of work that starts while its machine is up.
func (l *Line) finish(machine int, start, work Tick) Tick {
	end := start + work
	for _, p := range l.ahead(machine, start) {
		if p.from >= end {
			break
		}
		end += p.to - p.from
	}
	return end
}

// home returns how many of these jobs the baseline has on this line.
func (l *Line) home(jobs []int32) (n int) {
	for _, job := range jobs {
		if l.ranks[job] != engine.None {
			n++
		}
	}
	return n
}

// kept returns the most jobs that stand in the baseline's order. Tails is scratch memory for as many as there are jobs.
func (l *Line) kept(jobs, tails []int32) int {
	tails = tails[:0]
	for _, job := range jobs {
		switch rank := l.ranks[job]; {
		case rank == engine.None:
		case len(tails) == 0 || tails[len(tails)-1] < rank:
			tails = append(tails, rank)
		default:
			at, _ := slices.BinarySearch(tails, rank)
			tails[at] = rank
		}
	}
	return len(tails)
}

// MeanTime returns the mean time of these jobs' operations.
func (l *Line) MeanTime(jobs []int32) float64 {
	sum := 0.0
	for _, job := range jobs {
		for _, time := range l.Times(job) {
			sum += float64(time)
		}
	}
	return sum / float64(max(len(jobs)*l.Machines, 1))
}
