package twin

import (
	"errors"
	"fmt"
	"time"

	"takt/twin/internal/codec"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Entry is one entry of the log. One that carries only At is a tick.
// Its parts apply in the order of the fields.
type Entry struct {
	At       plant.Time // plant time of arrival; the twin's time never goes back
	Settings *Settings
	Plant    *plant.Plant // valid; the first one must have a Start, which later ones keep
	Messages []reading.Message
	Revision *Revision

	Orders *plant.OrderBook // an export of orders, stock and receipts; it applies after Plant
	Upload Upload           // how Plant and Orders are to be taken
	By     string           // the user who caused it, if one did
	// Start is the plant's start from which At counts. If the twin has another by now, At is ignored. Zero means the twin's.
	Start time.Time

	legacy bool // it comes from a log of format 1, and is not held to the refusals that came later
}

// entryFormat is the first byte of an encoded entry.
const entryFormat = 1

// MarshalBinary encodes the entry for the log.
func (e Entry) MarshalBinary() ([]byte, error) {
	var file []byte
	if e.Plant != nil {
		var err error
		if file, err = e.Plant.MarshalJSON(); err != nil {
			return nil, err
		}
	}
	return codec.Write(func(c *codec.Coder) { e.code(c, &file) }), nil
}

// UnmarshalBinary decodes an entry of the log. It keeps no part of data.
func (e *Entry) UnmarshalBinary(data []byte) error {
	if len(data) == 0 || data[0] != entryFormat {
		return errors.New("the log entry has a format that this takt does not know; use the version that wrote it, or a newer one")
	}
	*e = Entry{}
	var file []byte
	err := codec.Read(data, func(c *codec.Coder) { e.code(c, &file) })
	if err == nil && file != nil {
		e.Plant = new(plant.Plant)
		err = e.Plant.UnmarshalJSON(file)
	}
	if err != nil {
		return fmt.Errorf("reading a log entry: %w", err)
	}
	return nil
}

func (e *Entry) code(c *codec.Coder, plantFile *[]byte) {
	c.Uint(new(uint64(entryFormat)))
	codec.Int(c, &e.At)
	codec.Optional(c, &e.Settings, codec.JSON)
	codec.Bytes(c, plantFile)
	codec.List(c, &e.Messages, func(c *codec.Coder, m *reading.Message) {
		codec.Bytes(c, &m.Topic)
		codec.Bytes(c, &m.Payload)
		codec.Bytes(c, &m.Refusal)
		c.Bools(&m.Retained, &m.Mapped)
	})
	codec.Optional(c, &e.Revision, func(c *codec.Coder, r *Revision) {
		codec.Int(c, &r.number)
		c.Uint(&r.base)
		codec.Bytes(c, &r.changes)
	})
}
