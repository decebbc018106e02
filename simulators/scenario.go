package simulators

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"time"

	"go.yaml.in/yaml/v4"

	"takt/internal/base/doc"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Scenario says what goes wrong on the floor. In the zero value nothing does. All durations are plant time.
type Scenario struct {
	// Seed picks the story. Each resource draws from a stream of its own, so its story does not depend on the schedule.
	Seed uint64 `yaml:"seed"`

	// The mean time between failures of each machine, worker and mold; 0 means never.
	MTBF       time.Duration `yaml:"mtbf"`
	WorkerMTBF time.Duration `yaml:"worker_mtbf"`
	MoldMTBF   time.Duration `yaml:"mold_mtbf"`
	// MTTR is the mean time to repair; 0 means 45 minutes.
	MTTR time.Duration `yaml:"mttr"`
	// Machines gives some machines habits of their own, by id. The mtbf of such a machine replaces MTBF.
	Machines map[string]Habits `yaml:"machines"`
	// NoEstimate is the share of those failures that are reported with no end.
	NoEstimate float64 `yaml:"no_estimate"`
	// Misjudge is how far off an estimate may be, as a share of the true time.
	Misjudge float64 `yaml:"misjudge"`

	// PerLine breaks each site so many times by the rule of Zhang et al. (2022): one at a time, on a working
	// machine, while at least two orders wait, for 1 to 99 time units that are known at once.
	PerLine int `yaml:"per_line"`

	// Vary is how far mold trips, and work at sites that report progress, may differ from the plan, as a share.
	Vary float64 `yaml:"vary"`

	// GPS, unless it is 0, gives each mold a tracker that sends its position so often. At and between
	// sites that have a position, the carriers then report nothing else of where a mold is.
	GPS time.Duration `yaml:"gps"`
	// GPSJitter is how far off such a position may be, in metres.
	GPSJitter float64 `yaml:"gps_jitter"`

	// CountEvery is how often a machine with a counter sends its count while it produces; 0 means 5 minutes.
	CountEvery time.Duration `yaml:"count_every"`

	// Late is the share of readings that are held up, by up to Delay, and so may overtake each other.
	Late  float64       `yaml:"late"`
	Delay time.Duration `yaml:"delay"` // 0 means 10 minutes
	// Twice is the share of readings that are sent again, up to Delay later.
	Twice float64 `yaml:"twice"`

	Events []Event `yaml:"events"`
}

// Habits say how one machine strays from the plan, as the same keys of a plant do.
type Habits struct {
	// MTBF is the mean time for which it works between two failures; 0 leaves that to the scenario.
	MTBF time.Duration `yaml:"mtbf"`
	// MTTR is its mean time to repair; 0 means the scenario's.
	MTTR time.Duration `yaml:"mttr"`
	// Spread is the standard deviation of the run times that takt can see, as a share of their mean. They are lognormal.
	Spread float64 `yaml:"spread"`
}

const (
	maxSpread         = 2
	defaultMTTR       = 45 * time.Minute
	defaultDelay      = 10 * time.Minute
	defaultCountEvery = 5 * time.Minute
	maxSlow           = 10
	maxPerLine        = 1000
	maxJitter         = 10_000 // metres
)

// Event is one scripted happening. It names one subject, and does one thing to it.
type Event struct {
	// After is the plant time since the simulator began.
	After time.Duration `yaml:"after"`

	Machine string `yaml:"machine"`
	Worker  string `yaml:"worker"`
	Mold    string `yaml:"mold"`
	Order   string `yaml:"order"`
	Pool    string `yaml:"pool"`
	Item    string `yaml:"item"`
	Receipt string `yaml:"receipt"`

	// Down breaks a resource for so long. Says is the estimate that it reports: nil means the truth, and 0 none.
	Down time.Duration  `yaml:"down"`
	Says *time.Duration `yaml:"says"`
	// Stop ends what a machine is running, or runs next, with units left.
	Stop bool `yaml:"stop"`
	// Delay holds up a mold's present or next trip, or a receipt.
	Delay time.Duration `yaml:"delay"`
	// Found makes a mold turn up at a site, as soon as no machine holds it.
	Found string `yaml:"found"`
	// Slow makes a machine's runs take longer than the standard by a share, and says nothing of it. 0 ends that.
	Slow *float64 `yaml:"slow"`
	// Cavities leaves a mold with so many cavities that work.
	Cavities int `yaml:"cavities"`
	// Size gives a pool another size, for as long as For or else for good.
	Size *float64      `yaml:"size"`
	For  time.Duration `yaml:"for"`
	// Send publishes any payload for the subject, such as windows, an order or a stock count.
	Send map[string]any `yaml:"send"`
}

// ReadScenario reads a scenario file, in YAML or JSON.
func ReadScenario(r io.Reader, name string) (Scenario, error) {
	var s Scenario
	text, err := plant.ReadText(r)
	if err == nil {
		_, err = doc.ParseYAML(text) // for its messages, and since the decoder would pass over a second document
	}
	if fault, ok := errors.AsType[*doc.Fault](err); ok {
		return s, plant.Faults{{File: name, Line: fault.Line, Message: fault.Message}}
	} else if err != nil {
		return s, fmt.Errorf("%s: %w", name, err)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	err = decoder.Decode(&s)
	switch {
	case errors.Is(err, io.EOF):
		return s, fmt.Errorf("%s: the file is empty; begin with a line such as mtbf: 8h", name)
	case err != nil:
		return s, fmt.Errorf("%s: %w\nwrite durations with a unit, such as 45m; docs/simulators.md lists the keys", name, err)
	}
	if err := s.Validate(); err != nil {
		return s, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

// faults gathers what is wrong with a scenario.
type faults []error

func (f *faults) need(ok bool, format string, args ...any) {
	if !ok {
		*f = append(*f, fmt.Errorf(format, args...))
	}
}

// Validate returns all that is wrong with a scenario.
func (s Scenario) Validate() error {
	var f faults
	duration := func(key string, d time.Duration) {
		f.need(d == 0 || d >= time.Second, "%s is %s; give a second or more", key, d)
	}
	share := func(key string, n float64) {
		f.need(0 <= n && n <= 1, "%s is %g; give a share from 0 to 1", key, n)
	}
	duration("mtbf", s.MTBF)
	duration("worker_mtbf", s.WorkerMTBF)
	duration("mold_mtbf", s.MoldMTBF)
	duration("mttr", s.MTTR)
	duration("gps", s.GPS)
	duration("count_every", s.CountEvery)
	duration("delay", s.Delay)
	share("no_estimate", s.NoEstimate)
	share("misjudge", s.Misjudge)
	share("vary", s.Vary)
	share("late", s.Late)
	share("twice", s.Twice)
	f.need(0 <= s.PerLine && s.PerLine <= maxPerLine, "per_line is %d; give 0 to %d", s.PerLine, maxPerLine)
	f.need(0 <= s.GPSJitter && s.GPSJitter <= maxJitter, "gps_jitter is %g; give 0 to %d metres", s.GPSJitter, maxJitter)
	f.need(s.GPSJitter == 0 || s.GPS != 0, "gps_jitter needs gps, such as gps: 5m")
	for _, id := range slices.Sorted(maps.Keys(s.Machines)) {
		h := s.Machines[id]
		duration("machines."+id+".mtbf", h.MTBF)
		duration("machines."+id+".mttr", h.MTTR)
		f.need(0 <= h.Spread && h.Spread <= maxSpread, "machines.%s.spread is %g; give a share from 0 to %d, such as 0.1", id, h.Spread, maxSpread)
	}
	for i, e := range s.Events {
		for _, fault := range e.faults() {
			f = append(f, fmt.Errorf("events[%d]: %w", i, fault))
		}
	}
	return errors.Join(f...)
}

func (e *Event) faults() (f faults) {
	_, err := json.Marshal(e.Send)
	subjects := count(e.Machine != "", e.Worker != "", e.Mold != "", e.Order != "", e.Pool != "", e.Item != "", e.Receipt != "")
	actions := count(e.Down != 0, e.Stop, e.Delay != 0, e.Found != "", e.Slow != nil, e.Cavities != 0, e.Size != nil, e.Send != nil)
	f.need(err == nil, "send is not JSON; give its keys as text")
	f.need(subjects == 1, "name one machine, worker, mold, order, pool, item or receipt")
	f.need(actions == 1, "give one of down, stop, delay, found, slow, cavities, size or send")
	f.need(min(e.After, e.Down, e.Delay, e.For) >= 0 && (e.Says == nil || *e.Says >= 0), "a duration is negative; give 0s or more")
	f.need(e.Order+e.Item == "" || e.Send != nil, "an order or an item takes only send")
	f.need(e.Machine+e.Worker+e.Mold != "" || e.Down == 0, "down needs a machine, a worker or a mold")
	f.need(e.Machine != "" || !e.Stop && e.Slow == nil, "stop and slow need a machine")
	f.need(e.Mold+e.Receipt != "" || e.Delay == 0, "delay needs a mold or a receipt")
	f.need(e.Mold != "" || e.Cavities == 0 && e.Found == "", "cavities and found need a mold")
	f.need(e.Pool != "" || e.Size == nil, "size needs a pool")
	f.need(e.Slow == nil || -1 < *e.Slow && *e.Slow <= maxSlow, "slow is a share above -1 and up to %d, such as 0.15", maxSlow)
	f.need(e.Cavities >= 0, "cavities is %d; give 1 or more", e.Cavities)
	f.need(e.Size == nil || 0 <= *e.Size && *e.Size <= math.MaxInt32, "size is not a number from 0 up")
	f.need(e.For == 0 || e.Size != nil, "for needs size")
	f.need(e.Says == nil || e.Down != 0, "says needs down")
	return f
}

func count(conditions ...bool) (n int) {
	for _, c := range conditions {
		if c {
			n++
		}
	}
	return n
}

func (e *Event) subject() subject {
	switch {
	case e.Machine != "":
		return subject{reading.Machine, e.Machine}
	case e.Worker != "":
		return subject{reading.Worker, e.Worker}
	case e.Mold != "":
		return subject{reading.Mold, e.Mold}
	case e.Pool != "":
		return subject{reading.Pool, e.Pool}
	case e.Item != "":
		return subject{reading.Item, e.Item}
	case e.Receipt != "":
		return subject{reading.Receipt, e.Receipt}
	}
	return subject{reading.Order, e.Order}
}

func length(d time.Duration) plant.Time { return plant.Time(d.Milliseconds()) }
