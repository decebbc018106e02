package twin_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/reschedule"
	"takt/solvers"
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
			p := newPlayer()
			defer func() {
				if failure := recover(); failure != nil {
					t.Errorf("%s%v\n%s", p.out.String(), failure, debug.Stack())
				}
			}()
			got := p.play(want, false)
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
	file    string // the plant
	base    plant.Timebase
	upload  twin.Upload
	history []twin.Archived
	saved   map[string][]byte
	out     strings.Builder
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

// moved returns how far the twin's start lies after the one from which commands count.
func (p *player) moved() plant.Time { return max(p.base.Moment(p.Plant().Start), 0) }

func (p *player) printf(format string, args ...any) { fmt.Fprintf(&p.out, format+"\n", args...) }

// apply sends an entry through its encoding, as the log does.
func (p *player) apply(e twin.Entry) twin.Result {
	var logged twin.Entry
	check(logged.UnmarshalBinary(must(e.MarshalBinary())))
	result := p.Apply(p.Position()+1, logged)
	if p.NextDeadline() <= p.Now() {
		p.printf("a deadline stays due")
	}
	for _, r := range result.Refusals {
		p.printf("%s: %s", map[bool]string{false: "refused", true: "conflict"}[r.Conflict], r.Reason)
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
		p.history = append(p.history, c.Archived...)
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

// when is clock with the day, as a command has it.
func (p *player) when(at plant.Time) string {
	if days := (at + p.moved() + 6*plant.Hour) / (24 * plant.Hour); days != 0 && at < plant.MaxTime {
		return fmt.Sprintf("%s%+d", p.clock(at), days)
	}
	return p.clock(at)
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
	now -= p.moved()
	e := twin.Entry{At: now, Upload: p.upload}
	switch verb {
	case "tick":
	case "set": // settings as JSON
		e.Settings = new(p.Settings())
		check(json.Unmarshal([]byte(rest), e.Settings))
	case "load": // starts afresh with a plant of testdata, and plans it
		p.load(string(must(os.ReadFile("testdata/" + rest))))
		return
	case "plant", "try": // the plant file, with each old => new; try leaves the file as it was for the next time
		file := edit(p.file, rest)
		if e.Plant = must(plant.Read(strings.NewReader(file), "plant.yaml")); verb == "plant" {
			p.file = file
		}
	case "download": // the twin's own plant, with each old => new
		e.Plant = must(plant.Read(strings.NewReader(edit(string(must(p.Plant().MarshalJSON())), rest)), "plant.json"))
	case "export": // an order book as JSON
		check(json.Unmarshal([]byte(rest), &e.Orders))
	case "with": // the options of an upload as JSON, and then its command
		options, command, _ := strings.Cut(rest, " ")
		check(json.Unmarshal([]byte(options), &p.upload))
		p.do(now+p.moved(), command)
		p.upload = twin.Upload{}
		return
	case "promise":
		order, date, _ := strings.Cut(rest, " ")
		e.Promises = map[string]plant.Time{order: p.moment(date)}
	case "shift": // answers with the right shift
		s := must(reschedule.Shift(p.Situation(now), reschedule.Options{}))
		if err := plant.Check(p.Plant(), s); err != nil {
			panic(fmt.Sprintf("%v\n%s", err, must(s.MarshalJSON())))
		}
		s.BasedOn = p.Position()
		e.Revision = twin.NewRevision(p.Schedule(), s)
	case "show":
		p.show(now, rest)
		return
	case "retained", "mapped", "sequenced":
		topic, payload, _ := strings.Cut(rest, " ")
		e.Messages = []reading.Message{{Topic: reading.InPrefix + topic, Payload: []byte(payload), Retained: verb == "retained", Mapped: verb == "mapped", Sequenced: verb == "sequenced"}}
	default:
		e.Messages = []reading.Message{{Topic: reading.InPrefix + verb, Payload: []byte(rest)}}
	}
	p.apply(e)
}

// edit returns a text with each change of a list such as "old => new | old => new".
func edit(text, changes string) string {
	for change := range strings.SplitSeq(changes, " | ") {
		old, replacement, _ := strings.Cut(change, " =>")
		if !strings.Contains(text, old) {
			panic(fmt.Sprintf("no %q in %s", old, text))
		}
		text = strings.Replace(text, old, strings.TrimSpace(replacement), 1)
	}
	return text
}

func (p *player) load(file string) {
	p.file = file
	p.start(must(plant.Read(strings.NewReader(file), "plant.yaml")))
}

// start begins afresh with a plant and its first plan.
func (p *player) start(given *plant.Plant) {
	printed := p.out.String()
	p.apply(twin.Entry{Plant: given, Upload: twin.Upload{Afresh: true}})
	first := must(solvers.Solve(context.Background(), p.Plant(), solvers.Options{}))
	first.Revision, first.BasedOn = p.Revision()+1, p.Position()
	p.apply(twin.Entry{Revision: twin.NewRevision(p.Schedule(), first)})
	p.base = given.Timebase
	p.out.Reset()
	p.out.WriteString(printed)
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
	case "plan":
		for _, r := range p.Current(now).Operations {
			name := r.Order + "/" + r.Operation
			if r.Part > 0 {
				name += fmt.Sprintf(" part %d", r.Part)
			}
			if r.Quantity > 0 {
				name += fmt.Sprintf(" of %g", r.Quantity)
			}
			p.printf("%s on %s %s-%s, runs %s, %s", name, r.Machine, p.when(r.Start), p.when(r.End), r.RunTime, r.State)
		}
	case "book":
		for _, o := range at.Plant.Orders {
			p.printf("%s", plain(must(at.Plant.MarshalOrder(&o))))
		}
	case "made":
		for _, o := range p.View(now).Orders {
			p.printf("%s: %g ordered, %g made, %g short", o.ID, o.Ordered, o.Made, o.Short)
		}
	case "late":
		for _, o := range at.Schedule.Orders {
			p.printf("%s is %s late", o.Order, o.Late)
		}
	case "history":
		p.restart()
		for _, a := range p.history {
			p.printf("%s: %g of %s, %g short, cancelled %t", a.Order, a.Quantity, a.Product, a.Short, a.Cancelled)
		}
	case "pegs":
		for _, peg := range at.Schedule.Pegs {
			p.printf("%s/%s takes %g of %s from %s", peg.Order, peg.Operation, peg.Quantity, peg.Item, peg.From)
		}
	case "objective", "calendars", "pools", "molds", "items", "receipts", "paces", "sites", "start":
		var file map[string]json.RawMessage
		check(json.Unmarshal(must(at.Plant.MarshalJSON()), &file))
		p.printf("%s", cmp.Or(plain(file[what]), "none"))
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

func plain(json []byte) string { return strings.ReplaceAll(string(json), `"`, "") }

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
