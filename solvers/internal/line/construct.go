package line

import (
	"math"
	"slices"

	"takt/solvers/internal/flow"
)

// beamSuits reports whether the jobs can be ordered afresh: moves are free, and every line takes them all alike.
func (s *searcher) beamSuits() bool {
	first := s.queues[0]
	for _, q := range s.queues {
		if q.Kind != first.Kind || !takes(first, q.Jobs) {
			return false
		}
	}
	return s.task.MoveCost == 0
}

// course is the jobs as a beam sees them from one end of the queue. A line
// runs as long if the jobs go through it in reverse, from its last machine to its first.
// A lane is a job's index in a course, and so its place in the vectors that price all jobs at once.
type course struct {
	backwards bool
	head      []flow.Tick
	job       []int32 // by lane, as are the next three
	times     [][]flow.Tick
	pool      flow.Pool
	prizes    []float64
}

func newCourse(s *searcher, backwards bool) *course {
	c := &course{backwards: backwards, head: s.queues[0].Head, prizes: make([]float64, s.jobs)}
	for _, q := range s.queues {
		c.job = append(c.job, q.Jobs...)
	}
	for _, job := range c.job {
		c.times = append(c.times, slices.Clone(s.queues[0].Times(job)))
	}
	if backwards {
		c.head = make([]flow.Tick, len(c.head))
		for _, times := range c.times {
			slices.Reverse(times)
		}
	}
	c.pool = flow.NewPool(c.times)
	return c
}

// tail returns the tail that the start of this course is to the opposite one.
func (c *course) tail(start []int32) []flow.Tick {
	head := slices.Clone(c.head)
	for _, lane := range start {
		flow.Advance(head, c.times[lane])
	}
	slices.Reverse(head)
	return head[1:]
}

// maxWidth bounds a beam's memory, and the time that it takes between two looks at the clock.
const maxWidth = 1 << 15

// construct runs ever wider beams until a share of the run is spent, and leaves the queues at the best result.
//
// A beam finds a good start but has no eye for the end. So on a single line the beams
// take turns from either end, and each ends with the first jobs of the one before.
func (s *searcher) construct(share float64) {
	b, this, opposite := newBeam(s), newCourse(s, false), newCourse(s, true)
	opposite.prizes = this.prizes
	best := s.copyQueues(nil)
	var ending []int32
	least := b.target
	for round, width := 0, 1.0; ; round++ {
		began := s.spent()
		b.course = this
		order, counts, ok := b.build(int(width), ending, opposite.tail(ending))
		if !ok {
			break
		}
		b.learn(order, round)
		slices.Reverse(ending)
		counts[0] += len(ending)
		b.deal(append(order, ending...), counts)
		s.record()
		if b.target < least {
			least, best = b.target, s.copyQueues(best)
		}
		if len(s.queues) == 1 {
			this, opposite, ending = opposite, this, order[:min(len(b.head)*3/4, len(order)/4)]
		}
		// The next beam is wider, but must fit into what is left. A few jobs need no wide one.
		spent := s.spent()
		fits := (share - spent) / max(spent-began, 1e-9) * math.Floor(width)
		width = min(width*1.1, maxWidth)
		if fits < width || int(width) > s.jobs*s.jobs*s.jobs {
			break
		}
	}
	for i, jobs := range best {
		s.queues[i].Set(jobs)
	}
}

// learn raises the prizes of the jobs that came late, by less and less.
func (b *beam) learn(order []int32, round int) {
	rate := 0.03 * b.meanTime * float64(len(b.times[0])) / (1 + float64(round)/10)
	for place, lane := range order {
		late := (float64(place) + 0.5) / float64(len(order))
		b.prizes[lane] += rate * (late*late*late - 0.25) // 0 on average
	}
}

// deal sets the queues to a result, and aims the next one at their mean span.
func (b *beam) deal(order []int32, counts []int) {
	total := int64(0)
	for line, q := range b.queues {
		b.one = b.one[:0]
		for _, lane := range order[:counts[line]] {
			b.one = append(b.one, b.job[lane])
		}
		order = order[counts[line]:]
		if b.backwards {
			slices.Reverse(b.one)
		}
		q.Set(b.one)
		total += int64(q.Span)
	}
	b.target = total / int64(len(b.queues))
}
