// Package sparkplug is the part of a Sparkplug B 3.0 host that needs no broker and no clock:
// its payloads, and what births, data and deaths mean for each edge node.
package sparkplug

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
)

// Datatypes that takt tells apart.
const (
	typeInt8    = 1
	typeInt16   = 2
	typeInt32   = 3
	typeInt64   = 4
	typeUInt8   = 5
	typeUInt16  = 6
	typeUInt32  = 7
	typeBoolean = 11
)

// Field numbers of Payload, Metric, Template, PropertySet and PropertyValue in sparkplug_b.proto.
const (
	payloadTime, payloadMetrics, payloadSeq = 1, 2, 3
	payloadUUID, payloadBody                = 4, 5

	metricName, metricAlias, metricTime, metricType = 1, 2, 3, 4
	metricHistorical, metricNull, metricProperties  = 5, 7, 9
	metricInt, metricLong, metricFloat              = 10, 11, 12
	metricDouble, metricBoolean, metricString       = 13, 14, 15
	metricTemplate                                  = 18

	templateMetrics, templateDefinition = 2, 5
	propertyKeys, propertyValues        = 1, 2
	propertyInt, propertyLong           = 3, 4
)

const (
	maxPayload        = 8 << 20 // a birth lists every metric, so it may be far larger than a reading
	maxTemplateDepth  = 8
	maxPayloadMetrics = 100_000
	maxName           = 1 << 10
	maxTime           = 1 << 48 // milliseconds; later times are cut to it, so that adding to one is safe
)

type payload struct {
	time    int64 // Unix milliseconds; 0 if absent
	seq     uint8
	hasSeq  bool
	metrics []metric
	size    int // bytes that it holds, roughly

	compressed bool // body is then the real payload
	body       []byte
}

type metric struct {
	name       string
	alias      uint64
	hasAlias   bool
	time       int64
	datatype   uint64
	historical bool
	unknown    bool     // null, or of bad quality
	raw        any      // uint64, float32, float64, bool or string; nil for any other kind of value
	members    []metric // of a template instance
}

var (
	errNotProtobuf = errors.New("the payload is not Sparkplug B protobuf, or is cut short")
	errTooLarge    = fmt.Errorf("the payload is larger than %d MB", maxPayload>>20)
)

// decoder counts a payload's metrics across its templates.
type decoder struct{ metrics int }

// decode reads a payload, and the one inside it if it is compressed as Eclipse Tahu's clients do it.
func decode(data []byte) (payload, error) {
	if len(data) > maxPayload {
		return payload{}, errTooLarge
	}
	p, err := decodePlain(data)
	if err != nil || !p.compressed {
		return p, err
	}
	var r io.Reader
	if bytes.HasPrefix(p.body, []byte{0x1f, 0x8b}) {
		r, err = gzip.NewReader(bytes.NewReader(p.body))
	} else {
		r, err = zlib.NewReader(bytes.NewReader(p.body))
	}
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(r, maxPayload+1))
	}
	if err != nil {
		return p, fmt.Errorf("the compressed payload cannot be unpacked: %w", err)
	}
	if len(data) > maxPayload {
		return p, errTooLarge
	}
	return decodePlain(data)
}

func decodePlain(data []byte) (p payload, err error) {
	var d decoder
	p.size = len(data)
	err = eachField(data, func(f field) error {
		switch {
		case f.bytes(payloadUUID):
			p.compressed = string(f.data) == "SPBV1.0_COMPRESSED"
		case f.bytes(payloadBody):
			p.body = f.data
		case f.varint(payloadTime):
			p.time = int64(min(f.n, maxTime))
		case f.varint(payloadSeq):
			p.seq, p.hasSeq = uint8(f.n), true
		case f.bytes(payloadMetrics):
			m, err := d.metric(f.data, 0)
			p.metrics = append(p.metrics, m)
			return err
		}
		return nil
	})
	p.size += entrySize * (1 + d.metrics)
	return p, err
}

func (d *decoder) metric(data []byte, depth int) (m metric, err error) {
	d.metrics++
	if d.metrics > maxPayloadMetrics || depth > maxTemplateDepth {
		return m, fmt.Errorf("the payload has more than %d metrics, or templates more than %d deep", maxPayloadMetrics, maxTemplateDepth)
	}
	err = eachField(data, func(f field) (err error) {
		switch {
		case f.bytes(metricName):
			m.name = string(f.data)
			if len(m.name) > maxName {
				err = fmt.Errorf("a metric's name is longer than %d bytes", maxName)
			}
		case f.varint(metricAlias):
			m.alias, m.hasAlias = f.n, true
		case f.varint(metricTime):
			m.time = int64(min(f.n, maxTime))
		case f.varint(metricType):
			m.datatype = f.n
		case f.varint(metricHistorical):
			m.historical = f.n != 0
		case f.varint(metricNull):
			m.unknown = m.unknown || f.n != 0
		case f.bytes(metricProperties):
			var good bool
			good, err = hasGoodQuality(f.data)
			m.unknown = m.unknown || !good
		case f.varint(metricInt), f.varint(metricLong):
			m.raw = f.n
		case f.is(metricFloat, protowire.Fixed32Type):
			m.raw = math.Float32frombits(uint32(f.n))
		case f.is(metricDouble, protowire.Fixed64Type):
			m.raw = math.Float64frombits(f.n)
		case f.varint(metricBoolean):
			m.raw = f.n != 0
		case f.bytes(metricString):
			m.raw = string(f.data)
		case f.bytes(metricTemplate):
			m.members, err = d.members(f.data, depth+1)
		}
		return err
	})
	return m, err
}

// members returns the metrics of a template instance. A definition has none.
func (d *decoder) members(data []byte, depth int) (members []metric, err error) {
	definition := false
	err = eachField(data, func(f field) error {
		definition = definition || f.varint(templateDefinition) && f.n != 0
		if !f.bytes(templateMetrics) {
			return nil
		}
		m, err := d.metric(f.data, depth)
		members = append(members, m)
		return err
	})
	if definition {
		return nil, err
	}
	return members, err
}

// hasGoodQuality reads a property set, whose keys and values are paired by position.
func hasGoodQuality(data []byte) (bool, error) {
	position, keys, values, good := -1, 0, 0, true
	if err := eachField(data, func(f field) error {
		if f.bytes(propertyKeys) {
			if string(f.data) == "Quality" {
				position = keys
			}
			keys++
		}
		return nil
	}); err != nil || position < 0 {
		return true, err
	}
	err := eachField(data, func(f field) error {
		if !f.bytes(propertyValues) {
			return nil
		}
		values++
		if values-1 != position {
			return nil
		}
		return eachField(f.data, func(f field) error {
			if f.varint(propertyInt) || f.varint(propertyLong) {
				good = f.n == 192 || 200 <= f.n && f.n <= 203 // the specification's "good", and Ignition's kinds of it
			}
			return nil
		})
	})
	return good, err
}

// scalar returns a raw value as a json.Number, bool or string, or nil if JSON cannot hold it.
// Signed integers travel in unsigned fields, and are cut to their datatype's width.
func scalar(raw any, datatype uint64) any {
	switch v := raw.(type) {
	case uint64:
		switch datatype {
		case typeInt8, typeInt16, typeInt32, typeInt64:
			spare := 64 - 8<<(datatype-typeInt8)
			return json.Number(strconv.FormatInt(int64(v<<spare)>>spare, 10))
		case typeUInt8, typeUInt16, typeUInt32:
			v &= 1<<(8<<(datatype-typeUInt8)) - 1
		case typeBoolean:
			return v != 0
		}
		return json.Number(strconv.FormatUint(v, 10))
	case float32:
		return finite(float64(v), 32)
	case float64:
		return finite(v, 64)
	}
	return raw
}

func finite(v float64, bits int) any {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return json.Number(strconv.FormatFloat(v, 'g', -1, bits))
}

// Rebirth returns the command that asks a node to send its births again.
func Rebirth(n Node, now time.Time) (topic string, payload []byte) {
	varint := func(b []byte, number protowire.Number, v uint64) []byte {
		return protowire.AppendVarint(protowire.AppendTag(b, number, protowire.VarintType), v)
	}
	stamp := uint64(now.UnixMilli())
	m := protowire.AppendString(protowire.AppendTag(nil, metricName, protowire.BytesType), "Node Control/Rebirth")
	m = varint(varint(varint(m, metricTime, stamp), metricType, typeBoolean), metricBoolean, 1)
	payload = protowire.AppendTag(varint(nil, payloadTime, stamp), payloadMetrics, protowire.BytesType)
	return Namespace + n.Group + "/NCMD/" + n.ID, protowire.AppendBytes(payload, m)
}
