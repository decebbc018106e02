package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// pattern is an MQTT filter in which a level {name} is a + that names what it matches.
type pattern []string

func parsePattern(text string) (pattern, error) {
	if text == "" {
		return nil, errors.New("give a pattern, such as plant/{site}/{id}/state")
	}
	p := pattern(strings.Split(text, "/"))
	if p[0] == "$share" {
		return nil, errors.New("write a shared subscription as $share/<group>/<pattern>")
	}
	for i, level := range p {
		wildcard := capture(level) != "" || level == "+" || level == "#" && i == len(p)-1
		if !wildcard && strings.ContainsAny(level, "+#{}\x00") {
			return nil, fmt.Errorf("in %q, each +, # and {name} must be a whole level, and # the last", text)
		}
	}
	return p, nil
}

// shared matches what comes before the filter of a shared subscription. Messages arrive on their own topics, without it.
var shared = regexp.MustCompile(`^\$(share/[^/+#{}]+|queue)/`)

func cutShare(text string) (share, rest string) {
	share = shared.FindString(text)
	return share, text[len(share):]
}

// capture returns the name in a level {name}, or nothing.
func capture(level string) string {
	if len(level) > 2 && level[0] == '{' && level[len(level)-1] == '}' && !strings.ContainsAny(level[1:len(level)-1], "{}") {
		return level[1 : len(level)-1]
	}
	return ""
}

func (p pattern) names() []string {
	var names []string
	for _, level := range p {
		if name := capture(level); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// filter returns what to subscribe to.
func (p pattern) filter() string {
	levels := make([]string, len(p))
	for i, level := range p {
		levels[i] = level
		if capture(level) != "" {
			levels[i] = "+"
		}
	}
	return strings.Join(levels, "/")
}

// match returns the named levels of a topic that fits.
func (p pattern) match(levels []string) (map[string]string, bool) {
	names := map[string]string{}
	for i, want := range p {
		switch name := capture(want); {
		case want == "#":
			return names, true
		case i == len(levels):
			return nil, false
		case name != "":
			names[name] = levels[i]
		case want != "+" && want != levels[i]:
			return nil, false
		}
	}
	return names, len(p) == len(levels)
}
