package ingest

import (
	"sync"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/twin/reading"
)

const (
	batchMessages = 1000
	batchBytes    = 400 << 10
	queueBytes    = 16 << 20
	itemBytes     = 128 // what an item costs beside its text
)

// item is a message to store or, if ack is set, a delivery to acknowledge once all before it is stored.
type item struct {
	message reading.Message
	ack     mqtt.Message
	size    int
}

// queue holds what was received and is not yet stored, in order. When it is full, the links wait.
type queue struct {
	mu      sync.Mutex
	changed sync.Cond
	items   []item
	size    int // the sum of the items' sizes
	closed  bool

	sender func(topic string) string // may be nil
}

func newQueue() *queue {
	q := &queue{}
	q.changed.L = &q.mu
	return q
}

// signed names the sender in the messages that a delivery on a topic gave.
func (q *queue) signed(topic string, messages []reading.Message) []reading.Message {
	if q.sender == nil || topic == "" || len(messages) == 0 {
		return messages
	}
	sender := q.sender(topic)
	for i := range messages {
		messages[i].Sender = sender
	}
	return messages
}

// add appends the messages that one delivery gave, and then ack, the delivery itself, unless that is nil.
// A closed queue takes none of them.
func (q *queue) add(ack mqtt.Message, messages ...reading.Message) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.size > queueBytes && !q.closed {
		q.changed.Wait()
	}
	if q.closed {
		return
	}
	for _, m := range messages {
		q.push(item{message: m, size: len(m.Topic) + len(m.Payload) + len(m.Refusal)})
	}
	if ack != nil {
		q.push(item{ack: ack, size: len(ack.Payload())}) // it keeps its payload alive
	}
	q.changed.Broadcast()
}

func (q *queue) push(it item) {
	q.items = append(q.items, it)
	q.size += it.size + itemBytes
}

// take waits for items, and appends one batch of their messages to batch. Once that is stored,
// the deliveries may be acknowledged. It returns nothing once the queue is closed and empty.
func (q *queue) take(batch []reading.Message) (_ []reading.Message, delivered []mqtt.Message) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.items) == 0 && !q.closed {
		q.changed.Wait()
	}
	taken, bytes := 0, 0
	for _, it := range q.items {
		if it.ack != nil {
			delivered = append(delivered, it.ack)
		} else {
			bytes += it.size
			if len(batch) == batchMessages || bytes > batchBytes && len(batch) > 0 {
				break
			}
			batch = append(batch, it.message)
		}
		q.size -= it.size + itemBytes
		taken++
	}
	left := copy(q.items, q.items[taken:])
	clear(q.items[left:])
	q.items = q.items[:left]
	q.changed.Broadcast()
	return batch, delivered
}

// close makes the queue take no more. What is left unacknowledged stays with the broker.
func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.changed.Broadcast()
}
