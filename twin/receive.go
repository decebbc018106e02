package twin

import (
	"errors"
	"fmt"

	"takt/twin/plant"
	"takt/twin/reading"
)

// A device's clock is wrong when it lies further than this from the twin's.
const (
	maxAhead  = 5 * plant.Minute
	maxBehind = 30 * 24 * plant.Hour
)

// news is a reading with the time at which it counts.
type news struct {
	reading.Reading
	at         plant.Time
	stamped    bool // at is the device's own; otherwise the order of arrival decides
	wrongClock bool
	mapped     bool // its source is not checked
	replayed   bool // retained, with no time to tell how old it is
}

// errRepeat ends a reading that was heard before.
var errRepeat = errors.New("a repeat")

// receive applies one message, and counts it.
func (t *Twin) receive(index int, m reading.Message) {
	switch err := t.take(m); {
	case err == nil:
		t.counts.Applied++
	case errors.Is(err, errRepeat):
		t.counts.Ignored++
		t.result.Repeats = append(t.result.Repeats, index)
	default:
		t.counts.Rejected++
		t.refuse(index, m, err)
	}
}

// take applies a message whole, or returns an error and changes nothing.
func (t *Twin) take(m reading.Message) error {
	if t.given == nil {
		return errors.New("takt has no plant yet; give it one first")
	}
	r, err := reading.Parse(m, t.timebase())
	if err != nil {
		return err
	}
	sum := fingerprint(m, &r)
	if t.seen.has(sum) {
		return errRepeat
	}
	n, before := t.date(r), t.now
	n.mapped, n.replayed = m.Mapped, m.Retained && !n.stamped
	if t.settings.ReadingsClock {
		t.now = max(t.now, n.at)
	}
	switch r.Kind {
	case reading.Order:
		err = t.hearOrder(&n)
	case reading.Operation:
		err = t.hearOperation(&n)
	default:
		err = t.hearResource(&n)
	}
	if err != nil {
		t.now = before
	} else if sum != 0 {
		t.see(sum)
	}
	return err
}

// date decides when a reading counts.
func (t *Twin) date(r reading.Reading) news {
	n := news{Reading: r, at: t.now}
	if r.At == nil {
		return n
	}
	first, last := max(-maxAhead, t.now-maxBehind), t.now+maxAhead
	if t.settings.ReadingsClock {
		first, last = 0, plant.MaxTime
	}
	n.stamped = first <= *r.At && *r.At <= last
	if n.stamped {
		n.at = max(*r.At, 0)
		return n
	}
	// Other moments that lie near the wrong one come from the same clock.
	n.wrongClock = true
	for _, moment := range []*plant.Time{n.Until, n.ETA} {
		if moment != nil && *r.At < *moment && *moment-*r.At < min(maxBehind, distance(*moment, t.now)) {
			*moment += t.now - *r.At
		}
	}
	return n
}

// from checks that a reading comes from the site of its subject.
func (n *news) from(site, subject string) error {
	if n.mapped || n.Source == site {
		return nil
	}
	return fmt.Errorf("%s belongs to site %q, not %q; publish with that source", subject, site, n.Source)
}
