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

type snapshot struct {
	Tally   tally    `cbor:"1,keyasint"`
	Buckets [][]pair `cbor:"2,keyasint"` // as in dataBuckets
}

type pair struct {
	Key   []byte `cbor:"1,keyasint"`
	Value []byte `cbor:"2,keyasint"`
}

// Snapshot writes all that is saved, and returns its log position. A slow w does not hold up [Store.Save].
func (s *Store) Snapshot(w io.Writer) (uint64, error) {
	var data []byte
	image := snapshot{Buckets: make([][]pair, len(dataBuckets))}
	err := s.view(func(tx *bolt.Tx) (err error) {
		image.Tally, err = readTally(tx)
		for i, name := range dataBuckets {
			err = errors.Join(err, each(tx.Bucket(name), func(key, value []byte) error {
				image.Buckets[i] = append(image.Buckets[i], pair{key, value})
				return nil
			}))
		}
		data = codec.Marshal(image)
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
	return image.Tally.Position, errors.Join(err, packed.Close())
}

// Restore replaces all that is saved by a snapshot, or else changes nothing. [Store.Load] gives the twin.
func (s *Store) Restore(r io.Reader) error {
	image, err := readSnapshot(r)
	if err != nil {
		return fmt.Errorf("the snapshot: %w", err)
	}
	return s.update(func(tx *bolt.Tx) error {
		w := writer{tx: tx, tally: image.Tally, err: wipe(tx)}
		w.Sum, s.last = 0, nil
		for i, pairs := range image.Buckets {
			for _, p := range pairs {
				w.put(dataBuckets[i], p.Key, p.Value)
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
	image, err := decode(data, format1Snapshot)
	if err != nil {
		return nil, err
	}
	if len(image.Buckets) != len(dataBuckets) {
		return nil, fmt.Errorf("%w: a bucket is missing", ErrDamaged)
	}
	return &image, nil
}
