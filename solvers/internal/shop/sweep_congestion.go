package shop

// congestion is what a machine, a worker or an order charges for taking its time. It follows how often the longest
// paths run along it, so work keeps off a bottleneck even in sweeps in which that happens to have slack.
type congestion struct {
	rate  float64 // the weight of a millisecond
	share float64 // of the longest paths' time, as a running mean
	now   float64 // adds up during an update
}

const (
	congestionEvery = 8    // sweeps from one update of the congestion prices to the next
	congestionPace  = 0.01 // the weight of an update in the running mean
)

// setCongestion needs the heads and the tails of one plan.
func (s *sweeper) setCongestion() {
	total := 0.0
	charge := func(t *congestion, path, length int64) {
		amount := s.weight(path) * float64(length)
		t.now, total = t.now+amount, total+amount
	}
	for i := range s.nodes {
		v := &s.nodes[i]
		charge(&v.job.congestion, v.soft+v.after, v.length)
		charge(&v.machine.congestion, v.soft+v.onMachine.tail, v.length)
		if v.worker != nil {
			attended := v.machine.attended(v.setup, v.length)
			charge(&v.worker.congestion, v.soft-v.length+attended+v.onWorker.tail, attended)
		}
	}
	if total == 0 {
		return
	}
	pace := max(congestionPace, congestionEvery/float64(s.sweeps))
	squares := 0.0
	update := func(t *congestion, flat float64) {
		t.share += pace * (t.now/total - t.share)
		t.rate, t.now, squares = s.congestion*t.share+flat, 0, squares+t.share*t.share
	}
	for i := range s.jobs {
		update(&s.jobs[i].congestion, 0)
	}
	for _, list := range [2][]resource{s.machines, s.crew} {
		for i := range list {
			update(&list[i].congestion, s.flat)
		}
	}
	s.bottlenecks = 1 / squares
}
