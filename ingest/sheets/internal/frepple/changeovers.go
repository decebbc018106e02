package frepple

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"takt/twin/plant"
)

// changeovers lists the time between each two setups that a machine sees. The first rule that matches gives it.
func (f *factory) changeovers(m *resource) {
	const mostFamilies = 300
	m.families[m.Text("setup")] = true
	if m.families[""] {
		f.lose(m.Row, "setup", m.name, "a blank setup, at the start or of an operation; on %q no changeover leads to it or from it", m.name)
		delete(m.families, "")
	}
	if len(m.families) > mostFamilies {
		m.Failf("setup matrix", "%q has more than %d setups, which is the limit; merge those that are alike", m.name, mostFamilies)
		return
	}
	rules := f.by("setup rule", "setup matrix")[m.Text("setup matrix")]
	slices.SortStableFunc(rules, byPriority)
	patterns := make([]*regexp.Regexp, len(rules))
	for i, rule := range rules {
		var err error
		patterns[i], err = regexp.Compile("^(?:" + pattern(rule.Text("from setup")) + ") to (?:" + pattern(rule.Text("to setup")) + ")$")
		if err != nil {
			f.lose(rule, "to setup", rule.Fault("", "").String(),
				"this pattern, as it refers back to a group or is malformed; the rule is passed over")
		}
	}
	families := slices.Sorted(maps.Keys(m.families))
	for _, from := range families {
		for _, to := range families {
			matches := func(p *regexp.Regexp) bool { return p != nil && p.MatchString(from+" to "+to) }
			switch i := slices.IndexFunc(patterns, matches); {
			case from == to:
			case i < 0:
				f.lose(m.Row, "setup matrix", m.name, "a changeover that no rule allows; on %q, %q to %q and its like take no time",
					m.name, from, to)
			default:
				c := plant.Changeover{From: from, To: to, Time: f.duration(rules[i], "duration"), Cost: rules[i].Amount("cost", 0)}
				c.Machine, c.Group = m.machineOrGroup()
				f.plant.Changeovers = append(f.plant.Changeovers, c)
			}
		}
	}
}

// pattern returns a rule's setup as a regular expression. Older workbooks use * as a wild card.
func pattern(setup string) string {
	if strings.Contains(setup, "*") && !strings.Contains(setup, ".") {
		return strings.ReplaceAll(setup, "*", ".*")
	}
	return cmp.Or(setup, ".*")
}
