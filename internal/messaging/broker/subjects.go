package broker

import (
	"strings"
)

// subjects returns what MQTT filters match. A filter that ends in # also matches the level above it.
func subjects(filters ...string) []string {
	var all []string
	for _, filter := range filters {
		all = append(all, subject(filter))
		if above, ok := strings.CutSuffix(filter, "/#"); ok {
			all = append(all, subject(above))
		}
	}
	return all
}

// subject returns the NATS subject that the embedded server makes of an MQTT topic or filter.
func subject(topic string) string {
	levels := strings.Split(topic, "/")
	for i, level := range levels {
		switch level {
		case "+":
			levels[i] = "*"
		case "#":
			levels[i] = ">"
		case "":
			levels[i] = "/"
		default:
			levels[i] = strings.ReplaceAll(level, ".", "//")
		}
	}
	return strings.Join(levels, ".")
}

// topicOf undoes [subject].
func topicOf(subject string) string {
	levels := strings.Split(subject, ".")
	for i, level := range levels {
		if level == "/" {
			levels[i] = ""
		} else {
			levels[i] = strings.ReplaceAll(level, "//", ".")
		}
	}
	return strings.Join(levels, "/")
}
