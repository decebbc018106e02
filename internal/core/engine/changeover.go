package engine

import (
	"maps"
	"slices"

	"takt/twin/plant"
)

// changeover is the time and the cost of changing a machine from one family to another.
type changeover struct {
	work   plant.Work
	cost   float64
	listed bool
}

// changeovers is a machine's table of them. It is dense unless that would be mostly empty.
type changeovers struct {
	families int32
	dense    []changeover
	sparse   map[[2]int32]changeover
	costly   bool // some entry has a cost
}

func (c *changeovers) between(from, to int32) changeover {
	switch {
	case c == nil || uint32(from) >= uint32(c.families) || uint32(to) >= uint32(c.families):
		return changeover{}
	case c.dense == nil:
		return c.sparse[[2]int32{from, to}]
	}
	return c.dense[from*c.families+to]
}

func newChangeovers(entries map[[2]int32]changeover, families int) *changeovers {
	c := &changeovers{families: int32(families), sparse: entries}
	if families*families <= 32*len(entries)+64 {
		c.dense, c.sparse = make([]changeover, families*families), nil
	}
	for pair, entry := range entries {
		c.costly = c.costly || entry.cost != 0
		if c.dense != nil && pair[0] != None && pair[1] != None {
			c.dense[pair[0]*c.families+pair[1]] = entry
		}
	}
	return c
}

// compileChangeovers gives each machine its table. Machines with no entry of their own share their group's.
func (f *Resources) compileChangeovers() {
	type entries = map[[2]int32]changeover
	own, shared := map[string]entries{}, map[string]entries{}
	for _, c := range slices.Backward(f.Plant.Changeovers) { // the first entry wins
		tables, key := shared, c.Group
		if c.Machine != "" {
			tables, key = own, c.Machine
		}
		if tables[key] == nil {
			tables[key] = entries{}
		}
		tables[key][[2]int32{f.families.intern(c.From), f.families.intern(c.To)}] = changeover{c.Time, c.Cost, true}
	}
	ofGroup := map[string]*changeovers{}
	for group, table := range shared {
		ofGroup[group] = newChangeovers(table, len(f.families))
	}
	for i := range f.Machines {
		m := &f.Machines[i]
		m.changeovers = ofGroup[m.def.Group]
		if mine := own[m.ID]; mine != nil {
			all := entries{}
			maps.Copy(all, shared[m.def.Group])
			maps.Copy(all, mine)
			m.changeovers = newChangeovers(all, len(f.families))
		}
	}
}

// Setup returns the setup of an operation in a mode, before efficiency. Family is that of the
// machine's last operation. Kept says, with a mold, that it is still mounted; and without one,
// that the machine's last operation was this order's previous one.
func (f *Resources) Setup(op *Op, mode *Mode, family int32, kept bool) plant.Work {
	work, _ := f.SetupAndCost(op, mode, family, kept)
	return work
}

// SetupAndCost is [Resources.Setup] with what it costs.
func (f *Resources) SetupAndCost(op *Op, mode *Mode, family int32, kept bool) (plant.Work, float64) {
	m, option := &f.Machines[mode.Machine], op.Option(mode)
	if m.Unlimited {
		return option.Setup, option.SetupCost
	}
	change := m.changeovers.between(family, op.Family)
	kept = kept && m.Capacity == 0 // nothing stays on a batch machine
	switch {
	case op.MoldType != None && kept:
		return change.work, change.cost
	case op.MoldType != None:
		return option.Setup + change.work, option.SetupCost + change.cost
	case kept:
		return 0, 0
	case change.listed:
		return change.work, change.cost
	case op.Family != None && op.Family == family:
		return 0, 0
	}
	return option.Setup, option.SetupCost
}
