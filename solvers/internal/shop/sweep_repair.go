package shop

import "sort"

// repair is an operation's place in the baseline.
type repair struct {
	home     int32
	kept     bool  // it need not be picked up
	rank     int64 // orders the baseline's queue
	nextRank int64 // of the first kept operation in its queue from this one on
	before   *node // the kept operation that would precede it
}

// fits reports whether an operation keeps its place in the baseline if it goes next on a machine.
func (v *node) fits(l *resource) bool {
	return v.home == l.id && l.rank <= v.rank && v.rank <= l.first.nextRank
}

// markKept marks the longest run in the baseline's order on each machine, and counts the marks.
// It borrows the links of the queues, which findTails makes anew.
func (s *sweeper) markKept() (kept int) {
	for i := range s.machines {
		s.machines[i].first = &s.end
	}
	for i := len(s.trail) - 1; i >= 0; i-- {
		v := s.trail[i]
		v.kept = false
		if v.home == v.machine.id {
			v.onMachine, v.machine.first = v.machine.first, v
		}
	}
	for i := range s.machines {
		ends := s.ranked[:0] // ends[k] is the lowest last operation of a run of k+1
		for v := s.machines[i].first; v != &s.end; v = v.onMachine {
			at := len(ends)
			if at > 0 && ends[at-1].rank > v.rank {
				at = sort.Search(at, func(k int) bool { return ends[k].rank > v.rank })
				ends[at] = v
			} else {
				ends = append(ends, v)
			}
			v.before = nil
			if at > 0 {
				v.before = ends[at-1]
			}
		}
		if len(ends) > 0 {
			for v := ends[len(ends)-1]; v != nil; v = v.before {
				v.kept = true
			}
		}
		s.ranked, kept = ends, kept+len(ends)
	}
	return kept
}
