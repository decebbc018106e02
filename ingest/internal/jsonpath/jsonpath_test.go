package jsonpath

import (
	"fmt"
	"strings"
	"testing"
)

func decoded(t *testing.T, payload string) any {
	t.Helper()
	v, err := Decode([]byte(payload))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func parsed(t *testing.T, text string) Path {
	t.Helper()
	p, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestDecode(t *testing.T) {
	for payload, want := range map[string]string{
		"\ufeff {\"a\":1}\n":           "map[a:1]",
		"9007199254740993":             "9007199254740993", // too exact for a float64
		" RUN ":                        "RUN",
		"0A000":                        "0A000",
		`{"a":1} {"a":2}`:              "the payload is not JSON: more follows the first value",
		`{"a":`:                        "the payload is not JSON: unexpected EOF",
		"\xff\xfe":                     "the payload is not JSON",
		strings.Repeat("x", maxBare+1): "the payload is not JSON",
		strings.Repeat("[", 100_000):   "the payload is not JSON",
	} {
		v, err := Decode([]byte(payload))
		if err != nil {
			v = err
		}
		if got := fmt.Sprint(v); !strings.HasPrefix(got, want) {
			t.Errorf("%.30q gives %.80s, want %s", payload, got, want)
		}
	}
}

func TestFind(t *testing.T) {
	root := decoded(t, `{"sent":5, "item":{
		"status":{"code":7}, "a.b":1, "$x":2, "list":[10,11],
		"metrics":[3, {"name":"Oil","value":61}, {"name":"Running","value":true}, {"name":"Running","value":false}],
		"time":{"low":-2026525952,"high":411,"unsigned":true}, "minus":{"low":-5,"high":-1,"unsigned":false}}}`)
	item := parsed(t, "item").Find(root, root)
	for path, want := range map[string]string{
		"status.code": "7", "@.status.code": "7", "$.sent": "5", `["a.b"]`: "1", "$x": "2", "list[1]": "11", "list.0": "10",
		"metrics[name=Running].value": "true", "metrics[value=61].name": "Oil",
		"time": "1767500000000", "minus": "-5",
		"sent": "<nil>", "list[2]": "<nil>", "list[-1]": "<nil>", "status.code.more": "<nil>",
		"metrics[name=Idle].value": "<nil>", "status[code=7]": "<nil>",
	} {
		if got := fmt.Sprint(parsed(t, path).Find(root, item)); got != want {
			t.Errorf("%s finds %s, want %s", path, got, want)
		}
	}
}

func TestFaultyPaths(t *testing.T) {
	for _, text := range []string{"", " ", "a..b", "a.", "a[", "a[]", "a[=1]", `["a`, "a[0]b"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q is taken for a path", text)
		}
	}
}

func TestEach(t *testing.T) {
	root := decoded(t, `{"b":[1,null,2], "a":3, "*":4}`)
	for path, want := range map[string]string{
		"b.*": " =1 =2", "{id}.*": " *=4 a=3 b=1 b=2", `["*"]`: " =4", "missing.*": "", "b.{id}": "",
	} {
		got, names := "", map[string]string{}
		for item := range parsed(t, path).Each(root, names) {
			got += fmt.Sprintf(" %s=%v", names["id"], item)
		}
		if got != want {
			t.Errorf("%s yields %q, want %q", path, got, want)
		}
	}
	for range parsed(t, "{id}.*").Each(root, map[string]string{}) {
		break // an iterator that went on would panic
	}
}
