package ingest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"takt/ingest/internal/sparkplug"
	"takt/twin/reading"
)

// Sparkplug makes a gateway a Sparkplug B 3.0 host application.
type Sparkplug struct {
	HostID         string            `yaml:"host_id"`         // by default takt
	ReorderTimeout time.Duration     `yaml:"reorder_timeout"` // how long a missing message is waited for; by default 2s
	Devices        []SparkplugDevice `yaml:"devices"`
}

// SparkplugDevice turns the metrics of the nodes or devices that it matches into readings.
// Under values, "*": Temp/* takes every metric whose name begins so.
type SparkplugDevice struct {
	Match string `yaml:"match"` // group/node/device or group/node, with + and {name} as in a topic
	Rule  `yaml:",inline"`
}

// sparkplugName is the Sparkplug host's name as a source.
const sparkplugName = "sparkplug"

// metricRules are the devices of a Sparkplug setting, ready for use. Every rule that matches gives a reading.
type metricRules struct {
	rules      []metricRule
	remembered map[string]bool // metrics that a rule needs even when only others have changed
}

type metricRule struct {
	*rule
	match pattern
	state []string // the metrics that may hold the state
}

func (s Sparkplug) compile() (metricRules, error) {
	out := metricRules{remembered: map[string]bool{}}
	var faults []error
	if strings.ContainsAny(s.HostID, "/+# ") {
		faults = append(faults, errors.New("sparkplug: host_id: use no space, /, + or #"))
	}
	if len(s.Devices) == 0 {
		faults = append(faults, errors.New(`sparkplug: list devices, such as {match: "acme/+/{id}", fields: {state: Running}}`))
	}
	for i, d := range s.Devices {
		faults = append(faults, placed(fmt.Sprintf("sparkplug: devices[%d]", i), out.add(d)))
	}
	return out, errors.Join(faults...)
}

// add compiles the rule of a device.
func (rs *metricRules) add(d SparkplugDevice) error {
	preset, err := findPreset(d.Preset)
	if err != nil {
		return err
	}
	match, err := parsePattern(d.Match)
	if err != nil || len(match) < 2 || len(match) > 3 || match[len(match)-1] == "#" || match[0]+"/" == sparkplug.Namespace {
		return errors.New("match: write group/node/device or group/node, such as acme/+/{id}")
	}
	c := &compiler{names: match.names(), path: metricGetter}
	r := metricRule{rule: c.rule(sparkplugName, d.Rule, preset.Rule), match: match}
	fields := d.over(preset.Rule).Fields
	r.state = metricNames(fields["state"])
	for _, text := range []string{fields["lat"], fields["lon"], fields["machine"], fields["mold"], fields["reason"], d.ID, d.Operation, d.Source} {
		for _, name := range metricNames(text) {
			rs.remembered[name] = true
		}
	}
	rs.rules = append(rs.rules, r)
	return errors.Join(c.faults...)
}

// metricNames returns every name that paths or a template may refer to.
func metricNames(text string) []string {
	names := strings.FieldsFunc(text, func(r rune) bool { return r == '|' || r == '{' || r == '}' })
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	return names
}

// metricGetter returns the getter of a metric. A name that ends in * gets all that begin so, but for the protocol's own.
func metricGetter(name string) (getter, error) {
	prefix, spreads := strings.CutSuffix(name, "*")
	return func(r record) any {
		metrics, _ := r.item.(map[string]any)
		if !spreads {
			return metrics[name]
		}
		chosen := maps.Clone(metrics)
		maps.DeleteFunc(chosen, func(name string, value any) bool {
			return value == nil || !strings.HasPrefix(name, prefix) || name == "bdSeq" || strings.HasPrefix(name, "Node Control/")
		})
		return chosen
	}, nil
}

// follows reports whether a rule matches a node or any device of it.
func (rs metricRules) follows(n sparkplug.Node) bool {
	for _, r := range rs.rules {
		if _, ok := r.match[:2].match([]string{n.Group, n.ID}); ok {
			return true
		}
	}
	return false
}

// named returns the nodes that a rule names outright.
func (rs metricRules) named() []sparkplug.Node {
	var nodes []sparkplug.Node
	for _, r := range rs.rules {
		if !strings.Contains(r.match[:2].filter(), "+") {
			nodes = append(nodes, sparkplug.Node{Group: r.match[0], ID: r.match[1]})
		}
	}
	return nodes
}

// ways returns one way for each group that a rule matches. Its probe is a command with no metrics, to a node that does not exist.
func (rs metricRules) ways() (ways []*way) {
	for _, r := range rs.rules {
		group := sparkplug.Namespace + r.match[:1].filter()
		w := &way{topics: strings.Split(group+"/+/+/#", "/"), probe: probeTopic(group + "/NCMD/+")}
		if !slices.ContainsFunc(ways, func(other *way) bool { return other.probe == w.probe }) {
			ways = append(ways, w)
		}
	}
	return ways
}

func (rs metricRules) translate(u sparkplug.Update) (out []reading.Message) {
	for _, r := range rs.rules {
		if names, ok := r.match.match(u.Levels()); ok {
			if message, err := r.read(u, names); err != nil {
				out = append(out, refusal(sparkplug.Namespace+strings.Join(u.Levels(), "/"), err)...)
			} else if message.Topic != "" {
				message.Sequenced = !u.Historical
				out = append(out, message)
			}
		}
	}
	return out
}

// read returns the reading of an update, or an empty message if it holds nothing for this rule.
func (r metricRule) read(u sparkplug.Update, names map[string]string) (reading.Message, error) {
	current := record{names: names, item: u.Current}
	payload, err := r.payload(record{names: names, item: u.Metrics})
	if err != nil {
		return reading.Message{}, err
	}
	r.fillFromCurrent(payload, current)
	if r.kind != reading.Operation { // an operation is never out of touch
		payload = r.withContact(u, payload)
	}
	if !says(payload) || r.kind == reading.Operation && u.Event == sparkplug.Died {
		return reading.Message{}, nil
	}
	if payload["at"] == nil {
		payload["at"] = time.UnixMilli(min(u.At, lastMoment)).UTC().Format(time.RFC3339Nano)
	}
	return r.message(current, payload)
}

// withContact adds to a payload what an update shows of whether its device is in touch.
func (r metricRule) withContact(u sparkplug.Update, payload map[string]any) map[string]any {
	unknown := func(name string) bool {
		value, sent := u.Metrics[name]
		return sent && value == nil
	}
	switch {
	case u.Event == sparkplug.Died:
		return map[string]any{"state": reading.Offline}
	case payload["state"] == nil && slices.ContainsFunc(r.state, unknown):
		payload["state"] = reading.Offline
	case u.Event == sparkplug.Born && !says(payload):
		payload["values"] = struct{}{} // any reading shows that the device is in touch again
	}
	return payload
}

// fillFromCurrent adds what a reading needs and its update lacks. Data is sent on change,
// so half a position may come alone, and so may a start without the machine that was named before.
func (r metricRule) fillFromCurrent(payload map[string]any, current record) {
	fill := func(key string) bool {
		if get := r.fields[key]; get != nil && get(current) != nil {
			payload[key] = get(current)
		}
		return payload[key] != nil
	}
	fill("machine")
	fill("mold")
	fill("reason")
	r.complete(payload) // a reason goes only with a stop
	if (payload["lat"] == nil) != (payload["lon"] == nil) && (!fill("lat") || !fill("lon")) {
		delete(payload, "lat")
		delete(payload, "lon")
	}
}

// lastMoment is the end of the year 9999, past which RFC 3339 cannot go.
const lastMoment = 253402300799000
