package plant

import "iter"

// Schedule says what happens when. takt never changes one that it has handed out.
type Schedule struct {
	Revision int    `key:"revision,always" doc:"Counts up by one with each schedule that a twin publishes."`
	Solver   string `key:"solver,always" doc:"The method that made it."`
	Reason   string `key:"reason,always" doc:"Why it was made, in words."`
	Timebase
	Now     Time     `key:"now,moment,always" doc:"When it was made. What started before is fact, not plan."`
	Moved   int      `key:"moved,always" doc:"How many operations must be picked up, against the revision before."`
	BasedOn uint64   `key:"based_on,always" doc:"The log position that it reflects."`
	Changes *Changes `key:"changes" doc:"Against the revision before. A first plan has none."`
	Bound   *float64 `key:"bound" doc:"No schedule beats this value of the first objective."`

	KPIs   Figures   `key:"kpis,always"`
	Orders []Outcome `key:"orders,always"`
	// Operations are in order of start. They include what has started of orders
	// that were cancelled or are unscheduled, which counts in no figure.
	Operations  []Row      `key:"operations,always"`
	Moves       []Move     `key:"moves,always"`
	Deliveries  []Delivery `key:"deliveries,always"`
	Downtimes   []Downtime // the breakdowns so far
	Unscheduled []Unscheduled
	Front       []*Schedule // with several objectives: the schedules that no other beats in all

	By        string        `key:"by" doc:"The user who caused it, if one did."`
	Services  []MoldService `key:"services" doc:"Of molds."`
	Added     []AddedOrder  `key:"added" doc:"The orders that takt adds for what is missing of made items."`
	Pegs      []Peg         `key:"pegs" doc:"Which supply serves which demand."`
	Shortages []Shortage    `key:"shortages" doc:"What must be bought."`
	Breaches  []Breach      `key:"breaches" doc:"Runs that start later than their max_wait allows."`
}

// Figures are what a schedule achieves, with times in the plant's unit.
type Figures struct {
	Makespan  float64 `json:"makespan" key:"makespan,units,always"`
	Cost      float64 `json:"cost"`
	Quality   float64 `json:"quality"`
	Tardiness float64 `json:"tardiness"`
	Profit    float64 `json:"profit"`
}

// Of returns one figure.
func (f Figures) Of(o Objective) float64 {
	switch o {
	case Cost:
		return f.Cost
	case Quality:
		return f.Quality
	case Tardiness:
		return f.Tardiness
	case Profit:
		return f.Profit
	default:
		return f.Makespan
	}
}

// Outcome is when an order is done, and by how much that is late.
type Outcome struct {
	Order string `key:"order,always"`
	Done  Time   `key:"done,moment,always"`
	Late  Time   `key:"late,duration,always"`
}

// State is how far an operation has come.
type State string

// The states of an operation.
const (
	Planned State = "planned"
	Running State = "running"
	Done    State = "done"
)

// Row places one operation, or one part of an operation that was stopped.
type Row struct {
	Order     string  `key:"order,required"`
	Operation string  `key:"operation,required"`
	Part      int     `key:"part" doc:"Of an operation that was stopped, from 1."`
	Quantity  float64 `key:"quantity" doc:"Good units of this row. Absent, unless it is stopped: the order's."`
	Stopped   bool    `key:"stopped" doc:"It ended with units left, which the next part makes."`

	Machine string `key:"machine,required"`
	Worker  string `key:"worker"`
	Mold    string `key:"mold"`
	Family  string `key:"family" doc:"The operation's, kept here since the plant may change."`

	Start     Time    `key:"start,moment,always" also:"start_at,stamp"`
	SetupEnd  Time    `key:"setup_end,moment,always"`
	End       Time    `key:"end,moment,always" also:"end_at,stamp"`
	SetupTime Time    `key:"setup_time,duration" doc:"Time worked, without pauses."` // both are 0 where a file omits them
	RunTime   Time    `key:"run_time,duration" doc:"Time worked, without pauses."`
	Pauses    []Span  `key:"pauses,span" doc:"Waits that no shift or downtime explains: for a pool, a material, a service or another resource."`
	Cavities  int     `key:"cavities" doc:"Of its mold, as its run was timed. Absent where the run has no cycle."`
	Pace      float64 `key:"pace" doc:"The factor on its planned run time. Absent: 1."`

	State    State `key:"state,always" enum:"planned,running,done" default:"planned"`
	Reported bool  `key:"reported" doc:"Its start came from a reading or from the order's progress, and is fixed for good."`
	Pinned   bool  `key:"pinned" doc:"A pin held it when the schedule was made."`
}

// Resources returns the machine of a row, and its worker and mold if it has them. See [Index.Needs] for its pools.
func (r *Row) Resources() iter.Seq[Resource] {
	return func(yield func(Resource) bool) {
		for _, res := range [...]Resource{{KindMachine, r.Machine}, {KindWorker, r.Worker}, {KindMold, r.Mold}} {
			if res.ID != "" && !yield(res) {
				return
			}
		}
	}
}

// Holds reports whether a resource is among a row's [Row.Resources].
func (r *Row) Holds(resource Resource) bool {
	for res := range r.Resources() {
		if res == resource {
			return true
		}
	}
	return false
}

// Move is one leg of a mold's trip.
type Move struct {
	Mold     string `key:"mold,required"`
	From     string `key:"from,always"`
	To       string `key:"to,always"`
	Depart   Time   `key:"depart,moment,always"`
	Arrive   Time   `key:"arrive,moment,always"`
	Observed bool   `key:"observed" doc:"Readings showed it and no plan asked for it. It needs no route."`
}

// Delivery takes an order to its customer.
type Delivery struct {
	Order  string `key:"order,required"`
	Via    string `key:"via" doc:"A warehouse. Absent: it goes straight."`
	Leave  Time   `key:"leave,moment,always" doc:"From the warehouse, or else from the last site."`
	Arrive Time   `key:"arrive,moment,always"`
}

// Downtime is a breakdown, up to its real or expected end.
type Downtime struct {
	Resource
	Span
}

// MoldService is a service of a mold, which sets its shots back to 0.
type MoldService struct {
	Mold string `key:"mold,required"`
	Span
}

// Breach is an operation whose run starts later than its MaxWait allows, since no plan could avoid that.
type Breach struct {
	Order     string `key:"order,required"`
	Operation string `key:"operation,required"`
	Over      Time   `key:"over,duration,always" doc:"By how much the wait is too long."`
}

// Unscheduled is an order that cannot be placed.
type Unscheduled struct {
	Order  string `json:"order" key:"order,required"`
	Reason string `json:"reason"`
}

// Changes says how a revision differs from the one before.
type Changes struct {
	Before     Figures    `json:"before"`                // of the revision before
	RightShift *Figures   `json:"right_shift,omitempty"` // on a reorder: what the right shift alone gives
	Shifted    int        `json:"shifted"`               // operations that only changed in time
	Moved      []Transfer `json:"moved,omitempty"`
	Late       []string   `json:"late,omitempty"`     // orders that are late or unscheduled, and were not
	Saved      []string   `json:"saved,omitempty"`    // orders that were late or unscheduled, and are not
	Rerouted   []string   `json:"rerouted,omitempty"` // molds whose coming trips differ
	Steps      []Step     `json:"steps,omitempty"`    // on a reorder: what each step reached, from the right shift on
}

// Step is what a repair had reached after one of its steps. The last step's figures are the revision's.
type Step struct {
	// Solver is right-shift, a method of the lines paper such as dma, or auto for takt's own search.
	Solver string  `json:"solver"`
	Moved  int     `json:"moved"` // against the revision before
	KPIs   Figures `json:"kpis"`
}

// Transfer is an operation that must be picked up from one machine and taken to another. From equals To
// when it only changes its place in a queue, and To is empty when its order has become unscheduled.
type Transfer struct {
	Order     string `json:"order"`
	Operation string `json:"operation"`
	From      string `json:"from"`
	To        string `json:"to"`
}
