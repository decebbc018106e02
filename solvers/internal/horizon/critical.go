package horizon

import "slices"

// proposeCritical changes a path that holds up a late order or the makespan. It turns round two operations
// of one queue, or takes one to another machine.
func (w *window) proposeCritical(d *draws) bool {
	if len(w.critical) == 0 {
		w.findCritical()
	}
	if len(w.critical) == 0 {
		return false
	}
	v := w.critical[d.below(len(w.critical))]
	machine, modes := w.nodes[v].machine, w.Ops[w.nodes[v].op].Modes
	queue := w.movablePart(machine)
	at, more := slices.Index(queue, v), 0
	if other := modes[d.below(len(modes))].Machine; other != machine {
		return w.proposeAcross(d, machine, at, at+1, other)
	}
	if at == 1 {
		return false
	}
	if d.below(100) < farShare {
		more = d.few()
	}
	if d.below(2) == 0 {
		to := max(at-1-more, 1)
		w.splice(machine, to, at+1, queue[at:at+1], queue[to:at])
	} else {
		to := min(at+1+more, len(queue))
		w.splice(machine, at-1, to, queue[at:to], queue[at-1:at])
	}
	return true
}

// findCritical lists the nodes on such paths that wait for their machine or could take another.
func (w *window) findCritical() {
	w.stamp++
	for _, d := range w.dues {
		if w.ends[d.node] > d.at {
			w.tracePath(d.node)
		}
	}
	if ends := w.ends[:w.movable]; w.Weights.Makespan > 0 {
		w.tracePath(int32(slices.Index(ends, slices.Max(ends))))
	}
}

func (w *window) tracePath(v int32) {
	for v < w.movable && w.nodes[v].seen != w.stamp {
		w.nodes[v].seen = w.stamp
		a := &w.arcs[v]
		link := a.link
		for _, u := range w.extra[v] {
			if w.ends[u] > w.ends[link] {
				link = u
			}
		}
		queued := w.ends[a.ahead] > w.ends[link]
		if queued && a.ahead < w.movable || len(w.Ops[w.nodes[v].op].Modes) > 1 {
			w.critical = append(w.critical, v)
		}
		if v = link; queued {
			v = a.ahead
		}
	}
}
