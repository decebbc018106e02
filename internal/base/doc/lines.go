package doc

import (
	"strconv"
	"strings"
)

// Lines returns the line of each place, or of the nearest thing around it that the document has.
func (d *Decoder) Lines(places []string) []int {
	wanted := map[string]int{}
	for _, place := range places {
		for ; place != ""; place = parent(place) {
			wanted[place] = 0
		}
	}
	w := &Decoder{src: d.src}
	w.Rewind()
	w.locate("", wanted)
	lines := make([]int, len(places))
	for i, place := range places {
		for ; place != "" && lines[i] == 0; place = parent(place) {
			lines[i] = wanted[place]
		}
	}
	return lines
}

// Within reports whether a place is another, or lies inside it. Nothing lies within the empty place.
func Within(place, outer string) bool {
	rest, ok := strings.CutPrefix(place, outer)
	return ok && outer != "" && (rest == "" || rest[0] == '.' || rest[0] == '[')
}

func parent(place string) string { return place[:max(0, strings.LastIndexAny(place, ".["))] }

func (d *Decoder) locate(place string, wanted map[string]int) {
	visit := func(inner string) {
		if line, ok := wanted[inner]; ok && line == 0 {
			wanted[inner] = d.line()
			d.locate(inner, wanted)
		}
	}
	if d.IsObject() {
		d.members(func(key []byte) { visit(strings.TrimPrefix(Key(place, string(key)), ".")) })
	} else if d.IsList() {
		for i := range d.List(maxItems) {
			visit(place + "[" + strconv.Itoa(i) + "]")
		}
	}
}
