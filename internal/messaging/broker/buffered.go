package broker

import (
	"bufio"
	"cmp"
	"net"
	"sync"
	"time"
)

const (
	bufferSize = 64 << 10
	closeLimit = time.Second
)

// buffered lets many small packets share a system call. Paho alone makes three to read a message and one to acknowledge it.
// A write goes out at once, with whatever else was written while the last one was under way.
type buffered struct {
	net.Conn
	reader *bufio.Reader

	mu      sync.Mutex
	changed sync.Cond
	pending []byte
	err     error         // once set, no write is taken
	flushed chan struct{} // closed when the last write has gone out or failed
}

func newBuffered(conn net.Conn) *buffered {
	b := &buffered{Conn: conn, reader: bufio.NewReaderSize(conn, bufferSize), flushed: make(chan struct{})}
	b.changed.L = &b.mu
	go b.flush()
	return b
}

func (b *buffered) Read(p []byte) (int, error) { return b.reader.Read(p) }

func (b *buffered) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.pending) >= bufferSize && b.err == nil {
		b.changed.Wait()
	}
	if b.err != nil {
		return 0, b.err
	}
	b.pending = append(b.pending, p...)
	b.changed.Broadcast()
	return len(p), nil
}

// Close sends what is pending first.
func (b *buffered) Close() error {
	b.fail(net.ErrClosed)
	select {
	case <-b.flushed:
	case <-time.After(closeLimit):
	}
	return b.Conn.Close()
}

func (b *buffered) fail(err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.err = cmp.Or(b.err, err)
	b.changed.Broadcast()
}

func (b *buffered) flush() {
	defer close(b.flushed)
	var chunk []byte
	for {
		if cap(chunk) > 4*bufferSize {
			chunk = nil // a schedule's worth is not kept
		}
		b.mu.Lock()
		for len(b.pending) == 0 && b.err == nil {
			b.changed.Wait()
		}
		chunk, b.pending = b.pending, chunk[:0]
		b.changed.Broadcast()
		b.mu.Unlock()
		if len(chunk) == 0 {
			return
		}
		if _, err := b.Conn.Write(chunk); err != nil {
			b.fail(err)
			_ = b.SetReadDeadline(time.Now()) // the reader then reports the loss
			return
		}
	}
}
