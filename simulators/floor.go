// Package simulators stands in for the shop floor. A [Floor] follows the plans that takt publishes,
// under physics of its own, and answers with readings. The command takt sim connects one to an MQTT broker.
package simulators

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

// Fleet is the source of the mold carriers' readings. As a site it selects the carriers, and the scenario's orders.
const Fleet = "fleet"

// Floor simulates sites and mold carriers on a clock that its caller moves. It does no I/O,
// and one scenario with the same plans gives the same readings. It is not safe for concurrent use.
type Floor struct {
	// Say, if set, is given each mishap in words.
	Say func(at time.Time, text string)

	scenario Scenario
	only     []string // the sites that it stands in for; none means all, and the fleet

	// All moments are Unix milliseconds, since the carriers never learn the plant's start.
	began, now plant.Time
	next       plant.Time // nothing happens before it

	sites     []*site // in order of id
	resources map[subject]*resource
	carriers  []*resource // the molds that a plan has named, in order of id
	jobs      map[part]*job
	active    []*job // started and not ended, in order of start
	finished  map[operationID]plant.Time
	outputs   map[operationID]*output
	pools     map[string]*pool
	receipts  map[string]*receipt
	expected  []string   // the receipts that have not been reported as arrived
	script    []Event    // not yet played
	outbox    []outgoing // in order of arrival at the broker

	positions map[string]reading.Position // of the sites that the molds' plans have named
	settling  bool                        // see Calm
}

// subject names what a reading is about.
type subject struct {
	kind reading.Kind
	id   string
}

// NewFloor returns a floor at a moment, for a scenario that is valid.
// It stands in for the given sites, or with none for all sites and the [Fleet].
func NewFloor(s Scenario, now time.Time, sites ...string) *Floor {
	s.MTTR, s.Delay = cmp.Or(s.MTTR, defaultMTTR), cmp.Or(s.Delay, defaultDelay)
	s.CountEvery = cmp.Or(s.CountEvery, defaultCountEvery)
	return &Floor{
		scenario: s, only: sites, script: slices.Clone(s.Events),
		began: moment(now), now: moment(now), next: moment(now),
		resources: map[subject]*resource{},
		jobs:      map[part]*job{},
		finished:  map[operationID]plant.Time{},
		outputs:   map[operationID]*output{},
		pools:     map[string]*pool{},
		receipts:  map[string]*receipt{},
		positions: map[string]reading.Position{},
	}
}

func moment(date time.Time) plant.Time { return plant.Time(date.UnixMilli()) }
func date(at plant.Time) time.Time     { return time.UnixMilli(int64(at)).UTC() }

func (f *Floor) plays(site string) bool { return len(f.only) == 0 || slices.Contains(f.only, site) }

// Next returns when something next happens, or false if nothing will without a new plan.
func (f *Floor) Next() (time.Time, bool) {
	next := f.next
	if len(f.outbox) > 0 {
		next = min(next, f.outbox[0].due)
	}
	return date(next), next < plant.Never
}

// Advance runs the floor up to a moment, and returns the readings that have reached the broker by then.
func (f *Floor) Advance(to time.Time) []reading.Message {
	for f.next <= moment(to) {
		f.work(f.next)
		f.settle()
	}
	f.work(moment(to))
	return f.deliver()
}

// Calm lets the floor come to rest. It ends all drawn failures, the faults of the network,
// and the positions of molds that stand still. What is broken is still repaired.
func (f *Floor) Calm() {
	f.settling = true
	s := &f.scenario
	s.Late = 0
	s.Twice = 0
}

// Idle reports whether all planned work is done, nothing is broken, and every reading is sent.
func (f *Floor) Idle() bool {
	for _, r := range f.resources {
		if r.broken || len(r.queue) > 0 || r.trip != nil {
			return false
		}
	}
	return len(f.active)+len(f.outbox) == 0
}

// Made returns when an operation was finished, if it is. The floor forgets that a day after its plans cease to list it.
func (f *Floor) Made(order, operation string) (time.Time, bool) {
	at, done := f.finished[operationID{order, operation}]
	return date(at), done
}

// Units returns how many units the floor has made in an operation, in all its parts. It forgets that as it does for [Floor.Made].
func (f *Floor) Units(order, operation string) float64 {
	if o := f.outputs[operationID{order, operation}]; o != nil {
		return o.units
	}
	return 0
}

// settle lets all happen that can happen now, and finds the next moment at which more can.
func (f *Floor) settle() {
	for changed := true; changed; {
		f.next = plant.Never
		changed = f.endWork()
		changed = f.playScript() || changed
		changed = f.breakAndMend() || changed
		changed = changed || f.serviceMolds()
		changed = changed || f.carry() // a mold does not leave, and work does not begin, in the instant of a mishap
		changed = changed || f.beginWork()
	}
	f.receiveGoods()
	f.signal()
}

// reached reports whether a moment has come, and otherwise sees to it that the floor stops there.
func (f *Floor) reached(at plant.Time) bool {
	f.stopAt(at)
	return at <= f.now
}

// stopAt has the floor settle again at a moment, if that lies ahead.
func (f *Floor) stopAt(at plant.Time) {
	if at > f.now {
		f.next = min(f.next, at)
	}
}

// stream returns a random stream that depends on the seed and the names alone.
func (f *Floor) stream(names ...string) *rand.Rand {
	h := fnv.New64a()
	for _, name := range names {
		_, _ = h.Write(append([]byte(name), 0))
	}
	return rand.New(rand.NewPCG(f.scenario.Seed, h.Sum64()))
}

// around returns a length that is off by up to a share, either way.
func around(random *rand.Rand, d plant.Time, share float64) plant.Time {
	return plant.Time(float64(d) * (1 + share*(2*random.Float64()-1)))
}

func (f *Floor) say(format string, args ...any) {
	if f.Say != nil {
		f.Say(date(f.now), fmt.Sprintf(format, args...))
	}
}
