package sparkplug

import (
	"cmp"
	"errors"
	"maps"
	"slices"
)

// Event is what happened to a device.
type Event int

// The events.
const (
	Born Event = iota
	Changed
	Died // it is out of touch, and all its metrics are stale
)

// Update is what a device, or a node of itself, said of one moment.
type Update struct {
	Address
	Event Event
	At    int64 // Unix milliseconds on the node's clock
	// Historical marks values that the node sends late. All others are newer than the same metric's before.
	Historical bool
	// Metrics are those that it told of, each a json.Number, bool or string, or nil if it is null or of bad quality.
	// A member of a template is named instance/member.
	Metrics map[string]any
	// Current are the latest values of the metrics that Options.Remember names.
	Current map[string]any
}

var (
	errNameless  = errors.New("the birth has metrics with no name, which are left out; set the node to send names beside aliases in its births")
	errAmbiguous = errors.New("the birth gives one alias to several metrics; data under that alias is left out")
)

// device is what a birth declared.
type device struct {
	datatypes map[string]uint64
	aliases   map[uint64]string // empty for an alias that the birth gave to several metrics
	current   map[string]any
	bornAt    int64
	changedAt map[string]int64 // when each metric last changed since the birth
	latest    int64            // the time of its birth or its last change
	stale     bool             // its node was born again, and it was not yet
	size      int              // bytes that it holds, roughly
}

// newDevice returns the device that a birth declares, and what is wrong with the birth, if anything.
func newDevice(metrics []metric, at int64) (d *device, fault error) {
	d = &device{
		datatypes: map[string]uint64{}, aliases: map[uint64]string{}, current: map[string]any{}, changedAt: map[string]int64{},
		bornAt: at, latest: at, size: entrySize,
	}
	var declare func(prefix string, metrics []metric)
	declare = func(prefix string, metrics []metric) {
		for _, m := range metrics {
			name := prefix + m.name
			if m.name == "" {
				fault = errNameless
			}
			if m.name == "" || len(name) > maxName {
				continue
			}
			d.datatypes[name], d.size = m.datatype, d.size+len(name)+entrySize
			if other, taken := d.aliases[m.alias]; m.hasAlias && taken && other != name {
				d.aliases[m.alias], fault = "", errAmbiguous
			} else if m.hasAlias {
				d.aliases[m.alias] = name
			}
			declare(name+"/", m.members)
		}
	}
	declare("", metrics)
	return d, fault
}

// sample is one value of a metric.
type sample struct {
	name       string
	value      any
	at         int64
	historical bool
}

// samples names the metrics of a message and gives them their datatypes.
// declared is false if the birth did not list one of them.
func (d *device) samples(parent sample, metrics []metric) (samples []sample, declared bool) {
	declared = true
	for _, m := range metrics {
		s := sample{name: parent.name + m.name, at: cmp.Or(m.time, parent.at), historical: m.historical || parent.historical}
		if m.name == "" {
			name, known := d.aliases[m.alias]
			if !m.hasAlias || name == "" {
				declared = declared && m.hasAlias && known // a new birth would not cure an ambiguous alias
				continue
			}
			s.name = name
		}
		datatype, known := d.datatypes[s.name]
		switch {
		case !known:
			declared = false
		case m.members != nil:
			s.name += "/"
			members, ok := d.samples(s, m.members)
			samples = append(samples, members...)
			declared = declared && ok
		case m.unknown:
			samples = append(samples, s)
		case m.raw != nil:
			s.value = scalar(m.raw, cmp.Or(datatype, m.datatype))
			samples = append(samples, s)
		}
	}
	return samples, declared
}

// date gives each live sample a time after that of its metric's last value, so that live data counts in its order of sequence.
// A time that does not advance, such as the one frozen time of Tahu's Python nodes, gives way to the message's.
// A birth tells what holds as it is sent, however long ago each value last changed.
func (d *device) date(samples []sample, event Event, sent int64) {
	byTime := func(x, y sample) int { return cmp.Compare(x.at, y.at) }
	slices.SortStableFunc(samples, byTime)
	for i := range samples {
		switch s := &samples[i]; {
		case s.historical:
		case event == Born:
			s.at = d.bornAt
		default:
			if last := max(d.changedAt[s.name], d.bornAt); s.at <= last {
				s.at = max(sent, last+1)
			}
			d.changedAt[s.name], d.latest = s.at, max(d.latest, s.at)
		}
	}
	slices.SortStableFunc(samples, byTime)
}

// updates groups samples that are in order of time.
func (d *device) updates(a Address, event Event, samples []sample, remember func(string) bool) []Update {
	var updates []Update
	for i, s := range samples {
		if i == 0 || s.at != samples[i-1].at || s.historical != samples[i-1].historical {
			next := Update{Address: a, Event: Changed, At: s.at, Historical: s.historical, Metrics: map[string]any{}, Current: maps.Clone(d.current)}
			updates = append(updates, next)
		}
		u := &updates[len(updates)-1]
		u.Metrics[s.name] = s.value
		if !s.historical {
			u.Event = event
		}
		if remember(s.name) {
			u.Current[s.name] = s.value
			if !s.historical {
				d.current[s.name] = s.value
			}
		}
	}
	if event == Born && !slices.ContainsFunc(updates, func(u Update) bool { return u.Event == Born }) {
		updates = append(updates, Update{Address: a, Event: Born, At: d.bornAt})
	}
	return updates
}
