// Package alerts tells people what needs them. A [Board] holds the rules of the settings against the [Floor], and lists
// the alerts that fired and cleared. A [Watch] keeps one going on the leader, stores that list, and then takes it to each [Outlet].
package alerts

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v4"

	"takt/internal/analysis/explain"
	"takt/internal/base/doc"
	"takt/twin/plant"
)

// Rule says what to watch. [kinds] lists the keys that go with each When.
type Rule struct {
	Name string `yaml:"name"`
	When string `yaml:"when"`

	Below  Share          `yaml:"below"`
	By     time.Duration  `yaml:"by"`
	Within *time.Duration `yaml:"within"`
	For    time.Duration  `yaml:"for"` // plant time for which the condition must have held

	Priority Names `yaml:"priority"`
	Customer Names `yaml:"customer"`
	Site     Names `yaml:"site"`
	Only     Names `yaml:"only"`
}

// DefaultRules returns the rules of a takt whose settings list none.
func DefaultRules() []Rule {
	return []Rule{
		{When: "late"}, {When: "unscheduled"}, {When: "short"}, {When: "shortage"}, {When: "service"},
		{When: "down", For: time.Hour}, {When: "silent", For: 5 * time.Minute},
	}
}

// Title returns the rule's name, or else says the rule in words. It tells one rule from another.
func (r Rule) Title() string { return cmp.Or(r.Name, r.String()) }

// String says the rule in words.
func (r Rule) String() string {
	k := kinds[r.When]
	return k.subject + r.Priority.after(" of priority ") + r.Customer.after(" for ") + r.Site.after(" at ") + " " + k.verb(r) +
		lasting(" for ", r.For) + r.Only.after(": ")
}

func lasting(lead string, d time.Duration) string {
	if d == 0 {
		return ""
	}
	return lead + explain.InWords(plantTime(d))
}

func plantTime(d time.Duration) plant.Time { return plant.Time(d.Milliseconds()) }

// Check returns what is wrong with the rule, or nil.
func (r Rule) Check() error {
	k, known := kinds[r.When]
	if all := slices.Sorted(maps.Keys(kinds)); r.When == "" {
		return errors.New("say what to watch, with when: and one of " + strings.Join(all, ", "))
	} else if !known {
		return fmt.Errorf("when: takt cannot watch %q; %s", r.When, choose(r.When, all))
	}
	var faults []error
	given := map[string]bool{
		"below": r.Below != 0, "by": r.By != 0, "within": r.Within != nil,
		"priority": r.Priority != nil, "customer": r.Customer != nil, "site": r.Site != nil,
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if given[key] && !slices.Contains(k.keys, key) {
			faults = append(faults, fmt.Errorf("%s does not go with when: %s, which takes %s, for and only", key, r.When, strings.Join(k.keys, ", ")))
		}
	}
	if slices.Contains(k.keys, "below") && !given["below"] {
		faults = append(faults, errors.New("say how low the chance may fall, as in below: 80%"))
	}
	return errors.Join(faults...)
}

// choose names the nearest of the known words, or else the first few.
func choose(word string, known []string) string {
	const most = 12
	switch nearest := doc.Nearest(word, known); {
	case nearest != "":
		return fmt.Sprintf("did you mean %q?", nearest)
	case len(known) == 0:
		return "the plant has none"
	case len(known) > most:
		known = append(known[:most:most], "…")
	}
	return "use one of " + strings.Join(known, ", ")
}

// Share is a probability above 0, and at most 1.
type Share float64

// UnmarshalYAML reads 80%, 80 or 0.8.
func (s *Share) UnmarshalYAML(node *yaml.Node) error {
	text, percent := strings.CutSuffix(strings.TrimSpace(node.Value), "%")
	n, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	switch {
	case err != nil || !(n > 0 && n <= 100):
		return errors.New("write a chance above 0% and up to 100%, such as 80%")
	case n == 1 && !percent:
		return errors.New("1 could mean either; write 1% or 100%")
	case percent || n > 1:
		n /= 100
	}
	*s = Share(n)
	return nil
}

func (s Share) String() string { return strconv.FormatFloat(100*float64(s), 'g', 4, 64) + "%" }

// Names narrows a rule. With none, it admits all.
type Names []string

// UnmarshalYAML reads one name, or a list of them.
func (n *Names) UnmarshalYAML(node *yaml.Node) error {
	items := node.Content
	if node.Kind != yaml.SequenceNode {
		items = []*yaml.Node{node}
	}
	*n = nil
	for _, item := range items {
		if item = cmp.Or(item.Alias, item); item.Kind == yaml.ScalarNode && strings.TrimSpace(item.Value) != "" {
			*n = append(*n, strings.TrimSpace(item.Value))
		}
	}
	if len(*n) == 0 || len(*n) < len(items) {
		return errors.New("give a name, or a list such as [a, b]; leave the key out to mean all")
	}
	return nil
}

// admit reports whether one of the values is named, in upper or lower case.
func (n Names) admit(values ...string) bool {
	return len(n) == 0 || slices.ContainsFunc(n, func(name string) bool {
		return slices.ContainsFunc(values, func(value string) bool { return strings.EqualFold(name, value) })
	})
}

func (n Names) after(lead string) string {
	if len(n) == 0 {
		return ""
	}
	return lead + strings.Join(n, " or ")
}
