package alerts

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// serviceNotice is how long ahead a service is announced, unless the rule says otherwise.
const serviceNotice = 24 * time.Hour

// judgeServices keeps an alert until the service is over or the count of shots has been set back, wherever reorders move the service.
func judgeServices(r Rule, f *Floor) (all []finding) {
	s, notice := f.Plan.Schedule, plantTime(*cmp.Or(r.Within, new(serviceNotice)))
	for subject, v := range f.resources(r, plant.KindMold) {
		interval := f.Plan.Index.Mold(v.ID).Service
		if interval == nil || v.Shots == nil {
			continue
		}
		found := finding{Subject: subject, revision: s.Revision}
		found.level = levelOf(interval.Every-*v.Shots, 1, interval.Every/2)
		found.text = fmt.Sprintf("%s has made %d of the %d shots between two services.", v.ID, *v.Shots, interval.Every)
		for _, done := range s.Services {
			if done.Mold == v.ID && done.To <= f.Now {
				found.renewed = max(found.renewed, done.To)
			}
		}
		if i := slices.IndexFunc(s.Services, func(m plant.MoldService) bool { return m.Mold == v.ID && m.To > f.Now }); i >= 0 {
			next := s.Services[i]
			found.text += fmt.Sprintf(" A service is planned from %s to %s.", s.Clock(next.From), s.Clock(next.To))
			if next.From <= f.Now+notice {
				found.level = met
			}
		}
		all = append(all, found)
	}
	return all
}

// eachResource judges the resources of some kinds that a rule admits.
func eachResource(judge func(*Floor, twin.ResourceView) finding, wanted ...plant.Kind) func(Rule, *Floor) []finding {
	return func(r Rule, f *Floor) []finding {
		all := make([]finding, 0, len(f.View.Machines)+len(f.View.Workers)+len(f.View.Molds))
		for subject, v := range f.resources(r, wanted...) {
			found := judge(f, v)
			found.Subject = subject
			all = append(all, found)
		}
		return all
	}
}

func judgeDown(f *Floor, v twin.ResourceView) finding {
	if v.State != reading.Down {
		return finding{text: v.ID + " is up again."}
	}
	s := f.Plan.Schedule
	found := finding{level: met, since: s.Moment(v.Since)}
	found.text = fmt.Sprintf("%s has been down since %s.", v.ID, s.Clock(found.since))
	if v.Reason != "" {
		found.text += fmt.Sprintf(" The reason given is %q.", v.Reason)
	}
	if !v.Until.IsZero() {
		found.text += fmt.Sprintf(" It is expected back %s.", s.Clock(s.Moment(v.Until)))
	}
	return found
}

// reconnectTime is how long devices get to be heard again after takt itself was away.
const reconnectTime = 15 * plant.Minute

func judgeSilent(f *Floor, v twin.ResourceView) finding {
	if !slices.Contains(v.Flags, "silent") && !slices.Contains(v.Flags, "offline") {
		return finding{text: v.ID + " is heard again."}
	}
	s := f.Plan.Schedule
	found := finding{level: met, since: s.Moment(v.LastHeard)}
	found.text = fmt.Sprintf("Nothing has come from %s since %s. A breakdown there would go unnoticed.", v.ID, s.Clock(found.since))
	if found.since < f.Listening && f.Now < f.Listening+reconnectTime {
		found.level = near
	}
	return found
}

// resources yields those of some kinds that a rule admits. Its only may name a machine's group and a mold's type too.
func (f *Floor) resources(r Rule, wanted ...plant.Kind) iter.Seq2[Subject, twin.ResourceView] {
	views := map[plant.Kind][]twin.ResourceView{plant.KindMachine: f.View.Machines, plant.KindWorker: f.View.Workers, plant.KindMold: f.View.Molds}
	return func(yield func(Subject, twin.ResourceView) bool) {
		for _, k := range wanted {
			for _, v := range views[k] {
				// A mold on the road counts to both ends, so that a trip does not clear its alert.
				admitted := r.Site.admit(v.Site, v.From, v.To) && (r.Only == nil || r.Only.admit(v.ID, f.classOf(k, v.ID)))
				if admitted && !yield(Subject{string(k), v.ID}, v) {
					return
				}
			}
		}
	}
}

func (f *Floor) classOf(k plant.Kind, id string) string {
	if m, _ := f.Plan.Index.Machine(id); k == plant.KindMachine && m != nil {
		return m.Group
	}
	if m := f.Plan.Index.Mold(id); k == plant.KindMold && m != nil {
		return m.Type
	}
	return ""
}
