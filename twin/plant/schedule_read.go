package plant

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"takt/twin/plant/internal/doc"
)

// The keys of a schedule file. Others are passed over, so that programs may add their own.
var (
	scheduleKeys = []string{
		"revision", "solver", "reason", "now", "moved", "based_on", "changes", "bound",
		"kpis", "orders", "operations", "moves", "deliveries", "downtimes", "unscheduled", "front",
	}
	rowKeys = []string{
		"order", "operation", "machine", "start", "setup_end", "end", "run_time", "state",
		"setup_time", "worker", "mold", "family", "reported", "part", "quantity", "stopped", "pauses",
	}
	outcomeKeys     = []string{"order", "done", "late"}
	moveKeys        = []string{"mold", "from", "to", "depart", "arrive", "observed"}
	deliveryKeys    = []string{"order", "via", "leave", "arrive"}
	downtimeKeys    = []string{"machine", "worker", "mold", "from", "to"}
	unscheduledKeys = []string{"order", "reason", "started"}

	stateNames     = []string{string(Planned), string(Running), string(Done)}
	objectiveNames = []string{string(Makespan), string(Cost), string(Quality), string(Tardiness), string(Profit)}
)

// ReadSchedule reads a schedule file for a plant. Figures, outcomes and families that the file omits are worked out.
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

// maxFront bounds the members of a front.
const maxFront = 100_000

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
	r := &scheduleReader{reader: reader{Decoder: d}, index: x}
	r.readTimebase()
	if x != nil {
		r.adopt(x.Plant.Timebase)
	}
	s := r.schedule(nil)
	if err := fromDoc(r.Faults).in(name); err != nil {
		return nil, err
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

// schedule reads a whole schedule, or a member of the front of outer.
func (r *scheduleReader) schedule(outer *Schedule) *Schedule {
	s := &Schedule{Timebase: r.Timebase}
	var started []Row   // of unscheduled orders
	var stated []string // the figures that the file gives
	object, hasRows := r.IsObject(), false
	for key := range r.Object(scheduleKeys) {
		switch key {
		case "kpis":
			stated = r.figures(&s.KPIs)
		case "orders":
			s.Orders = readList(&r.reader, maxList, r.outcome)
		case "operations":
			s.Operations, hasRows = readList(&r.reader, maxList, r.row), true
		case "moves":
			s.Moves = readList(&r.reader, maxList, r.move)
		case "deliveries":
			s.Deliveries = readList(&r.reader, maxList, r.delivery)
		case "downtimes":
			s.Downtimes = readList(&r.reader, maxList, r.downtime)
		case "unscheduled":
			s.Unscheduled = readList(&r.reader, maxList, func(u *Unscheduled) {
				started = append(started, r.unscheduled(u)...)
			})
		case "front":
			if outer == nil {
				s.Front = readList(&r.reader, maxFront, func(member **Schedule) { *member = r.schedule(s) })
			}
		default:
			r.head(s, key)
		}
	}
	if len(started) > 0 {
		s.Operations = append(started, s.Operations...)
		slices.SortStableFunc(s.Operations, func(a, b Row) int { return cmp.Compare(a.Start, b.Start) })
	}
	if r.index != nil && object {
		if !hasRows && len(s.Unscheduled) == 0 && len(r.index.Plant.Orders) > 0 {
			r.Failf("there is no list of operations; give a schedule such as takt solve writes")
		}
		r.index.complete(s, stated)
	}
	return s
}

func (r *scheduleReader) head(s *Schedule, key string) {
	switch key {
	case "revision":
		s.Revision = int(r.count())
	case "solver":
		s.Solver = r.Text()
	case "reason":
		s.Reason = r.Text()
	case "now":
		s.Now = r.time()
	case "moved":
		s.Moved = int(r.count())
	case "based_on":
		s.BasedOn = r.count()
	case "bound":
		s.Bound = new(r.Number())
	case "changes":
		if json.Unmarshal(r.Raw(), &s.Changes) != nil {
			r.Failf("this is not a summary of changes as takt writes it; remove it")
		}
	}
}

// complete works out what a schedule from another program leaves out.
func (x *Index) complete(s *Schedule, stated []string) {
	chains, links := x.chains(s)
	for _, l := range links {
		// A row with its working times is takt's own, and its family stands even if the plant has changed since.
		if l.step >= 0 && l.Family == "" && l.SetupTime+l.RunTime == 0 {
			l.Family = l.chain.steps[l.step].Family
		}
	}
	figures, outcomes := x.measure(chains, s.Moves)
	for _, name := range objectiveNames {
		if !slices.Contains(stated, name) {
			*s.KPIs.field(name) = *figures.field(name)
		}
	}
	if s.Orders == nil && len(outcomes) > 0 {
		s.Orders = outcomes
	}
}

// field returns the figure of one of objectiveNames.
func (f *Figures) field(name string) *float64 {
	return [...]*float64{&f.Makespan, &f.Cost, &f.Quality, &f.Tardiness, &f.Profit}[slices.Index(objectiveNames, name)]
}

// figures reads the figures that a file states, and returns their names.
func (r *scheduleReader) figures(f *Figures) (stated []string) {
	for key := range r.Object(objectiveNames) {
		stated = append(stated, key)
		if key == string(Makespan) {
			f.Makespan = r.Units(r.time())
		} else {
			*f.field(key) = r.Number()
		}
	}
	return stated
}

func (r *scheduleReader) count() uint64 {
	text, ok := r.Scalar("a whole number")
	digits := strings.TrimSuffix(string(text), ".0") // as a program writes it that holds all numbers as floats
	n, err := strconv.ParseUint(digits, 10, 63)
	if ok && err != nil {
		r.Failf("found %s; write a whole number, 0 or more", doc.Quote(string(text)))
	}
	return n
}

// time reads any number of time units, since it is for Check to refuse one that is out of range.
func (r *scheduleReader) time() Time {
	text, ok := r.Scalar("a number of time units")
	if !ok {
		return 0
	}
	if v, ok := doc.ParseNumber(string(text)); ok {
		if ms := v * float64(r.unit()); math.Abs(ms) > 0.99*float64(Never) {
			return Never * Time(math.Copysign(1, ms))
		}
		return r.FromUnits(v)
	}
	t, err := r.ParseMoment(string(text))
	if err != nil {
		r.Failf("%v", err)
	}
	return t
}

// need notes a key that an object lacks.
func (r *scheduleReader) need(key, value string) {
	if value == "" {
		r.Failf("this names no %s; add the key %q", key, key)
	}
}

func (r *scheduleReader) row(row *Row) {
	row.State = Planned
	hasSetupEnd := false
	for key := range r.Object(rowKeys) {
		switch key {
		case "order":
			row.Order = r.Text()
		case "operation":
			row.Operation = r.Text()
		case "part":
			row.Part = int(r.count())
		case "quantity":
			row.Quantity = r.Number()
		case "stopped":
			row.Stopped = r.Bool()
		case "machine":
			row.Machine = r.Text()
		case "worker":
			row.Worker = r.Text()
		case "mold":
			row.Mold = r.Text()
		case "family":
			row.Family = r.Text()
		case "start":
			row.Start = r.time()
		case "setup_end":
			row.SetupEnd, hasSetupEnd = r.time(), true
		case "end":
			row.End = r.time()
		case "setup_time":
			row.SetupTime = r.time()
		case "run_time":
			row.RunTime = r.time()
		case "pauses":
			row.Pauses = r.spans(r.time)
		case "state":
			row.State = State(stateNames[max(0, r.Choice(stateNames))])
		case "reported":
			row.Reported = r.Bool()
		}
	}
	if !hasSetupEnd {
		row.SetupEnd = row.Start
	}
	if r.index != nil {
		r.need("order", row.Order)
		r.need("operation", row.Operation)
		r.need("machine", row.Machine)
	}
}

func (r *scheduleReader) outcome(o *Outcome) {
	for key := range r.Object(outcomeKeys) {
		switch key {
		case "order":
			o.Order = r.Text()
		case "done":
			o.Done = r.time()
		case "late":
			o.Late = r.time()
		}
	}
}

func (r *scheduleReader) move(m *Move) {
	for key := range r.Object(moveKeys) {
		switch key {
		case "mold":
			m.Mold = r.Text()
		case "from":
			m.From = r.Text()
		case "to":
			m.To = r.Text()
		case "depart":
			m.Depart = r.time()
		case "arrive":
			m.Arrive = r.time()
		case "observed":
			m.Observed = r.Bool()
		}
	}
	r.need("mold", m.Mold)
}

func (r *scheduleReader) delivery(d *Delivery) {
	for key := range r.Object(deliveryKeys) {
		switch key {
		case "order":
			d.Order = r.Text()
		case "via":
			d.Via = r.Text()
		case "leave":
			d.Leave = r.time()
		case "arrive":
			d.Arrive = r.time()
		}
	}
	r.need("order", d.Order)
}

func (r *scheduleReader) downtime(d *Downtime) {
	named := 0
	for key := range r.Object(downtimeKeys) {
		switch key {
		case "from":
			d.From = r.time()
		case "to":
			d.To = r.time()
		default:
			if id := r.Text(); id != "" {
				d.Resource = Resource{Kind(key), id}
				named++
			}
		}
	}
	if named != 1 {
		r.Failf("a downtime names one machine, worker or mold; give each its own")
	}
}

func (r *scheduleReader) unscheduled(u *Unscheduled) (started []Row) {
	for key := range r.Object(unscheduledKeys) {
		switch key {
		case "order":
			u.Order = r.Text()
		case "reason":
			u.Reason = r.Text()
		case "started":
			started = readList(&r.reader, maxList, r.row)
		}
	}
	r.need("order", u.Order)
	return started
}
