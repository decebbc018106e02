package line

import (
	"math"
	"slices"

	"takt/solvers/internal/flow"
)

// annealer moves jobs within and between queues, and accepts a loss by chance.
//
// A move first draws the loss that it may cause. It then prices one job or stretch at all places of a
// queue at once, picks one of the places that seem good enough, and times that one exactly.
//
// With several lines only the longest counts, which gives the others nothing to go by. So the annealer
// minimises a soft maximum: softness × log Σ exp(span / softness).
type annealer struct {
	*searcher
	temperature, softness float64
	reference             flow.Tick // the span whose weight is 1
	weights               []float64 // exp((span - reference) / softness), by line
	total                 float64   // of the weights and that of the past's end
	good                  flow.Set

	a, b    int     // the lines of the move
	allowed float64 // its loss

	saved   flow.Queues // as they were before a ruin
	removed []int32
}

// exchange swaps a stretch of line a with one of line b. Either may be empty. On one line they do not overlap.
type exchange struct{ from, to, otherFrom, otherTo int }

func newAnnealer(s *searcher) *annealer {
	return &annealer{searcher: s, weights: make([]float64, len(s.queues)), good: make(flow.Set, flow.Words(s.jobs+1))}
}

// cool anneals for some iterations, or for a share of what is left of the run.
func (s *annealer) cool(c cooling, iterations, share float64) {
	for lap := s.lap(iterations, share); !s.done; {
		progress := s.progress(lap)
		if progress >= 1 {
			return
		}
		heat := s.meanTime * c.from * math.Pow(c.to/c.from, progress)
		s.temperature, s.softness = heat/float64(len(s.queues)), 6*heat
		s.weigh()
		for i := 0; i < 2*iterationEffort && s.spend(1); i++ {
			s.move()
		}
	}
}

func (s *annealer) weight(span flow.Tick) float64 {
	return math.Exp(float64(span-s.reference) / s.softness)
}

// weigh brings the weights up to date with the queues.
func (s *annealer) weigh() {
	s.reference = s.task.PastEnd
	for _, q := range s.queues {
		s.reference = max(s.reference, q.Span)
	}
	s.total = s.weight(s.task.PastEnd)
	for i, q := range s.queues {
		s.weights[i] = s.weight(q.Span)
		s.total += s.weights[i]
	}
}

// room returns the largest sum of spans that the lines of the move may have, if the loss in time is at most loss.
func (s *annealer) room(loss float64) float64 {
	if s.total == s.weights[s.a] && s.a == s.b { // nothing else is nearly as long
		return float64(s.queues[s.a].Span) + loss
	}
	free := s.weights[s.a] + s.total*(math.Exp(loss/s.softness)-1)
	if s.a == s.b {
		return float64(s.reference) + s.softness*math.Log(max(free, 0))
	}
	return 2 * (float64(s.reference) + s.softness*math.Log(max(free+s.weights[s.b], 0)/2))
}

// move draws two lines, a job of the first, the loss that is allowed, and a kind of move.
func (s *annealer) move() {
	s.a, s.b = 0, 0
	if lines := len(s.queues); lines > 1 {
		s.a = s.IntN(lines)
		s.b = s.a
		if s.IntN(4) > 0 {
			s.b = s.IntN(lines)
		}
	}
	a, b := s.queues[s.a], s.queues[s.b]
	if len(a.Jobs) == 0 {
		return
	}
	s.allowed = s.temperature * s.ExpFloat64()
	place := s.IntN(len(a.Jobs))
	blind := 5 // moves of a hundred; more where prices are rough or cannot be had
	if !a.Plain || !b.Plain || a.Kind != b.Kind {
		blind = 50
	}
	switch draw := s.IntN(100); {
	case draw >= 95 && s.task.MoveCost > 0:
		s.sendHome(place)
	case s.IntN(100) < blind:
		s.blindMove(place)
	case draw < 32 || a.Kind != b.Kind:
		s.insert(place)
	case draw < 63:
		s.swap(place)
	case draw < 77 && a != b:
		s.crossOver(place)
	default:
		s.splice(place)
	}
}

// blindMove tries an exchange without pricing it first. On a plain line it stays within the few places where prices mislead.
func (s *annealer) blindMove(place int) {
	a, b := s.queues[s.a], s.queues[s.b]
	e := exchange{from: place, to: min(place+1+s.IntN(2), len(a.Jobs)), otherFrom: s.IntN(len(b.Jobs) + 1)}
	if a == b && (a.Plain || s.IntN(2) == 0) {
		e.otherFrom = min(e.to+s.IntN(3), len(b.Jobs))
	}
	e.otherTo = min(e.otherFrom+s.IntN(3), len(b.Jobs))
	if a != b || e.otherFrom >= e.to || e.otherTo <= e.from {
		s.try(e)
	}
}

// sendHome puts a job behind the one that comes next before it in the baseline, which saves a move.
func (s *annealer) sendHome(place int) {
	job := s.queues[s.a].Jobs[place]
	s.b = slices.IndexFunc(s.queues, func(q *flow.Queue) bool { return q.Rank(job) >= 0 })
	if s.b < 0 {
		return
	}
	if at := homePlace(s.queues[s.b], job); s.a != s.b || at != place {
		s.try(exchange{from: place, to: place + 1, otherFrom: at, otherTo: at})
	}
}

// insert moves one job.
func (s *annealer) insert(place int) {
	a, b := s.queues[s.a], s.queues[s.b]
	if job := a.Jobs[place]; b.Takes(job) {
		if at, ok := s.pick(b.Insertions(job), a.Without(place, place+1), place, place+1); ok {
			s.try(exchange{from: place, to: place + 1, otherFrom: at, otherTo: at})
		}
	}
}

// swap exchanges two jobs.
func (s *annealer) swap(place int) {
	a, b := s.queues[s.a], s.queues[s.b]
	if b.Takes(a.Jobs[place]) {
		if at, ok := s.pick(b.Swaps(a, place), 0, place, place+1); ok {
			s.try(exchange{from: place, to: place + 1, otherFrom: at, otherTo: at + 1})
		}
	}
}

// splice moves a stretch of jobs.
func (s *annealer) splice(place int) {
	a, b := s.queues[s.a], s.queues[s.b]
	to := min(place+2+s.IntN(12), len(a.Jobs))
	if at, ok := s.pick(b.Splices(a, place, to), a.Without(place, to)-a.Relaxed, place, to); ok {
		s.try(exchange{from: place, to: to, otherFrom: at, otherTo: at})
	}
}

// crossOver exchanges the ends of two queues, cut at about the same place so that both stay about as long.
func (s *annealer) crossOver(place int) {
	a, b := s.queues[s.a], s.queues[s.b]
	prices := b.Splices(a, place, place)
	first := min(max(place-1, 0), len(prices)-1)
	if at, ok := s.pick(prices[first:min(first+3, len(prices))], 0, place, len(a.Jobs)); ok {
		s.try(exchange{from: place, to: len(a.Jobs), otherFrom: first + at, otherTo: len(b.Jobs)})
	}
}

// pick returns a random place on line b for a stretch of line a, out of those that seem good enough.
// A price plus extra estimates the sum of the two relaxed spans; on one line, of the old and the new.
func (s *annealer) pick(prices []flow.Tick, extra flow.Tick, from, to int) (place int, ok bool) {
	a, b := s.queues[s.a], s.queues[s.b]
	loss := s.allowed
	if s.task.MoveCost > 0 {
		s.one = replaced(s.one, a.Jobs, from, to)
		loss -= s.task.MoveCost * float64((s.kept[s.a]-a.Kept(s.one))*a.Machines)
	}
	limit := s.room(loss) + float64(a.Relaxed-a.Span+b.Relaxed-extra)
	if a != b {
		limit -= float64(b.Span)
	}
	good := s.good.Below(prices, flow.Tick(max(min(limit+1, math.MaxInt32), 0)))
	for place := max(from-1, 0); a == b && place <= min(to+1, len(prices)-1); place++ { // prices mislead next to the stretch
		good.Remove(place)
	}
	if n := good.Len(); n > 0 {
		return good.Nth(s.IntN(n)), true
	}
	return 0, false
}

// try times an exchange exactly, and makes it if its loss is allowed.
func (s *annealer) try(e exchange) {
	if s.a == s.b {
		s.tryWithin(e)
		return
	}
	a, b := s.queues[s.a], s.queues[s.b]
	mine, theirs := a.Jobs[e.from:e.to], b.Jobs[e.otherFrom:e.otherTo]
	if !takes(b, mine) || !takes(a, theirs) {
		return
	}
	s.one = replaced(s.one, a.Jobs, e.from, e.to, theirs...)
	s.other = replaced(s.other, b.Jobs, e.otherFrom, e.otherTo, mine...)
	keptA, keptB := s.keptOf(a, s.one), s.keptOf(b, s.other)
	loss := s.allowed - s.task.MoveCost*float64((s.kept[s.a]-keptA)*a.Machines+(s.kept[s.b]-keptB)*b.Machines)
	gain := s.weights[s.a] + s.weights[s.b] - s.weight(a.Try(s.one)) - s.weight(b.Try(s.other))
	if s.total-gain <= s.total*math.Exp(loss/s.softness) {
		a.Set(s.one)
		b.Set(s.other)
		s.kept[s.a], s.kept[s.b] = keptA, keptB
		s.weigh()
		s.record()
	}
}

// replaced returns jobs with others in place of jobs[from:to], in the memory of into.
func replaced(into, jobs []int32, from, to int, others ...int32) []int32 {
	return append(append(append(into[:0], jobs[:from]...), others...), jobs[to:]...)
}

func takes(q *flow.Queue, jobs []int32) bool {
	return !slices.ContainsFunc(jobs, func(job int32) bool { return !q.Takes(job) })
}

// tryWithin is try for two stretches of one line.
func (s *annealer) tryWithin(e exchange) {
	q := s.queues[s.a]
	if e.otherFrom < e.to {
		e = exchange{from: e.otherFrom, to: e.otherTo, otherFrom: e.from, otherTo: e.to}
	}
	if e.to == e.otherFrom && (e.from == e.to || e.otherFrom == e.otherTo) {
		return
	}
	s.one = append(append(s.one[:0], q.Jobs[:e.from]...), q.Jobs[e.otherFrom:e.otherTo]...)
	s.one = append(append(append(s.one, q.Jobs[e.to:e.otherFrom]...), q.Jobs[e.from:e.to]...), q.Jobs[e.otherTo:]...)
	kept := s.keptOf(q, s.one)
	if float64(q.Try(s.one)) <= s.room(s.allowed-s.task.MoveCost*float64((s.kept[s.a]-kept)*q.Machines)) {
		q.Set(s.one)
		s.kept[s.a] = kept
		s.weigh()
		s.record()
	}
}
