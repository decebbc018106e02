package sparkplug

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"
)

const (
	rebirthPause = 5 * time.Second  // between two requests to one node
	birthWait    = 10 * time.Second // for the births of a node's devices, after its own
	maxNodes     = 20_000
	maxEarly     = 64       // messages of a node that wait for an earlier one
	maxSize      = 64 << 20 // bytes of births and waiting messages over all nodes
	entrySize    = 96       // bytes that a device or a metric takes beside its name
)

var errFull = errors.New("the Sparkplug host holds as many nodes and metrics as it can; narrow its match patterns")

// Options are a host's settings.
type Options struct {
	Reorder  time.Duration            // how long to wait for a missing message
	Follows  func(Node) bool          // other nodes are left alone
	Remember func(metric string) bool // see Update.Current
}

// Output is what the caller of a host must act on.
type Output struct {
	Updates  []Update
	Rebirths []Node
	Fault    error // of the message just received
}

// Host follows the sessions of edge nodes. Its methods must not run at the same time.
type Host struct {
	options Options
	nodes   map[Node]*node
	waiting map[Node]*node // those with a gap, a stale device, or a rebirth yet to ask for
	size    int
	out     Output
}

type node struct {
	Node
	devices   map[string]*device // those alive, with the node itself under ""; empty while it is dead
	bdSeq     any                // of the latest NBIRTH; nil if it had none
	next      uint8              // the seq that is due
	early     []message          // those that came ahead of it
	gapEnds   time.Time
	birthsDue time.Time // when its stale devices count as dead; zero if it has none
	stamp     int64     // the time in its last message
	skew      int64     // how far the node's clock is ahead of the host's, in milliseconds
	diedAt    int64     // the latest death of it or a device, on its own clock

	needsBirth bool
	asked      time.Time // for a rebirth, last
}

type message struct {
	payload
	kind, device string
}

// NewHost returns a host that knows no node yet.
func NewHost(o Options) *Host {
	return &Host{options: o, nodes: map[Node]*node{}, waiting: map[Node]*node{}}
}

// Receive takes one message. A retained one is never current: it only shows that its node exists.
func (h *Host) Receive(now time.Time, topic string, data []byte, retained bool) Output {
	h.out = Output{}
	a, kind, err := parseTopic(topic)
	if kind == "" || !h.options.Follows(a.Node) {
		return Output{Fault: err}
	}
	p, err := decode(data)
	if err != nil {
		return Output{Fault: err}
	}
	n := h.node(a.Node)
	if n == nil {
		return Output{Fault: errFull}
	}
	if !retained {
		p.time = n.sent(kind, p.time, now)
	}
	m := message{p, kind, a.Device}
	switch {
	case kind == "NDEATH":
		if !retained && n.endedBy(p) {
			h.bury(n, now)
		}
	case kind == "NBIRTH" && !retained:
		h.begin(n, m, now)
	case retained || !n.alive():
		n.needsBirth = n.needsBirth || !n.alive()
	default:
		h.order(n, m, now)
	}
	h.attend(n, now)
	return h.out
}

// Tick gives up on gaps that have not filled in time, and asks for the rebirths that had to wait.
func (h *Host) Tick(now time.Time) Output {
	h.out = Output{}
	for _, n := range sorted(h.waiting) {
		h.attend(n, now)
	}
	return h.out
}

// Lose takes every node for dead, since the host's own link has dropped.
func (h *Host) Lose(now time.Time) Output {
	h.out = Output{}
	for _, n := range sorted(h.nodes) {
		h.bury(n, now)
	}
	return h.out
}

// Greet asks for the births of these nodes and all known ones: one that stayed connected may have nothing to say for hours.
func (h *Host) Greet(now time.Time, expected []Node) Output {
	h.out = Output{}
	for _, id := range expected {
		h.node(id)
	}
	for _, n := range sorted(h.nodes) {
		n.needsBirth, n.asked = !n.alive(), time.Time{}
		h.attend(n, now)
	}
	return h.out
}

func sorted(nodes map[Node]*node) []*node {
	return slices.SortedFunc(maps.Values(nodes), func(a, b *node) int {
		return cmp.Or(cmp.Compare(a.Group, b.Group), cmp.Compare(a.ID, b.ID))
	})
}

// node returns a node, which it notes on first mention, or nil if there is no room.
func (h *Host) node(id Node) *node {
	if h.nodes[id] == nil && len(h.nodes) < maxNodes {
		h.nodes[id] = &node{Node: id, devices: map[string]*device{}}
	}
	return h.nodes[id]
}

func (n *node) alive() bool { return n.devices[""] != nil }

// clock returns the host's time as the node's clock shows it, so that it falls in order with the node's own times.
func (n *node) clock(now time.Time) int64 { return now.UnixMilli() + n.skew }

// sent returns when a message was sent on the node's clock, and learns that clock from it where it can.
// A death cannot be learned from: a will carries the time at which it was made, and nats-server puts its own time into a DDEATH.
func (n *node) sent(kind string, stamp int64, now time.Time) int64 {
	switch {
	case stamp == 0 || kind == "NDEATH":
	case kind == "DDEATH":
		return min(stamp, n.clock(now))
	case stamp != n.stamp: // the same time again may be a frozen one
		n.stamp, n.skew = stamp, stamp-now.UnixMilli()
	}
	return n.clock(now)
}

// endedBy reports whether an NDEATH is of the node's present session, rather than the late will of an earlier one.
func (n *node) endedBy(death payload) bool {
	if !n.alive() {
		return false
	}
	bdSeq := n.devices[""].bdSeq(death)
	return bdSeq == nil || n.bdSeq == nil || bdSeq == n.bdSeq
}

// bdSeq returns the number of the session that a birth or a death is of, or nil if it has none.
func (d *device) bdSeq(p payload) any {
	for _, m := range p.metrics {
		if m.name == "bdSeq" || m.name == "" && m.hasAlias && d.aliases[m.alias] == "bdSeq" {
			return m.raw
		}
	}
	return nil
}

// begin starts a session. Its devices are stale until their own births, which follow at once. One that has none dies.
func (h *Host) begin(n *node, m message, now time.Time) {
	h.flush(n)
	for _, d := range n.devices {
		d.stale, n.birthsDue = true, now.Add(birthWait)
	}
	n.needsBirth = false
	h.apply(n, m)
	if n.alive() {
		n.bdSeq, n.next = n.devices[""].bdSeq(m.payload), m.seq+1
	}
}

// bury ends a session: the node and all its devices die.
func (h *Host) bury(n *node, now time.Time) {
	h.flush(n)
	for _, name := range slices.Sorted(maps.Keys(n.devices)) {
		h.die(n, name, n.clock(now))
	}
	n.needsBirth = false
}

// die tells of a device's death, which comes after all else that it said.
func (h *Host) die(n *node, name string, at int64) {
	at = max(at, n.devices[name].latest+1)
	h.out.Updates = append(h.out.Updates, Update{Address: Address{n.Node, name}, Event: Died, At: at, Current: n.devices[name].current})
	n.diedAt = max(n.diedAt, at)
	h.forget(n, name)
}

func (h *Host) forget(n *node, name string) {
	if d := n.devices[name]; d != nil {
		h.size -= d.size
		delete(n.devices, name)
	}
}

// order applies messages by their seq, and holds those that come early.
func (h *Host) order(n *node, m message, now time.Time) {
	if !m.hasSeq {
		h.apply(n, m)
		return
	}
	if len(n.early) == 0 {
		n.gapEnds = now.Add(h.options.Reorder)
	}
	n.early = append(n.early, m)
	h.size += m.size
	for {
		i := slices.IndexFunc(n.early, func(m message) bool { return m.seq == n.next })
		if i < 0 {
			break
		}
		due := n.early[i]
		n.early, h.size = slices.Delete(n.early, i, i+1), h.size-due.size
		n.next++
		h.apply(n, due)
	}
}

// flush applies the messages that wait, since what they say is true even if one before them is lost.
func (h *Host) flush(n *node) {
	early := n.early
	n.early = nil
	slices.SortStableFunc(early, func(a, b message) int { return cmp.Compare(a.seq-n.next, b.seq-n.next) })
	for _, m := range early {
		h.size -= m.size
		h.apply(n, m)
		n.next = m.seq + 1
	}
}

// attend does what is due for a node.
func (h *Host) attend(n *node, now time.Time) {
	if len(n.early) > 0 && (!now.Before(n.gapEnds) || len(n.early) > maxEarly || h.size > maxSize) {
		h.flush(n)
		n.needsBirth = true
	}
	if !n.birthsDue.IsZero() && !now.Before(n.birthsDue) {
		n.birthsDue = time.Time{}
		for _, name := range slices.Sorted(maps.Keys(n.devices)) {
			if n.devices[name].stale {
				h.die(n, name, n.clock(now))
			}
		}
	}
	if n.needsBirth && now.Sub(n.asked) >= rebirthPause {
		h.out.Rebirths = append(h.out.Rebirths, n.Node)
		n.needsBirth, n.asked = false, now
	}
	delete(h.waiting, n.Node)
	if n.needsBirth || len(n.early) > 0 || !n.birthsDue.IsZero() {
		h.waiting[n.Node] = n
	}
}

// apply acts on a message whose turn has come.
func (h *Host) apply(n *node, m message) {
	d, event := n.devices[m.device], Changed
	switch {
	case m.kind == "NBIRTH" || m.kind == "DBIRTH":
		d, event = h.declare(n, m), Born
		if d == nil {
			return
		}
	case m.kind == "DDEATH":
		if d != nil {
			h.die(n, m.device, m.time)
		}
		return
	case d == nil || d.stale:
		n.needsBirth = true
		return
	}
	samples, declared := d.samples(sample{at: m.time}, m.metrics)
	d.date(samples, event, m.time)
	n.needsBirth = n.needsBirth || !declared && event != Born
	h.out.Updates = append(h.out.Updates, d.updates(Address{n.Node, m.device}, event, samples, h.options.Remember)...)
}

// declare replaces a device by what its birth says, or returns nil if there is no room.
func (h *Host) declare(n *node, birth message) *device {
	h.forget(n, birth.device)
	d, fault := newDevice(birth.metrics, max(birth.time, n.diedAt+1))
	d.size += len(birth.device)
	if h.size+d.size > maxSize {
		h.out.Fault = errFull
		return nil
	}
	h.out.Fault = cmp.Or(h.out.Fault, fault)
	n.devices[birth.device], h.size = d, h.size+d.size
	return d
}
