package twin

import (
	"errors"
	"fmt"
	"time"

	"takt/twin/internal/codec"
	"takt/twin/plant"
	"takt/twin/reading"
)

// savedEntry is an [Entry] as the log holds it. See package codec for how it may grow.
type savedEntry struct {
	At       plant.Time            `cbor:"1,keyasint,omitzero"`
	Settings *Settings             `cbor:"2,keyasint,omitzero"`
	Plant    []byte                `cbor:"3,keyasint,omitzero"` // its file
	Messages []savedMessage        `cbor:"4,keyasint,omitzero"`
	Revision *savedRevision        `cbor:"5,keyasint,omitzero"`
	Orders   *plant.OrderBook      `cbor:"6,keyasint,omitzero"`
	Upload   Upload                `cbor:"7,keyasint,omitzero"`
	By       string                `cbor:"8,keyasint,omitzero"`
	Start    time.Time             `cbor:"9,keyasint,omitzero"`
	Legacy   bool                  `cbor:"10,keyasint,omitzero"`
	Promises map[string]plant.Time `cbor:"11,keyasint,omitzero"`
	Decision string                `cbor:"12,keyasint,omitzero"`
}

// savedMessage and [reading.Message] convert into each other, so the build fails when a field is missing here.
type savedMessage struct {
	Topic     string `cbor:"1,keyasint,omitzero"`
	Payload   []byte `cbor:"2,keyasint,omitzero"`
	Retained  bool   `cbor:"3,keyasint,omitzero"`
	Mapped    bool   `cbor:"4,keyasint,omitzero"`
	Refusal   string `cbor:"5,keyasint,omitzero"`
	Sequenced bool   `cbor:"6,keyasint,omitzero"`
	Sender    string `cbor:"7,keyasint,omitzero"`
}

type savedRevision struct {
	Number  int    `cbor:"1,keyasint"`
	Base    uint64 `cbor:"2,keyasint"`
	Changes []byte `cbor:"3,keyasint"`
}

// MarshalBinary encodes the entry for the log.
func (e Entry) MarshalBinary() (data []byte, err error) {
	saved := savedEntry{
		At: e.At, Settings: e.Settings, Orders: e.Orders, Upload: e.Upload, By: e.By, Start: e.Start, Legacy: e.legacy,
		Promises: e.Promises, Decision: e.Decision,
		Messages: convert(e.Messages, func(m reading.Message) savedMessage { return savedMessage(m) }),
	}
	if e.Plant != nil {
		if saved.Plant, err = e.Plant.MarshalJSON(); err != nil {
			return nil, err
		}
	}
	if r := e.Revision; r != nil {
		saved.Revision = &savedRevision{Number: r.number, Base: r.base, Changes: r.changes}
	}
	return codec.Marshal(saved), nil
}

// UnmarshalBinary decodes an entry of the log, of this or any earlier format. It keeps no part of data.
func (e *Entry) UnmarshalBinary(data []byte) error {
	if codec.IsFormat1(data) && (len(data) == 0 || data[0] != 1) {
		return errors.New("reading a log entry: its format is unknown")
	}
	saved, err := codec.Decode(data, format1Entry)
	if err == nil {
		*e, err = saved.restore()
	}
	if err != nil {
		return fmt.Errorf("reading a log entry: %w", err)
	}
	return nil
}

func (saved savedEntry) restore() (Entry, error) {
	e := Entry{
		At: saved.At, Settings: saved.Settings, Orders: saved.Orders, Upload: saved.Upload, By: saved.By, Start: saved.Start, legacy: saved.Legacy,
		Promises: saved.Promises, Decision: saved.Decision,
		Messages: convert(saved.Messages, func(m savedMessage) reading.Message { return reading.Message(m) }),
	}
	if saved.Plant != nil {
		e.Plant = new(plant.Plant)
		if err := e.Plant.UnmarshalJSON(saved.Plant); err != nil {
			return e, err
		}
	}
	if r := saved.Revision; r != nil {
		e.Revision = &Revision{number: r.Number, base: r.Base, changes: r.Changes}
		if !codec.IsFormat1(r.Changes) {
			return e, codec.Unmarshal(r.Changes, &e.Revision.decoded)
		}
	}
	return e, nil
}
