package store

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	bolt "go.etcd.io/bbolt"
)

// number returns a key that sorts as n does.
func number(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value)
}

// seal ends a value with a checksum of itself and its key.
func seal(key, value []byte) []byte {
	return binary.BigEndian.AppendUint32(append(make([]byte, 0, len(value)+crc32.Size), value...), checksum(key, value))
}

func unseal(key, sealed []byte) ([]byte, error) {
	n := len(sealed) - crc32.Size
	if n < 0 || checksum(key, sealed[:n]) != binary.BigEndian.Uint32(sealed[n:]) {
		return nil, fmt.Errorf("%w: a record fails its checksum", ErrDamaged)
	}
	return sealed[:n], nil
}

// each visits the values of a bucket in order of key. They are valid only during the transaction.
func each(b *bolt.Bucket, visit func(key, value []byte) error) error {
	if b == nil {
		return fmt.Errorf("%w: a bucket is missing", ErrDamaged)
	}
	var last []byte
	return b.ForEach(func(key, sealed []byte) error {
		value, err := unseal(key, sealed)
		if err != nil {
			return err
		}
		if string(key) <= string(last) {
			return fmt.Errorf("%w: records are out of order", ErrDamaged)
		}
		last = key
		return visit(key, value)
	})
}
