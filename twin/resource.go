package twin

import (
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

	marks    []mark     // in order of time
	archived plant.Time // marks before this moment are gone, and no longer taken
	told     outage     // what events have said of the marks

	windows, downtimes []edit // in order of time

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

func (t *Twin) hearResource(n *news) error {
	r := t.resources[plant.Resource{Kind: plant.Kind(n.Kind), ID: n.ID}]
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
	if n.replayed && r.heard {
		return errRepeat
	}
	if err := r.roomFor(n.Values); err != nil {
		return err
	}
	t.touch(r.record())
	r.contact(n, t.now)
	r.keepValues(n)
	if n.State == reading.Up || n.State == reading.Down {
		t.addMark(r, n)
	}
	t.editHours(r, n)
	if r.Kind == plant.KindMold {
		t.sight(r, n)
	}
	return nil
}

// contact notes that the device was heard. It is offline until any later reading.
func (r *resource) contact(n *news, now plant.Time) {
	offline := n.State == reading.Offline
	if !r.heard || !n.stamped || n.at > r.lastWord || n.at == r.lastWord && !offline {
		r.offline, r.lastWord = offline, max(r.lastWord, n.at)
	}
	if n.At != nil {
		r.wrongClock = n.wrongClock
	}
	r.heard, r.lastHeard = true, now
}

func (r *resource) findValue(name string) (int, bool) {
	return slices.BinarySearchFunc(r.values, name, func(v value, name string) int { return strings.Compare(v.name, name) })
}

// roomFor checks that the resource would stay within its limits with these values.
func (r *resource) roomFor(values []reading.Value) error {
	if len(values) == 0 {
		return nil
	}
	count, size := len(r.values), 0
	for _, v := range r.values {
		size += len(v.json)
	}
	for _, v := range values {
		size += len(v.JSON)
		if i, known := r.findValue(v.Name); known {
			size -= len(r.values[i].json)
		} else {
			count++
		}
	}
	if count > reading.MaxValues || size > reading.MaxSize {
		return fmt.Errorf("%s would hold %d values in %d bytes; the limits are %d and %d, so reuse names and keep values small",
			r.ID, count, size, reading.MaxValues, reading.MaxSize)
	}
	return nil
}

func (r *resource) keepValues(n *news) {
	for _, v := range n.Values {
		i, known := r.findValue(v.Name)
		switch {
		case !known:
			r.values = slices.Insert(r.values, i, value{strings.Clone(v.Name), n.at, v.JSON})
		case !n.stamped || n.at >= r.values[i].at:
			r.values[i].at, r.values[i].json = n.at, v.JSON
		}
	}
}
