package journal

import (
	"context"
	"encoding/base64"
	"errors"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	batchHeader    = "Takt-Batch"
	previousHeader = "Takt-Previous" // position of the chain's entry before
	receiptsHeader = "Takt-Receipts"
)

// Chain is the chain of one gateway's entries in the log. Each carries the receipts of the deliveries that it
// stores, so that the gateway's next run can tell which of them its broker sends again. One goroutine uses it.
type Chain struct {
	journal *Journal
	subject string
	last    uint64 // position of its last entry, which the next must follow
	batch   string // id of the entry that is being appended; kept until it is stored
}

// OpenChain returns the chain of a name, with its latest receipts, oldest first: at least so many bytes if the log has them.
func (j *Journal) OpenChain(ctx context.Context, name string, bytes int) (*Chain, []byte, error) {
	c := &Chain{journal: j, subject: chainPrefix + name, batch: NewID()}
	last, err := j.last(ctx, c.subject)
	if err != nil {
		return nil, nil, err
	}
	c.last = last.Sequence
	var receipts []byte
	header, entries := last.Header, 0
	err = j.withStream(ctx, func(ctx context.Context, stream jetstream.Stream) error {
		for ; ; entries++ {
			if own, _ := base64.StdEncoding.DecodeString(header.Get(receiptsHeader)); len(own) > 0 {
				receipts = append(own, receipts...)
				header.Del(receiptsHeader) // a request that is repeated goes on from here
			}
			previous, _ := strconv.ParseUint(header.Get(previousHeader), 10, 64)
			if previous == 0 || len(receipts) >= bytes || entries >= bytes/8 {
				return nil
			}
			msg, err := stream.GetMsg(ctx, previous)
			if errors.Is(err, jetstream.ErrMsgNotFound) {
				return nil
			} else if err != nil {
				return err
			}
			header = msg.Header
		}
	})
	return c, receipts, err
}

// Append stores an entry once, however often it is called again with it after an error.
func (c *Chain) Append(ctx context.Context, body, receipts []byte) error {
	for {
		header := nats.Header{
			batchHeader:    {c.batch},
			previousHeader: {strconv.FormatUint(c.last, 10)},
			receiptsHeader: {base64.StdEncoding.EncodeToString(receipts)},
		}
		position, err := c.journal.append(ctx, c.subject, header, body, jetstream.WithExpectLastSequencePerSubject(c.last))
		if errors.Is(err, ErrOvertaken) { // by this entry itself, by another gateway, or by trimming
			var last jetstream.RawStreamMsg
			if last, err = c.journal.last(ctx, c.subject); err != nil {
				return err
			}
			position = last.Sequence
			if last.Header.Get(batchHeader) != c.batch {
				c.last = position
				continue
			}
		}
		if err == nil {
			c.last, c.batch = position, NewID()
		}
		return err
	}
}
