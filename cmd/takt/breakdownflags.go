package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"takt/twin"
	"takt/twin/plant"
)

// breakdownFlags describe breakdowns that begin at one moment.
type breakdownFlags struct {
	down       []string
	at, repair string
}

func (f *breakdownFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.down, "down", nil,
		"the machine, worker or mold that breaks down; write mold/ID and so on where an id names two things; may be repeated")
	flags.StringVar(&f.at, "at", "",
		"when: a number of time units from the plant's start, or a date and time (default when the schedule was made)")
	flags.StringVar(&f.repair, "repair", "1h", "how long the repair takes: a number of time units, or text such as 1h30m")
}

// apply moves a situation on to the breakdowns, and returns them in words.
func (f *breakdownFlags) apply(at *twin.Situation) (reason string, err error) {
	p := at.Plant
	if f.at != "" {
		from, err := p.ParseMoment(f.at)
		if err != nil {
			return "", usageError("--at: %w", err)
		}
		if from < at.Now {
			return "", fmt.Errorf("--at: %s lies before %s, when the schedule begins to count; give a later moment",
				p.Clock(from), p.Clock(at.Now))
		}
		at.Now = from
	}
	length, err := p.ParseDuration(f.repair)
	if err != nil {
		return "", usageError("--repair: %w", err)
	}
	index, span := plant.NewIndex(p), plant.Span{From: at.Now, To: at.Now + length}
	if len(f.down) == 0 {
		return "planned again at " + p.Clock(at.Now), nil
	}
	var reasons []string
	for _, name := range f.down {
		resource, err := findResource(index, name)
		if err != nil {
			return "", err
		}
		at.Downtimes = append(slices.Clip(at.Downtimes), plant.Downtime{Resource: resource, Span: span})
		reasons = append(reasons, fmt.Sprintf("%s is down until %s", resource.ID, p.Clock(span.To)))
	}
	return strings.Join(reasons, "; "), nil
}

// findResource returns the one machine, worker or mold that an id, or a kind and an id, names.
func findResource(x *plant.Index, name string) (plant.Resource, error) {
	kind, id, _ := strings.Cut(name, "/")
	if r := (plant.Resource{Kind: plant.Kind(kind), ID: id}); slices.Contains(resourcesNamed(x, id), r) {
		return r, nil
	}
	found := resourcesNamed(x, name)
	switch len(found) {
	case 0:
		return plant.Resource{}, fmt.Errorf("--down: the plant has no machine, worker or mold %q; use an id such as %s",
			name, strings.Join(someMachines(x.Plant), ", "))
	case 1:
		return found[0], nil
	}
	return plant.Resource{}, fmt.Errorf("--down: %[1]q names both a %[2]s and a %[3]s; write %[2]s/%[1]s or %[3]s/%[1]s",
		name, found[0].Kind, found[1].Kind)
}

func resourcesNamed(x *plant.Index, id string) (found []plant.Resource) {
	if m, _ := x.Machine(id); m != nil {
		found = append(found, plant.Resource{Kind: plant.KindMachine, ID: id})
	}
	if w, _ := x.Worker(id); w != nil {
		found = append(found, plant.Resource{Kind: plant.KindWorker, ID: id})
	}
	if x.Mold(id) != nil {
		found = append(found, plant.Resource{Kind: plant.KindMold, ID: id})
	}
	return found
}

// someMachines returns the ids of the first few machines.
func someMachines(p *plant.Plant) (ids []string) {
	const few = 5
	for _, site := range p.Sites {
		for _, m := range site.Machines {
			ids = append(ids, m.ID)
		}
	}
	return ids[:min(len(ids), few)]
}
