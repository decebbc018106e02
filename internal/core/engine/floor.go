package engine

import (
	"cmp"
	"slices"

	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Floor is a plant's machines, workers, molds and routes, by index, with the breakdowns so far.
type Floor struct {
	Plant     *plant.Plant
	Index     *plant.Index
	Downtimes []plant.Downtime
	Hours     *worktime.Table

	Sites    []Site
	Machines []Machine
	Workers  []Worker
	Molds    []Mold
	// MoldTypes holds the copies of each type of mold.
	MoldTypes [][]int32

	sites, machines, workers, molds, moldTypes, families names

	groups map[string][]int32 // machines by group
	unit   float64            // the plant's time unit, in milliseconds
	hops   hops
	roads  []*roads // by type of mold
}

// Site is a run of machines: First up to, but not including, End.
type Site struct {
	*plant.Site
	First, End int32
}

// Machine is a machine by index.
type Machine struct {
	Hours
	Site      int32
	Operator  plant.Operator
	Unlimited bool
	Blocking  bool // it stands in a line with no buffers
	// Crew are the workers who can attend it, the fastest first.
	Crew []Skill
	ID   string

	def         *plant.Machine
	place       int32 // its row in the table of hops
	changeovers map[[2]int32]plant.Work
}

// Skill is a worker's efficiency on one machine.
type Skill struct {
	Worker     int32
	Efficiency float64
}

// unattended is the skill with which a machine works that needs nobody.
var unattended = Skill{Worker: None, Efficiency: 1}

// Worker is a worker by index.
type Worker struct {
	Hours
	ID string
}

// Mold is a mold by index.
type Mold struct {
	Hours
	ID   string
	Type int32
}

// names gives each id a dense index.
type names map[string]int32

func (n names) of(id string) int32 {
	if id == "" {
		return None
	}
	if i, ok := n[id]; ok {
		return i
	}
	return None
}

// intern returns the index of id, and gives it the next one if it is new. No id is None.
func (n names) intern(id string) int32 {
	i := n.of(id)
	if i == None && id != "" {
		i = int32(len(n))
		n[id] = i
	}
	return i
}

// NewFloor compiles the resources of a valid plant.
func NewFloor(p *plant.Plant, downtimes []plant.Downtime) *Floor {
	f := &Floor{
		Plant: p, Index: plant.NewIndex(p), Downtimes: downtimes, unit: float64(p.FromUnits(1)), groups: map[string][]int32{},
		sites: names{}, machines: names{}, workers: names{}, molds: names{}, moldTypes: names{}, families: names{},
	}
	f.Hours = worktime.NewTable(f.Index, downtimes)
	b := floorBuilder{Floor: f, meet: map[[2]*worktime.Gaps]bool{}}
	for i := range p.Sites {
		b.addSite(&p.Sites[i])
	}
	for _, m := range p.Molds {
		kind := f.moldTypes.intern(m.Type)
		if int(kind) == len(f.MoldTypes) {
			f.MoldTypes = append(f.MoldTypes, nil)
		}
		if kind != None {
			f.MoldTypes[kind] = append(f.MoldTypes[kind], int32(len(f.Molds)))
		}
		f.molds.intern(m.ID)
		f.Molds = append(f.Molds, Mold{ID: m.ID, Type: kind, Hours: f.Hours.Hours(plant.Resource{Kind: plant.KindMold, ID: m.ID})})
	}
	f.compileChangeovers()
	f.compileHops()
	f.compileRoads()
	return f
}

// Units is [plant.Timebase.Units] without the copy of the timebase, which is slow in an inner loop.
func (f *Floor) Units(t Time) float64 { return float64(t) / f.unit }

// MachineIndex returns the index of a machine, or None.
func (f *Floor) MachineIndex(id string) int32 { return f.machines.of(id) }

// SiteIndex returns the index of a site, or None.
func (f *Floor) SiteIndex(id string) int32 { return f.sites.of(id) }

// floorBuilder holds what is needed only while a floor is being made.
type floorBuilder struct {
	*Floor
	meet map[[2]*worktime.Gaps]bool // whether two calendars share any working time
}

func (b *floorBuilder) addSite(s *plant.Site) {
	site, firstWorker := b.sites.intern(s.ID), len(b.Workers)
	for _, w := range s.Workers {
		b.workers.intern(w.ID)
		b.Workers = append(b.Workers, Worker{ID: w.ID, Hours: b.hours(plant.KindWorker, w.ID, w.Hours, s)})
	}
	first := int32(len(b.Machines))
	for i := range s.Machines {
		def := &s.Machines[i]
		m := Machine{
			ID: def.ID, Site: site, Operator: def.Operator, Unlimited: def.Unlimited, Blocking: s.Blocking,
			Hours: b.hours(plant.KindMachine, def.ID, def.Hours, s), def: def,
		}
		for k := 0; k < len(s.Workers) && def.Operator != plant.OperatorNone; k++ {
			if e := s.Workers[k].Efficiency(def); e > 0 && b.shiftsMeet(m.Off, b.Workers[firstWorker+k].Off) {
				m.Crew = append(m.Crew, Skill{int32(firstWorker + k), e})
			}
		}
		slices.SortStableFunc(m.Crew, func(x, y Skill) int { return cmp.Compare(y.Efficiency, x.Efficiency) })
		b.groups[def.Group] = append(b.groups[def.Group], b.machines.intern(def.ID))
		b.Machines = append(b.Machines, m)
	}
	b.Sites = append(b.Sites, Site{Site: s, First: first, End: int32(len(b.Machines))})
}

func (b *floorBuilder) hours(kind plant.Kind, id string, h plant.Hours, s *plant.Site) Hours {
	return b.Hours.Of(plant.Resource{Kind: kind, ID: id}, h, s.Calendar)
}

// shiftsMeet keeps a worker who is never on shift with a machine out of its crew,
// which spares every try a walk through ten years of shifts.
func (b *floorBuilder) shiftsMeet(x, y *worktime.Gaps) bool {
	meet, known := b.meet[[2]*worktime.Gaps{x, y}]
	if !known {
		var both worktime.Pauses
		both.Add(x)
		both.Add(y)
		from, _ := both.Open(0)
		meet = from < plant.Never
		b.meet[[2]*worktime.Gaps{x, y}] = meet
	}
	return meet
}

// compileChangeovers gives each machine its table. Machines with no entry of their own share their group's.
func (f *Floor) compileChangeovers() {
	type table = map[[2]int32]plant.Work
	own, shared := map[string]table{}, map[string]table{}
	for _, c := range slices.Backward(f.Plant.Changeovers) { // the first entry wins
		tables, key := shared, c.Group
		if c.Machine != "" {
			tables, key = own, c.Machine
		}
		if tables[key] == nil {
			tables[key] = table{}
		}
		tables[key][[2]int32{f.families.intern(c.From), f.families.intern(c.To)}] = c.Time
	}
	for i := range f.Machines {
		m := &f.Machines[i]
		m.changeovers = shared[m.def.Group]
		if mine := own[m.ID]; mine != nil {
			for pair, work := range m.changeovers {
				if _, listed := mine[pair]; !listed {
					mine[pair] = work
				}
			}
			m.changeovers = mine
		}
	}
}
