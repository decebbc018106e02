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
//
// The tags of its fields, and of all below them, declare the keys of the plant file. A key that is absent leaves its field zero or nil,
// unless the tag gives a default.
type Plant struct {
	Name string `key:"name,text"`
	Timebase
	Objectives    []Objective  `key:"objective,lone" enum:"makespan,cost,quality,tardiness,profit" doc:"Several give a Pareto front."`
	Period        Time         `key:"period,duration" doc:"The length of a warehouse period."`
	Calendars     []Calendar   `key:"calendars" most:"20000"`
	Sites         []Site       `key:"sites,required" most:"20000"`
	Molds         []Mold       `key:"molds"`
	Warehouses    []Warehouse  `key:"warehouses" most:"20000"`
	Customers     []Customer   `key:"customers"`
	Transport     []Route      `key:"transport" doc:"A route serves both ways unless the reverse is listed."`
	MoldTransport []MoldRoute  `key:"mold_transport" doc:"A route serves both ways unless the reverse is listed."`
	Changeovers   []Changeover `key:"changeovers" doc:"The setups from one family to another."`
	Products      []Product    `key:"products" doc:"Lists of operations that orders share."`
	Orders        []Order      `key:"orders,required"`

	DueTime     *Time              `key:"due_time,time_of_day" doc:"The time of day that a due date with no time means."`
	Priorities  map[string]float64 `key:"priorities" doc:"The late_cost of an order that gives a priority and no late_cost."`
	StartWithin *Time              `key:"start_within,duration" doc:"No order starts earlier than this before it is due."`
	Pools       []Pool             `key:"pools" doc:"Capacity that work shares without naming who does it."`
	Items       []Item             `key:"items" doc:"Materials and their stock."`
	Receipts    []Receipt          `key:"receipts" doc:"Purchases that are on their way."`
	Paces       []Pace             `key:"paces" doc:"Factors on run times, which a twin learns from counts."`
	Declines    []Decline          `key:"declines" doc:"The work that sites will not do."`
}

// Meta is a user's own JSON value, which takt passes through untouched.
type Meta = json.RawMessage

// Calendar is a weekly pattern of shifts on the plant's local clock.
type Calendar struct {
	ID       string    `key:"id,required"`
	Shifts   []Shift   `key:"shifts,always" most:"1000"`
	Holidays []string  `key:"holidays,day" doc:"Days, such as 2027-03-29, on which no shift starts."`
	Rotation *Rotation `key:"rotation" doc:"Makes the calendar repeat after several weeks."`
	Extra    []Span    `key:"extra,span" doc:"Overtime. It counts on a holiday too."`
	Meta     Meta      `key:"meta,meta"`
}

// Rotation makes a calendar repeat after several weeks.
type Rotation struct {
	Weeks int    `key:"weeks,required,positive"`
	From  string `key:"from,day,required" doc:"A day of week 1, such as 2027-03-22. Weeks begin on Monday."`
}

// Shift is a stretch of working time. One whose To is not after its From ends the next day.
type Shift struct {
	Days []time.Weekday `key:"days,weekday,required" enum:"sun,mon,tue,wed,thu,fri,sat" most:"100"`
	From Time           `key:"from,time_of_day,required"` // since local midnight
	To   Time           `key:"to,time_of_day,required" doc:"An end that is not after the start is on the next day."`
	Week int            `key:"week" doc:"Of the rotation, from 1. Absent: every week."`
}

// Site is one factory, or one blocking line.
type Site struct {
	ID              string    `key:"id,required"`
	Services        []string  `key:"services" doc:"What it offers to orders that ask for a service."`
	Calendar        string    `key:"calendar" refers:"calendar" doc:"Of its machines and workers, unless they name their own."`
	Blocking        bool      `key:"blocking" doc:"A line with no buffers: an order visits all its machines in order."`
	ReportsProgress bool      `key:"reports_progress" doc:"Work here is believed to start or end only when a reading says so."`
	Position        *Position `key:"position" doc:"The circle within which a tracked mold counts as at the site."`
	Machines        []Machine `key:"machines,always"`
	Workers         []Worker  `key:"workers"`
	Meta            Meta      `key:"meta,meta"`
}

// Position is the circle within which a tracked mold counts as at a site.
type Position struct {
	Lat    float64 `key:"lat,number,required"`
	Lon    float64 `key:"lon,number,required"`
	Radius float64 `key:"radius" doc:"In metres."`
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
	Calendar  string `key:"calendar" refers:"calendar" doc:"Absent: the site's."`
	Windows   []Span `key:"windows,span,empty" doc:"The idle time on offer. Absent means always, and an empty list never."`
	Downtimes []Span `key:"downtimes,span" doc:"Planned stops, such as maintenance."`
}

// Machine does one operation at a time, unless it is unlimited.
type Machine struct {
	ID        string   `key:"id,required"`
	Group     string   `key:"group" doc:"Options, skills and changeovers can name the group in place of each machine."`
	Operator  Operator `key:"operator" enum:"none,setup,full" doc:"Which part of an operation a worker attends."`
	Unlimited bool     `key:"unlimited" doc:"It does any number of operations at once: a rack, a subcontractor, a wait."`
	Mold      string   `key:"mold" refers:"mold" doc:"The mold that is mounted at the start."`
	Family    string   `key:"family" doc:"The family that it is set up for at the start."`
	Hours
	SetupAhead bool    `key:"setup_ahead" doc:"It may be set up before the order has arrived, and before its release."`
	Needs      []Need  `key:"needs" doc:"What all work on it needs of pools."`
	Batch      *Batch  `key:"batch" doc:"Operations of one family that start together share a setup and a run."`
	Counter    string  `key:"counter" doc:"The value of its readings that counts cycles."`
	MTBF       Time    `key:"mtbf,duration" doc:"The mean working time between its breakdowns."`
	MTTR       Time    `key:"mttr,duration" doc:"The mean time that a repair takes, on the clock."`
	Spread     float64 `key:"spread" doc:"The standard deviation of its run times, as a share of their mean."`
	Meta       Meta    `key:"meta,meta"`
}

// Batch makes a machine an oven or the like.
type Batch struct {
	Capacity float64 `key:"capacity,required,positive" doc:"The load that one run takes."`
}

// Worker is a person, or a post that is staffed on every shift.
type Worker struct {
	ID     string             `key:"id,required"`
	Skills map[string]float64 `key:"skills,always" refers:"machine or group" doc:"Efficiency by machine or group. 1 is the normal pace."`
	Hours
	Meta Meta `key:"meta,meta"`
}

// Mold is a tool that an operation holds from start to end, and that can travel between sites.
type Mold struct {
	ID        string           `key:"id,required"`
	Type      string           `key:"type,required" doc:"Operations ask for a type, and get any mold of it."`
	At        string           `key:"at,required" refers:"site" doc:"Its site at the start."`
	Downtimes []Span           `key:"downtimes,span" doc:"Planned stops, such as maintenance."`
	Cavities  int              `key:"cavities" doc:"The units that one shot makes. Absent or 0: 1."`
	Fits      []string         `key:"fits" refers:"machine or group" doc:"The machines or groups that take it. Absent: all."`
	Shots     int              `key:"shots" doc:"Since its last service."`
	CountedAt Time             `key:"counted_at,moment" doc:"The shots include the work and the services before this moment."`
	Service   *ServiceInterval `key:"service"`
	Owner     string           `key:"owner" refers:"site" doc:"The site that it belongs to."`
	Rent      float64          `key:"rent" doc:"For each time unit of setup and run at another site than its owner."`
	Returns   bool             `key:"returns" doc:"It goes back to its owner after its last use."`
	Meta      Meta             `key:"meta,meta"`
}

// ServiceInterval says that a mold needs Time of service after Every shots, before its next one.
type ServiceInterval struct {
	Every int  `key:"every,required,positive" doc:"The shots between two services."`
	Time  Time `key:"time,duration,required,positive" doc:"How long a service takes."`
}

// Warehouse holds finished goods until the period in which they are due.
type Warehouse struct {
	ID               string   `key:"id,required"`
	HandlingCost     float64  `key:"handling_cost" doc:"For each unit, once in and once out."`
	StorageCost      float64  `key:"storage_cost" doc:"For each unit and period."`
	HandlingCapacity *float64 `key:"handling_capacity" doc:"Units in and out in one period. Absent: no limit."`
	StorageCapacity  *float64 `key:"storage_capacity" doc:"Units. Absent: no limit."`
	Meta             Meta     `key:"meta,meta"`
}

// Customer is where an order is delivered.
type Customer struct {
	ID   string `key:"id,required"`
	Meta Meta   `key:"meta,meta"`
}

// Route carries orders between machines, sites, warehouses and customers.
// It serves both ways unless the reverse is listed.
type Route struct {
	From        string  `key:"from,required"`
	To          string  `key:"to,required"`
	Time        Time    `key:"time,duration"`
	Cost        float64 `key:"cost"`
	CostPerUnit float64 `key:"cost_per_unit"`
}

// MoldRoute carries molds between two sites. It serves both ways unless the reverse is listed.
type MoldRoute struct {
	From string  `key:"from,required" refers:"site"`
	To   string  `key:"to,required" refers:"site"`
	Type string  `key:"type" refers:"mold of type" doc:"Absent: every type of mold."`
	Time Time    `key:"time,duration"`
	Cost float64 `key:"cost"`
}

// Changeover is the setup between two families, on one machine or on a group.
type Changeover struct {
	Machine string  `key:"machine,either" refers:"machine"`
	Group   string  `key:"group,either" refers:"group"`
	From    string  `key:"from,required" doc:"A family."`
	To      string  `key:"to,required" doc:"A family."`
	Time    Work    `key:"time,duration"`
	Cost    float64 `key:"cost"`
}

// Product is a list of operations that orders can share.
type Product struct {
	ID         string      `key:"id,required"`
	Operations []Operation `key:"operations,required"`
	Lot        Lot         `key:"lot" doc:"Rounds up the orders that takt adds."`
	ListPrice  float64     `key:"list_price" doc:"For each unit. With it, customers can order the product themselves."`
	OfferedTo  []string    `key:"offered_to" doc:"The only customers who can order it themselves."`
	Meta       Meta        `key:"meta,meta"`
}

// Operation is one stage of an order. It runs on one machine out of its options.
type Operation struct {
	ID        string      `key:"id,required"`
	Mold      string      `key:"mold" refers:"mold of type" doc:"The type of mold that it needs."`
	Family    string      `key:"family" doc:"Decides the changeover, and what may share a run of a batch machine."`
	Options   []Option    `key:"options,required" most:"40000" doc:"The ways to run it. A machine's own option beats its group's."`
	Needs     []Need      `key:"needs" doc:"What it needs of pools, on any machine."`
	Transfer  float64     `key:"transfer" doc:"It takes units from the operation before in batches of this size. Absent: all at once."`
	MinWait   Time        `key:"min_wait,duration" doc:"The least clock time from the end of the operation before to the start of its run."`
	MaxWait   *Time       `key:"max_wait,duration" doc:"The most clock time from the end of the operation before to the start of its run."`
	Uses      []Use       `key:"uses" doc:"Materials that must be at its site before its run starts."`
	AlsoMakes []Byproduct `key:"also_makes" doc:"Other items that it puts into stock when it ends."`
	Meta      Meta        `key:"meta,meta"`
}

// Option is one way to run an operation: on a machine, or on any machine of a group.
// The run takes Time plus TimePerUnit for each unit of the order, and costs likewise.
type Option struct {
	Machine     string  `key:"machine,either" refers:"machine"`
	Group       string  `key:"group,either" refers:"group"`
	Setup       Work    `key:"setup,duration"`
	Time        Work    `key:"time,duration" doc:"Of the run, whatever the quantity."`
	TimePerUnit Work    `key:"time_per_unit,duration"`
	Cost        float64 `key:"cost"`
	CostPerUnit float64 `key:"cost_per_unit"`
	Quality     float64 `key:"quality" doc:"A grade. Lower is better."`
	SetupCost   float64 `key:"setup_cost" doc:"Paid whenever the setup is."`
	Cycle       Work    `key:"cycle,duration" doc:"The time of one shot, which makes as many units as the mold has cavities."`
	Load        float64 `key:"load" doc:"What an order takes of a batch machine's capacity, whatever its quantity."`
	LoadPerUnit float64 `key:"load_per_unit" doc:"What each unit takes of a batch machine's capacity. Absent: 1, unless there is a load."`
	Needs       *[]Need `key:"needs" doc:"What it needs of pools."` // a pointer, so that options stay comparable
}

// LoadOf returns how much of a batch machine's capacity a quantity takes.
func (o *Option) LoadOf(quantity float64) float64 {
	if o.Load == 0 && o.LoadPerUnit == 0 {
		return quantity
	}
	return o.Load + quantity*o.LoadPerUnit
}

// Order asks for a quantity of a product, or for its own list of operations.
// A reader puts the plant's due_time into Due, and its priorities into LateCost.
type Order struct {
	ID          string      `key:"id,required"`
	Product     string      `key:"product,either" refers:"product"`
	Quantity    float64     `key:"quantity" default:"1" also:"open" doc:"The quantity is what is ordered; open is what is still to make of it."`
	Release     Time        `key:"release,moment" doc:"It starts no earlier."`
	Due         *Time       `key:"due,due" doc:"Absent: it is never late, and free to leave a warehouse."`
	LateCost    float64     `key:"late_cost" default:"1" doc:"For each time unit that it is late."`
	Price       float64     `key:"price" doc:"For each unit."`
	Customer    string      `key:"customer" doc:"Where it is delivered. One that no route names is only a label."`
	Service     string      `key:"service" doc:"Only sites that offer this may work on it."`
	OneSite     bool        `key:"one_site" doc:"All its operations run in one site."`
	After       []string    `key:"after" doc:"Orders that must be done before it starts."`
	Operations  []Operation `key:"operations,either"`
	Progress    *Progress   `key:"progress" doc:"How far it had come at the start. Its earlier operations are done."`
	Pins        []Pin       `key:"pins" most:"200000"`
	Priority    string      `key:"priority" doc:"One of the plant's priorities, which gives its late_cost."`
	ToStock     bool        `key:"to_stock" doc:"It is a supply of its product, and no demand."`
	StartWithin *Time       `key:"start_within,duration" doc:"It starts no earlier than this before it is due. Absent: the plant's."`
	Promised    *Time       `key:"promised,due" doc:"A confirmed date. No reorder ends it later, unless an event forces that."`
	Short       float64     `key:"short" doc:"Units that were ordered and will not be made."` // Quantity does not include them
	Open        bool        // the file gave open in place of quantity; Quantity is then that plus what Progress has done of the last operation
	Meta        Meta        `key:"meta,meta"`

	unfinished bool // it is Open and its Progress is before its last operation, so the units done are among the open ones
}

// Progress is how far an order had come at the plant's start. Its earlier operations are done.
type Progress struct {
	Operation string  `key:"operation,required"`
	Machine   string  `key:"machine" refers:"machine" doc:"Where it is running. Absent: the units left wait to be planned."`
	Mold      string  `key:"mold" refers:"mold"`
	Done      float64 `key:"done" doc:"Units of this operation."`
}

// Pin fixes an operation to a machine and, if it has a Start, to that moment or as soon after as it can run.
type Pin struct {
	Operation string `key:"operation,required"`
	Machine   string `key:"machine,required" refers:"machine"`
	Start     *Time  `key:"start,moment" doc:"It starts then, or as soon after as it can."`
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
	Product   string  `key:"product,required" doc:"A product, or an order with operations of its own."`
	Operation string  `key:"operation,required"`
	Machine   string  `key:"machine,required"`
	Mold      string  `key:"mold"`
	Factor    float64 `key:"factor,required,positive" doc:"On the planned run time. Above 1 is slower."`
}
