package twin

import (
	"cmp"
	"slices"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

// Station is a machine as the person at it needs it.
type Station struct {
	Machine string `json:"machine"`
	Site    string `json:"site"`
	State   string `json:"state" enum:"up,paused,down"`
	// Reason, Since and Until are of a pause or a breakdown. Until is when the plan expects it to be over.
	Reason string    `json:"reason,omitempty"`
	Since  time.Time `json:"since,omitzero"`
	Until  time.Time `json:"until,omitzero"`

	Runs    string `json:"runs" enum:"one,batch,any" doc:"How many orders it runs at a time"`
	Counter bool   `json:"counter" doc:"It counts its units itself"`
	Jobs    []Job  `json:"jobs" doc:"What ended last, what runs, and what comes next"`
	Taps    []Tap  `json:"taps" doc:"The latest reports from it, oldest first"`
}

// Job is an operation at a [Station]. Its units are those of all its parts.
type Job struct {
	Order     string      `json:"order"`
	Operation string      `json:"operation"`
	Product   string      `json:"product,omitempty"`
	Family    string      `json:"family,omitempty"`
	Mold      string      `json:"mold,omitempty"`
	Worker    string      `json:"worker,omitempty"`
	Materials []Material  `json:"materials,omitempty"`
	State     plant.State `json:"state" enum:"planned,running,done"`
	Reported  bool        `json:"reported" doc:"Its state is known, and not just taken from the plan"`
	WaitsFor  string      `json:"waits_for,omitempty" doc:"The operation before it, while that has not ended"`
	Quantity  float64     `json:"quantity"`
	Good      float64     `json:"good"`
	Bad       float64     `json:"bad"`
	Start     time.Time   `json:"start"`
	SetupEnd  time.Time   `json:"setup_end"`
	End       time.Time   `json:"end"`
}

// Material is how much of an item some work takes.
type Material struct {
	Item     string  `json:"item"`
	Quantity float64 `json:"quantity"`
}

// Tap is a person's report about a [Station], or about one job at it. The taps for the orders of one load share their ID.
type Tap struct {
	ID        string        `json:"id"`
	At        time.Time     `json:"at"`
	By        string        `json:"by,omitempty"`
	Order     string        `json:"order,omitempty"`
	Operation string        `json:"operation,omitempty"`
	State     reading.State `json:"state,omitempty" doc:"As in a reading; absent for a count"`
	Reason    string        `json:"reason,omitempty"`
	Good      float64       `json:"good,omitempty"`
	Bad       float64       `json:"bad,omitempty"`
	Undone    bool          `json:"undone,omitempty"`
}

// Station returns a machine at now, with about so many jobs that have not started. It is false if the plant has no such machine.
func (t *Twin) Station(machine string, now plant.Time, ahead int) (Station, bool) {
	r := t.resources[machineID(machine)]
	if r == nil {
		return Station{}, false
	}
	now = max(now, t.now)
	m, _ := t.given.Machine(machine)
	view := t.viewOf(r, now)
	s := Station{
		Machine: r.ID, Site: r.site, State: "up", Reason: view.Reason, Since: view.Since, Until: view.Until,
		Runs: "one", Counter: m.Counter != "", Jobs: t.jobsAt(m, now, ahead), Taps: []Tap{},
	}
	switch h := r.halt; {
	case view.State == reading.Down && (!h.Counted || r.marks[len(r.marks)-1].at > h.From):
		s.State = "down"
	case h.Stopped:
		s.State, s.Since = "paused", t.timebase().Date(h.Since)
	}
	if m.Batch != nil {
		s.Runs = "batch"
	} else if m.Unlimited {
		s.Runs = "any"
	}
	for _, tp := range t.taps[machine] {
		if now-tp.At <= undoFor {
			s.Taps = append(s.Taps, Tap{
				ID: tp.ID, At: t.timebase().Date(tp.At), By: tp.By, Order: tp.Order, Operation: tp.Operation,
				State: tp.State, Reason: tp.Reason, Good: tp.Good, Bad: tp.Bad, Undone: tp.Undone != 0,
			})
		}
	}
	return s, true
}

// jobsAt returns the last run that has ended on a machine, those under way, and the next ones. It cuts no oven's load in two.
func (t *Twin) jobsAt(m *plant.Machine, now plant.Time, ahead int) []Job {
	var done, running, planned []Job
	latest, busy := t.runOn(m.ID)
	// Where the plan is taken to be followed, a run that a person has started still lasts until they end it.
	awaitsEnd := func(row *plant.Row, report *Report) bool {
		return report != nil && report.End == nil && (!t.isSerial(m.ID) || busy && latest == operation{row.Order, row.Operation})
	}
	held := false // by such a run, so that what follows it has not started
	for _, row := range t.plan().queueOf(m.ID) {
		report := t.reportOf(row)
		if report != nil && report.Machine != m.ID || t.order(row.Order) == nil {
			continue
		}
		state := t.state(row, now)
		switch {
		case t.overtaken(row):
			state = plant.Done
		case awaitsEnd(row, report):
			state, held = plant.Running, !m.Unlimited
		case held && report == nil && (m.Batch == nil || !running[0].Start.Equal(t.timebase().Date(row.Start))):
			state = plant.Planned
		}
		job := t.jobOf(row, state)
		joins := func(jobs []Job) bool {
			return m.Batch != nil && len(jobs) > 0 && jobs[len(jobs)-1].Start.Equal(job.Start)
		}
		switch {
		case state == plant.Running:
			running = append(running, job)
		case state == plant.Planned && len(planned) >= ahead && !joins(planned):
		case state == plant.Planned:
			planned = append(planned, job)
		case row.Stopped || report != nil && report.Stopped: // its next part stands for it
		case joins(done):
			done = append(done, job)
		case len(done) == 0 || !job.End.Before(done[0].End):
			done = []Job{job}
		}
	}
	return append([]Job{}, slices.Concat(done, running, planned)...)
}

func (t *Twin) jobOf(row *plant.Row, state plant.State) Job {
	key, base := operation{row.Order, row.Operation}, t.timebase()
	o, op := t.findOperation(key)
	report := cmp.Or(t.reportOf(row), &Report{})
	start, end := *cmp.Or(report.Start, &row.Start), *cmp.Or(report.End, &row.End)
	job := Job{
		Order: row.Order, Operation: row.Operation, Product: o.Product, Family: row.Family, Mold: cmp.Or(report.Mold, row.Mold), Worker: row.Worker,
		State: state, Reported: report.Machine != "" || row.Reported, Quantity: t.goalOf(row), Good: t.reportedUnits(key),
		Start: base.Date(start), SetupEnd: base.Date(start + row.SetupEnd - row.Start), End: base.Date(end),
	}
	if p := t.progress[key]; p != nil {
		job.Bad = p.tally.Scrap
	}
	if op != nil {
		job.Materials = MaterialsFor(op, job.Quantity-t.madeBefore(key, row.Part))
	}
	if ops := t.given.Operations(o); state == plant.Planned {
		if i := slices.IndexFunc(ops, func(op plant.Operation) bool { return op.ID == key.id }); i > 0 {
			if before := t.plan().lastRow(operation{o.ID, ops[i-1].ID}); before != nil && !t.over(before) {
				job.WaitsFor = before.Operation
			}
		}
	}
	return job
}

// MaterialsFor returns what so many units of an operation take.
func MaterialsFor(op *plant.Operation, units float64) []Material {
	return convert(op.Uses, func(u plant.Use) Material { return Material{Item: u.Item, Quantity: u.PerUnit * units} })
}
