package alerts

import (
	"fmt"
	"maps"
	"slices"

	"takt/twin/plant"
)

// misses returns a sentence for each name in a rule that the plant does not know, since a slip of the pen would else watch nothing in silence.
// Orders and customers come and go, so theirs are not checked.
func (r Rule) misses(f *Floor) (sentences []string) {
	check := func(key string, names Names, known []string) {
		known = slices.Compact(slices.Sorted(slices.Values(known)))
		known = slices.DeleteFunc(known, func(name string) bool { return name == "" })
		for _, name := range names {
			if !(Names{name}).admit(known...) {
				sentences = append(sentences,
					fmt.Sprintf("the alert rule %q has %s: %s, which the plant does not know; %s", r.Title(), key, name, choose(name, known)))
			}
		}
	}
	p := f.Plan.Index.Plant
	check("priority", r.Priority, slices.Collect(maps.Keys(p.Priorities)))
	var sites []string
	for i := range p.Sites {
		sites = append(sites, p.Sites[i].ID)
	}
	check("site", r.Site, sites)
	if names := kinds[r.When].names; names != nil && r.Only != nil {
		check("only", r.Only, names(f))
	}
	return sentences
}

func itemNames(f *Floor) (names []string) {
	for _, item := range f.Plan.Index.Plant.Items {
		names = append(names, item.ID)
	}
	return names
}

func namesOf(wanted ...plant.Kind) func(*Floor) []string {
	return func(f *Floor) (names []string) {
		for subject := range f.resources(Rule{}, wanted...) {
			names = append(names, subject.ID, f.classOf(plant.Kind(subject.Kind), subject.ID))
		}
		return names
	}
}
