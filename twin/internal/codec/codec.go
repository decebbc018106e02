// Package codec is the compact binary form of the log's entries and the store's records.
//
// One function describes a type for both directions: it hands each field's address to a [Coder],
// which either writes the field or fills it. Writing changes nothing.
package codec

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
)

// ErrDamaged reports bytes that no writer made.
var ErrDamaged = errors.New("the bytes are cut short or damaged")

// Coder writes or reads fields. After a fault it reads only zeros.
type Coder struct {
	reading bool
	data    []byte // written so far, or not yet read
	err     error

	names   []string       // read so far
	numbers map[string]int // of the names written so far
}

// Write returns what code writes.
func Write(code func(*Coder)) []byte {
	c := Coder{data: make([]byte, 0, 128)}
	code(&c)
	return c.data
}

// Read fills what code names from data, which it must use up. The result shares no memory with data.
func Read(data []byte, code func(*Coder)) error {
	c := Coder{reading: true, data: data}
	code(&c)
	if len(c.data) > 0 {
		c.Fail()
	}
	return c.err
}

// Fail marks the bytes being read as damaged.
func (c *Coder) Fail() { c.err, c.data = ErrDamaged, nil }

// Uint codes a number that is never negative.
func (c *Coder) Uint(v *uint64) {
	if !c.reading {
		c.data = binary.AppendUvarint(c.data, *v)
		return
	}
	n, size := binary.Uvarint(c.data)
	*v = n
	if size <= 0 {
		c.Fail()
		return
	}
	c.data = c.data[size:]
}

type integer interface {
	~int | ~int32 | ~int64 | ~uint8 | ~uint16
}

// Int codes a whole number.
func Int[T integer](c *Coder, v *T) { Delta(c, v, 0) }

// Delta codes a whole number that is likely to lie near base.
func Delta[T integer](c *Coder, v *T, base T) {
	d := int64(*v) - int64(base)
	zigzag := uint64(d<<1) ^ uint64(d>>63)
	c.Uint(&zigzag)
	if c.reading {
		*v = T(int64(base) + (int64(zigzag>>1) ^ -int64(zigzag&1)))
	}
}

// Bools codes up to 64 flags as one number.
func (c *Coder) Bools(flags ...*bool) {
	var mask uint64
	for i, flag := range flags {
		if *flag {
			mask |= 1 << i
		}
	}
	c.Uint(&mask)
	if c.reading {
		for i, flag := range flags {
			*flag = mask&(1<<i) != 0
		}
	}
}

// If codes a condition that only the writer knows, and returns it.
func (c *Coder) If(condition bool) bool {
	c.Bools(&condition)
	return condition
}

// Float codes a number exactly. Round ones take few bytes.
func (c *Coder) Float(v *float64) {
	n := bits.ReverseBytes64(math.Float64bits(*v))
	c.Uint(&n)
	if c.reading {
		*v = math.Float64frombits(bits.ReverseBytes64(n))
	}
}

// count codes the length of something whose every item takes at least a byte.
func (c *Coder) count(length int) int {
	n := uint64(length)
	c.Uint(&n)
	if c.reading && n > uint64(len(c.data)) {
		c.Fail()
		return 0
	}
	return int(n)
}

// Bytes codes text or raw bytes.
func Bytes[T ~string | ~[]byte](c *Coder, v *T) {
	n := c.count(len(*v))
	if !c.reading {
		c.data = append(c.data, *v...)
		return
	}
	var empty T
	*v = empty
	if n > 0 {
		*v = T(string(c.data[:n]))
	}
	c.data = c.data[n:]
}

// Name codes text that is likely to come again, such as an id.
func Name[T ~string](c *Coder, v *T) {
	number := uint64(c.numbers[string(*v)])
	c.Uint(&number)
	switch {
	case number == 0 && c.reading:
		Bytes(c, v)
		c.names = append(c.names, string(*v))
	case number == 0:
		Bytes(c, v)
		if c.numbers == nil {
			c.numbers = map[string]int{}
		}
		c.numbers[string(*v)] = len(c.numbers) + 1
	case !c.reading:
	case number > uint64(len(c.names)):
		c.Fail()
	default:
		*v = T(c.names[number-1])
	}
}

// Optional codes what a pointer holds, or that it is nil.
func Optional[T any](c *Coder, v **T, code func(*Coder, *T)) {
	if !c.If(*v != nil) {
		return
	}
	if c.reading {
		*v = new(T)
	}
	code(c, *v)
}

// List codes a list, and keeps nil and empty apart. Each item must take at least a byte.
func List[T any](c *Coder, list *[]T, code func(*Coder, *T)) {
	if !c.If(*list != nil) {
		return
	}
	n := c.count(len(*list))
	if !c.reading {
		for i := range *list {
			code(c, &(*list)[i])
		}
		return
	}
	*list = make([]T, 0, min(n, 1024))
	for i := 0; i < n && c.err == nil; i++ {
		*list = append(*list, *new(T))
		code(c, &(*list)[i])
	}
}
