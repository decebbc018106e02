package generate

import "takt/twin/plant"

const mostSubtasks = 6 // of a task

// windows draws enterprises with one machine each and the idle time that they offer, by section 4.1 of
// Liao et al. (2023). The paper prints no windows: ours last 8 to 18 hours, 2 to 9 apart.
func windows(rng *random, o Options) (*plant.Plant, error) {
	const mostOptions, longest = 4, 8
	if err := fits(o.Orders*mostSubtasks, o.Sites, 0); err != nil {
		return nil, err
	}
	p := &plant.Plant{
		Timebase:   plant.Timebase{Unit: plant.Hour},
		Objectives: []plant.Objective{plant.Makespan, plant.Cost, plant.Quality},
	}
	for j := range o.Orders {
		task := newOrder(id("T", j))
		for k := range rng.between(3, mostSubtasks) {
			subtask := plant.Operation{ID: id("", k)}
			for _, m := range rng.some(rng.between(1, mostOptions), o.Sites) {
				hours := rng.between(2, longest)
				subtask.Options = append(subtask.Options, plant.Option{
					Machine: id("M", m), Time: plant.Work(plant.Time(hours) * plant.Hour),
					Cost: float64(6 + 2*hours + rng.between(0, 8)), Quality: rng.number(1, 5), // 10 to 30, growing with the time
				})
			}
			task.Operations = append(task.Operations, subtask)
		}
		p.Orders = append(p.Orders, task)
	}
	// Each subtask of a task, and of a machine's share, has a window to itself and more to spare.
	count := 2*mostSubtasks + 2*mostSubtasks*o.Orders/o.Sites
	for s := range o.Sites {
		machine := plant.Machine{ID: id("M", s)}
		from := rng.time(0, 6, plant.Hour)
		for len(machine.Windows) < count && from < plant.MaxTime/2 {
			window := plant.Span{From: from, To: from + rng.time(longest, 18, plant.Hour)}
			machine.Windows = append(machine.Windows, window)
			from = window.To + rng.time(2, 9, plant.Hour)
		}
		for _, other := range p.Sites {
			hours := rng.between(1, 3)
			route := plant.Route{From: other.ID, To: id("E", s), Time: plant.Time(hours) * plant.Hour, Cost: float64(3 * hours)}
			p.Transport = append(p.Transport, route)
		}
		p.Sites = append(p.Sites, plant.Site{ID: id("E", s), Machines: []plant.Machine{machine}})
	}
	if o.Tight {
		tighten(rng, p)
	}
	return p, nil
}

// tighten draws the windows anew around a hidden plan, which does the tasks in turn on random machines. A machine is idle for
// its work in that plan, and otherwise for 2 to 8 hours at a time, 2 to 9 apart. No window lies beyond the end of that plan.
func tighten(rng *random, p *plant.Plant) {
	const longestTransport = 3 * plant.Hour
	needed, free, end := map[string][]plant.Span{}, map[string]plant.Time{}, plant.Time(0)
	ready := make([]plant.Time, len(p.Orders))
	for k := range mostSubtasks {
		for j, task := range p.Orders {
			if k < len(task.Operations) {
				options := task.Operations[k].Options
				option := options[rng.IntN(len(options))]
				from := max(ready[j], free[option.Machine])
				to := from + option.Time.Round()
				needed[option.Machine] = append(needed[option.Machine], plant.Span{From: from, To: to})
				free[option.Machine], ready[j], end = to, to+longestTransport, max(end, to)
			}
		}
	}
	for s := range p.Sites {
		machine := &p.Sites[s].Machines[0]
		spans := needed[machine.ID]
		for from := rng.time(0, 1, plant.Hour); from < end; from = spans[len(spans)-1].To + rng.time(2, 9, plant.Hour) {
			spans = append(spans, plant.Span{From: from, To: min(from+rng.time(2, 8, plant.Hour), end)})
		}
		machine.Windows = plant.MergeSpans(spans)
	}
}
