package reschedule_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

var update = flag.Bool("update", false, "rewrite the expected output of the stories")

// TestStories plays the files in testdata. Each holds plants and a story: lines that begin with ">"
// change the situation or ask for a schedule, and the lines below them are what comes out.
func TestStories(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	if len(paths) == 0 {
		t.Fatal("no stories")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			s, script := story{T: t, archive: archive}, &archive.Files[len(archive.Files)-1]
			for line := range strings.Lines(string(script.Data)) {
				if strings.HasPrefix(line, "#") || strings.HasPrefix(line, ">") {
					s.out.WriteString(line)
				}
				if command, ok := strings.CutPrefix(line, "> "); ok {
					s.do(strings.Fields(command))
				}
			}
			if got := s.out.String(); *update {
				script.Data = []byte(got)
				if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if got != string(script.Data) {
				t.Errorf("the story now goes:\n%s", got)
			}
		})
	}
}

type story struct {
	*testing.T
	archive *txtar.Archive
	at      twin.Situation
	options reschedule.Options
	out     strings.Builder
}

func (s *story) minutes(text string) plant.Time {
	n, err := strconv.ParseFloat(text, 64)
	if err != nil {
		s.Fatal(err)
	}
	return s.at.Plant.FromUnits(n)
}

func (s *story) do(words []string) {
	o := s.options
	o.Search = solvers.Options{Iterations: 300, Threads: 1, Seed: 1}
	switch words[0] {
	case "plant":
		file := s.archive.Files[slices.IndexFunc(s.archive.Files, func(f txtar.File) bool { return f.Name == words[1] })]
		p, err := plant.Read(strings.NewReader(string(file.Data)), file.Name)
		if err != nil {
			s.Fatal(err)
		}
		s.at.Plant = p
	case "forget":
		s.at = twin.Situation{}
	case "at":
		s.at.Now = s.minutes(words[1])
	case "freeze":
		s.options.Freeze = s.minutes(words[1])
	case "tolerance":
		s.at.Tolerance = s.minutes(words[1])
	case "keep-sites":
		s.options.KeepSites = words[1] == "on"
	case "down": // down KIND ID FROM TO replaces the resource's breakdown
		d := plant.Downtime{Resource: plant.Resource{Kind: plant.Kind(words[1]), ID: words[2]}, Span: plant.Span{From: s.minutes(words[3]), To: s.minutes(words[4])}}
		s.at.Downtimes = append(slices.DeleteFunc(slices.Clone(s.at.Downtimes), func(old plant.Downtime) bool { return old.Resource == d.Resource }), d)
	case "seen": // seen MOLD SITE, or seen MOLD FROM TO ETA
		seen := twin.Sighting{Mold: words[1], At: s.at.Now, Site: words[2]}
		if len(words) > 3 {
			seen.Site, seen.From, seen.To, seen.ETA = "", words[2], words[3], new(s.minutes(words[4]))
		}
		s.at.Sightings = []twin.Sighting{seen}
	case "pool", "cavities", "shots", "pace", "arrives", "stock":
		s.read(words)
	case "started", "finished", "stopped", "done":
		s.report(words)
	case "solve":
		s.show(solvers.Solve(s.Context(), s.at.Plant, o.Search))
	case "shift":
		s.show(reschedule.Shift(s.at, o))
	case "repair":
		s.show(reschedule.Repair(s.Context(), s.at, o))
	default:
		s.Fatalf("no command %q", words[0])
	}
}

// read takes: pool ID SIZE UNTIL, cavities or shots MOLD N, pace PRODUCT OP MACHINE MOLD FACTOR, arrives RECEIPT AT, and stock ITEM N.
func (s *story) read(words []string) {
	p, id, now := s.at.Plant, words[1], s.at.Now
	x := plant.NewIndex(p)
	value, _ := strconv.ParseFloat(words[2], 64)
	switch words[0] {
	case "pool":
		x.Pool(id).Sizes = []plant.PoolSize{{Span: plant.Span{From: now, To: s.minutes(words[3])}, Size: value}}
	case "cavities":
		x.Mold(id).Cavities = int(value)
	case "shots":
		x.Mold(id).Shots, x.Mold(id).CountedAt = int(value), now
	case "pace":
		value, _ = strconv.ParseFloat(words[5], 64)
		p.Paces = []plant.Pace{{Product: id, Operation: words[2], Machine: words[3], Mold: words[4], Factor: value}}
	case "arrives":
		x.Receipt(id).Arrives = s.minutes(words[2])
	case "stock":
		x.Items(id)[0].Stock, x.Items(id)[0].CountedAt = value, now
	}
}

// report takes: started ORDER OP [MACHINE], finished ORDER OP, and stopped or done ORDER OP UNITS.
func (s *story) report(words []string) {
	last := -1
	for i, r := range s.at.Reports {
		if r.Order == words[1] && r.Operation == words[2] {
			last = i
		}
	}
	if last < 0 || s.at.Reports[last].Stopped {
		next := twin.Report{Order: words[1], Operation: words[2]}
		if last >= 0 {
			next.Part, next.Done, next.Machine = max(s.at.Reports[last].Part, 1)+1, s.at.Reports[last].Done, s.at.Reports[last].Machine
		}
		last, s.at.Reports = len(s.at.Reports), append(s.at.Reports, next)
	}
	r, now := &s.at.Reports[last], new(s.at.Now)
	switch words[0] {
	case "started":
		r.Start, r.Machine = now, strings.Join(words[3:], "")
	case "finished":
		r.End = now
	default:
		r.Done, _ = strconv.ParseFloat(words[3], 64)
		r.CountedAt = now
		if words[0] == "stopped" {
			r.End, r.Stopped = now, true
		}
	}
}

func (s *story) show(schedule *plant.Schedule, err error) {
	if err != nil {
		s.Fatalf("%v\nafter:\n%s", err, s.out.String())
	}
	s.at.Schedule = schedule
	if again, err := reschedule.Shift(s.at, s.options); err != nil || !reschedule.Same(schedule, again) {
		s.Errorf("a second right shift changes the schedule (%v) after:\n%s", err, s.out.String())
	}
	u := schedule.Units
	fmt.Fprintf(&s.out, "%s: makespan %v, moved %d\n", schedule.Solver, schedule.KPIs.Makespan, schedule.Moved)
	for _, r := range schedule.Operations {
		words := []string{r.Order + "/" + r.Operation, fmt.Sprint(u(r.Start), "-", u(r.End)), r.Machine, r.Worker, r.Mold, string(r.State)}
		if r.Part > 0 || r.Quantity > 0 {
			words = append(words, fmt.Sprintf("part %d of %v units", r.Part, r.Quantity))
		}
		for _, pause := range r.Pauses {
			words = append(words, fmt.Sprint("waits ", u(pause.From), "-", u(pause.To)))
		}
		fmt.Fprintln(&s.out, " ", strings.Join(strings.Fields(strings.Join(words, " ")), " "))
	}
	for _, m := range schedule.Moves {
		fmt.Fprintf(&s.out, "  %s %v-%v %s to %s%s\n", m.Mold, u(m.Depart), u(m.Arrive), m.From, m.To, map[bool]string{true: " observed"}[m.Observed])
	}
	for _, service := range schedule.Services {
		fmt.Fprintf(&s.out, "  %s %v-%v serviced\n", service.Mold, u(service.From), u(service.To))
	}
	for _, peg := range schedule.Pegs {
		fmt.Fprintf(&s.out, "  %s takes %v %s from %s\n", peg.Order, peg.Quantity, peg.Item, peg.From)
	}
	for _, b := range schedule.Breaches {
		fmt.Fprintf(&s.out, "  %s/%s waits %v too long\n", b.Order, b.Operation, u(b.Over))
	}
	for _, left := range schedule.Unscheduled {
		fmt.Fprintf(&s.out, "  %s unscheduled: %s\n", left.Order, left.Reason)
	}
}
