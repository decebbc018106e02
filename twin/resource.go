package twin

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"takt/twin/plant"
	"takt/twin/reading"
)

// resource is what is known of a machine, a worker or a mold.
type resource struct {
	plant.Resource
	site string // of a machine or worker

	heard      bool
	lastHeard  plant.Time // the arrival of its latest reading
	lastWord   plant.Time // the latest time of measurement
	offline    bool       // by the reading at lastWord
	wrongClock bool       // by the last reading that carried a time
	values     []value    // in order of name
	pulse      pulse

	marks    []mark     // in order of time
	archived plant.Time // marks before this moment are gone, and no longer taken
	raised   outage     // what events have said of the marks

	windows, downtimes []edit // in order of time

	reason string // that the latest down or stopped gave

	// Of a machine.
	halt    halt
	counter counter
	paces   []pace // least recently measured first

	// Of a mold.
	cavities   int // that work, by a reading; 0 means as the plant says
	shots      *count
	overdueAt  string // the site for which it should have left, or at which it should have arrived
	sighting   *Sighting
	sightedSeq uint64 // the log position of the sighting
	fix        *reading.Fix
	origin     *origin
}

// value is the latest telemetry of one name.
type value struct {
	name string
	at   plant.Time
	json json.RawMessage
}

// known reports whether a reading has said anything of a resource: its device's, or a planner's.
func (r *resource) known() bool {
	return r.heard || r.marks != nil || r.windows != nil || r.downtimes != nil || r.cavities > 0 || r.sighting != nil
}

func (r *resource) clone() *resource {
	c := *r
	c.values, c.marks, c.paces = slices.Clone(r.values), slices.Clone(r.marks), slices.Clone(r.paces)
	return &c
}

func (t *Twin) applyResource(n *dated) error {
	id := plant.Resource{Kind: plant.Kind(n.Kind), ID: n.ID}
	r := t.resources[id]
	if gone := t.retired[id]; gone != nil && gone.raised.down && (n.State == reading.Up || n.State == reading.Running) {
		t.touch(gone.record())
		t.addMark(gone, n.mark(), n.stamped)
		t.note("the plant does not list %s now; it will be up if it is listed again", n.ID)
		return nil
	}
	if r == nil {
		return fmt.Errorf("no %s %q in the plant; check the id, or add it to the plant", n.Kind, n.ID)
	}
	var err error
	if r.Kind == plant.KindMold {
		err = t.checkSites(n.Site, n.From, n.To)
	} else {
		err = n.from(r.site, r.ID)
	}
	if err != nil {
		return err
	}
	if n.replayed && r.known() {
		return errRepeat
	}
	values, err := r.roomFor(n.Values)
	if err != nil && len(values) == 0 && !t.saysMoreThanValues(r, n) {
		return err
	}
	t.touch(r.record())
	was, events, notes := r.standing(), len(t.result.Events), len(t.result.Notes)
	if !n.planner || n.Source == r.site {
		r.contact(n, t.now)
	}
	r.keepValues(values, n)
	if r.Kind == plant.KindMachine {
		t.applyCounter(r, n)
	}
	t.applyState(r, n)
	t.editHours(r, n)
	if r.Kind == plant.KindMold {
		t.sight(r, n)
		t.applyWear(r, n)
	}
	if n.State != "" && len(n.Values) == 0 && r.standing() == was && len(t.result.Events) == events && len(t.result.Notes) == notes {
		t.noteRoutine("takt already knows this state, or has a newer reading")
	}
	if err = cmp.Or(n.BadValues, err); err != nil {
		return partial{fmt.Errorf("%w; the rest of the reading counts", err)}
	}
	return nil
}

// standing is what a view shows of a resource's state.
type standing struct {
	down, stopped, offline bool
	sighting               *Sighting
}

func (r *resource) standing() standing {
	return standing{r.raised.down, r.halt.Stopped, r.offline, r.sighting}
}

func (t *Twin) saysMoreThanValues(r *resource, n *dated) bool {
	m, _ := t.given.Machine(r.ID)
	return n.State != "" || n.Windows != nil || n.Downtimes != nil || cmp.Or(n.Add, n.Remove) != nil ||
		n.Site != "" || n.To != "" || n.Fix != nil || cmp.Or(n.Cavities, n.Shots) != nil || m != nil && n.Value(m.Counter) != nil
}

// pulse is how often a device is heard from.
type pulse struct {
	Gaps    int        // between its readings so far, counted up to steadyAfter
	Longest plant.Time // of the recent gaps; an old one is forgotten little by little
}

// A device is silent when it has reported steadily, and then says nothing for several of its longest gaps.
const (
	steadyAfter = 8
	silentGaps  = 4
)

func (p *pulse) beat(gap plant.Time) {
	if gap > 0 {
		p.Gaps, p.Longest = min(p.Gaps+1, steadyAfter), max(gap, p.Longest-p.Longest/16)
	}
}

func (r *resource) silent(now plant.Time) bool {
	return r.pulse.Gaps == steadyAfter && !r.offline && now-r.lastHeard > max(silentGaps*r.pulse.Longest, plant.Minute)
}

// contact notes that the device was heard. It is offline until any later reading.
func (r *resource) contact(n *dated, now plant.Time) {
	offline := n.State == reading.Offline
	if !r.heard || !n.stamped || n.at > r.lastWord || n.at == r.lastWord && !offline {
		r.offline, r.lastWord = offline, max(r.lastWord, n.at)
	}
	if n.At != nil {
		r.wrongClock = n.wrongClock
	}
	if r.heard {
		r.pulse.beat(now - r.lastHeard)
	}
	r.heard, r.lastHeard = true, now
}

func (r *resource) findValue(name string) (int, bool) {
	return slices.BinarySearchFunc(r.values, name, func(v value, name string) int { return strings.Compare(v.name, name) })
}

// roomFor returns the values with which the resource stays within its limits, and an error if that is not all of them.
func (r *resource) roomFor(values []reading.Value) (fit []reading.Value, err error) {
	if len(values) == 0 {
		return nil, nil
	}
	names, size := len(r.values), 0
	for _, v := range r.values {
		size += len(v.json)
	}
	fit = without(values, func(v reading.Value) bool {
		moreNames, moreBytes := 1, len(v.JSON)
		if i, known := r.findValue(v.Name); known {
			moreNames, moreBytes = 0, moreBytes-len(r.values[i].json)
		}
		if names+moreNames <= reading.MaxValues && size+moreBytes <= reading.MaxSize {
			names, size = names+moreNames, size+moreBytes
			return false
		}
		err = fmt.Errorf("%s has no room for value %q: it holds at most %d, of %d bytes in all, so reuse names and keep values small",
			r.ID, v.Name, reading.MaxValues, reading.MaxSize)
		return true
	})
	return fit, err
}

func (r *resource) keepValues(values []reading.Value, n *dated) {
	for _, v := range values {
		i, known := r.findValue(v.Name)
		switch {
		case !known:
			r.values = slices.Insert(r.values, i, value{strings.Clone(v.Name), n.at, v.JSON})
		case !n.stamped || n.at >= r.values[i].at:
			r.values[i].at, r.values[i].json = n.at, v.JSON
		}
	}
}
