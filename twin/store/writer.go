package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"

	bolt "go.etcd.io/bbolt"

	"takt/twin"
	"takt/twin/internal/codec"
	"takt/twin/internal/format1"
)

// tally is the bookkeeping of a file.
type tally struct {
	Position     uint64 `cbor:"1,keyasint"` // in the log
	Sum          uint64 `cbor:"2,keyasint"` // of the checksums of all values in the data buckets
	RecentBytes  uint64 `cbor:"3,keyasint"`
	HistoryBytes uint64 `cbor:"4,keyasint"` // of the revisions
}

func (t tally) write(tx *bolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	return errors.Join(meta.Put(formatKey, number(format)), meta.Put(tallyKey, seal(tallyKey, codec.Marshal(t))))
}

func readTally(tx *bolt.Tx) (tally, error) {
	data, err := unseal(tallyKey, tx.Bucket(metaBucket).Get(tallyKey))
	if err != nil {
		return tally{}, err
	}
	return decode(data, format1Tally)
}

func decode[T any](data []byte, readFormat1 func(*format1.Reader) T) (T, error) {
	v, err := codec.Decode(data, readFormat1)
	return v, unreadable(err)
}

// unreadable turns an error of decoding into [ErrNewer] or [ErrDamaged].
func unreadable(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, ErrNewer):
		return fmt.Errorf("%w; upgrade takt", err)
	}
	return fmt.Errorf("%w: %w", ErrDamaged, err)
}

// writer changes the data buckets, keeps the tally true, and remembers the first error.
type writer struct {
	tx *bolt.Tx
	tally
	err error
}

func (w *writer) put(bucket, key, value []byte) {
	w.remove(bucket, key)
	w.Sum += uint64(checksum(key, value))
	w.err = cmp.Or(w.err, w.tx.Bucket(bucket).Put(key, seal(key, value)))
}

// remove deletes a value, and returns its size.
func (w *writer) remove(bucket, key []byte) uint64 {
	b := w.tx.Bucket(bucket)
	size := len(b.Get(key)) - crc32.Size
	if size < 0 {
		return 0
	}
	w.Sum -= uint64(binary.BigEndian.Uint32(b.Get(key)[size:]))
	w.err = cmp.Or(w.err, b.Delete(key))
	return uint64(size)
}

// first returns the lowest number in a bucket that is not empty.
func (w *writer) first(bucket []byte) uint64 {
	key, _ := w.tx.Bucket(bucket).Cursor().First()
	return binary.BigEndian.Uint64(key)
}

// next returns the number after a bucket's last.
func (w *writer) next(bucket []byte) uint64 {
	if key, _ := w.tx.Bucket(bucket).Cursor().Last(); key != nil {
		return binary.BigEndian.Uint64(key) + 1
	}
	return 1
}

func (w *writer) finish() error { return cmp.Or(w.err, w.write(w.tx)) }

// maxRecent is how many bytes of recent batches wait before they are merged into the state.
const maxRecent = 4 << 20

// addRecords appends a batch. Putting each record in its place would rewrite a page for each, so that
// is done seldom, and then once for a record that changed many times.
func (w *writer) addRecords(records []twin.Record) {
	tagged := make([]record, len(records))
	for i, r := range records {
		tagged[i] = record(r)
	}
	batch := codec.Marshal(tagged)
	if w.RecentBytes+uint64(len(batch)) <= maxRecent {
		w.put(recentBucket, number(w.next(recentBucket)), batch)
		w.RecentBytes += uint64(len(batch))
		return
	}
	latest := map[string][]byte{}
	w.err = cmp.Or(w.err, readRecent(w.tx, latest), each(w.tx.Bucket(recentBucket), func(key, value []byte) error {
		w.Sum -= uint64(checksum(key, value))
		return nil
	}), renew(w.tx, recentBucket))
	for _, r := range records {
		latest[r.Key] = r.Value
	}
	for _, key := range slices.Sorted(maps.Keys(latest)) {
		if value := latest[key]; value != nil {
			w.put(stateBucket, []byte(key), value)
		} else {
			w.remove(stateBucket, []byte(key))
		}
	}
	w.RecentBytes = 0
}

// record is [twin.Record] as a batch holds it.
type record struct {
	Key   string `cbor:"1,keyasint"`
	Value []byte `cbor:"2,keyasint,omitzero"`
}

// readRecent lays the recent batches over values. A record that is gone becomes nil.
func readRecent(tx *bolt.Tx, values map[string][]byte) error {
	return each(tx.Bucket(recentBucket), func(_, batch []byte) error {
		records, err := decode(batch, format1Batch)
		for _, r := range records {
			values[r.Key] = r.Value
		}
		return err
	})
}

func readRecords(tx *bolt.Tx) ([]twin.Record, error) {
	values := map[string][]byte{}
	err := each(tx.Bucket(stateBucket), func(key, value []byte) error {
		values[string(key)] = bytes.Clone(value)
		return nil
	})
	if err = cmp.Or(err, readRecent(tx, values)); err != nil {
		return nil, err
	}
	var records []twin.Record
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if values[key] != nil {
			records = append(records, twin.Record{Key: key, Value: values[key]})
		}
	}
	return records, nil
}
