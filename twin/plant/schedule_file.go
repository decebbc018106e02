package plant

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"takt/internal/base/doc"
	"takt/internal/base/shape"
)

// scheduleFile is a schedule as its file has it. Keys that it does not declare are passed over, so that programs may add their own.
type scheduleFile struct {
	Schedule
	Downtimes   []downtime     `key:"downtimes,always" doc:"The breakdowns so far."`
	Unscheduled []unscheduled  `key:"unscheduled,always" doc:"The orders that cannot be placed."`
	Front       []scheduleFile `key:"front" most:"100000" doc:"With several objectives: the schedules that no other beats in all."`
}

type downtime struct {
	Machine string `key:"machine,either"`
	Worker  string `key:"worker,either"`
	Mold    string `key:"mold,either"`
	Span
}

type unscheduled struct {
	Unscheduled
	Started []Row `key:"started" doc:"What it had started before it lost its place."`
}

var objectiveNames = shape.Of[Figures]().Names

// ReadSchedule reads a schedule file for a plant. Figures, outcomes, families and added orders that the file omits are worked out.
// The error is [Faults] for bad input. It does not judge the schedule; [Check] does.
func ReadSchedule(r io.Reader, name string, p *Plant) (*Schedule, error) {
	text, err := ReadText(r)
	if err != nil {
		return nil, fileFault(name, err)
	}
	return readSchedule(text, name, NewIndex(p))
}

// UnmarshalJSON reads a schedule that carries its timebase.
func (s *Schedule) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	read, err := readSchedule(data, "", nil)
	if err == nil {
		*s = *read
	}
	return err
}

// MarshalJSON writes the schedule file, with its timebase, so that it can be read without the plant.
// Calling it directly is several times quicker than json.Marshal, which scans the result again.
func (s *Schedule) MarshalJSON() ([]byte, error) {
	w := &writer{base: s.Timebase}
	w.Bytes = make([]byte, 0, 1024+200*len(s.Operations)+64*len(s.Orders)+96*(len(s.Moves)+len(s.Deliveries)+len(s.Pegs)))
	return write(w, new(s.file()))
}

func (s *Schedule) file() scheduleFile {
	f := scheduleFile{Schedule: *s}
	for _, d := range s.Downtimes {
		entry := downtime{Span: d.Span}
		*entry.of(d.Kind) = d.ID
		f.Downtimes = append(f.Downtimes, entry)
	}
	for _, member := range s.Front {
		f.Front = append(f.Front, member.file())
	}
	if len(s.Unscheduled) == 0 {
		return f
	}
	entries := make(map[string]int, len(s.Unscheduled))
	for i, u := range s.Unscheduled {
		f.Unscheduled, entries[u.Order] = append(f.Unscheduled, unscheduled{Unscheduled: u}), i
	}
	f.Operations = make([]Row, 0, len(s.Operations))
	for _, r := range s.Operations {
		if i, ok := entries[r.Order]; ok {
			f.Unscheduled[i].Started = append(f.Unscheduled[i].Started, r)
		} else {
			f.Operations = append(f.Operations, r)
		}
	}
	return f
}

// of returns the field that names a resource of a kind.
func (d *downtime) of(kind Kind) *string {
	switch kind {
	case KindWorker:
		return &d.Worker
	case KindMold:
		return &d.Mold
	default:
		return &d.Machine
	}
}

// resources returns what a downtime names, which should be one thing.
func (d *downtime) resources() []Resource {
	return slices.Collect((&Row{Machine: d.Machine, Worker: d.Worker, Mold: d.Mold}).Resources())
}

type scheduleReader struct {
	reader
	index *Index // nil when there is no plant
}

func readSchedule(text []byte, name string, x *Index) (*Schedule, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, fileFault(name, errors.New("the file is empty; write a schedule with takt solve PLANT --out FILE.json"))
	}
	d, err := doc.NewDecoder(text)
	if err != nil {
		return nil, fileFault(name, err)
	}
	d.Lenient = true
	r := &scheduleReader{index: x}
	r.reader = reader{Decoder: d, dialect: r}
	r.readHead(nil)
	if x != nil {
		r.adopt(x.Plant.Timebase)
	}
	var file scheduleFile
	readInto(&r.reader, &file)
	if err := fromDoc(r.Faults).in(name); err != nil {
		return nil, err
	}
	s := r.schedule(&file)
	for i := range file.Front {
		s.Front = append(s.Front, r.schedule(&file.Front[i]))
	}
	return s, nil
}

// adopt takes the plant's timebase, which the schedule's own must not contradict.
func (r *scheduleReader) adopt(b Timebase) {
	if r.Unit != 0 && r.Unit != b.unit() {
		r.Stopf("the schedule's time_unit is %s and the plant's is %s; plan again for this plant", r.unitName(), b.unitName())
	}
	if b.Start.IsZero() {
		b.Start = r.Start
	} else if !r.Start.IsZero() && b.Moment(r.Start) != 0 {
		r.Stopf("the schedule's start is %s and the plant's is %s; give the plant that start, or plan again",
			r.Start.Format(time.RFC3339), b.Start.Format(time.RFC3339))
	}
	r.Timebase = b
}

// time reads any number of time units, since it is for Check to refuse one that is out of range.
func (r *scheduleReader) time(text string, _ shape.Form) (Work, error) {
	if n, ok := doc.ParseNumber(text); ok {
		return Work(n * float64(r.unit())), nil
	}
	t, err := r.ParseMoment(text)
	return Work(t), err
}

// unstated stands for a figure that the file omits, until it is worked out.
var unstated = math.NaN()

func (r *scheduleReader) finish(object any, has given) {
	for i := range has.Keys {
		if k := &has.Keys[i]; k.Required && k.Form == shape.Name && has.bits&(1<<i) == 0 && r.index != nil {
			r.Failf("this names no %s; add the key %q", k.Name, k.Name)
		}
	}
	switch o := object.(type) {
	case *Row:
		if !has.key("setup_end") {
			o.SetupEnd = o.Start
		}
	case *downtime:
		if len(o.resources()) != 1 {
			r.Failf("a downtime names one machine, worker or mold; give each its own")
		}
	case *Figures:
		o.markUnstated(has)
	case *scheduleFile:
		if !has.key("kpis") {
			o.KPIs.markUnstated(given{Object: shape.Of[Figures]()})
		}
		if r.index != nil && !has.key("operations") && len(o.Unscheduled) == 0 && len(r.index.Plant.Orders) > 0 {
			r.Failf("there is no list of operations; give a schedule such as takt solve writes")
		}
	case *Changes:
		o.Before.complete(Figures{})
		if o.RightShift != nil {
			o.RightShift.complete(Figures{})
		}
	case *Step:
		o.KPIs.complete(Figures{})
	}
}

func (f *Figures) markUnstated(has given) {
	for _, name := range objectiveNames {
		if !has.key(name) {
			*f.field(name) = unstated
		}
	}
}

// complete takes the figures that are unstated from others.
func (f *Figures) complete(from Figures) {
	for _, name := range objectiveNames {
		if math.IsNaN(*f.field(name)) {
			*f.field(name) = *from.field(name)
		}
	}
}

// field returns the figure of one of objectiveNames.
func (f *Figures) field(name string) *float64 {
	return [...]*float64{&f.Makespan, &f.Cost, &f.Quality, &f.Tardiness, &f.Profit}[slices.Index(objectiveNames, name)]
}

// schedule returns what a file that has no fault holds, less its front.
func (r *scheduleReader) schedule(f *scheduleFile) *Schedule {
	s := &f.Schedule
	s.Timebase = r.Timebase
	for _, d := range f.Downtimes {
		s.Downtimes = append(s.Downtimes, Downtime{d.resources()[0], d.Span})
	}
	var started []Row
	for _, u := range f.Unscheduled {
		s.Unscheduled, started = append(s.Unscheduled, u.Unscheduled), append(started, u.Started...)
	}
	if len(started) > 0 {
		s.Operations = append(started, s.Operations...)
		slices.SortStableFunc(s.Operations, func(a, b Row) int { return cmp.Compare(a.Start, b.Start) })
	}
	if r.index != nil {
		r.index.complete(s)
	}
	s.KPIs.complete(Figures{})
	return s
}
