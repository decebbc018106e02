package plant

import (
	"errors"
	"strings"
	"time"

	"takt/twin/plant/internal/doc"
	"takt/twin/plant/internal/when"
)

// The keys of a plant file.
var (
	plantKeys = []string{
		"name", "start", "timezone", "time_unit", "objective", "period", "calendars", "sites", "molds", "warehouses",
		"customers", "transport", "mold_transport", "changeovers", "products", "orders", "$schema",
	}
	calendarKeys   = []string{"id", "shifts", "holidays", "meta"}
	shiftKeys      = []string{"days", "from", "to"}
	siteKeys       = []string{"id", "services", "calendar", "blocking", "reports_progress", "position", "machines", "workers", "meta"}
	positionKeys   = []string{"lat", "lon", "radius"}
	machineKeys    = []string{"id", "group", "operator", "unlimited", "mold", "family", "calendar", "windows", "downtimes", "meta"}
	workerKeys     = []string{"id", "skills", "calendar", "windows", "downtimes", "meta"}
	moldKeys       = []string{"id", "type", "at", "downtimes", "meta"}
	warehouseKeys  = []string{"id", "handling_cost", "storage_cost", "handling_capacity", "storage_capacity", "meta"}
	customerKeys   = []string{"id", "meta"}
	routeKeys      = []string{"from", "to", "time", "cost", "cost_per_unit"}
	moldRouteKeys  = []string{"from", "to", "type", "time", "cost"}
	changeoverKeys = []string{"machine", "group", "from", "to", "time"}

	operatorNames = []string{"none", "setup", "full"}
	dayNames      = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}
)

// Limits of the lists that no real plant makes long.
const (
	maxWords    = 100 // objectives, or days of a shift
	maxShifts   = 1000
	maxHolidays = 100_000
)

// plantReader reads a plant file. It judges each value by itself, and leaves the rest to the validator.
type plantReader struct {
	reader
	spareStart time.Time      // for a file that needs a start and names none
	counts     map[string]int // see tally
	options    []Option       // scratch, so that each operation gets a slice of the right size at once
}

func (r *plantReader) plant() *Plant {
	r.readTimebase()
	p := &Plant{}
	isObject, hasOrders := r.IsObject(), false
	for key := range r.Object(plantKeys) {
		switch key {
		case "name":
			p.Name = r.Text()
		case "objective":
			p.Objectives = readList(&r.reader, maxWords, r.objective)
		case "period":
			p.Period = r.work().Round()
		case "calendars":
			p.Calendars = readList(&r.reader, MaxMachines, r.calendar)
		case "sites":
			p.Sites = readList(&r.reader, MaxMachines, r.site)
		case "molds":
			p.Molds = readList(&r.reader, MaxOperations, r.mold)
		case "warehouses":
			p.Warehouses = readList(&r.reader, MaxMachines, r.warehouse)
		case "customers":
			p.Customers = readList(&r.reader, MaxOperations, r.customer)
		case "transport":
			p.Transport = readList(&r.reader, maxList, r.route)
		case "mold_transport":
			p.MoldTransport = readList(&r.reader, maxList, r.moldRoute)
		case "changeovers":
			p.Changeovers = readList(&r.reader, maxList, r.changeover)
		case "products":
			p.Products = readList(&r.reader, MaxOperations, r.product)
		case "orders":
			p.Orders, hasOrders = readList(&r.reader, MaxOperations, r.order), true
		}
	}
	if isObject && !hasOrders {
		r.Failf("the plant has no orders; add some, or write orders: [] if they will come as readings")
	}
	if len(p.Calendars) > 0 {
		r.needStart()
	}
	p.Timebase = r.Timebase
	p.mountProgress()
	return p
}

func (r *plantReader) objective(o *Objective) {
	*o = Objective(strings.ToLower(strings.TrimSpace(r.Text())))
}

// needStart gives the spare start to a plant that names none.
func (r *plantReader) needStart() {
	if r.Start.IsZero() && !r.spareStart.IsZero() {
		r.Start = r.spareStart.Round(time.Millisecond).In(r.location())
	}
}

func (r *plantReader) moment() Time {
	raw, ok := r.Scalar("a number of time units or a date")
	if !ok {
		return 0
	}
	t, err := r.ParseMoment(string(raw))
	if errors.Is(err, errNoStart) {
		r.needStart()
		t, err = r.ParseMoment(string(raw))
	}
	if err != nil {
		r.Failf("%v", err)
	}
	return t
}

func (r *plantReader) work() Work {
	raw, ok := r.Scalar("a number of time units, or text such as 1h30m")
	if !ok {
		return 0
	}
	w, err := r.parseWork(string(raw))
	if err != nil {
		r.Failf("%v", err)
	}
	return w
}

// downtimes reads planned downtimes, where an empty list and none mean the same.
func (r *plantReader) downtimes() []Span {
	if spans := r.spans(r.moment); len(spans) > 0 {
		return spans
	}
	return nil
}

func (r *plantReader) calendar(c *Calendar) {
	for key := range r.Object(calendarKeys) {
		switch key {
		case "id":
			c.ID = r.Text()
		case "shifts":
			c.Shifts = readList(&r.reader, maxShifts, r.shift)
		case "holidays":
			c.Holidays = readList(&r.reader, maxHolidays, r.holiday)
		case "meta":
			c.Meta = r.Raw()
		}
	}
}

func (r *plantReader) holiday(text *string) {
	*text = r.Text()
	date, err := when.Date(*text, time.UTC)
	switch hour, minute, _ := date.Clock(); {
	case errors.Is(err, when.ErrNoDate) || err == nil && hour+minute > 0:
		r.Failf("%s is not a whole day; write it as in 2027-03-29", doc.Quote(*text))
	case err != nil:
		r.Failf("%v", err)
	default:
		*text = date.Format(time.DateOnly)
	}
}

func (r *plantReader) shift(s *Shift) {
	object, ends := r.IsObject(), 0
	for key := range r.Object(shiftKeys) {
		switch key {
		case "days":
			s.Days = readList(&r.reader, maxWords, r.weekday)
		case "from":
			s.From, ends = r.timeOfDay(), ends+1
		case "to":
			s.To, ends = r.timeOfDay(), ends+1
		}
	}
	if object && ends < 2 {
		r.Failf(`a shift needs both ends; write them as in from: "06:00", to: "14:00"`)
	}
}

func (r *plantReader) weekday(d *time.Weekday) {
	text := r.Text()
	word := strings.ToLower(strings.TrimSpace(text))
	for day := time.Sunday; day <= time.Saturday; day++ {
		if len(word) >= 2 && strings.HasPrefix(strings.ToLower(day.String()), word) {
			*d = day
			return
		}
	}
	r.Failf("%s is not a day of the week; use mon, tue, wed, thu, fri, sat or sun", doc.Quote(text))
}

func (r *plantReader) timeOfDay() Time {
	since, err := when.TimeOfDay(r.Text())
	if err != nil {
		r.Failf("%v", err)
	}
	return Time(since.Milliseconds())
}

func (r *plantReader) site(s *Site) {
	for key := range r.Object(siteKeys) {
		switch key {
		case "id":
			s.ID = r.Text()
		case "services":
			s.Services = r.texts()
		case "calendar":
			s.Calendar = r.Text()
		case "blocking":
			s.Blocking = r.Bool()
		case "reports_progress":
			s.ReportsProgress = r.Bool()
		case "position":
			s.Position = r.position()
		case "machines":
			s.Machines = readList(&r.reader, maxList, r.machine)
		case "workers":
			s.Workers = readList(&r.reader, maxList, r.worker)
		case "meta":
			s.Meta = r.Raw()
		}
	}
}

func (r *plantReader) position() *Position {
	p := &Position{}
	object, degrees := r.IsObject(), 0
	for key := range r.Object(positionKeys) {
		switch key {
		case "lat":
			p.Lat, degrees = r.Number(), degrees+1
		case "lon":
			p.Lon, degrees = r.Number(), degrees+1
		case "radius":
			p.Radius = r.Number()
		}
	}
	if object && degrees < 2 {
		r.Failf("a position needs both lat and lon; add them")
	}
	return p
}

func (r *plantReader) machine(m *Machine) {
	r.tally("machines", MaxMachines)
	for key := range r.Object(machineKeys) {
		switch key {
		case "id":
			m.ID = r.Text()
		case "group":
			m.Group = r.Text()
		case "operator":
			m.Operator = Operator(max(0, r.Choice(operatorNames)))
		case "unlimited":
			m.Unlimited = r.Bool()
		case "mold":
			m.Mold = r.Text()
		case "family":
			m.Family = r.Text()
		case "meta":
			m.Meta = r.Raw()
		default:
			r.hours(&m.Hours, key)
		}
	}
}

// tally counts one more thing of a kind, and stops the reading once there are too many.
func (r *plantReader) tally(kind string, limit int) {
	if r.counts == nil {
		r.counts = map[string]int{}
	}
	r.counts[kind]++
	if r.counts[kind] > limit {
		r.Stopf(tooMany, limit, kind)
	}
}

func (r *plantReader) hours(h *Hours, key string) {
	switch key {
	case "calendar":
		h.Calendar = r.Text()
	case "windows":
		h.Windows = r.spans(r.moment)
	case "downtimes":
		h.Downtimes = r.downtimes()
	}
}

func (r *plantReader) worker(w *Worker) {
	r.tally("workers", MaxOperations)
	for key := range r.Object(workerKeys) {
		switch key {
		case "id":
			w.ID = r.Text()
		case "skills":
			w.Skills = r.skills()
		case "meta":
			w.Meta = r.Raw()
		default:
			r.hours(&w.Hours, key)
		}
	}
}

// skills returns nil for none.
func (r *plantReader) skills() (skills map[string]float64) {
	if !r.IsObject() {
		r.Failf("give each machine or group an efficiency, where 1 is the normal pace, as in {saw: 1, drills: 1.2}")
		return nil
	}
	for skill := range r.Map() {
		if skills == nil {
			skills = map[string]float64{}
		}
		skills[skill] = r.Number()
	}
	return skills
}

func (r *plantReader) mold(m *Mold) {
	for key := range r.Object(moldKeys) {
		switch key {
		case "id":
			m.ID = r.Text()
		case "type":
			m.Type = r.Text()
		case "at":
			m.At = r.Text()
		case "downtimes":
			m.Downtimes = r.downtimes()
		case "meta":
			m.Meta = r.Raw()
		}
	}
}
