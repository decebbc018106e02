package twin

import (
	"takt/twin/internal/codec"
	"takt/twin/plant"
	"takt/twin/reading"
)

// This file is the saved form of the twin's state. A change to it needs a new format number in the store.

func (h *head) codeHead(c *codec.Coder) {
	codec.JSON(c, &h.settings)
	for _, n := range []*uint64{&h.position, &h.lastEvent, &h.arrivals, &h.counts.Applied, &h.counts.Ignored, &h.counts.Rejected} {
		c.Uint(n)
	}
	codec.Int(c, &h.now)
	codec.Int(c, &h.lastSilence)
	codec.Int(c, &h.lastSweep)
}

func (r *resource) code(c *codec.Coder) {
	c.Bools(&r.heard, &r.offline, &r.wrongClock, &r.told.down, &r.told.open, &r.told.overdue)
	for _, at := range [...]*plant.Time{&r.lastHeard, &r.lastWord, &r.archived, &r.told.since, &r.told.changes} {
		codec.Int(c, at)
	}
	codec.List(c, &r.told.spans, codec.Span)
	codec.List(c, &r.values, func(c *codec.Coder, v *value) {
		codec.Bytes(c, &v.name)
		codec.Delta(c, &v.at, r.lastWord)
		codec.Bytes(c, &v.json)
	})
	var last plant.Time
	codec.List(c, &r.marks, func(c *codec.Coder, m *mark) {
		codec.Delta(c, &m.at, last)
		codec.Int(c, &m.turn)
		c.Bools(&m.up, &m.until)
		if !m.up {
			codec.Int(c, &m.repair)
			codec.Int(c, &m.minStop)
		}
		last = m.at
	})
	for _, edits := range [...]*[]edit{&r.windows, &r.downtimes} {
		codec.List(c, edits, func(c *codec.Coder, e *edit) {
			codec.Int(c, &e.at)
			codec.List(c, &e.spans, codec.Span)
		})
	}
	c.Uint(&r.sightedSeq)
	codec.Optional(c, &r.sighting, func(c *codec.Coder, s *Sighting) {
		codeTexts(c, &s.Mold, &s.Site, &s.From, &s.To)
		codec.Int(c, &s.At)
		codec.Optional(c, &s.ETA, codec.Int)
	})
	codec.Optional(c, &r.fix, func(c *codec.Coder, f *reading.Fix) {
		c.Float(&f.Lat)
		c.Float(&f.Lon)
		c.Float(&f.Accuracy)
	})
	codec.Optional(c, &r.origin, func(c *codec.Coder, o *origin) {
		codeTexts(c, &o.mold, &o.family, &o.site)
		codec.Int(c, &o.since)
	})
}

func (p *progress) code(c *codec.Coder) {
	c.Uint(&p.seq)
	codec.List(c, &p.notes, func(c *codec.Coder, n *note) {
		codec.Int(c, &n.at)
		codec.Bytes(c, &n.state)
		codec.Bytes(c, &n.machine)
		c.Bools(&n.named)
		codec.Optional(c, &n.done, (*codec.Coder).Float)
	})
	codec.List(c, &p.parts, func(c *codec.Coder, r *Report) {
		codeTexts(c, &r.Order, &r.Operation, &r.Machine)
		codec.Int(c, &r.Part)
		c.Bools(&r.Stopped)
		c.Float(&r.Done)
		codec.Optional(c, &r.Start, codec.Int)
		codec.Optional(c, &r.End, codec.Int)
		codec.Optional(c, &r.CountedAt, codec.Int)
	})
}

func codeTexts(c *codec.Coder, texts ...*string) {
	for _, text := range texts {
		codec.Bytes(c, text)
	}
}

func codePin(c *codec.Coder, p *pinNews) {
	codeTexts(c, &p.Operation, &p.Machine)
	codec.Optional(c, &p.Start, codec.Int)
	codec.Int(c, &p.at)
}

func (n *orderNews) code(c *codec.Coder, file *[]byte) {
	codec.Int(c, &n.at)
	codec.Int(c, &n.since)
	c.Uint(&n.number)
	c.Bools(&n.cancelled, &n.archived)
	codec.Bytes(c, file)
}

func (n *orderNews) encode(base plant.Timebase) (data []byte, err error) {
	var file []byte
	if n.order != nil {
		file, err = base.MarshalOrder(n.order)
	}
	return codec.Write(func(c *codec.Coder) { n.code(c, &file) }), err
}

func decodeOrderNews(data []byte, base plant.Timebase) (*orderNews, error) {
	n := new(orderNews)
	var file []byte
	err := codec.Read(data, func(c *codec.Coder) { n.code(c, &file) })
	if err == nil && file != nil {
		n.order = new(plant.Order)
		*n.order, err = base.ParseOrder(file)
	}
	return n, err
}
