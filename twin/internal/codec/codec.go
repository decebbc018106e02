// Package codec is the stored form of the log's entries and the store's records: CBOR, behind a mark of its format.
//
// A field is stored under its number if it has one (`cbor:"7,keyasint,omitzero"`), and else under its name.
// A field that the bytes lack reads as zero, so a type may gain fields; it never reuses a number or renames a field.
// A field that the type lacks is [ErrNewer], since ignoring it would make this twin differ from the one that wrote it.
package codec

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/fxamacker/cbor/v2"

	"takt/internal/base/must"
	"takt/twin/internal/format1"
)

// Format numbers the stored form.
const Format = 2

// ErrNewer reports bytes of a later format, or with a field that this takt does not know.
var ErrNewer = errors.New("written by a newer takt")

// mark begins every value. It is the format's number as a varint with a needless second byte.
// Every value of format 1 begins with a varint too, but never with such a one, so both formats can share a file.
var mark = []byte{0x80 | Format, 0}

var (
	encoding = encodingWith(cbor.TimeRFC3339Nano)
	// farEncoding is for a date after the year 9999, which RFC 3339 cannot write. It loses the dates' zones.
	farEncoding = encodingWith(cbor.TimeUnix)
	decoding    = must.Get(cbor.DecOptions{
		ExtraReturnErrors: cbor.ExtraDecErrorUnknownField, FieldNameMatching: cbor.FieldNameMatchingCaseSensitive,
		UTF8:             cbor.UTF8DecodeInvalid, // a device's topic is stored as it came
		MaxArrayElements: math.MaxInt32, MaxMapPairs: math.MaxInt32,
	}.DecMode())
)

func encodingWith(dates cbor.TimeMode) cbor.UserBufferEncMode {
	return must.Get(cbor.EncOptions{Time: dates, ShortestFloat: cbor.ShortestFloat16, Sort: cbor.SortBytewiseLexical}.UserBufferEncMode())
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Marshal encodes v. It panics on a type that CBOR cannot hold, such as a function.
func Marshal(v any) []byte {
	buffer := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(buffer)
	buffer.Reset()
	buffer.Write(mark)
	err := encoding.MarshalToBuffer(v, buffer)
	if err != nil {
		buffer.Truncate(len(mark))
		err = farEncoding.MarshalToBuffer(v, buffer)
	}
	return must.Get(bytes.Clone(buffer.Bytes()), err)
}

// Unmarshal fills v from what [Marshal] wrote. The result shares no memory with data.
func Unmarshal(data []byte, v any) error {
	body, ok := bytes.CutPrefix(data, mark)
	if !ok {
		return fmt.Errorf("%w: its format is unknown", ErrNewer)
	}
	err := decoding.Unmarshal(body, v)
	if _, unknown := errors.AsType[*cbor.UnknownFieldError](err); unknown {
		return fmt.Errorf("%w: %w", ErrNewer, err)
	}
	return err
}

// IsFormat1 reports whether the first release wrote data.
func IsFormat1(data []byte) bool { return len(data) < 2 || data[0] < 0x80 || data[1] != 0 }

// Decode reads a value of either format.
func Decode[T any](data []byte, readFormat1 func(*format1.Reader) T) (v T, err error) {
	if IsFormat1(data) {
		err = format1.Read(data, func(r *format1.Reader) { v = readFormat1(r) })
	} else {
		err = Unmarshal(data, &v)
	}
	return v, err
}
