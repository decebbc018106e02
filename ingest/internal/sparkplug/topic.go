package sparkplug

import (
	"errors"
	"slices"
	"strings"
)

// Namespace is what every Sparkplug B topic begins with.
const Namespace = "spBv1.0/"

// Node is an edge node.
type Node struct{ Group, ID string }

// Address is a device of a node or, with no Device, the node itself.
type Address struct {
	Node
	Device string
}

// Levels returns the group, the node and any device.
func (a Address) Levels() []string {
	if a.Device == "" {
		return []string{a.Group, a.ID}
	}
	return []string{a.Group, a.ID, a.Device}
}

// parseTopic returns whose message a topic carries and its type, or no type if it is not for a host to act on.
func parseTopic(topic string) (a Address, kind string, err error) {
	levels := strings.Split(strings.TrimPrefix(topic, Namespace), "/")
	if levels[0] == "STATE" || len(levels) > 1 && (levels[1] == "NCMD" || levels[1] == "DCMD") {
		return a, "", nil
	}
	switch {
	case slices.Contains(levels, "") || len(topic) > maxName:
	case len(levels) == 3 && slices.Contains([]string{"NBIRTH", "NDATA", "NDEATH"}, levels[1]):
		return Address{Node: Node{levels[0], levels[2]}}, levels[1], nil
	case len(levels) == 4 && slices.Contains([]string{"DBIRTH", "DDATA", "DDEATH"}, levels[1]):
		return Address{Node{levels[0], levels[2]}, levels[3]}, levels[1], nil
	}
	return a, "", errors.New("the topic is neither spBv1.0/<group>/N…/<node> nor spBv1.0/<group>/D…/<node>/<device>")
}
