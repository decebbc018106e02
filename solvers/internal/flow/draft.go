package flow

import (
	"cmp"
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// draft is a [Line] in milliseconds from Now, before the unit is known.
type draft struct {
	site    *engine.Site
	head    []engine.Time
	pastEnd engine.Time
	pauses  [][]plant.Span // by machine: the downtimes that begin after its head
	times   []engine.Time  // shared by the lines of a kind
	kind    int
}

// draft reads a line from a timer on which the jobs that are on a line are placed.
func (m *Model) draft(site *engine.Site, timer *engine.Timer, others []*draft) *draft {
	p := m.problem
	d := &draft{site: site, times: m.timesOn(site), kind: len(others)}
	if i := slices.IndexFunc(others, func(o *draft) bool { return slices.Equal(o.times, d.times) }); i >= 0 {
		d.times, d.kind = others[i].times, i
	}
	for machine := site.First; machine < site.End; machine++ {
		ends := p.MachinesAt[machine].Free
		if queue := timer.Queue(machine); len(queue) > 0 {
			ends = max(ends, timer.Slot(queue[len(queue)-1]).End)
		}
		d.pastEnd = max(d.pastEnd, ends-p.Now)
		free := min(timer.LineOpens(machine), plant.MaxTime)
		var pauses []plant.Span
		for _, down := range p.Machines[machine].Downtimes() {
			if free < down.From && down.From < plant.MaxTime {
				pauses = append(pauses, plant.Span{From: down.From - p.Now, To: min(down.To, plant.MaxTime) - p.Now})
			}
		}
		d.head = append(d.head, free-p.Now)
		d.pauses = append(d.pauses, pauses)
	}
	return d
}

// timesOn returns the times of all jobs on a line, with -1 for those that cannot run there.
func (m *Model) timesOn(site *engine.Site) []engine.Time {
	p, machines := m.problem, site.End-site.First
	times := make([]engine.Time, 0, m.Jobs*int(machines))
	for _, order := range m.orders {
		o := &p.Orders[order]
		takes := p.Ops[o.First].ModeOn(site.First) != engine.Any
		for k := range machines {
			time := engine.Time(-1)
			if takes {
				op := &p.Ops[o.First+k]
				mode := &op.Modes[op.ModeOn(site.First+k)]
				setup, run := p.Machines[mode.Machine].Durations(op.Option(mode).Setup, mode.RunWork(op), 1)
				time = min(setup+run, plant.MaxTime)
			}
			times = append(times, time)
		}
	}
	return times
}

// convert makes the lines out of their drafts.
func (m *Model) convert(drafts []*draft) {
	p := m.problem
	m.chooseUnit(drafts)
	m.PastEnd = max(m.ticks(p.Plant.FromUnits(p.Base.Makespan)-p.Now), 0)
	releases, released := make([]Tick, m.Jobs), Tick(0)
	for job := range releases {
		releases[job] = m.ticks(m.release(job))
		released = max(released, releases[job])
	}
	for i, d := range drafts {
		l := &Line{
			Machines: len(d.head), Head: append(m.allTicks(d.head), 0), PastEnd: m.ticks(d.pastEnd), Kind: d.kind,
			first: d.site.First, releases: releases, pauses: make([][]pause, len(d.head)), ranks: m.ranksOn(d.site.First),
		}
		l.Plain = released <= l.Head[0]
		for k, spans := range d.pauses {
			for _, down := range spans {
				l.pauses[k] = append(l.pauses[k], pause{m.ticks(down.From), m.ticks(down.To)})
				l.Plain = false
			}
		}
		if d.kind == i {
			l.times = m.allTicks(d.times)
		} else {
			l.times = m.Lines[d.kind].times
		}
		m.Lines = append(m.Lines, l)
		m.PastEnd = max(m.PastEnd, l.PastEnd)
	}
}

// ranksOn numbers the jobs that the baseline has on the line with this first machine.
func (m *Model) ranksOn(first int32) []int32 {
	ops, ranks := m.problem.Ops, make([]int32, m.Jobs)
	var home []int32
	for job := range int32(m.Jobs) {
		ranks[job] = engine.None
		if ops[m.firstOp(job)].Home == first {
			home = append(home, job)
		}
	}
	slices.SortStableFunc(home, func(a, b int32) int { return cmp.Compare(ops[m.firstOp(a)].Rank, ops[m.firstOp(b)].Rank) })
	for rank, job := range home {
		ranks[job] = int32(rank)
	}
	return ranks
}
