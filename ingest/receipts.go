package ingest

import (
	"encoding/binary"
	"hash/fnv"
	"slices"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/twin/reading"
)

// A broker that misses an acknowledgement sends the message again, and one with no time or id of its own would
// then count twice. So each delivery leaves a receipt, which is stored with its readings and outlasts the process.

const (
	receiptSize = 8
	// maxReceipts is more deliveries than a broker leaves unacknowledged.
	maxReceipts = 4096
	sumBits     = 40
	linkShift   = sumBits + 16
)

// receipt is 8 bits of a link's name, the packet id, and a checksum of the topic and payload.
type receipt uint64

func newReceipt(link string, id uint16, topic string, payload []byte) receipt {
	h := fnv.New64a()
	_, _ = h.Write([]byte(topic + "\x00")) // a hash takes every write
	_, _ = h.Write(payload)
	return receipt(hash(link))<<linkShift | receipt(id)<<sumBits | receipt(h.Sum64()).sum()
}

func (r receipt) from(link string) bool { return uint8(r>>linkShift) == uint8(hash(link)) }
func (r receipt) id() uint16            { return uint16(r >> sumBits) }
func (r receipt) sum() receipt          { return r & (1<<sumBits - 1) }

// receipted is a delivery whose receipt is to be stored.
type receipted struct {
	mqtt.Message
	receipt receipt
}

// appendReceipts adds the receipts of deliveries, and keeps the latest.
func appendReceipts(receipts []byte, deliveries []mqtt.Message) []byte {
	for _, m := range deliveries {
		if r, ok := m.(receipted); ok {
			receipts = binary.BigEndian.AppendUint64(receipts, uint64(r.receipt))
		}
	}
	return receipts[max(0, len(receipts)-maxReceipts*receiptSize):]
}

// deliveries knows the latest deliveries of a link.
type deliveries struct {
	byID   [1 << 16]receipt // by packet id
	stored []receipt        // checksums of the next deliveries, which an earlier run stored
}

// record notes a delivery. Packet ids go round, so it forgets the one half a round away before that id is used again.
func (d *deliveries) record(r receipt) {
	const halfRound = 1 << 15
	d.byID[r.id()] = r
	d.byID[r.id()+halfRound] = 0
}

// repeats records a delivery and reports whether it was received before.
func (d *deliveries) repeats(m mqtt.Message, r receipt) bool {
	seen := m.Duplicate() && d.byID[r.id()] == r
	d.record(r)
	if len(d.stored) > 0 && d.stored[0] == r.sum() {
		d.stored = d.stored[1:]
		return true
	}
	d.stored = nil
	return seen
}

// Resume tells a gateway that has yet to run what an earlier one stored: the latest receipts that its sink was given, in order.
//
// A broker that ran on repeats a message under its old packet id, and queued is then nil. One that stopped with the gateway
// has forgotten the ids; queued then returns the first messages that it holds for the connection of a name.
func (g *Gateway) Resume(receipts []byte, queued func(name string) []reading.Message) {
	for _, l := range g.links {
		l.missesNothing = queued != nil
		own := receiptsOf(l.name, receipts)
		if queued == nil {
			for _, r := range own {
				l.recent.record(r)
			}
		} else if len(own) > 0 {
			l.recent.expect(own, queued(l.name))
		}
	}
}

// receiptsOf returns those of a sink's receipts that are from one link.
func receiptsOf(link string, data []byte) (own []receipt) {
	for ; len(data) >= receiptSize; data = data[receiptSize:] {
		if r := receipt(binary.BigEndian.Uint64(data)); r.from(link) {
			own = append(own, r)
		}
	}
	return own
}

// expect notes which of the messages that a broker is about to deliver were stored already.
func (d *deliveries) expect(receipts []receipt, queued []reading.Message) {
	var stored, waiting []receipt
	for _, r := range receipts {
		stored = append(stored, r.sum())
	}
	for _, m := range queued {
		waiting = append(waiting, newReceipt("", 0, m.Topic, m.Payload).sum())
	}
	d.stored = waiting[:overlap(stored, waiting)]
}

// overlap returns how many of the first waiting are the last stored. Where a device sends the same messages
// again and again, that cannot be told, and it returns 0: a reading may then count twice, but none is lost.
func overlap(stored, waiting []receipt) int {
	found := 0
	for n := 1; n <= min(len(stored), len(waiting)); n++ {
		if !endsWith(stored, waiting[:n]) {
			continue
		}
		if found > 0 || endsWith(stored[:len(stored)-n], waiting[:n]) {
			return 0
		}
		found = n
	}
	return found
}

func endsWith(all, end []receipt) bool { return slices.Equal(all[max(0, len(all)-len(end)):], end) }
