package twin

import (
	"errors"
	"fmt"
	"slices"

	"takt/twin/plant"
	"takt/twin/reading"
)

// A device's clock is wrong when it lies further than this from the twin's.
const (
	maxAhead  = 5 * plant.Minute
	maxBehind = 30 * 24 * plant.Hour
)

// maxLeap is how far past the plan's end one reading can move the readings clock.
const maxLeap = 30 * 24 * plant.Hour

// leap is a time far past the plan's end, which waits for a reading on another topic to confirm it.
type leap struct {
	At    plant.Time
	Topic string
}

// dated is a reading with the time at which it counts.
type dated struct {
	reading.Reading
	at         plant.Time
	stamped    bool // at is the device's own; otherwise the order of arrival decides
	wrongClock bool
	anySite    bool // its source is not checked
	planner    bool // its source may send orders, and so edit the plan
	replayed   bool // retained, with no time to tell how old it is
}

// errRepeat ends a reading that was heard before.
var errRepeat = errors.New("a repeat")

// receive applies one message, and counts it.
func (t *Twin) receive(index int, m reading.Message) {
	t.index, t.topic = index, m.Topic
	defer func() { t.topic = "" }()
	switch err := t.take(m); {
	case err == nil:
		t.counts.Applied++
	case errors.As(err, new(partial)):
		t.counts.Applied++
		t.refuse(index, m, err)
	case errors.Is(err, errRepeat):
		t.counts.Ignored++
		t.result.Repeats = append(t.result.Repeats, index)
	default:
		t.counts.Rejected++
		t.refuse(index, m, err)
	}
}

// take applies a message, or returns an error and changes nothing. After a [partial] error the rest of the message counts.
func (t *Twin) take(m reading.Message) error {
	if t.given == nil {
		return errors.New("takt has no plant yet; give it one first")
	}
	r, err := reading.ParseFor(m, t.given, t.now)
	if err != nil {
		return err
	}
	sum := fingerprint(m, &r)
	if t.seen.has(sum) {
		return errRepeat
	}
	before, events, notes := t.now, len(t.result.Events), len(t.result.Notes)
	n := t.date(r, m.Sequenced)
	n.planner = slices.Contains(t.settings.OrderSources, r.Source)
	n.anySite, n.replayed = m.Mapped || n.planner && t.given.Site(r.Source) == nil, m.Retained && !n.stamped
	if t.settings.ReadingsClock {
		t.now = max(t.now, n.at)
	}
	switch {
	case r.TapID != "":
		err = t.applyTap(&n)
	case r.Kind == reading.Order:
		err = t.applyOrder(&n)
	case r.Kind == reading.Operation:
		err = t.applyOperation(&n)
	case r.Kind == reading.Machine, r.Kind == reading.Worker, r.Kind == reading.Mold:
		err = t.applyResource(&n)
	default:
		err = t.applyEdit(&n)
	}
	if err != nil && !errors.As(err, new(partial)) {
		if t.now = before; !errors.Is(err, errRepeat) {
			t.result.Notes = t.result.Notes[:notes]
		}
		return err
	}
	t.actOn(&n, t.result.Events[events:], t.result.Notes[notes:])
	switch {
	case n.wrongClock && t.settings.ReadingsClock && *r.At > t.now:
		t.leap = leap{At: *r.At, Topic: m.Topic}
		t.note("its time lies far past the end of the plan, so it counts as of now; the clock follows once a reading on another topic agrees")
	case n.wrongClock && (r.Kind == reading.Operation || r.Kind == reading.Order):
		t.note("its time lies too far from takt's, so it counts on arrival; set the sender's clock")
	}
	if sum != 0 {
		t.see(sum)
	}
	return err
}

// believesLeap reports whether the readings clock may move to a moment.
func (t *Twin) believesLeap(at plant.Time) bool {
	if at <= t.now+maxLeap || t.legacy || at <= t.plan().end()+maxLeap {
		return true
	}
	return t.leap.Topic != "" && t.leap.Topic != t.topic && distance(t.leap.At, at) <= maxLeap
}

// date decides when a reading counts. One that is in sequence never counts before the last from its resource.
func (t *Twin) date(r reading.Reading, sequenced bool) dated {
	n := dated{Reading: r, at: t.now}
	if r.At == nil {
		return n
	}
	if sequenced {
		subject := t.resources[plant.Resource{Kind: plant.Kind(r.Kind), ID: r.ID}]
		if subject == nil && *r.At <= t.now || subject != nil && subject.heard && *r.At <= subject.lastWord {
			return n
		}
	}
	if t.settings.ReadingsClock {
		n.stamped = 0 <= *r.At && *r.At < plant.MaxTime && t.believesLeap(*r.At)
	} else {
		n.stamped = max(-maxAhead, t.now-maxBehind) <= *r.At && *r.At <= t.now+maxAhead
	}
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
func (n *dated) from(site, subject string) error {
	if n.anySite || n.Source == site {
		return nil
	}
	return fmt.Errorf("%s belongs to site %q, not %q; publish with that source", subject, site, n.Source)
}
