package broker

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"takt/internal/service/auth"
)

// clients knows who has logged in to the embedded server.
type clients struct {
	mu        sync.Mutex
	connected map[uint64]auth.Caller // by the server's id; one that has left stays until the next pruning
	pruneAt   int
	grants    map[string][]string // by user: the subjects on which it could publish at any time since the start
	senders   map[string]string   // by topic: what follows from grants
	backlog   map[string]uint64   // by topic: how many messages wait from before the start
}

const (
	knownTopics = 1 << 16 // bounds senders
	maxSenders  = 3       // a longer list says nothing
)

func newClients() *clients {
	return &clients{connected: map[uint64]auth.Caller{}, grants: map[string][]string{}, senders: map[string]string{}, backlog: map[string]uint64{}}
}

// add notes a connection, unless its login has ended meanwhile. sends is false for one that is known to carry no readings.
func (cs *clients) add(s *server.Server, id uint64, c auth.Caller, sends bool) bool {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if c.Ended() {
		return false
	}
	if len(cs.connected) >= cs.pruneAt {
		maps.DeleteFunc(cs.connected, func(id uint64, _ auth.Caller) bool { return s.GetClient(id) == nil })
		cs.pruneAt = 2*len(cs.connected) + 64
	}
	cs.connected[id] = c
	granted := []string{">"}
	if p := permissions(c); p != nil && c.Role != auth.Local {
		granted = p.Publish.Allow
	}
	for _, subject := range granted {
		if sends && !slices.Contains(cs.grants[c.Name], subject) {
			cs.grants[c.Name] = append(cs.grants[c.Name], subject)
			clear(cs.senders)
		}
	}
	return true
}

// dropEnded closes the connections whose login no longer holds.
func (cs *clients) dropEnded(s *server.Server) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for id, c := range cs.connected {
		if c.Ended() {
			_ = s.DisconnectClientByID(id) // it may have left
			delete(cs.connected, id)
		}
	}
}

// countBacklog notes the readings that wait from an earlier run, whose senders are not known.
func (cs *clients) countBacklog(ctx context.Context, js jetstream.JetStream) error {
	stream, err := js.Stream(ctx, queueStream)
	if err != nil {
		return err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(queuePrefix+">"))
	if err != nil {
		return err
	}
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for queued, count := range info.State.Subjects {
		cs.backlog[topicOf(strings.TrimPrefix(queued, queuePrefix))] = count
	}
	return nil
}

// Sender returns who sent the message that the gateway has just got on a topic, or "" if that is not known.
// Neither MQTT nor NATS says who published a message. But only a user who has logged in and may use its topic can have,
// so that user is named, or all such users, as in "ann or north".
func (b *Broker) Sender(topic string) string {
	if b.embedded == nil || b.settings.Broker.URL != "" {
		return ""
	}
	cs := b.embedded.auth.clients
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.backlog[topic] > 0 {
		cs.backlog[topic]--
		return ""
	}
	if sender, known := cs.senders[topic]; known || len(cs.grants) == 0 {
		return sender
	}
	var names []string
	used := subject(topic)
	for _, name := range slices.Sorted(maps.Keys(cs.grants)) {
		if slices.ContainsFunc(cs.grants[name], func(granted string) bool { return server.SubjectsCollide(granted, used) }) {
			names = append(names, name)
		}
	}
	if len(cs.senders) >= knownTopics {
		clear(cs.senders)
	}
	if len(names) > maxSenders || slices.Contains(names, "") {
		names = nil
	}
	cs.senders[topic] = strings.Join(names, " or ")
	return cs.senders[topic]
}
