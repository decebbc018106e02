package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"

	bolt "go.etcd.io/bbolt"

	"takt/twin"
	"takt/twin/internal/codec"
)

// tally is the bookkeeping of a file.
type tally struct {
	position     uint64 // in the log
	sum          uint64 // of the checksums of all values in the data buckets
	recentBytes  uint64
	historyBytes uint64 // of the revisions
}

func (t *tally) code(c *codec.Coder) {
	for _, n := range []*uint64{&t.position, &t.sum, &t.recentBytes, &t.historyBytes} {
		c.Uint(n)
	}
}

func (t tally) write(tx *bolt.Tx) error {
	return tx.Bucket(metaBucket).Put(tallyKey, seal(tallyKey, codec.Write(t.code)))
}

func readTally(tx *bolt.Tx) (t tally, err error) {
	data, err := unseal(tallyKey, tx.Bucket(metaBucket).Get(tallyKey))
	if err == nil {
		err = decode(data, t.code)
	}
	return t, err
}

func decode(data []byte, code func(*codec.Coder)) error {
	if err := codec.Read(data, code); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return nil
}

// writer changes the data buckets, keeps the tally true, and remembers the first error.
type writer struct {
	tx *bolt.Tx
	tally
	err error
}

func (w *writer) put(bucket, key, value []byte) {
	w.remove(bucket, key)
	w.sum += uint64(checksum(key, value))
	w.err = cmp.Or(w.err, w.tx.Bucket(bucket).Put(key, seal(key, value)))
}

// remove deletes a value, and returns its size.
func (w *writer) remove(bucket, key []byte) uint64 {
	b := w.tx.Bucket(bucket)
	size := len(b.Get(key)) - crc32.Size
	if size < 0 {
		return 0
	}
	w.sum -= uint64(binary.BigEndian.Uint32(b.Get(key)[size:]))
	w.err = cmp.Or(w.err, b.Delete(key))
	return uint64(size)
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
	batch := codec.Write(func(c *codec.Coder) { codeRecords(c, &records) })
	if w.recentBytes+uint64(len(batch)) <= maxRecent {
		w.put(recentBucket, number(w.next(recentBucket)), batch)
		w.recentBytes += uint64(len(batch))
		return
	}
	latest := map[string][]byte{}
	w.err = cmp.Or(w.err, readRecent(w.tx, latest), each(w.tx.Bucket(recentBucket), func(key, value []byte) error {
		w.sum -= uint64(checksum(key, value))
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
	w.recentBytes = 0
}

func codeRecords(c *codec.Coder, records *[]twin.Record) {
	codec.List(c, records, func(c *codec.Coder, r *twin.Record) {
		codec.Bytes(c, &r.Key)
		codec.Bytes(c, &r.Value)
	})
}

// readRecent lays the recent batches over values. A record that is gone becomes nil.
func readRecent(tx *bolt.Tx, values map[string][]byte) error {
	return each(tx.Bucket(recentBucket), func(_, batch []byte) error {
		var records []twin.Record
		err := decode(batch, func(c *codec.Coder) { codeRecords(c, &records) })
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
