package plant

import (
	"encoding/json"
	"time"
)

// Limits of a plant.
const (
	MaxFileSize   = 256 << 20 // bytes, unpacked
	MaxOperations = 200_000   // of all orders together
	MaxMachines   = 20_000
	MaxTime       = 3653 * 24 * Hour // ten years, for any moment or length
)

// Plant is a network of sites and the orders that they are to make.
// takt never changes a plant that it is given, so copies may share slices.
type Plant struct {
	Name string
	Timebase
	Objectives    []Objective // none means makespan; several ask for a Pareto front
	Period        Time        // length of a warehouse period
	Calendars     []Calendar
	Sites         []Site
	Molds         []Mold
	Warehouses    []Warehouse
	Customers     []Customer
	Transport     []Route
	MoldTransport []MoldRoute
	Changeovers   []Changeover
	Products      []Product
	Orders        []Order

	DueTime     *Time              // since local midnight: what a due date with no time means. An order's Due includes it
	Priorities  map[string]float64 // the LateCost of an order that gives a Priority and no late_cost. An order's LateCost includes it
	StartWithin *Time              // no order starts earlier than this before it is due
	Pools       []Pool
	Items       []Item
	Receipts    []Receipt
	Paces       []Pace
}

// Meta is a user's own JSON value, which takt passes through untouched.
type Meta = json.RawMessage

// Calendar is a weekly pattern of shifts on the plant's local clock.
type Calendar struct {
	ID       string
	Shifts   []Shift
	Holidays []string // local dates as 2006-01-02; no shift starts on them
	Rotation *Rotation
	Extra    []Span // overtime; it counts on a holiday too
	Meta     Meta
}

// Rotation makes a calendar repeat after several weeks.
type Rotation struct {
	Weeks int
	From  string // a local date of week 1, as 2006-01-02
}

// Shift is a stretch of working time. One whose To is not after its From ends the next day.
type Shift struct {
	Days     []time.Weekday
	From, To Time // since local midnight
	Week     int  // of the calendar's rotation, from 1; 0 means every week
}

// Site is one factory, or one blocking line.
type Site struct {
	ID              string
	Services        []string // what it offers to orders that ask for a Service
	Calendar        string   // a machine or worker may name its own
	Blocking        bool     // a line with no buffers: an order visits all its machines in order
	ReportsProgress bool     // work there is believed to start or end only when a reading says so
	Position        *Position
	Machines        []Machine
	Workers         []Worker
	Meta            Meta
}

// Position is the circle within which a tracked mold counts as at a site.
type Position struct {
	Lat, Lon float64
	Radius   float64 // metres
}

// Operator says which part of an operation a worker must attend.
type Operator uint8

// The parts that a worker can attend.
const (
	OperatorNone  Operator = iota // the machine needs no worker
	OperatorSetup                 // the setup
	OperatorFull                  // the setup and the run
)

// Hours says when a machine or worker can work. Work pauses off shift and in a downtime, but must fit whole in one window.
type Hours struct {
	Calendar  string // empty: the site's
	Windows   []Span // idle time on offer; nil means always, and empty means never
	Downtimes []Span // planned, such as maintenance
}

// Machine does one operation at a time, unless it is unlimited.
type Machine struct {
	ID        string
	Group     string // a name by which options, skills and changeovers mean all its members
	Operator  Operator
	Unlimited bool   // it does any number at once: a rack, a subcontractor, a wait
	Mold      string // mounted at the plant's start
	Family    string // set up for at the plant's start
	Hours
	SetupAhead bool   // it may be set up before the order has arrived, and before its release
	Needs      []Need // of all work on it
	Batch      *Batch // operations of one family that start together share a setup and a run
	Counter    string // the value of its readings that counts cycles
	Meta       Meta
}

// Batch makes a machine an oven or the like.
type Batch struct {
	Capacity float64 // of one run, in load: quantity × the option's LoadPerUnit
}

// Worker is a person, or a post that is staffed on every shift.
type Worker struct {
	ID     string
	Skills map[string]float64 // efficiency by machine or group; a machine's own entry wins
	Hours
	Meta Meta
}

// Mold is a tool that an operation holds from start to end, and that can travel between sites.
type Mold struct {
	ID        string
	Type      string // what operations ask for
	At        string // its site at the plant's start
	Downtimes []Span
	Cavities  int      // units that one shot makes; 0 means 1
	Fits      []string // the machines or groups that take it; none means all
	Shots     int      // since its last service, as of CountedAt
	CountedAt Time     // Shots includes the shots and services before this moment
	Service   *ServiceInterval
	Owner     string  // a site
	Rent      float64 // for each time unit of setup and run at another site than the Owner
	Returns   bool    // it goes back to its Owner after its last use
	Meta      Meta
}

// ServiceInterval says that a mold needs Time of service after Every shots, before its next one.
type ServiceInterval struct {
	Every int
	Time  Time
}

// Warehouse holds finished goods until the period in which they are due.
type Warehouse struct {
	ID               string
	HandlingCost     float64  // for each unit, once in and once out
	StorageCost      float64  // for each unit and period
	HandlingCapacity *float64 // units a period; nil means no limit
	StorageCapacity  *float64 // units; nil means no limit
	Meta             Meta
}

// Customer is where an order is delivered.
type Customer struct {
	ID   string
	Meta Meta
}

// Route carries orders between machines, sites, warehouses and customers.
// It serves both ways unless the reverse is listed.
type Route struct {
	From, To    string
	Time        Time
	Cost        float64
	CostPerUnit float64
}

// MoldRoute carries molds between two sites. It serves both ways unless the reverse is listed.
type MoldRoute struct {
	From, To string
	Type     string // empty: every type of mold
	Time     Time
	Cost     float64
}

// Changeover is the setup between two families, on one machine or on a group.
type Changeover struct {
	Machine, Group string // one of the two
	From, To       string // families
	Time           Work
	Cost           float64
}

// Product is a list of operations that orders can share.
type Product struct {
	ID         string
	Operations []Operation
	Lot        Lot // of the orders that takt adds
	Meta       Meta
}

// Operation is one step of an order. It runs on one machine out of its options.
type Operation struct {
	ID        string
	Mold      string // the type of mold that it needs, if any
	Family    string // decides the changeover from and to other operations
	Options   []Option
	Needs     []Need
	Transfer  float64 // it takes units from the operation before in batches of this size; 0 means all at once
	MinWait   Time    // from the end of the operation before to the start of this one's run, in clock time
	MaxWait   *Time   // likewise; nil means no limit
	Uses      []Use
	AlsoMakes []Byproduct
	Meta      Meta
}

// Option is one way to run an operation: on a machine, or on any machine of a group.
// The run takes Time plus TimePerUnit for each unit of the order, and costs likewise.
type Option struct {
	Machine, Group    string // one of the two
	Setup             Work
	Time, TimePerUnit Work
	Cost, CostPerUnit float64
	Quality           float64 // a grade; lower is better
	SetupCost         float64 // paid whenever Setup is
	Cycle             Work    // of one shot, which makes as many units as the mold has cavities
	LoadPerUnit       float64 // on a batch machine; 0 means 1
	Needs             *[]Need // a pointer, so that options stay comparable; see [Operation.NeedsOn]
}

// Order asks for a quantity of a product, or for its own list of operations.
type Order struct {
	ID          string
	Product     string
	Operations  []Operation
	Quantity    float64  // a file that omits it means 1
	Release     Time     // it starts no earlier
	Due         *Time    // nil: never late, and free to leave a warehouse
	LateCost    float64  // for each time unit late; a file that omits it means 1
	Price       float64  // of each unit
	Customer    string   // where it is delivered; one that no route names is only a label
	Service     string   // only sites that offer this may work on it
	OneSite     bool     // all its operations run in one site
	After       []string // orders that must be done before this one starts
	Progress    *Progress
	Pins        []Pin
	Priority    string // a key of the plant's Priorities
	ToStock     bool   // it is a supply of its product, and no demand
	StartWithin *Time  // nil: the plant's
	Open        bool   // Quantity is what is still to make, as a file's `open` gives it, and not what was ordered
	Promised    *Time  // a date that a planner confirmed: no reorder ends it later unless an event forces that
	Meta        Meta
}

// Progress is how far an order had come at the plant's start. Its earlier operations are done.
type Progress struct {
	Operation string
	Machine   string // empty: the units left wait to be planned
	Mold      string
	Done      float64 // units
}

// Pin fixes an operation to a machine and, if it has a Start, to that moment or as soon after as it can run.
type Pin struct {
	Operation string
	Machine   string
	Start     *Time
}

// Objective names a figure to optimise. Profit is maximised and the others are minimised.
type Objective string

// The objectives.
const (
	Makespan  Objective = "makespan"  // when the last order is done
	Cost      Objective = "cost"      // of operations, transport, mold moves and warehouses
	Quality   Objective = "quality"   // the sum of the chosen options' grades
	Tardiness Objective = "tardiness" // the sum of LateCost × time units late
	Profit    Objective = "profit"    // the sum of Price × Quantity, less cost and tardiness
)

// Kind says which sort of resource an id names.
type Kind string

// The kinds of resource that can break down.
const (
	KindMachine Kind = "machine"
	KindWorker  Kind = "worker"
	KindMold    Kind = "mold"
)

// Resource names a machine, a worker or a mold.
type Resource struct {
	Kind Kind
	ID   string
}

// Pace is a factor on the planned run time of a product's operation on a machine and mold, which a twin learns from counts.
type Pace struct {
	Product, Operation string // for an order with operations of its own, Product is the order
	Machine, Mold      string
	Factor             float64
}
