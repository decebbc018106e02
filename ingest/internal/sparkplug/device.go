package sparkplug

import (
	"cmp"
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
	// Metrics are those that it told of, each a json.Number, bool or string, or nil if it is null or of bad quality.
	// A member of a template is named instance/member.
	Metrics map[string]any
	// Current are the latest values of the metrics that Options.Remember names.
	Current map[string]any
}

// device is what a birth declared.
type device struct {
	datatypes map[string]uint64
	aliases   map[uint64]string // empty for an alias that the birth gave to several metrics
	current   map[string]any
	bornAt    int64
	size      int // bytes that it holds, roughly
}

// newDevice returns the device that a birth declares, and whether the birth gives one alias twice.
func newDevice(metrics []metric, at int64) (d *device, ambiguous bool) {
	d = &device{datatypes: map[string]uint64{}, aliases: map[uint64]string{}, current: map[string]any{}, bornAt: at, size: entrySize}
	var declare func(prefix string, metrics []metric)
	declare = func(prefix string, metrics []metric) {
		for _, m := range metrics {
			name := prefix + m.name
			if m.name == "" || len(name) > maxName {
				continue
			}
			d.datatypes[name], d.size = m.datatype, d.size+len(name)+entrySize
			if other, taken := d.aliases[m.alias]; m.hasAlias && taken && other != name {
				d.aliases[m.alias], ambiguous = "", true
			} else if m.hasAlias {
				d.aliases[m.alias] = name
			}
			declare(name+"/", m.members)
		}
	}
	declare("", metrics)
	return d, ambiguous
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

// updates groups samples by their time. A birth tells what holds as it is sent, however long ago each value last changed.
func (d *device) updates(a Address, event Event, samples []sample, remember func(string) bool) []Update {
	for i, s := range samples {
		switch {
		case s.historical:
		case event == Born:
			samples[i].at = d.bornAt
		default:
			samples[i].at = max(s.at, d.bornAt+1) // news must not lose to the birth
		}
	}
	slices.SortStableFunc(samples, func(x, y sample) int { return cmp.Compare(x.at, y.at) })
	var updates []Update
	for i, s := range samples {
		if i == 0 || s.at != samples[i-1].at || s.historical != samples[i-1].historical {
			next := Update{Address: a, Event: Changed, At: s.at, Metrics: map[string]any{}, Current: maps.Clone(d.current)}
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
