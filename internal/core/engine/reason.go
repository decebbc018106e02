package engine

import (
	"fmt"
	"slices"

	"takt/twin/plant"
)

// appendDropped lists the orders that found no place, and those that they were to serve.
func (t *Timer) appendDropped(list []plant.Unscheduled) []plant.Unscheduled {
	p := t.p
	for _, r := range t.retreats {
		if r.order == None {
			continue
		}
		o := &p.Orders[r.order]
		u := plant.Unscheduled{Order: o.Def.ID}
		switch {
		case r.op == None:
			u.Reason = waitsFor(o.Def, p.Orders[o.After[slices.IndexFunc(o.After, t.Dropped)]].Def.ID)
		case r.lag:
			u.Reason = fmt.Sprintf("%s finds no time at which its run can begin within its max_wait of %v after %s; "+
				"allow a longer wait, or let its machine be set up ahead", p.Ops[r.op].Def.ID, p.Ops[r.op].Links[0].Most, p.Ops[r.op-1].Def.ID)
		default:
			u.Reason = p.whyNot(r.op)
		}
		list = append(list, u)
	}
	for i := range p.Served {
		if s := &p.Served[i]; t.droppedProducer(s) != None {
			list = append(list, plant.Unscheduled{Order: s.Def.ID, Reason: waitsFor(s.Def, p.Orders[t.droppedProducer(s)].Def.ID)})
		}
	}
	return list
}

// ruleAgainst says which of an operation's rules keeps it from every one of its machines, or is empty.
func (p *Problem) ruleAgainst(def *Op) (reason string) {
	for i := 0; def.rules != nil && i < len(def.Modes); i++ {
		if reason = p.ruleAgainstMode(def, &def.Modes[i]); reason == "" {
			break
		}
	}
	return reason
}

func (p *Problem) ruleAgainstMode(def *Op, mode *Mode) string {
	needs, m := p.Requirements(def, mode), &p.Machines[mode.Machine]
	for _, need := range slices.Concat(needs.Run, needs.Setup) {
		if pool := &p.Pools[need.Pool]; need.Amount > pool.Size.Most+slack {
			return fmt.Sprintf("%s needs %.4g of the pool %s, which never has more than %.4g", def.Def.ID, need.Amount, pool.ID, pool.Size.Most)
		}
	}
	for i := range def.Links {
		if l := &def.Links[i]; l.Kind == Material && l.From == None && p.siteLeg(l.source.site, m.Site) == nil {
			return fmt.Sprintf("%s needs a material from %s, and no route leads from there to %s", def.Def.ID, p.Sites[l.source.site].ID, m.ID)
		}
	}
	return ""
}

// whyNot tells a planner why an operation found no place.
func (p *Problem) whyNot(op int32) string {
	def := &p.Ops[op]
	o := &p.Orders[def.Order]
	if reason := p.ruleAgainst(def); reason != "" {
		return reason
	}
	var nearest struct { // the machine whose longest window is the least too short
		takes, window Time
		machine       string
	}
	windowed, attended := 0, 0
	for i := range def.Modes {
		mode := &def.Modes[i]
		m, efficiency := &p.Machines[mode.Machine], 1.0
		if m.NeedsWorker(def.Option(mode).Setup) {
			attended++
			if len(m.Crew) > 0 {
				efficiency = m.Crew[0].Efficiency
			}
		}
		if m.Windows == nil {
			continue
		}
		setup, run := m.Durations(def.Option(mode).Setup, mode.RunWork(def), efficiency)
		window := Time(0)
		for _, w := range m.Windows {
			window = max(window, w.To-max(w.From, p.Now))
		}
		windowed++
		if windowed == 1 || setup+run-window < nearest.takes-nearest.window {
			nearest.takes, nearest.window, nearest.machine = setup+run, window, m.ID
		}
	}
	switch id := def.Def.ID; {
	case windowed == len(def.Modes) && nearest.window == 0:
		return fmt.Sprintf("%s needs %s, which offers no window from now on", id, nearest.machine)
	case windowed == len(def.Modes) && nearest.takes > nearest.window:
		return fmt.Sprintf("%s takes %v; the longest window of %s is %v", id, nearest.takes, nearest.machine, nearest.window)
	case windowed > 0:
		return fmt.Sprintf("%s finds no free window on its machines once the order is ready", id)
	case op == o.End-1 && o.Exits != nil && p.Has&Warehouses != 0:
		return fmt.Sprintf("%s finds no time to run, or no warehouse on the way to %s has room for %v units", id, o.Def.Customer, o.Units)
	case attended > 0:
		return fmt.Sprintf("%s finds no worker with the skill and the time", id)
	case p.Tied(op):
		return fmt.Sprintf("%s has no machine that the order can reach within its max_wait of %v", id, def.Links[0].Most)
	case slices.ContainsFunc(def.Links, func(l Link) bool { return l.Kind == Material && l.From != None }):
		return fmt.Sprintf("%s finds no time to run, or no route from where its materials are made", id)
	case def.rules != nil && p.Has&Pools != 0:
		return fmt.Sprintf("%s finds no working time in which its pools have room", id)
	default:
		return fmt.Sprintf("%s finds no working time on its machines within ten years", id)
	}
}
