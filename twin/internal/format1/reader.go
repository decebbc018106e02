// Package format1 reads what the first release stored: fields by position, with no tags.
// That format is frozen, so nothing here changes when a type gains a field.
package format1

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"math/bits"
)

var errDamaged = errors.New("the bytes are cut short or damaged")

// Reader takes one field after another. After a fault it gives only zeros.
type Reader struct {
	data  []byte // not yet read
	err   error
	names []string // read so far
}

// Read calls read, which must use up data. What it reads shares no memory with data.
func Read(data []byte, read func(*Reader)) error {
	r := Reader{data: data}
	read(&r)
	if len(r.data) > 0 {
		r.fail()
	}
	return r.err
}

func (r *Reader) fail() { r.err, r.data = errDamaged, nil }

// Uint reads a number that is never negative.
func (r *Reader) Uint() uint64 {
	n, size := binary.Uvarint(r.data)
	if size <= 0 {
		r.fail()
		return 0
	}
	r.data = r.data[size:]
	return n
}

// Int reads a whole number.
func Int[T ~int | ~int32 | ~int64 | ~uint16](r *Reader) T {
	zigzag := r.Uint()
	return T(int64(zigzag>>1) ^ -int64(zigzag&1))
}

// Bools reads flags that were written as one number.
func (r *Reader) Bools(flags ...*bool) {
	mask := r.Uint()
	for i, flag := range flags {
		*flag = mask&(1<<i) != 0
	}
}

// Bool reads a single flag.
func (r *Reader) Bool() bool { return r.Uint()&1 != 0 }

// Float reads a number with a fraction.
func (r *Reader) Float() float64 { return math.Float64frombits(bits.ReverseBytes64(r.Uint())) }

// count reads the length of something whose every item takes at least a byte.
func (r *Reader) count() int {
	n := r.Uint()
	if n > uint64(len(r.data)) {
		r.fail()
		return 0
	}
	return int(n)
}

// Bytes reads raw bytes, and gives nil for none.
func (r *Reader) Bytes() []byte {
	n := r.count()
	data := append([]byte(nil), r.data[:n]...)
	r.data = r.data[n:]
	return data
}

// Text reads a string.
func (r *Reader) Text() string { return string(r.Bytes()) }

// name reads a string that was written out once, and by its number after that.
func (r *Reader) name() string {
	number := r.Uint()
	if number == 0 {
		r.names = append(r.names, r.Text())
		number = uint64(len(r.names))
	}
	if number > uint64(len(r.names)) {
		r.fail()
		return ""
	}
	return r.names[number-1]
}

// JSON reads a value that was written as JSON.
func JSON[T any](r *Reader) (v T) {
	if data := r.Bytes(); data != nil && json.Unmarshal(data, &v) != nil {
		r.fail()
	}
	return v
}

// Optional reads a value that may be missing.
func Optional[T any](r *Reader, read func(*Reader) T) *T {
	if !r.Bool() {
		return nil
	}
	return new(read(r))
}

// List reads a list, and keeps nil and empty apart.
func List[T any](r *Reader, read func(*Reader) T) []T {
	if !r.Bool() {
		return nil
	}
	list := []T{}
	for n := r.count(); n > 0 && r.err == nil; n-- {
		list = append(list, read(r))
	}
	return list
}
