package engine

import (
	"slices"
	"strings"

	"takt/twin/plant"
)

// Feature is a set of the model's rules. A solver uses it to tell what it can honour.
type Feature uint64

// The features.
const (
	Setups Feature = 1 << iota
	Families
	Workers
	Windows
	Calendars
	Downtimes // of any resource, ending after Now
	Molds
	Blocking // some operation can run in a line
	Buffered // some operation can run outside a line
	Unlimited
	Transport // a route between machines or sites
	Deliveries
	Warehouses
	After
	Pins // with a start; a pin without one only narrows Modes

	Pools
	Overlap // transfer batches
	MinWaits
	MaxWaits
	SetupAhead
	SetupCosts
	Batches
	MoldCopies // of one type differ in their cavities, or do not fit every machine
	MoldServices
	MoldRent // or a mold that returns to its owner
	Materials
	Paces
	Parts // of several operations of an order are left, behind earlier parts that may still run
	Promises
)

// inDetail are the features that give an operation rules, whatever its links.
const inDetail = Pools | SetupAhead | SetupCosts | Batches | MoldCopies | MoldServices | MoldRent

var featureNames = []string{
	"setups", "families and changeovers", "workers", "idle windows", "calendars", "downtimes", "molds", "blocking lines",
	"machines outside blocking lines", "unlimited machines", "transport", "deliveries", "warehouses", "orders linked by after", "pins",
	"pools", "transfer batches", "minimum waits", "maximum waits", "setups done ahead", "setup costs", "batch machines",
	"copies of a mold that differ", "mold services", "mold rent and returns", "materials", "learned paces", "further parts", "promised dates",
}

func (f Feature) String() string {
	var list []string
	for i, name := range featureNames {
		if f&(1<<i) != 0 {
			list = append(list, name)
		}
	}
	return strings.Join(list, ", ")
}

// features returns the rules that an operation depends on in any of its modes.
func (c *compiler) features(def *plant.Operation, modes []Mode) Feature {
	has := Families.when(def.Family != "") | Transport.when(len(c.hops.legs) > 1)
	if moldType := c.moldTypes.of(def.Mold); moldType != None {
		has |= c.moldFeatures(moldType)
	}
	for _, mode := range modes {
		option := &def.Options[mode.Option]
		has |= c.machineFeatures(mode.Machine) | Setups.when(option.Setup > 0) | SetupCosts.when(option.SetupCost != 0)
	}
	return has | Pools.when(needsPools(def))
}

func (c *compiler) moldFeatures(moldType int32) Feature {
	has := &c.moldHas[moldType]
	for i := 0; *has&Molds == 0 && i < len(c.MoldTypes[moldType]); i++ {
		m := &c.Molds[c.MoldTypes[moldType][i]]
		*has |= c.hoursFeatures(&m.Hours) | MoldCopies.when(m.Cavities != c.mostCavities[moldType] || len(m.fits) > 0) |
			MoldServices.when(m.Service != nil) | MoldRent.when(m.Rent != 0 || m.Returns)
	}
	*has |= Molds
	return *has
}

func (c *compiler) machineFeatures(machine int32) Feature {
	has := &c.machineHas[machine]
	if *has == 0 { // every machine is blocking or buffered
		m := &c.Machines[machine]
		*has = Blocking.when(m.Blocking) | Buffered.when(!m.Blocking) | Unlimited.when(m.Unlimited) |
			Workers.when(m.Operator != plant.OperatorNone) | c.hoursFeatures(&m.Hours) |
			Pools.when(m.Needs.Any()) | SetupAhead.when(m.SetupAhead) | Batches.when(m.Capacity > 0) |
			SetupCosts.when(m.changeovers != nil && m.changeovers.costly)
		for _, skill := range m.Crew {
			*has |= c.hoursFeatures(&c.Workers[skill.Worker].Hours)
		}
	}
	return *has
}

func (c *compiler) hoursFeatures(h *Hours) Feature {
	downLater := h.Down != nil && h.Down.Next(c.Now).From < plant.Never
	return Windows.when(h.Windows != nil) | Calendars.when(h.Off != nil) | Downtimes.when(downLater)
}

// NeedsPools reports whether an operation may take a share of some pool when it runs on a machine.
func (p *Problem) NeedsPools(op, machine int32) bool {
	return p.Machines[machine].Needs.Any() || needsPools(p.Ops[op].Def)
}

// deliveryFeatures takes the exits of an order, and the modes of its last operation.
func (c *compiler) deliveryFeatures(exits [][]Exit, last []Mode) Feature {
	if exits == nil {
		return 0
	}
	stores := func(m Mode) bool {
		return slices.ContainsFunc(exits[c.Machines[m.Machine].Site], func(e Exit) bool { return e.Via != Straight })
	}
	return Deliveries | Warehouses.when(slices.ContainsFunc(last, stores))
}

func (f Feature) when(on bool) Feature {
	if on {
		return f
	}
	return 0
}

// hasRules reports whether the past of a plant can hold more than machines, workers and molds, one operation after another.
func (f *Resources) hasRules() bool {
	p := f.Plant
	tied := func(op plant.Operation) bool { return op.Transfer > 0 || op.MinWait > 0 || op.MaxWait != nil }
	return len(p.Pools)+len(f.Netting.Pegs) > 0 ||
		slices.ContainsFunc(f.Molds, func(m Mold) bool { return m.Service != nil }) ||
		slices.ContainsFunc(f.Machines, func(m Machine) bool { return m.SetupAhead || m.Capacity > 0 }) ||
		slices.ContainsFunc(p.Products, func(p plant.Product) bool { return slices.ContainsFunc(p.Operations, tied) }) ||
		slices.ContainsFunc(p.Orders, func(o plant.Order) bool { return slices.ContainsFunc(o.Operations, tied) })
}
