package bound

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"takt/twin/plant"
)

// Limits on the work for the bound on queueing.
const (
	maxQueued      = 10_000 // operations
	maxBottlenecks = 4
	weightRounds   = 30
)

// job is all the work that an order with a due date has for one set of resources. Times are in milliseconds.
type job struct {
	order           int32
	release, length float64
	due             float64 // after which its end makes the order later than it would be in an empty plant

	weight float64 // the part of the order's late cost that this set may charge
	left   float64 // of its length, while it is being timed
	late   float64 // its least end, less due; negative if it is early
}

// bottleneck is a set of resources for which orders must wait.
type bottleneck struct {
	resources float64
	jobs      []job   // by release
	promise   float64 // about how much tardiness it causes
}

// queueing bounds the tardiness that orders have, beyond that in an empty plant, by waiting for each other.
//
// An order's tardiness is at least any part of its late cost times how late it is, even where that is negative.
// So each of a few bottlenecks takes a part of what the ones before it have left, and their bounds add up.
func (c *chains) queueing() (least float64) {
	costs := make([]float64, len(c.Orders))
	for i := range costs {
		costs[i] = c.Orders[i].LateCost
	}
	var list []*bottleneck
	for _, p := range c.pools() {
		p.eachSet(func(set []int32, tasks []task) {
			if b := c.newBottleneck(len(set), tasks); b.promise > 0 {
				list = append(list, b)
			}
		})
	}
	slices.SortStableFunc(list, func(a, b *bottleneck) int { return cmp.Compare(b.promise, a.promise) })
	for _, b := range list[:min(len(list), maxBottlenecks)] {
		least += b.charge(costs)
	}
	return least
}

// newBottleneck joins the tasks of each order, which follow each other, into one job.
func (c *chains) newBottleneck(resources int, tasks []task) *bottleneck {
	b := &bottleneck{resources: float64(resources)}
	slices.SortFunc(tasks, func(a, b task) int { return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.head, b.head)) })
	for _, t := range tasks {
		o := &c.Orders[t.order]
		if o.Due == plant.Never || o.LateCost == 0 {
			continue
		}
		if n := len(b.jobs); n == 0 || b.jobs[n-1].order != t.order {
			b.jobs = append(b.jobs, job{order: t.order, release: float64(t.head), weight: o.LateCost})
		}
		j := &b.jobs[len(b.jobs)-1]
		j.length += float64(t.length)
		j.due = float64(max(o.Due, c.orders[t.order].done) - t.tail)
	}
	slices.SortStableFunc(b.jobs, func(a, b job) int { return cmp.Compare(a.release, b.release) })
	b.time()
	for _, j := range b.jobs {
		b.promise += j.weight * max(j.late, 0)
	}
	return b
}

// charge returns the highest bound that it finds with weights up to the orders' costs, and takes those weights off them.
// It raises the weights of late jobs and lowers those of early ones, in ever smaller steps.
func (b *bottleneck) charge(costs []float64) (best float64) {
	taken := make([]float64, len(b.jobs))
	for i := range b.jobs {
		b.jobs[i].weight = costs[b.jobs[i].order]
	}
	for round := range weightRounds {
		if bound := b.time(); bound > best {
			best = bound
			for i, j := range b.jobs {
				taken[i] = j.weight
			}
		}
		step := math.Exp2(math.Pow(0.88, float64(round)))
		for i := range b.jobs {
			if j := &b.jobs[i]; j.late > 0 {
				j.weight = min(j.weight*step, costs[j.order])
			} else {
				j.weight /= step
			}
		}
	}
	for i, j := range b.jobs {
		costs[j.order] -= taken[i]
	}
	return best
}

// time returns a bound on the weighted sum of how late the jobs are, and sets each one's share.
//
// It pools the resources into a single fast one, which always turns to the job with the most weight for its length.
// No schedule has a lower weighted sum of the mean moments at which the jobs are worked on,
// and a job ends at least half of its length after its own.
func (b *bottleneck) time() (sum float64) {
	const rounding = 0.01 // more than the error of these sums
	waiting := ranked[job]{first: func(a, b *job) bool { return a.weight*b.length > b.weight*a.length }}
	now, coming := 0.0, b.jobs
	for len(coming) > 0 || waiting.Len() > 0 {
		if waiting.Len() == 0 {
			now = max(now, coming[0].release)
		}
		for ; len(coming) > 0 && coming[0].release <= now; coming = coming[1:] {
			j := &coming[0]
			j.left, j.late = j.length, j.length/2-j.due-rounding
			heap.Push(&waiting, j)
		}
		j := waiting.items[0]
		work, until := j.left, now+j.left/b.resources
		if len(coming) > 0 && coming[0].release < until {
			until = coming[0].release
			work = min((until-now)*b.resources, j.left)
		}
		j.late += work / j.length * (now + until) / 2
		j.left -= work
		now = until
		if j.left == 0 {
			sum += j.weight * j.late
			heap.Pop(&waiting)
		}
	}
	return sum
}
