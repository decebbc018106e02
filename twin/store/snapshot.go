package store

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	bolt "go.etcd.io/bbolt"

	"takt/twin/internal/codec"
)

// A snapshot is this mark, the format's number, and then in gzip the tally and each data bucket's keys and values.
const snapshotMark = "takt twin\n"

type pair struct{ key, value []byte }

type snapshot struct {
	tally
	buckets [][]pair // as in dataBuckets
}

func (s *snapshot) code(c *codec.Coder) {
	s.tally.code(c)
	codec.List(c, &s.buckets, func(c *codec.Coder, pairs *[]pair) {
		codec.List(c, pairs, func(c *codec.Coder, p *pair) {
			codec.Bytes(c, &p.key)
			codec.Bytes(c, &p.value)
		})
	})
}

// Snapshot writes all that is saved, and returns its log position. A slow w does not hold up [Store.Save].
func (s *Store) Snapshot(w io.Writer) (uint64, error) {
	var data []byte
	image := snapshot{buckets: make([][]pair, len(dataBuckets))}
	err := s.view(func(tx *bolt.Tx) (err error) {
		image.tally, err = readTally(tx)
		for i, name := range dataBuckets {
			err = errors.Join(err, each(tx.Bucket(name), func(key, value []byte) error {
				image.buckets[i] = append(image.buckets[i], pair{key, value})
				return nil
			}))
		}
		data = codec.Write(image.code)
		return err
	})
	if err != nil {
		return 0, err
	}
	if _, err := w.Write(append([]byte(snapshotMark), number(format)...)); err != nil {
		return 0, err
	}
	packed, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // fails only for an unknown level
	_, err = packed.Write(data)
	return image.position, errors.Join(err, packed.Close())
}

// Restore replaces all that is saved by a snapshot, or else changes nothing. [Store.Load] gives the twin.
func (s *Store) Restore(r io.Reader) error {
	image, err := readSnapshot(r)
	if err != nil {
		return fmt.Errorf("the snapshot: %w", err)
	}
	return s.update(func(tx *bolt.Tx) error {
		w := writer{tx: tx, tally: image.tally, err: wipe(tx)}
		w.sum = 0
		for i, pairs := range image.buckets {
			for _, p := range pairs {
				w.put(dataBuckets[i], p.key, p.value)
			}
		}
		if err := w.finish(); err != nil {
			return err
		}
		_, err := load(tx)
		return err
	})
}

// maxSnapshot bounds an unpacked snapshot, well above the largest plant with all its history.
const maxSnapshot = 2 << 30

func readSnapshot(r io.Reader) (*snapshot, error) {
	header := make([]byte, len(snapshotMark)+8)
	if _, err := io.ReadFull(r, header); err != nil || !bytes.HasPrefix(header, []byte(snapshotMark)) {
		return nil, errors.Join(fmt.Errorf("%w: it does not begin as one of takt", ErrDamaged), err)
	}
	if err := checkFormat(binary.BigEndian.Uint64(header[len(snapshotMark):])); err != nil {
		return nil, err
	}
	var data []byte
	packed, err := gzip.NewReader(r)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(packed, maxSnapshot))
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	image := new(snapshot)
	if err := decode(data, image.code); err != nil {
		return nil, err
	}
	if len(image.buckets) != len(dataBuckets) {
		return nil, fmt.Errorf("%w: a bucket is missing", ErrDamaged)
	}
	return image, nil
}
