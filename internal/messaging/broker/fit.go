package broker

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"takt/ingest"
	"takt/internal/service/settings"
)

var (
	sharePrefix = regexp.MustCompile(`^\$(share/[^/]+|queue)/`)
	namedLevel  = regexp.MustCompile(`\{[^}]*\}`)
	// uncarried matches what nats-server takes in no topic.
	uncarried = regexp.MustCompile(`[\s\x7f]`)
)

// Intake returns what a gateway is to take, as the broker of these settings can carry it, or else all that it cannot carry.
// The embedded broker has no shared subscriptions, and with its one gateway needs none.
func Intake(s settings.Settings) (ingest.Config, error) {
	c := s.Intake
	if s.Broker.URL != "" {
		return c, nil
	}
	var faults []error
	check := func(place, pattern string) {
		if uncarried.MatchString(namedLevel.ReplaceAllString(pattern, "+")) {
			faults = append(faults, fmt.Errorf("%s: the embedded broker carries no topic with a space, as in %q; "+
				"rename it on the device, or use an outside broker with --broker", place, pattern))
		}
	}
	c.Mappings = slices.Clone(c.Mappings)
	for i := range c.Mappings {
		m := &c.Mappings[i]
		m.Topic = sharePrefix.ReplaceAllString(m.Topic, "")
		check(fmt.Sprintf("mappings[%d]: topic", i), m.Topic)
	}
	if c.Sparkplug != nil {
		for i, d := range c.Sparkplug.Devices {
			check(fmt.Sprintf("sparkplug: devices[%d]: match", i), d.Match)
		}
	}
	return c, errors.Join(faults...)
}
