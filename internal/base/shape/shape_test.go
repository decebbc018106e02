package shape

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

type hours struct {
	Opens int64 `key:"opens,time_of_day,required" also:"opens_at,stamp"`
}

type toolRoom struct {
	hours
	Size   *float64   `key:"size,positive" default:"2" doc:"In bays."`
	Kind   uint8      `key:"kind" enum:"wet,dry"`
	Label  string     `json:"label,omitempty"`
	Inner  []toolRoom `key:"rooms" most:"3"`
	Hidden bool
}

func TestOf(t *testing.T) {
	o := Of[toolRoom]()
	var got []string
	for _, k := range o.Keys {
		got = append(got, fmt.Sprint(k.Name, " ", k.Form, " ", k.List, " ", k.Always))
	}
	want := "opens time_of_day false true, size amount false false, kind word false false, label name false false, " +
		"rooms nested true false, opens_at stamp false false"
	if strings.Join(got, ", ") != want || o.Name != "tool_room" || o.Key("rooms").Inner != o || o.Key("hidden") != nil {
		t.Errorf("got %s: %q", o.Name, got)
	}
	if opens := o.Key("opens_at").In(reflect.ValueOf(toolRoom{hours: hours{Opens: 7}})); opens.Int() != 7 {
		t.Errorf("got the field %v", opens)
	}
}

func TestSchema(t *testing.T) {
	text, _ := json.Marshal(Schema(Of[toolRoom](), "room", true))
	for _, want := range []string{
		`"additionalProperties":false`, `"required":["opens"]`, `"kind":{"enum":["wet","dry"]`, `"rooms":{"items":{"$ref":"#"}`,
		`"size":{"$ref":"#/$defs/amount","default":2,"description":"In bays.","exclusiveMinimum":0}`,
	} {
		if !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %s", text, want)
		}
	}
}

func TestAnUnknownWordInATagPanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("it did not panic")
		}
	}()
	Of[struct {
		Size float64 `key:"size,needed"`
	}]()
}
