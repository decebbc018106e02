package engine

import (
	"slices"
	"strings"

	"takt/twin/plant"
)

// Feature is a set of the model's rules. A solver uses it to tell what it can honour.
type Feature uint32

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
)

var featureNames = []string{
	"setups", "families and changeovers", "workers", "idle windows", "calendars", "downtimes", "molds", "blocking lines",
	"machines outside blocking lines", "unlimited machines", "transport", "deliveries", "warehouses", "orders linked by after", "pins",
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
		for _, mold := range c.MoldTypes[moldType] {
			has |= Molds | c.hoursFeatures(&c.Molds[mold].Hours)
		}
	}
	for _, mode := range modes {
		has |= c.machineFeatures(mode.Machine) | Setups.when(def.Options[mode.Option].Setup > 0)
	}
	return has
}

func (c *compiler) machineFeatures(machine int32) Feature {
	has := &c.machineHas[machine]
	if *has == 0 { // every machine is blocking or buffered
		m := &c.Machines[machine]
		*has = Blocking.when(m.Blocking) | Buffered.when(!m.Blocking) | Unlimited.when(m.Unlimited) |
			Workers.when(m.Operator != plant.OperatorNone) | c.hoursFeatures(&m.Hours)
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
