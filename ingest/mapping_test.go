package ingest

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"go.yaml.in/yaml/v4"

	"takt/twin/plant"
	"takt/twin/reading"
)

// sent is a message from a broker.
type sent struct {
	mqtt.Message
	topic, payload string
}

func (s sent) Topic() string   { return s.topic }
func (s sent) Payload() []byte { return []byte(s.payload) }
func (s sent) Retained() bool  { return false }

func parseMapping(t testing.TB, text string) (*mapping, error) {
	t.Helper()
	var m Mapping
	if err := yaml.Unmarshal([]byte(text), &m); err != nil {
		t.Fatal(err)
	}
	return m.compile()
}

// describe puts messages in a line each, and requires that the twin can read them.
func describe(t *testing.T, messages []reading.Message) string {
	t.Helper()
	var lines []string
	for _, m := range messages {
		if m.Refusal != "" {
			lines = append(lines, "refused: "+m.Refusal)
			continue
		}
		if _, err := reading.Parse(m, plant.Timebase{}); err != nil {
			t.Errorf("%s is no reading: %v", m.Payload, err)
		}
		lines = append(lines, fmt.Sprint(strings.TrimPrefix(m.Topic, reading.InPrefix), " ", string(m.Payload)))
	}
	return strings.Join(lines, "\n")
}

var mappingCases = []struct{ name, mapping, topic, payload, want string }{
	{"UMH", `{preset: umh, min_stop: 2m, ids: {press7: press-7}}`, "ia/acme/plant1/press7/state", `{"timestamp_ms":1767500000000,"state":180000}`,
		`umh/machine/press-7 {"at":1767500000000,"min_stop":"2m0s","state":"down","values":{"state_code":180000}}`},
	{"a code of one's own beats the preset", `{preset: umh, states: {210000-219999: ignore}}`, "ia/a/b/m/state", `{"value":210000}`,
		`umh/machine/m {"values":{"state_code":210000}}`},
	{"a preset beats one's own *", `{preset: umh, states: {"*": down}}`, "ia/a/b/m/state", `{"state":20000}`,
		`umh/machine/m {"state":"up","values":{"state_code":20000}}`},
	{"unknown code", `{preset: umh}`, "ia/a/b/m/state", `{"state":7}`,
		`refused: mapping umh: the state code "7" is not in the table; add it to states, or add "*"`},
	{"PackML by bare number", `{preset: packml, topic: "line/{site}/{id}", source: "{site}", set: {repair: 20m}}`, "line/north/filler", `9`,
		`north/machine/filler {"repair":"20m","state":"down","values":{"state_code":9}}`},
	{"PackML by name", `{preset: packml, topic: "line/{id}", set: {repair: 20m}}`, "line/filler", `Execute`,
		`packml/machine/filler {"state":"up","values":{"state_code":"Execute"}}`},
	{"PackML by tag", `{preset: packml, topic: "line/{id}"}`, "line/filler", `{"Status":{"StateCurrent":11.0}}`,
		`packml/machine/filler {"state":"down","values":{"state_code":11.0}}`},
	{"ThingsBoard", `{preset: thingsboard}`, "v1/gateway/telemetry",
		`{"press 7":[{"ts":1767500000000,"values":{"running":false,"parts":118}}],"press8":[{"values":{"running":true}},{"oil":61}]}`,
		`thingsboard/machine/press%207 {"at":1767500000000,"state":"down","values":{"parts":118,"running":false,"state_code":false}}
thingsboard/machine/press8 {"state":"up","values":{"running":true,"state_code":true}}
thingsboard/machine/press8 {"values":{"oil":61}}`},
	{"one bad item spares the rest", `{preset: thingsboard, values: {"*": ""}}`, "v1/gateway/telemetry", `{"a":[{"values":{"state":"odd"}}],"b":{"running":1}}`,
		`thingsboard/machine/b {"state":"up","values":{"state_code":1}}
refused: mapping thingsboard: the state code "odd" is not in the table; add it to states, or add "*"`},
	{"OwnTracks", `{preset: owntracks}`, "owntracks/acme/mold42", `{"_type":"location","lat":48.1234,"lon":11.5678,"acc":25,"tst":1767500000}`,
		`owntracks/mold/mold42 {"accuracy":25,"at":1767500000,"lat":48.1234,"lon":11.5678}`},
	{"OwnTracks' will", `{preset: owntracks}`, "owntracks/acme/mold42", `{"_type":"lwt","tst":1767400000}`, ``},
	{"Sparkplug as JSON", `{topic: "red/{id}", fields: {state: "metrics[name=Running].booleanValue", at: timestamp}, states: {true: up, false: down}}`, "red/m",
		`{"timestamp":{"low":-2026525952,"high":411,"unsigned":true},"metrics":[{"name":"Oil"},{"name":"Running","booleanValue":true}]}`,
		`red/machine/m {"at":1767500000000,"state":"up","values":{"state_code":true}}`},
	{"progress of many operations", `{name: mes, topic: "mes/#", each: "jobs.*", kind: operation, id: "SO-{no}", operation: "{step}",
		fields: {done: '["qty.good"]', at: $.sent, machine: "press-{at[0]}"}}`, "mes/a/b", `{"sent":1767500000,"jobs":[{"no":7,"step":"form","qty.good":"12","at":[3]}]}`,
		`mes/operation/SO-7/form {"at":1767500000,"done":"12","machine":"press-3"}`},
	{"narrow range in a wide one", `{topic: "p/{id}", fields: {state: "@"}, states: {-9-99: down, 10-19: up}}`, "p/m", `12`,
		`p/machine/m {"state":"up","values":{"state_code":12}}`},
	{"a shared subscription", `{topic: "$share/takt/line/{id}", fields: {state: "@"}}`, "line/m", `down`, `line/machine/m {"state":"down"}`},
	{"a reason goes with a stop", `{topic: "p/{id}", fields: {state: s, reason: why}}`, "p/m", `{"s":"up","why":"jam"}`, `p/machine/m {"state":"up"}`},
	{"no id", `{topic: p, id: "{name}", fields: {state: s}}`, "p", `{"s":"up"}`,
		`refused: mapping p: the message lacks a value that the mapping needs for its id, operation or source`},
	{"nothing at the paths", `{preset: umh}`, "ia/a/b/m/state", `{"timestamp_ms":1,"state":null}`,
		`refused: mapping umh: the payload has nothing at the paths in fields and values`},
	{"cut short", `{preset: umh}`, "ia/a/b/m/state", `{"state":1`, `refused: mapping umh: the payload is not JSON: unexpected EOF`},
	{"too deep", `{preset: umh}`, "ia/a/b/m/state", strings.Repeat("[", 100_000), `refused: mapping umh: the payload is not JSON: invalid character '[' exceeded max depth`},
	{"too large", `{preset: umh}`, "ia/a/b/m/state", strings.Repeat(" ", reading.MaxSize+1),
		`refused: the payload is too large: 262145 bytes, and the limit is 256 KB`},
	{"a cleared retained message", `{preset: umh}`, "ia/a/b/m/state", ``, ``},
	{"takt's own output", `{topic: "#", id: m, fields: {state: s}}`, reading.RejectedTopic, `{}`, ``},
	{"takt's own events", `{topic: "+/+/{id}", fields: {state: kind}}`, "takt/events/breakdown", `{"kind":"breakdown"}`, ``},
	{"a fixed machine alone", `{topic: "p/{id}", kind: operation, operation: cut, fields: {done: n}, set: {machine: saw}}`, "p/7", `{"m":1}`,
		`refused: mapping p: the payload has nothing at the paths in fields and values`},
}

func TestMappings(t *testing.T) {
	for _, c := range mappingCases {
		t.Run(c.name, func(t *testing.T) {
			m, err := parseMapping(t, c.mapping)
			if err != nil {
				t.Fatal(err)
			}
			messages := m.translate(sent{topic: c.topic, payload: c.payload})
			if got := describe(t, messages); got != c.want {
				t.Errorf("got\n%s\nwant\n%s", got, c.want)
			}
			for _, message := range messages {
				if message.Refusal == "" && message.Mapped == strings.Contains(c.mapping, "source:") {
					t.Error("a source is to be checked exactly when the mapping gives one")
				}
			}
		})
	}
}

func TestUMHNamespace(t *testing.T) {
	m, err := parseMapping(t, `{preset: umh, source: "{location}"}`)
	if err != nil {
		t.Fatal(err)
	}
	const classic, core = `{"state":180000,"start_time_unix_ms":1767500000000}`, `{"timestamp_ms":1767500000000,"value":"running"}`
	const down = `ulm/machine/m {"at":1767500000000,"state":"down","values":{"state_code":180000}}`
	const up = `ulm/machine/m {"at":1767500000000,"state":"up","values":{"state_code":"running"}}`
	for _, c := range []struct{ topic, payload, want string }{
		{"acme/ulm/m/_analytics/state/add", classic, down},
		{"acme/ulm/hall/line/m/_analytics/state/add", classic, down},
		{"acme/ulm/m/_raw/state", core, up},
		{"acme/ulm/hall/m/_press_v1/status/machineState", core, up},
		{"acme/ulm/m/_analytics/state/overwrite", classic, ""},
		{"acme/ulm/m/_raw/temperature", `{"timestamp_ms":1767500000000,"value":180000}`, ""},
		{"acme/ulm/m/state", core, ""},
		{"_raw/state", core, ""},
	} {
		if got := describe(t, m.feeds()[1].translate(sent{topic: "umh/v1/" + c.topic, payload: c.payload})); got != c.want {
			t.Errorf("%s: got %s, want %s", c.topic, got, c.want)
		}
	}
}

func TestOneMessageCannotGrowWithoutBound(t *testing.T) {
	m, err := parseMapping(t, `{topic: p, id: m, each: "items.*", values: {text: $.text}}`)
	if err != nil {
		t.Fatal(err)
	}
	messages := m.translate(sent{topic: "p", payload: `{"text":"` + strings.Repeat("x", 100<<10) + `","items":[` + strings.Repeat("1,", 50_000) + `1]}`})
	if len(messages) > 100 || !strings.Contains(messages[len(messages)-1].Refusal, "too many") {
		t.Errorf("got %d messages", len(messages))
	}
}

func TestMappingFaults(t *testing.T) {
	for text, want := range map[string]string{
		`{preset: opcua}`:                                          "use one of owntracks, packml, thingsboard, umh",
		`{preset: packml}`:                                         "topic: give a pattern",
		`{preset: packml, topic: "a/#/b"}`:                         "# the last",
		`{preset: packml, topic: "a/m{id}"}`:                       "a whole level",
		`{preset: packml, topic: a/+}`:                             "put {id} in the pattern",
		`{topic: "a/{id}"}`:                                        "nothing is taken",
		`{preset: umh, fields: {done: n}}`:                         `"done" means nothing for kind: machine, but does for kind: operation`,
		`{preset: owntracks, kind: worker}`:                        `"lat" means nothing for kind: worker`,
		`{preset: umh, states: {1: started}}`:                      `no state "started" for kind: machine`,
		`{preset: umh, topic: "$share/{id}"}`:                      "$share/<group>/<pattern>",
		`{preset: umh, kind: press}`:                               `no kind "press"`,
		`{preset: umh, kind: order}`:                               "from one of order_sources",
		`{preset: umh, topic: "takt/{id}"}`:                        "takt's own",
		`{preset: umh, set: {oil: 1}}`:                             `set: a reading has no key "oil"`,
		`{preset: umh, kind: operation}`:                           "operation: give it",
		`{preset: umh, fields: {oil: oil}}`:                        "put telemetry under values",
		`{preset: umh, fields: {state: "a..b"}}`:                   "cannot read the path",
		`{preset: umh, id: "{a"}`:                                  "not closed",
		`{preset: umh, states: {1: broken}}`:                       `no state "broken"`,
		`{preset: umh, states: {9-1: up}}`:                         "lower code first",
		`{preset: umh, states: {1-5: up, 5-9: down}}`:              "the code 5 has two states",
		`{preset: umh, states: {"RUN": up, "stop, run": offline}}`: "run has two states",
	} {
		if _, err := parseMapping(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func FuzzMapping(f *testing.F) {
	for _, c := range mappingCases {
		if len(c.payload) < 1000 {
			f.Add(c.mapping, c.topic, c.payload)
		}
	}
	f.Fuzz(func(t *testing.T, text, topic, payload string) {
		var spec Mapping
		if yaml.Unmarshal([]byte(text), &spec) != nil {
			return
		}
		m, err := spec.compile()
		if err != nil {
			return
		}
		for _, message := range m.translate(sent{topic: topic, payload: payload}) {
			a, err := reading.ParseTopic(message.Topic)
			if message.Refusal == "" && (err != nil || a.Kind == reading.Order || !json.Valid(message.Payload)) {
				t.Errorf("made %s %s: %v", message.Topic, message.Payload, err)
			}
		}
	})
}
