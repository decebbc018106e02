package sparkplug

import "google.golang.org/protobuf/encoding/protowire"

// field is one protobuf field: a number in n, or bytes in data.
type field struct {
	number protowire.Number
	kind   protowire.Type
	n      uint64
	data   []byte
}

func (f field) is(number protowire.Number, kind protowire.Type) bool {
	return f.number == number && f.kind == kind
}
func (f field) varint(number protowire.Number) bool { return f.is(number, protowire.VarintType) }
func (f field) bytes(number protowire.Number) bool  { return f.is(number, protowire.BytesType) }

func eachField(data []byte, visit func(field) error) error {
	for len(data) > 0 {
		number, kind, size := protowire.ConsumeTag(data)
		if size < 0 {
			return errNotProtobuf
		}
		f := field{number: number, kind: kind}
		data = data[size:]
		switch kind {
		case protowire.VarintType:
			f.n, size = protowire.ConsumeVarint(data)
		case protowire.Fixed32Type:
			var n uint32
			n, size = protowire.ConsumeFixed32(data)
			f.n = uint64(n)
		case protowire.Fixed64Type:
			f.n, size = protowire.ConsumeFixed64(data)
		case protowire.BytesType:
			f.data, size = protowire.ConsumeBytes(data)
		default:
			size = -1
		}
		if size < 0 {
			return errNotProtobuf
		}
		if err := visit(f); err != nil {
			return err
		}
		data = data[size:]
	}
	return nil
}
