package store

import (
	"encoding/binary"
	"errors"
	"fmt"

	bolt "go.etcd.io/bbolt"

	"takt/twin"
	"takt/twin/internal/codec"
	"takt/twin/plant"
)

// Bounds of the history. The newest revision stays whatever its size.
const (
	keptRevisions     = 1000
	keptRevisionBytes = 32 << 20
	keptArchived      = 50_000
)

func (w *writer) addRevisions(revisions []*plant.Schedule) {
	for _, s := range revisions {
		key := number(uint64(s.Revision))
		whole := codec.Write(func(c *codec.Coder) { codec.Schedule(c, s, nil) })
		w.put(revisionBucket, key, whole)
		w.put(headBucket, key, codec.Write(func(c *codec.Coder) { codec.Head(c, s) }))
		w.historyBytes += uint64(len(whole))
		for w.err == nil {
			first, _ := w.tx.Bucket(headBucket).Cursor().First()
			oldest := binary.BigEndian.Uint64(first)
			if age := uint64(s.Revision) - oldest; age == 0 || age < keptRevisions && w.historyBytes <= keptRevisionBytes {
				break
			}
			w.remove(headBucket, number(oldest))
			w.historyBytes -= w.remove(revisionBucket, number(oldest))
		}
	}
}

func (w *writer) addArchived(orders []twin.Archived) {
	n := w.next(archiveBucket)
	for i := range orders {
		w.put(archiveBucket, number(n), codec.Write(func(c *codec.Coder) { codeArchived(c, &orders[i]) }))
		n++
		if n > keptArchived {
			w.remove(archiveBucket, number(n-keptArchived-1))
		}
	}
}

func codeArchived(c *codec.Coder, a *twin.Archived) {
	codec.Bytes(c, &a.Order)
	codec.JSON(c, &a.Done)
	c.Float(&a.Late)
	c.Bools(&a.Cancelled)
	codec.Optional(c, &a.Schedule, func(c *codec.Coder, s *plant.Schedule) { codec.Schedule(c, s, nil) })
}

// Heads returns the newest revisions without their rows, newest first. A limit of 0 means all that are kept.
func (s *Store) Heads(limit int) ([]*plant.Schedule, error) {
	return newest(s, headBucket, limit, func(c *codec.Coder, head **plant.Schedule) {
		*head = new(plant.Schedule)
		codec.Head(c, *head)
	})
}

// Archive returns the orders that were archived last, newest first. A limit of 0 means all that are kept.
func (s *Store) Archive(limit int) ([]twin.Archived, error) {
	return newest(s, archiveBucket, limit, codeArchived)
}

func newest[T any](s *Store, bucket []byte, limit int, code func(*codec.Coder, *T)) ([]T, error) {
	items := []T{}
	err := s.view(func(tx *bolt.Tx) error {
		cursor := tx.Bucket(bucket).Cursor()
		for key, sealed := cursor.Last(); key != nil && (limit <= 0 || len(items) < limit); key, sealed = cursor.Prev() {
			var item T
			data, err := unseal(key, sealed)
			if err = errors.Join(err, decode(data, func(c *codec.Coder) { code(c, &item) })); err != nil {
				return err
			}
			items = append(items, item)
		}
		return nil
	})
	return items, err
}

// Revision returns one revision, or [ErrNotFound].
func (s *Store) Revision(n int) (schedule *plant.Schedule, err error) {
	key := number(uint64(n))
	err = s.view(func(tx *bolt.Tx) (err error) {
		if tx.Bucket(headBucket).Get(key) != nil {
			schedule, err = readRevision(tx, key)
		}
		return err
	})
	if err == nil && schedule == nil {
		return nil, fmt.Errorf("revision %d: %w", n, ErrNotFound)
	}
	return schedule, err
}

func readRevision(tx *bolt.Tx, key []byte) (*plant.Schedule, error) {
	data, err := unseal(key, tx.Bucket(revisionBucket).Get(key))
	if err != nil {
		return nil, err
	}
	s := new(plant.Schedule)
	return s, decode(data, func(c *codec.Coder) { codec.Schedule(c, s, nil) })
}
