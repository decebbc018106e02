package ingest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/ingest/internal/sparkplug"
	"takt/internal/base/wait"
	"takt/twin/reading"
)

const (
	hostTick       = 100 * time.Millisecond // how often the host looks for gaps and rebirths that are due
	defaultReorder = 2 * time.Second
)

// host puts a Sparkplug host on a link: it keeps the STATE topic true, and sends the rebirth requests.
type host struct {
	rules      metricRules
	stateTopic string
	queue      *queue

	mu      sync.Mutex // held while queueing, so that readings keep the host's order
	nodes   *sparkplug.Host
	client  mqtt.Client // nil unless the host is online
	session int64       // the timestamp of this connection's will and birth; always rises
	stop    context.CancelFunc
}

func (s Sparkplug) feed(rules metricRules, q *queue) feed {
	id := cmp.Or(s.HostID, "takt")
	h := &host{rules: rules, stateTopic: sparkplug.Namespace + "STATE/" + id, queue: q}
	h.nodes = sparkplug.NewHost(sparkplug.Options{
		Reorder:  cmp.Or(s.ReorderTimeout, defaultReorder),
		Follows:  rules.follows,
		Remember: func(metric string) bool { return rules.remembered[metric] },
	})
	return feed{name: sparkplugName, filters: []string{sparkplug.Namespace + "#"}, ways: rules.ways(), translate: h.receive, presence: h}
}

type hostState struct {
	Online    bool  `json:"online"`
	Timestamp int64 `json:"timestamp"`
}

func (s hostState) payload() []byte {
	return fmt.Appendf(nil, `{"online":%t,"timestamp":%d}`, s.Online, s.Timestamp)
}

func (h *host) prepare(o *mqtt.ClientOptions) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.session = max(time.Now().UnixMilli(), h.session+1)
	o.SetCleanSession(true).SetBinaryWill(h.stateTopic, hostState{false, h.session}.payload(), 1, true)
}

func (h *host) arrive(client mqtt.Client) mqtt.Token {
	h.mu.Lock()
	defer h.mu.Unlock()
	ctx, stop := context.WithCancel(context.Background())
	h.client, h.stop = client, stop
	token := client.Publish(h.stateTopic, 1, true, hostState{true, h.session}.payload())
	h.act(h.nodes.Greet(time.Now(), h.rules.named()), "")
	go func() {
		for wait.Sleep(ctx, hostTick) {
			h.mu.Lock()
			h.act(h.nodes.Tick(time.Now()), "")
			h.mu.Unlock()
		}
	}()
	return token
}

func (h *host) leave(client mqtt.Client) mqtt.Token {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.stop()
	h.client = nil
	h.act(h.nodes.Lose(time.Now()), "") // at a planned stop the queue is closed, and devices stay as they were
	return client.Publish(h.stateTopic, 1, true, hostState{false, max(time.Now().UnixMilli(), h.session)}.payload())
}

// receive queues a message's readings itself, and so returns none.
func (h *host) receive(m mqtt.Message) []reading.Message {
	h.mu.Lock()
	defer h.mu.Unlock()
	if m.Topic() != h.stateTopic {
		h.act(h.nodes.Receive(time.Now(), m.Topic(), m.Payload(), m.Retained()), m.Topic())
		return nil
	}
	// An old connection's will, or anybody else, may have declared this host dead.
	var state hostState
	if client := h.client; client != nil && !m.Retained() && (json.Unmarshal(m.Payload(), &state) != nil || !state.Online) {
		go client.Publish(h.stateTopic, 1, true, hostState{true, h.session}.payload())
	}
	return nil
}

// act queues the readings and any refusal of the message on topic, and asks for the rebirths. h.mu must be held.
func (h *host) act(out sparkplug.Output, topic string) {
	for _, u := range out.Updates {
		h.queue.add(nil, h.queue.signed(topic, h.rules.translate(u))...)
	}
	if out.Fault != nil {
		h.queue.add(nil, refusal(topic, out.Fault)...)
	}
	if client := h.client; client != nil && len(out.Rebirths) > 0 {
		go func() { // paho's handler must not wait for a publish
			for _, node := range out.Rebirths {
				topic, payload := sparkplug.Rebirth(node, time.Now())
				client.Publish(topic, 0, false, payload)
			}
		}()
	}
}
