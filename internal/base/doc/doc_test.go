package doc

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestDecoderGoesOnAfterAFault(t *testing.T) {
	d, err := NewDecoder([]byte(`{"sizes": [1, "x",
		{"a": []}, "4"], "skipped": {"deep": ["]"]}, "absent": null,
		"naem": 1, "sizes": 5}`))
	if err != nil {
		t.Fatal(err)
	}
	var sizes []float64
	keys := []string{"name", "sizes", "skipped", "absent"}
	for i := range d.Object(keys) {
		switch keys[i] {
		case "sizes":
			for range d.List(10) {
				sizes = append(sizes, d.Number())
			}
		case "absent":
			t.Error("null is yielded")
		}
	}
	var places []string
	for _, f := range d.Faults {
		places = append(places, fmt.Sprint(f.Line, " ", f.Place))
	}
	if want := []string{"1 sizes[1]", "2 sizes[2]", "3 naem", "3 sizes"}; !slices.Equal(places, want) {
		t.Errorf("got faults at %q, want %q", places, want)
	}
	if want := []float64{1, 0, 0, 4}; !slices.Equal(sizes, want) {
		t.Errorf("got %v, want %v", sizes, want)
	}
}

func TestYAMLKeepsItsLines(t *testing.T) {
	text, err := FromYAML([]byte("a: &x {n: 007}\n\n# remark\nb:\n  - {<<: *x, m: no}\n  - meta: [1.50, True, '2']\n"), 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	want := `{"a":{"n":"007"},"b":[{"m":"no","n":"007"},{"meta":[1.50,true,"2"]}]}`
	if got := strings.ReplaceAll(string(text), "\n", ""); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	d, _ := NewDecoder(text)
	if got := d.Lines([]string{"a.n", "b", "b[1].meta", "b[0].missing"}); !slices.Equal(got, []int{1, 4, 6, 5}) {
		t.Errorf("got the lines %v", got)
	}
}

func TestNearest(t *testing.T) {
	known := []string{"time", "time_per_unit", "quantity", "due"}
	for word, want := range map[string]string{"tmie": "time", "Quantiy": "quantity", "due_date": "due", "colour": "", "x": ""} {
		if got := Nearest(word, known); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}

func TestWithin(t *testing.T) {
	for outer, want := range map[string]bool{"orders": true, "orders[1]": true, "orders[1].due": true, "order": false, "": false} {
		if Within("orders[1].due", outer) != want {
			t.Errorf("within %q: want %v", outer, want)
		}
	}
}

// FuzzText requires that any text comes back from the JSON and from the YAML that it is written as.
func FuzzText(f *testing.F) {
	for _, text := range []string{"", "null", "a: b #c", "\"\\\n\x7f\u0085\u2028\ufeff😀", strings.Repeat("\x01", 200)} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		text = strings.ToValidUTF8(text, "")
		var e Encoder
		e.Bracket('{')
		e.OwnKey(text)
		e.String(text)
		e.Bracket('}')
		for _, asYAML := range []bool{false, true} {
			file := Layout(e.Bytes, asYAML)
			read, err := FromYAML(file, 1<<20)
			var back map[string]string
			if err != nil || json.Unmarshal(read, &back) != nil || len(back) != 1 || back[text] != text {
				t.Errorf("%s gives %q, %v", file, back, err)
			}
		}
	})
}

func TestUTF8(t *testing.T) {
	late := strings.Repeat("saw,", 5000)
	for file, want := range map[string]string{
		"\ufeffFräse":             "Fräse",
		late + "Fr\xe4se":         late + "Fräse",
		late + "Fräse":            late + "Fräse",
		"Fräse, 5 \xb0C":          "Fräse, 5 °C",
		"Fräse \x96 \x84a\x93":    "Fräse – „a“",
		"Łódź\xa0":                "Łódź\u00a0",
		"\x84Ma\xdf\x93":          "„Maß“",
		"\xff\xfeF\x00\xe4\x00":   "Fä",
		"\x00F\x00r\x00\xe4\x00s": "Fräs",
	} {
		if got := string(UTF8([]byte(file))); got != want {
			t.Errorf("got %.20q…%q, want …%q", got, got[max(0, len(got)-20):], want[max(0, len(want)-20):])
		}
	}
}

func TestSyntaxFaults(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"a\": [1, 2,\n]}":   "remove the comma",
		"{\"a\": 1,\n}":          "remove the comma",
		"{\"a\":\n NaN}":         "2 not valid JSON at column 2",
		"{\"a\": 1,\n // b\n}":   "2 not valid JSON at column 2: invalid character '/' at start of value; JSON has no comments",
		"{'a': 1}":               "straight double quotes",
		"{\"a\": [1,\n2\n\n":     "2 not valid JSON at column 2: the text ends too soon; check that the file is whole",
		"{}\n{}":                 "2 not valid JSON at column 1: more text follows the end",
		"{\"a\": 1\n\"b\": 2}\n": "2 not valid JSON at column 1",
	} {
		_, err := NewDecoder([]byte(text))
		if fault, ok := errors.AsType[*Fault](err); !ok || !strings.Contains(fmt.Sprint(fault.Line, " ", fault.Message), want) {
			t.Errorf("%q: got %+v, want %s", text, err, want)
		}
	}
}
