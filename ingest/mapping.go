package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/ingest/internal/jsonpath"
	"takt/twin/reading"
)

// Mapping turns messages on a device's own topic, with a JSON or bare payload, into readings.
type Mapping struct {
	Name  string            `yaml:"name"`  // by default the preset, or else the topic's first level
	Topic string            `yaml:"topic"` // an MQTT filter, in which {name} is a + that names its level
	Each  string            `yaml:"each"`  // the path to the items of a message that holds many, such as machines.*
	When  map[string]string `yaml:"when"`  // items that lack these values at these paths are passed over
	Rule  `yaml:",inline"`
}

// What one message may be made into.
const (
	maxItems       = 20_000
	maxMappedBytes = 8 << 20
)

// ownLevel begins all of takt's own topics. On the embedded broker they include its NATS events.
const ownLevel = "takt"

// mapping is a Mapping that is ready for use.
type mapping struct {
	*rule
	share  string // what makes the subscription a shared one, such as $share/group/
	filter string
	match  func(levels []string) (names map[string]string, ok bool)
	extra  func(mapping) feed // as in its preset, unless it has a topic of its own
	each   jsonpath.Path
	when   []condition
}

type condition struct {
	get  getter
	want string
}

func (m Mapping) compile() (*mapping, error) {
	preset, err := findPreset(m.Preset)
	if err != nil {
		return nil, err
	}
	share, text := cutShare(cmp.Or(m.Topic, preset.Topic))
	topic, err := parsePattern(text)
	if err != nil {
		return nil, fmt.Errorf("topic: %w", err)
	}
	if topic[0] == ownLevel {
		return nil, errors.New("topic: those under takt/ are takt's own; give the device another")
	}
	c := &compiler{path: jsonGetter}
	out := &mapping{share: share, filter: topic.filter(), match: topic.match}
	if text == preset.Topic {
		out.extra = preset.extra
	}
	out.each, err = jsonpath.Parse(cmp.Or(m.Each, preset.Each, "$"))
	c.fault("each", err)
	c.names = append(topic.names(), out.each.Names()...)
	when := merge(preset.When, m.When)
	for _, path := range slices.Sorted(maps.Keys(when)) {
		out.when = append(out.when, condition{c.value("when", path), when[path]})
	}
	out.rule = c.rule(cmp.Or(m.Name, m.Preset, strings.Trim(topic[0], "{}+#"), "devices"), m.Rule, preset.Rule)
	return out, errors.Join(c.faults...)
}

func jsonGetter(text string) (getter, error) {
	path, err := jsonpath.Parse(text)
	return func(r record) any { return path.Find(r.root, r.item) }, err
}

func (m *mapping) feeds() []feed {
	if m.extra == nil {
		return []feed{m.feed()}
	}
	return []feed{m.feed(), m.extra(*m)}
}

func (m *mapping) feed() feed {
	filter := m.share + m.filter
	return feed{name: feedName(m.name, filter), filters: []string{filter}, ways: waysOf(m.filter), translate: m.translate}
}

func feedName(mapping, filter string) string {
	return fmt.Sprintf("%s-%08x", strings.Map(clientIDRune, mapping), hash(filter))
}

// clientIDRune keeps to what every broker takes in a client id.
func clientIDRune(r rune) rune {
	if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
		return r
	}
	return '-'
}

// translate returns the readings in a message, and one refusal for all the items that give none.
func (m *mapping) translate(in mqtt.Message) []reading.Message {
	topic := in.Topic()
	levels := strings.Split(topic, "/")
	names, ok := m.match(levels)
	// An empty payload clears a retained message. A wide pattern must not feed takt its own output.
	if !ok || len(in.Payload()) == 0 || levels[0] == ownLevel {
		return nil
	}
	if refused := oversize(in); refused != nil {
		return refused
	}
	out, err := m.readAll(names, in.Payload())
	for i := range out {
		out[i].Retained = in.Retained()
	}
	if err != nil {
		out = append(out, refusal(topic, fmt.Errorf("mapping %s: %w", m.name, err))...)
	}
	return out
}

// readAll returns the readings of a payload's items, and the fault of the first item that has one.
func (m *mapping) readAll(names map[string]string, payload []byte) (out []reading.Message, fault error) {
	root, err := jsonpath.Decode(payload)
	if err != nil {
		return nil, err
	}
	items, bytes := 0, 0
	for item := range m.each.Each(root, names) {
		items++
		if items > maxItems || bytes > maxMappedBytes {
			return out, errors.New("the message holds too many readings; the rest were left out")
		}
		message, err := m.read(record{names, root, item})
		bytes += len(message.Payload)
		if err != nil {
			fault = cmp.Or(fault, err)
		} else if message.Topic != "" {
			out = append(out, message)
		}
	}
	if items == 0 {
		return nil, errors.New("the payload holds no item")
	}
	return out, fault
}

// read returns the reading of one item, or an empty message for one that is passed over.
func (m *mapping) read(rec record) (reading.Message, error) {
	for _, c := range m.when {
		if text, _ := jsonpath.Text(c.get(rec)); text != c.want {
			return reading.Message{}, nil
		}
	}
	payload, err := m.payload(rec)
	if err != nil {
		return reading.Message{}, err
	}
	if !says(payload) {
		return reading.Message{}, errors.New("the payload has nothing at the paths in fields and values")
	}
	return m.message(rec, payload)
}
