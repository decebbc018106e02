package publish

import (
	"cmp"
	"fmt"
	"math/bits"
	"sync"
)

const (
	// packetRoom is left for the topic and the header, which a broker counts in a packet's size.
	packetRoom = 1 << 10
	// smallMessage is a size that every broker takes.
	smallMessage = 8 << 10
)

// sizeLimit finds out how large a message the broker takes. MQTT 3.1.1 has no way to ask, and no way to refuse one but to hang up.
// So a size counts as too large when two connections in a row end on it, and the limit drops to the power of two below.
// A connection that ends in any other way restores the configured limit, since the broker may have changed.
type sizeLimit struct {
	configured int

	mu       sync.Mutex
	lowered  int // 0 while the configured limit holds
	taken    int // the largest message that this connection has delivered
	lost     int // the largest that it has not
	lostLast int // the size on which the connection before it ended, or 0
}

func (l *sizeLimit) bytes() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return cmp.Or(l.lowered, l.configured)
}

// record notes whether the broker took a message.
func (l *sizeLimit) record(size int, taken bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if taken {
		l.taken = max(l.taken, size)
	} else {
		l.lost = max(l.lost, size)
	}
}

// connectionEnded reports whether the limit has dropped.
func (l *sizeLimit) connectionEnded() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	lost, suspect := l.lost, l.lost > max(l.taken, smallMessage)
	l.taken, l.lost = 0, 0
	switch {
	case !suspect:
		l.lowered, l.lostLast = 0, 0
	case l.lostLast == 0:
		l.lostLast = lost
	default:
		l.lowered = 1<<(bits.Len(uint(lost+packetRoom-1))-1) - packetRoom
		return true
	}
	return false
}

func (l *sizeLimit) warning() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lowered == 0 {
		return ""
	}
	return fmt.Sprintf("the MQTT broker hangs up on large messages, so a schedule over %d KB is sent as a summary with a URL; "+
		"set max_message to a little under the broker's limit, or raise that", l.lowered>>10)
}
