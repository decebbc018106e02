package engine

// Leg is one transport of an order.
type Leg struct {
	Time              Time
	Cost, CostPerUnit float64
}

// hops holds the transport between machines. Machines that no route names share their site's
// place, which keeps the table small in a plant of thousands of machines.
type hops struct {
	legs   []Leg // legs[0] is the free hop within a site
	places int32
	dense  []int32            // by pair of places: an index of legs, or 0 for none listed
	sparse map[[2]int32]int32 // in place of dense when there are too many places
}

const maxDensePlaces = 1024

func (f *Resources) compileHops() {
	h := &f.hops
	h.legs, h.places = []Leg{{}}, int32(len(f.Sites))
	for i := range f.Machines {
		f.Machines[i].place = f.Machines[i].Site
	}
	place := func(id string) int32 {
		i := f.machines.of(id)
		if i == None {
			return f.sites.of(id)
		}
		if m := &f.Machines[i]; m.place == m.Site {
			m.place = h.places
			h.places++
		}
		return f.Machines[i].place
	}
	h.sparse = map[[2]int32]int32{}
	var listed [][2]int32
	for _, r := range f.Plant.Transport {
		if from, to := place(r.From), place(r.To); from != None && to != None {
			h.legs = append(h.legs, Leg{r.Time, r.Cost, r.CostPerUnit})
			listed = append(listed, [2]int32{from, to})
			h.sparse[[2]int32{to, from}] = int32(len(listed))
		}
	}
	for i, pair := range listed { // a listed route beats the reverse of another
		h.sparse[pair] = int32(i + 1)
	}
	if h.places <= maxDensePlaces {
		h.dense = make([]int32, h.places*h.places)
		for pair, leg := range h.sparse {
			h.dense[pair[0]*h.places+pair[1]] = leg
		}
		h.sparse = nil
	}
}

func (h *hops) listed(from, to int32) int32 {
	if h.sparse != nil {
		return h.sparse[[2]int32{from, to}]
	}
	return h.dense[from*h.places+to]
}

// Hop returns the transport of an order between two machines, or nil where it is not allowed.
// From may be None, for an order that has been on no machine.
func (f *Resources) Hop(oneSite bool, from, to int32) *Leg {
	h := &f.hops
	if from == to || from == None {
		return &h.legs[0]
	}
	a, b := &f.Machines[from], &f.Machines[to]
	if a.Site != b.Site && (oneSite || a.Blocking || b.Blocking) {
		return nil
	}
	leg := int32(0)
	if a.place != a.Site && b.place != b.Site {
		leg = h.listed(a.place, b.place)
	}
	if leg == 0 {
		leg = h.listed(a.Site, b.Site)
	}
	if leg == 0 && a.Site != b.Site {
		return nil
	}
	return &h.legs[leg]
}

// siteLeg returns the transport of a material between two sites, or nil where there is no route.
// From may be None, for a material that is at hand everywhere.
func (f *Resources) siteLeg(from, to int32) *Leg {
	if from == to || from == None {
		return &f.hops.legs[0]
	}
	if leg := f.hops.listed(from, to); leg != 0 {
		return &f.hops.legs[leg]
	}
	return nil
}
