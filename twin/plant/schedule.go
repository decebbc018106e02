package plant

import "iter"

// Schedule says what happens when. takt never changes one that it has handed out.
type Schedule struct {
	Timebase
	Revision int      // counts up by one with each schedule that a twin publishes
	Solver   string   // the method that made it
	Reason   string   // why it was made, in words
	Now      Time     // when it was made; what started before is fact, not plan
	Moved    int      // how many operations [Moved] lists against the revision before
	BasedOn  uint64   // the log position that it reflects
	Changes  *Changes // against the revision before; nil for a first plan
	Bound    *float64 // no schedule beats this value of the first objective

	KPIs   Figures
	Orders []Outcome
	// Operations are in order of start. They include what has started of orders
	// that were cancelled or are unscheduled, which counts in no figure.
	Operations  []Row
	Moves       []Move
	Deliveries  []Delivery
	Downtimes   []Downtime // the breakdowns so far
	Unscheduled []Unscheduled
	Front       []*Schedule // with several objectives: the schedules that no other beats in all

	By        string // the user who caused it, if one did
	Services  []MoldService
	Added     []AddedOrder
	Pegs      []Peg
	Shortages []Shortage
	Breaches  []Breach
}

// Figures are what a schedule achieves, with times in the plant's unit.
type Figures struct {
	Makespan  float64 `json:"makespan"`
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
	Order      string
	Done, Late Time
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
	Order, Operation string
	Part             int     // 0 for a whole operation; parts count from 1
	Quantity         float64 // good units of this row; 0 on a row that is not Stopped means the order's
	Stopped          bool    // it ended with units left, which the next part makes

	Machine, Worker, Mold string
	Family                string // the operation's, kept here since the plant may change

	Start, SetupEnd, End Time
	SetupTime, RunTime   Time    // time worked, without pauses; both 0 where a file omits them
	Pauses               []Span  // waits that no shift or downtime explains: for a pool, a material, a service or another resource
	Cavities             int     // of its mold, as its run was timed; 0 where the run has no cycle
	Pace                 float64 // the factor on its planned run time; 0 means 1

	State    State
	Reported bool // its start came from a reading or from the order's progress, and is fixed for good
	Pinned   bool // a pin held it when the schedule was made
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
	Mold, From, To string
	Depart, Arrive Time
	Observed       bool // readings showed it and no plan asked for it; it needs no route
}

// Delivery takes an order to its customer.
type Delivery struct {
	Order  string
	Via    string // a warehouse, or empty for straight
	Leave  Time   // from the warehouse, or else from the last site
	Arrive Time
}

// Downtime is a breakdown, up to its real or expected end.
type Downtime struct {
	Resource
	Span
}

// MoldService is a service of a mold, which sets its shots back to 0.
type MoldService struct {
	Mold string
	Span
}

// Breach is an operation whose run starts later than its MaxWait allows, since no plan could avoid that.
type Breach struct {
	Order, Operation string
	Over             Time
}

// Unscheduled is an order that cannot be placed.
type Unscheduled struct {
	Order  string `json:"order"`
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
}

// Transfer is an operation that must be picked up from one machine and taken to another. From equals To
// when it only changes its place in a queue, and To is empty when its order has become unscheduled.
type Transfer struct {
	Order     string `json:"order"`
	Operation string `json:"operation"`
	From      string `json:"from"`
	To        string `json:"to"`
}
