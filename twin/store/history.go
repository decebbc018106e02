package store

import (
	"encoding/binary"
	"fmt"

	bolt "go.etcd.io/bbolt"

	"takt/twin"
	"takt/twin/internal/codec"
	"takt/twin/internal/format1"
	"takt/twin/plant"
)

// Bounds of the history. The newest revision stays whatever its size.
const (
	keptRevisions     = 1000
	keptRevisionBytes = 32 << 20
	keptArchived      = 50_000
)

// A revision is stored as its changes from the one before, since writing it whole would delay its going out.
// It is stored whole if its number is a multiple of wholeEvery, or if the one before is not at hand.
const wholeEvery = 16

// revision is a stored one.
type revision struct {
	Changes *codec.Schedule `cbor:"1,keyasint"`
	Follows bool            `cbor:"2,keyasint,omitzero"` // they are from the revision before, and not from nothing
}

// addRevision stores s. last is nil, or a revision that was handed to an earlier call.
func (w *writer) addRevision(s, last *plant.Schedule) {
	n := uint64(s.Revision)
	if last != nil && (last.Revision+1 != s.Revision || w.next(revisionBucket) != n || n%wholeEvery == 0) {
		last = nil
	}
	data := codec.Marshal(revision{Changes: codec.Diff(s, last), Follows: last != nil})
	w.put(revisionBucket, number(n), data)
	w.put(headBucket, number(n), codec.Marshal(revision{Changes: codec.Head(s)}))
	w.HistoryBytes += uint64(len(data))
	for w.err == nil {
		oldest := w.first(headBucket)
		for body := w.first(revisionBucket); body < oldest-oldest%wholeEvery && w.err == nil; body = w.first(revisionBucket) {
			w.HistoryBytes -= w.remove(revisionBucket, number(body)) // no revision that is kept builds on it
		}
		if age := n - oldest; age == 0 || age < keptRevisions && w.HistoryBytes <= keptRevisionBytes {
			break
		}
		w.remove(headBucket, number(oldest))
	}
}

func (w *writer) addArchived(orders []twin.Archived) {
	n := w.next(archiveBucket)
	for _, order := range orders {
		w.put(archiveBucket, number(n), encodeArchived(order))
		n++
		if n > keptArchived {
			w.remove(archiveBucket, number(n-keptArchived-1))
		}
	}
}

// archived is the stored form of a [twin.Archived].
type archived struct {
	Rest     twin.Archived   `cbor:"1,keyasint"` // all but the schedule, by name
	Schedule *codec.Schedule `cbor:"2,keyasint,omitzero"`
}

func encodeArchived(a twin.Archived) []byte {
	stored := archived{Rest: a}
	if a.Schedule != nil {
		stored.Rest.Schedule, stored.Schedule = nil, codec.Diff(a.Schedule, nil)
	}
	return codec.Marshal(stored)
}

func decodeArchived(data []byte) (twin.Archived, error) {
	stored, err := codec.Decode(data, format1Archived)
	if err == nil && stored.Schedule != nil {
		stored.Rest.Schedule, err = stored.Schedule.Apply(nil)
	}
	return stored.Rest, unreadable(err)
}

// decodeRevision reads a revision or a head. It calls before only for one that follows another.
func decodeRevision(data []byte, readFormat1 func(*format1.Reader) revision, before func() (*plant.Schedule, error)) (*plant.Schedule, error) {
	stored, err := decode(data, readFormat1)
	var last *plant.Schedule
	if err == nil && stored.Follows && before != nil {
		last, err = before()
	}
	if err != nil {
		return nil, err
	}
	s, err := stored.Changes.Apply(last)
	return s, unreadable(err)
}

// Heads returns the newest revisions without their rows, newest first. A limit of 0 means all that are kept.
func (s *Store) Heads(limit int) ([]*plant.Schedule, error) {
	return newest(s, headBucket, limit, func(data []byte) (*plant.Schedule, error) { return decodeRevision(data, format1Head, nil) })
}

// Archive returns the orders that were archived last, newest first. A limit of 0 means all that are kept.
func (s *Store) Archive(limit int) ([]twin.Archived, error) {
	return newest(s, archiveBucket, limit, decodeArchived)
}

func newest[T any](s *Store, bucket []byte, limit int, read func([]byte) (T, error)) ([]T, error) {
	items := []T{}
	err := s.view(func(tx *bolt.Tx) error {
		cursor := tx.Bucket(bucket).Cursor()
		for key, sealed := cursor.Last(); key != nil && (limit <= 0 || len(items) < limit); key, sealed = cursor.Prev() {
			data, err := unseal(key, sealed)
			if err != nil {
				return err
			}
			item, err := read(data)
			if err != nil {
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
	return decodeRevision(data, format1Revision, func() (*plant.Schedule, error) {
		return readRevision(tx, number(binary.BigEndian.Uint64(key)-1))
	})
}
