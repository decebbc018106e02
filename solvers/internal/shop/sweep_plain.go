package shop

// stepPlain moves the cut past a ready operation of a plain shop. On the way it tries another machine
// for it, then a trade with the operation that waits there, then a swap with its successor.
// Nearly all the time of a search is spent here, which is why it is one function.
func (s *sweeper) stepPlain(v *node) {
	r := s.roll()
	limit := s.allowance(r)
	home, successor := v.machine, v.onMachine
	end := s.softStart(v, home) + v.length

	if n := len(v.modes); n > 1 {
		mode := v.otherMode(uint16(r))
		if second := pick(uint16(r>>16), n); second != int(v.mode) && v.modes[second].time < v.modes[mode].time {
			mode = second
		}
		there, length := &s.machines[v.modes[mode].machine], v.modes[mode].time
		rival, endThere := there.first, s.softStart(v, there)+length
		// It may add there what it adds at home, and what it saves in congestion prices.
		limit := limit + s.adds(v, home, end, successor) +
			home.rate*float64(v.length) - there.rate*float64(length) + v.job.rate*float64(v.length-length)
		s.priced++
		if s.adds(v, there, endThere, rival) < limit {
			home.first = successor
			s.placePlain(v, int32(mode), there, endThere)
			s.release(successor)
			s.release(v.next)
			return
		}
		if rival.job.first == rival {
			if rivalMode := s.modeOn(&rival.options, home.id); rivalMode != none {
				behind, length := rival.onMachine, rival.modes[rivalMode].time
				endHere := s.softStart(rival, home) + length
				limit += s.adds(rival, there, s.softStart(rival, there)+rival.length, behind) +
					there.rate*float64(rival.length) - home.rate*float64(length) + rival.job.rate*float64(rival.length-length)
				s.priced++
				if s.adds(v, there, endThere, behind)+s.adds(rival, home, endHere, successor) < limit {
					home.first, there.first = successor, behind
					s.placePlain(v, int32(mode), there, endThere)
					s.placePlain(rival, rivalMode, home, endHere)
					s.release(successor)
					s.release(behind)
					s.release(v.next)
					s.release(rival.next)
					return
				}
			}
		}
	}

	if w := successor; w.job.first == w {
		behind := w.onMachine
		wFirst := s.softStart(w, home) + w.length // soft ends, as is end
		wSecond := s.join(w.job.soft, end) + w.length
		vSecond := s.join(v.job.soft, wFirst) + v.length
		kept := s.weight(end+v.after) + s.weight(wSecond+s.join(w.after, behind.tailAfter(w.next)))
		swapped := s.weight(wFirst+w.after) + s.weight(vSecond+s.join(v.after, behind.tailAfter(v.next)))
		s.priced++
		if swapped-kept < limit {
			home.first = behind
			s.placePlain(w, w.mode, home, wFirst)
			s.placePlain(v, v.mode, home, vSecond)
			s.release(behind)
			s.release(v.next)
			s.release(w.next)
			return
		}
	}

	home.first = successor
	s.placePlain(v, v.mode, home, end)
	s.release(successor)
	s.release(v.next)
}

// softStart returns the soft length of the paths to an operation that is placed next on a machine.
func (s *sweeper) softStart(v *node, l *resource) int64 {
	soft := l.soft
	if l.follower == v {
		soft = -far
	}
	return s.join(v.job.soft, soft)
}

// adds returns the weight that an operation adds to the plan if it goes next on a machine, ahead of another.
func (s *sweeper) adds(v *node, l *resource, end int64, ahead *node) float64 {
	through := end + s.join(v.after, ahead.tailAfter(v.next))
	return s.weight(through) - s.weight(l.soft+ahead.tailAfter(l.follower))
}

// placePlain is put and record in one. The caller has taken the operation off its old machine.
func (s *sweeper) placePlain(v *node, mode int32, l *resource, softEnd int64) {
	j := v.job
	v.mode, v.machine, v.start, v.length = mode, l, max(j.free, l.free), v.modes[mode].time
	end := v.start + v.length
	v.soft = softEnd
	j.first, j.free, j.soft = v.next, end, softEnd
	l.follower, l.free, l.soft = v.next, end, softEnd
	s.retire(v)
	s.trail = append(s.trail, v)
}
