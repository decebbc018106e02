package reading

import (
	"encoding/json"
	"maps"
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzMembers(f *testing.F) {
	for _, object := range []string{`{}`, `{"a":1}`, "{ \"a\" :\n[1, {\"}\": \"\\\"]\"}] ,\"\\u0062\":true\t, \"a\":\"\\\\\" }", `{"":{"x":null},"n":-1e3}`} {
		f.Add(object)
	}
	f.Fuzz(func(t *testing.T, object string) {
		var want map[string]json.RawMessage
		if !strings.HasPrefix(object, "{") || !utf8.ValidString(object) || json.Unmarshal([]byte(object), &want) != nil {
			return
		}
		got := map[string]string{}
		for _, m := range members(nil, object) {
			got[m.name] = m.json
		}
		if !maps.EqualFunc(got, want, func(a string, b json.RawMessage) bool { return a == string(b) }) {
			t.Fatalf("%s splits into %q, not %q", object, got, want)
		}
	})
}
