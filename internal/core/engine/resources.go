package engine

import (
	"cmp"
	"slices"

	"takt/internal/core/materials"
	"takt/internal/core/worktime"
	"takt/twin/plant"
)

// Resources are a plant's machines, workers, molds, pools and routes, by index, with the breakdowns so far.
type Resources struct {
	// Plant has the orders that netting added.
	Plant     *plant.Plant
	Index     *plant.Index
	Netting   materials.Netting
	Downtimes []plant.Downtime
	Hours     *worktime.Table

	Sites    []Site
	Machines []Machine
	Workers  []Worker
	Molds    []Mold
	Pools    []Pool
	// MoldTypes holds the copies of each type of mold.
	MoldTypes [][]int32

	sites, machines, workers, molds, moldTypes, families, pools names

	groups       map[string][]int32   // machines by group
	mostCavities []int                // by type of mold
	paces        map[[2]string][]pace // by product and operation
	unit         float64              // the plant's time unit, in milliseconds
	hops         hops
	roads        []*roads // by type of mold
}

// Pool is a pool by index.
type Pool struct {
	ID   string
	Size *worktime.Size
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
	// SetupAhead lets it be set up before the order has arrived.
	SetupAhead bool
	// Capacity is the load of one run on a batch machine, and 0 on any other.
	Capacity float64
	Needs    Requirements
	// Crew are the workers who can attend it, the fastest first.
	Crew []Skill
	ID   string

	def         *plant.Machine
	place       int32 // its row in the table of hops
	changeovers *changeovers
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

// NewResources compiles the resources of a valid plant, with its materials netted from its start.
func NewResources(p *plant.Plant, downtimes []plant.Downtime) *Resources {
	return NewNettedResources(materials.Net(p, nil, nil), downtimes)
}

// NewNettedResources is [NewResources] for a caller who has netted the plant's materials.
func NewNettedResources(netting materials.Netting, downtimes []plant.Downtime) *Resources {
	p := netting.Plant
	f := &Resources{
		Plant: p, Index: plant.NewIndex(p), Netting: netting, Downtimes: downtimes, unit: float64(p.FromUnits(1)),
		sites: names{}, machines: names{}, workers: names{}, molds: names{}, moldTypes: names{}, families: names{}, pools: names{},
		groups: map[string][]int32{}, paces: map[[2]string][]pace{},
	}
	f.Hours = worktime.NewTable(f.Index, downtimes)
	for i := range p.Pools {
		f.pools.intern(p.Pools[i].ID)
		f.Pools = append(f.Pools, Pool{p.Pools[i].ID, f.Hours.Size(&p.Pools[i])})
	}
	b := resourceBuilder{Resources: f, meet: map[[2]*worktime.Gaps]bool{}}
	for i := range p.Sites {
		b.addSite(&p.Sites[i])
	}
	f.compileMolds()
	for _, listed := range p.Paces {
		key := [2]string{listed.Product, listed.Operation}
		f.paces[key] = append(f.paces[key], pace{f.machines.of(listed.Machine), f.molds.of(listed.Mold), listed.Factor})
	}
	f.compileChangeovers()
	f.compileHops()
	f.compileRoads()
	return f
}

// Units is [plant.Timebase.Units] without the copy of the timebase, which is slow in an inner loop.
func (f *Resources) Units(t Time) float64 { return float64(t) / f.unit }

// MachineIndex returns the index of a machine, or None.
func (f *Resources) MachineIndex(id string) int32 { return f.machines.of(id) }

// SiteIndex returns the index of a site, or None.
func (f *Resources) SiteIndex(id string) int32 { return f.sites.of(id) }

// resourceBuilder holds what is needed only while the resources are compiled.
type resourceBuilder struct {
	*Resources
	meet map[[2]*worktime.Gaps]bool // whether two calendars share any working time
}

func (b *resourceBuilder) addSite(s *plant.Site) {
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
			SetupAhead: def.SetupAhead && def.Batch == nil && !s.Blocking, Needs: b.requirements(def.Needs),
		}
		if def.Batch != nil {
			m.Capacity = def.Batch.Capacity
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

func (b *resourceBuilder) hours(kind plant.Kind, id string, h plant.Hours, s *plant.Site) Hours {
	return b.Hours.Of(plant.Resource{Kind: kind, ID: id}, h, s.Calendar)
}

// shiftsMeet keeps a worker who is never on shift with a machine out of its crew,
// which spares every try a walk through ten years of shifts.
func (b *resourceBuilder) shiftsMeet(x, y *worktime.Gaps) bool {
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

// efficiency returns how fast a worker is on the machine, or 1 for one who is not of its crew.
func (m *Machine) efficiency(worker int32) float64 {
	for _, skill := range m.Crew {
		if skill.Worker == worker {
			return skill.Efficiency
		}
	}
	return 1
}

func (m *Machine) employs(worker int32) bool {
	return slices.ContainsFunc(m.Crew, func(skill Skill) bool { return skill.Worker == worker })
}
