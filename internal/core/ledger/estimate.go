package ledger

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"takt/twin/plant"
)

// Evidence is what estimates are made from.
type Evidence struct {
	Failures int        `cbor:"1,keyasint,omitzero"` // stops that began while the machine had work
	Repairs  int        `cbor:"2,keyasint,omitzero"` // stops that are over
	Repair   plant.Time `cbor:"3,keyasint,omitzero"` // their length on the clock

	// Runs counts those with a reported start and end. Sum and Squares are of the logarithm of each one's time over the expected.
	Runs    int     `cbor:"4,keyasint,omitzero"`
	Sum     float64 `cbor:"5,keyasint,omitzero"`
	Squares float64 `cbor:"6,keyasint,omitzero"`
}

func (e *Evidence) add(o Evidence) {
	e.Failures, e.Repairs, e.Repair = e.Failures+o.Failures, e.Repairs+o.Repairs, e.Repair+o.Repair
	e.Runs, e.Sum, e.Squares = e.Runs+o.Runs, e.Sum+o.Sum, e.Squares+o.Squares
}

// addRun adds a run. One that is very short says more of the rounding of its reports, and one that is far off says that a report was forgotten.
func (e *Evidence) addRun(took plant.Time, expected plant.Work) {
	const farOff = 5
	if ratio := float64(took) / float64(expected); expected >= plant.Work(plant.Minute) && ratio > 1.0/farOff && ratio < farOff {
		e.add(Evidence{Runs: 1, Sum: math.Log(ratio), Squares: math.Log(ratio) * math.Log(ratio)})
	}
}

// Source says where an estimate comes from.
type Source string

// The sources of an estimate.
const (
	FromPlant  Source = "plant"  // the plant gives it
	FromOwn    Source = "own"    // mostly the machine's own history
	FromGroup  Source = "group"  // it has little history, and leans on the others of its group
	FromLittle Source = "little" // it has little history, and no group with any
	FromNone   Source = "none"   // nothing is known, and the estimate is 0
)

// Estimate is how reliable a machine is. The first three mean the same as in [plant.Machine].
type Estimate struct {
	Machine    string
	MTBF, MTTR plant.Time
	Spread     float64

	MTBFFrom, MTTRFrom, SpreadFrom Source

	// Of its own history.
	Failures, Runs int
	Worked         plant.Time
}

const (
	// memory is how far back estimates look.
	memory = 26 * 7 * day
	// The group counts for at most so many breakdowns and runs of a machine's own, and from as many on the machine has enough.
	enoughFailures = 5
	enoughRuns     = 10
)

// sample is a total and the number of cases that it is spread over.
type sample struct{ total, cases float64 }

// samples are those of a machine's working time over its failures, repair time over repairs, and squared deviations over runs.
type samples [3]sample

func samplesOf(s *Sums) samples {
	e := s.Evidence
	var deviation sample
	if e.Runs > 1 {
		deviation = sample{max(e.Squares-e.Sum*e.Sum/float64(e.Runs), 0), float64(e.Runs - 1)}
	}
	return samples{{float64(s.Setup + s.Run), float64(e.Failures)}, {float64(e.Repair), float64(e.Repairs)}, deviation}
}

// lean returns the mean of a machine's own sample, with as much of its group's mixed in as counts for enough cases.
func lean(own, others sample, enough float64) (float64, Source) {
	weight := min(1, enough/others.cases)
	if own.cases >= enough && others.total > 0 { // a group that hardly ever fails must not outweigh a machine that does
		weight = min(weight, enough*own.total/own.cases/others.total)
	}
	total, cases := own.total+weight*others.total, own.cases+weight*others.cases
	switch {
	case cases == 0:
		return 0, FromNone
	case own.cases >= enough:
		return total / cases, FromOwn
	case others != sample{}:
		return total / cases, FromGroup
	}
	return total / cases, FromLittle
}

// Estimates returns an estimate for each machine of the plant, from the last half year.
func (l *Ledger) Estimates() (estimates []Estimate) {
	_, cells := l.Cells(plant.Span{From: l.Span(ByDay, l.Now-memory).From, To: l.Now + 1}, ByMonth)
	sums, groups := map[string]Sums{}, map[string]samples{}
	for i := range cells {
		s := sums[cells[i].Machine]
		s.Add(&cells[i].Sums)
		sums[cells[i].Machine] = s
	}
	var machines []plant.Machine
	for _, site := range l.Plant.Sites {
		machines = append(machines, site.Machines...)
	}
	for _, m := range machines {
		group := groups[m.Group]
		for i, s := range samplesOf(new(sums[m.ID])) {
			group[i] = sample{group[i].total + s.total, group[i].cases + s.cases}
		}
		groups[m.Group] = group
	}
	for _, m := range machines {
		estimates = append(estimates, estimate(&m, new(sums[m.ID]), groups[m.Group]))
	}
	return estimates
}

func estimate(m *plant.Machine, s *Sums, group samples) Estimate {
	own := samplesOf(s)
	of := func(i int, enough, given float64) (float64, Source) {
		if given > 0 {
			return given, FromPlant
		}
		var others sample
		if m.Group != "" {
			others = sample{max(group[i].total-own[i].total, 0), group[i].cases - own[i].cases}
		}
		return lean(own[i], others, enough)
	}
	e := Estimate{Machine: m.ID, Failures: s.Evidence.Failures, Runs: s.Evidence.Runs, Worked: s.Setup + s.Run}
	var mtbf, mttr float64
	mtbf, e.MTBFFrom = of(0, enoughFailures, float64(m.MTBF))
	mttr, e.MTTRFrom = of(1, enoughFailures, float64(m.MTTR))
	e.MTBF, e.MTTR = min(plant.Time(mtbf), plant.MaxTime), plant.Time(mttr)
	if e.Spread, e.SpreadFrom = of(2, enoughRuns, m.Spread); e.SpreadFrom != FromPlant {
		e.Spread = math.Sqrt(math.Expm1(e.Spread)) // of a lognormal time with that variance of its logarithm
	}
	if e.MTTR == 0 && e.MTBFFrom != FromPlant { // its first breakdown is not over, so nothing says what one costs
		e.MTBF, e.MTBFFrom = 0, FromNone
	}
	return e
}

// Basis says in a sentence or two what an estimate rests on.
func (e Estimate) Basis() string {
	say := func(what, history string, from ...Source) string {
		switch {
		case slices.Contains(from, FromGroup):
			return fmt.Sprintf("%s are based partly on its group, since it has had only %s.", what, history)
		case slices.Contains(from, FromLittle):
			return fmt.Sprintf("%s are based on only %s, and are uncertain.", what, history)
		case slices.Contains(from, FromOwn):
			return fmt.Sprintf("%s are based on %s.", what, history)
		case slices.Contains(from, FromPlant):
			return what + " are as the plant gives them."
		}
		return what + " are not known yet."
	}
	failures := fmt.Sprintf("%s in %.0f h of work", counted(e.Failures, "stop"), float64(e.Worked)/float64(plant.Hour))
	text := say("Breakdowns", failures, e.MTBFFrom, e.MTTRFrom) + " " + say("Run times", counted(e.Runs, "timed run"), e.SpreadFrom)
	return strings.ReplaceAll(text, "only no ", "no ")
}

func counted(n int, noun string) string {
	switch n {
	case 0:
		return "no " + noun
	case 1:
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// WithEstimates returns a copy of a plant whose machines have the estimates.
func WithEstimates(p *plant.Plant, estimates []Estimate) *plant.Plant {
	byMachine := make(map[string]Estimate, len(estimates))
	for _, e := range estimates {
		byMachine[e.Machine] = e
	}
	q := *p
	q.Sites = slices.Clone(p.Sites)
	for i := range q.Sites {
		q.Sites[i].Machines = slices.Clone(q.Sites[i].Machines)
		for k := range q.Sites[i].Machines {
			m := &q.Sites[i].Machines[k]
			if e, known := byMachine[m.ID]; known {
				m.MTBF, m.MTTR, m.Spread = e.MTBF, e.MTTR, e.Spread
			}
		}
	}
	return &q
}
