package twin_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

var update = flag.Bool("update", false, "rewrite the output in testdata/scenarios")

// TestScenarios plays each file in testdata/scenarios on testdata/plant.yaml and its schedule.
// A line "> TIME COMMAND" is a command, and the lines below it are its output; see [player.do].
// Each file is played a second time with the twin saved and restored before every command.
func TestScenarios(t *testing.T) {
	files, _ := filepath.Glob("testdata/scenarios/*.txt")
	if len(files) == 0 {
		t.Fatal("no scenarios")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			want := string(must(os.ReadFile(file)))
			got := newPlayer().play(want, false)
			if *update {
				want = got
				check(os.WriteFile(file, []byte(got), 0o644))
			}
			if got != want {
				t.Errorf("the output differs; run with -update and read the diff:\n%s", got)
			}
			if got := newPlayer().play(want, true); got != want {
				t.Errorf("with restarts the output differs:\n%s", got)
			}
		})
	}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

type player struct {
	*twin.Twin
	file  string // the plant
	base  plant.Timebase
	saved map[string][]byte
	out   strings.Builder
}

func newPlayer() *player {
	p := &player{Twin: twin.New(), file: string(must(os.ReadFile("testdata/plant.yaml"))), saved: map[string][]byte{}}
	given := must(plant.Read(strings.NewReader(p.file), "plant.yaml"))
	first := must(plant.ReadSchedule(bytes.NewReader(must(os.ReadFile("testdata/schedule.json"))), "schedule.json", given))
	p.base, first.BasedOn = given.Timebase, 1
	p.apply(twin.Entry{Plant: given})
	p.apply(twin.Entry{Revision: twin.NewRevision(nil, first)})
	p.out.Reset()
	return p
}

func (p *player) printf(format string, args ...any) { fmt.Fprintf(&p.out, format+"\n", args...) }

// apply sends an entry through its encoding, as the log does.
func (p *player) apply(e twin.Entry) twin.Result {
	var logged twin.Entry
	check(logged.UnmarshalBinary(must(e.MarshalBinary())))
	result := p.Apply(p.Position()+1, logged)
	for _, r := range result.Refusals {
		p.printf("refused: %s", r.Reason)
	}
	for _, n := range result.Notes {
		p.printf("note: %s", n.Text)
	}
	if u := result.Upload; u != nil {
		for _, id := range u.Changed {
			p.printf("changed %s: %s", id, u.Details[id])
		}
		for _, text := range u.Skipped {
			p.printf("skipped: %s", text)
		}
		if len(u.Warnings) > 1 {
			p.printf("warnings: %s", strings.Join(u.Warnings[1:], "\n"))
		}
	}
	for range result.Repeats {
		p.printf("ignored")
	}
	for _, event := range result.Events {
		p.printf("%s %s: %s", event.Kind, event.ID, event.Text)
	}
	return result
}

func (p *player) restart() {
	check(p.Save(func(c twin.Changes) error {
		for _, r := range c.Records {
			p.saved[r.Key] = r.Value
			if r.Value == nil {
				delete(p.saved, r.Key)
			}
		}
		return nil
	}))
	var records []twin.Record
	for _, key := range slices.Sorted(maps.Keys(p.saved)) {
		records = append(records, twin.Record{Key: key, Value: p.saved[key]})
	}
	p.Twin = must(twin.Restore(records, p.Schedule()))
}

// A moment is written 06:30, or 06:30+8 for eight days on. In a payload it begins with @.
var momentPattern = regexp.MustCompile(`@(\d\d:\d\d(:\d\d)?)(\+\d+)?`)

func (p *player) moment(text string) plant.Time {
	var h, m, s, days plant.Time
	clock, later, _ := strings.Cut(text, "+")
	_, _ = fmt.Sscanf(clock, "%d:%d:%d", &h, &m, &s)
	_, _ = fmt.Sscan(later, &days)
	return (24*days+h-6)*plant.Hour + m*plant.Minute + s*plant.Second
}

func (p *player) clock(at plant.Time) string {
	if at >= plant.MaxTime {
		return "ever"
	}
	return strings.TrimSuffix(p.base.Date(at).Format(time.TimeOnly), ":00")
}

func (p *player) play(script string, restarts bool) string {
	for line := range strings.Lines(script) {
		command, isCommand := strings.CutPrefix(strings.TrimSpace(line), "> ")
		if isCommand || line[0] == '#' || line == "\n" {
			p.out.WriteString(line)
		}
		if !isCommand {
			continue
		}
		if restarts {
			p.restart()
		}
		at, command, _ := strings.Cut(command, " ")
		p.do(p.moment(at), momentPattern.ReplaceAllStringFunc(command, func(m string) string {
			return `"` + p.base.Date(p.moment(m[1:])).Format(time.RFC3339) + `"`
		}))
	}
	return p.out.String()
}

func (p *player) do(now plant.Time, command string) {
	verb, rest, _ := strings.Cut(command, " ")
	e := twin.Entry{At: now}
	switch verb {
	case "tick":
	case "set": // settings as JSON
		e.Settings = new(p.Settings())
		check(json.Unmarshal([]byte(rest), e.Settings))
	case "plant": // the plant file, with old => new
		old, replacement, _ := strings.Cut(rest, " => ")
		p.file = strings.Replace(p.file, old, replacement, 1)
		e.Plant = must(plant.Read(strings.NewReader(p.file), "plant.yaml"))
	case "shift": // answers with the right shift
		s := must(reschedule.Shift(p.Situation(now), reschedule.Options{}))
		s.BasedOn = p.Position()
		e.Revision = twin.NewRevision(p.Schedule(), s)
	case "show":
		p.show(now, rest)
		return
	case "retained", "mapped":
		topic, payload, _ := strings.Cut(rest, " ")
		e.Messages = []reading.Message{{Topic: reading.InPrefix + topic, Payload: []byte(payload), Retained: verb == "retained", Mapped: verb == "mapped"}}
	default:
		e.Messages = []reading.Message{{Topic: reading.InPrefix + verb, Payload: []byte(rest)}}
	}
	p.apply(e)
}

func (p *player) show(now plant.Time, what string) {
	at := p.Situation(now)
	check(at.Plant.Validate())
	switch what {
	case "counts":
		p.printf("%+v", p.Counts())
	case "now":
		p.printf("%s", p.clock(p.Now()))
	case "downtimes":
		for _, d := range at.Downtimes {
			p.printf("%s%s", d.ID, p.spans(d.Span))
		}
	case "orders":
		for _, o := range at.Plant.Orders {
			p.printf("%s of %g after %v, known since %s", o.ID, o.Quantity, o.After, p.clock(p.KnownSince(o.ID)))
		}
	case "pins":
		for _, o := range at.Plant.Orders {
			for _, pin := range o.Pins {
				p.printf("%s/%s on %s at %s", o.ID, pin.Operation, pin.Machine, p.maybe(pin.Start))
			}
		}
	case "reports":
		for _, r := range at.Reports {
			p.printf("%s/%s part %d on %s from %s to %s, %g done, stopped %t", r.Order, r.Operation, r.Part, r.Machine, p.maybe(r.Start), p.maybe(r.End), r.Done, r.Stopped)
		}
	case "origins":
		m, _ := plant.NewIndex(at.Plant).Machine("press-3")
		p.printf("mold-7 at %s; press-3 has %q, %q; %d rows, %d moves", at.Plant.Molds[0].At, m.Mold, m.Family, len(at.Schedule.Operations), len(at.Schedule.Moves))
	case "hours":
		m, _ := plant.NewIndex(at.Plant).Machine("trim-1")
		p.printf("trim-1 offers%s; downtimes%s", p.spans(m.Windows...), p.spans(m.Downtimes...))
	default:
		v := p.View(now)
		all := slices.Concat(v.Machines, v.Workers, v.Molds)
		r := all[slices.IndexFunc(all, func(r twin.ResourceView) bool { return r.ID == what })]
		r.LastHeard, r.Lat, r.Lon = time.Time{}, nil, nil
		p.printf("%s", strings.NewReplacer(`"`, "", "2027-03-22T", "", ":00Z", "", `,"values":{}`, "").Replace(string(must(json.Marshal(r)))))
	}
}

func (p *player) spans(spans ...plant.Span) (text string) {
	for _, s := range spans {
		text += " " + p.clock(s.From) + "-" + p.clock(s.To)
	}
	return text
}

func (p *player) maybe(at *plant.Time) string {
	if at == nil {
		return "?"
	}
	return p.clock(*at)
}
