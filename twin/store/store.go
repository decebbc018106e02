// Package store keeps a twin in a bbolt file, with a bounded history of its revisions and archived orders.
package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"takt/twin"
	"takt/twin/internal/codec"
	"takt/twin/plant"
)

// Errors that callers act on.
var (
	ErrInUse    = errors.New("in use by another takt")
	ErrDamaged  = errors.New("damaged")
	ErrNewer    = codec.ErrNewer
	ErrNotFound = errors.New("not found")
)

// format numbers the layout of the file and of a snapshot. Every later takt reads all earlier ones.
// A file takes this number with its first write, and keeps older values until they change.
const format = codec.Format

// The buckets. Each value ends with a checksum of itself and its key, except the format's.
var (
	metaBucket     = []byte("meta")
	stateBucket    = []byte("state")     // the twin's records
	recentBucket   = []byte("recent")    // batches of records that are newer than those in state, by number
	revisionBucket = []byte("revisions") // schedules, by number
	headBucket     = []byte("heads")     // those of them that are kept, without their lists
	archiveBucket  = []byte("archive")   // archived orders, by number

	dataBuckets = [][]byte{stateBucket, recentBucket, revisionBucket, headBucket, archiveBucket}

	formatKey = []byte("format")
	tallyKey  = []byte("tally")
)

// Store is safe for concurrent use.
type Store struct {
	db   *bolt.DB
	path string
	last *plant.Schedule // the revision that was written last; used only inside a write transaction
}

// Open opens the file, or creates it. It reads all of it, so that damage shows at once.
func Open(path string) (*Store, error) {
	s := &Store{path: path}
	var file *os.File
	options := &bolt.Options{
		Timeout:      500 * time.Millisecond,
		FreelistType: bolt.FreelistMapType,
		OpenFile: func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
			file, err = os.OpenFile(name, flag, mode)
			return file, err
		},
	}
	err := s.guard(func() (err error) {
		s.db, err = bolt.Open(path, 0o600, options)
		switch {
		case err == nil:
			return s.prepare(file)
		case errors.Is(err, bolterrors.ErrTimeout):
			return fmt.Errorf("%w; stop that one, or use another data folder", ErrInUse)
		case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum),
			errors.Is(err, bolterrors.ErrVersionMismatch),
			strings.HasPrefix(err.Error(), "file size too small"): // bbolt has no value for this one
			return fmt.Errorf("%w: %w", ErrDamaged, err)
		}
		return err
	})
	if err == nil {
		return s, nil
	}
	if s.db != nil {
		_ = s.guard(s.db.Close)
	} else if file != nil {
		_ = file.Close() // bbolt leaves it open when it panics
	}
	return nil, err
}

// guard runs f, and names the file in its error. bbolt trusts its pages, and panics or faults on damaged ones.
func (s *Store) guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", ErrDamaged, cause)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", s.path, err)
		}
	}()
	return f()
}

func (s *Store) view(f func(*bolt.Tx) error) error {
	return s.guard(func() error { return s.db.View(f) })
}

func (s *Store) update(f func(*bolt.Tx) error) error {
	return s.guard(func() error { return s.db.Update(f) })
}

// prepare checks a file that has contents, and lays out one that has none.
func (s *Store) prepare(file *os.File) error {
	empty := false
	err := s.db.View(func(tx *bolt.Tx) error {
		if err := checkPages(file, tx); err != nil {
			return err
		}
		if name, _ := tx.Cursor().First(); name == nil {
			empty = true
			return nil
		}
		return verify(tx)
	})
	if err != nil || !empty {
		return err
	}
	return s.db.Update(func(tx *bolt.Tx) error {
		if _, err := tx.CreateBucket(metaBucket); err != nil {
			return err
		}
		return errors.Join(wipe(tx), tally{}.write(tx))
	})
}

func checkFormat(version uint64) error {
	if version > format {
		return fmt.Errorf("%w (format %d; this one reads up to %d); upgrade takt", ErrNewer, version, format)
	}
	return nil
}

// verify checks the format, every checksum, and that nothing is missing.
func verify(tx *bolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	if meta == nil || len(meta.Get(formatKey)) != 8 {
		return fmt.Errorf("%w: it is not a file of takt", ErrDamaged)
	}
	if err := checkFormat(binary.BigEndian.Uint64(meta.Get(formatKey))); err != nil {
		return err
	}
	want, err := readTally(tx)
	if err != nil {
		return err
	}
	var sum uint64
	for _, name := range dataBuckets {
		b := tx.Bucket(name)
		if err := each(b, func(key, value []byte) error {
			if b.Get(key) != nil { // the way to it is sound
				sum += uint64(checksum(key, value))
			}
			return nil
		}); err != nil {
			return err
		}
	}
	if sum != want.Sum {
		return fmt.Errorf("%w: records are missing", ErrDamaged)
	}
	return nil
}

func wipe(tx *bolt.Tx) error {
	for _, name := range dataBuckets {
		if err := renew(tx, name); err != nil {
			return err
		}
	}
	return nil
}

func renew(tx *bolt.Tx, name []byte) error {
	if err := tx.DeleteBucket(name); err != nil && !errors.Is(err, bolterrors.ErrBucketNotFound) {
		return err
	}
	_, err := tx.CreateBucket(name)
	return err
}

// Close releases the file.
func (s *Store) Close() error { return s.guard(s.db.Close) }

// Load returns the saved twin, or a new one.
func (s *Store) Load() (t *twin.Twin, err error) {
	err = s.view(func(tx *bolt.Tx) (err error) {
		t, err = load(tx)
		return err
	})
	return t, err
}

func load(tx *bolt.Tx) (*twin.Twin, error) {
	records, err := readRecords(tx)
	if err != nil {
		return nil, err
	}
	var schedule *plant.Schedule
	if key, _ := tx.Bucket(headBucket).Cursor().Last(); key != nil {
		if schedule, err = readRevision(tx, key); err != nil {
			return nil, err
		}
	}
	t, err := twin.Restore(records, schedule)
	return t, unreadable(err)
}

// Save stores what changed in t since it was last saved, with its log position, in one transaction.
// A twin that began empty replaces all that was saved. After an error the next call tries again.
func (s *Store) Save(t *twin.Twin) error {
	return t.Save(func(c twin.Changes) error {
		return s.update(func(tx *bolt.Tx) (err error) {
			w := writer{tx: tx}
			if c.Whole {
				err = wipe(tx)
			} else {
				w.tally, err = readTally(tx)
			}
			if err != nil {
				return err
			}
			w.Position = t.Position()
			w.addRecords(c.Records)
			for _, revision := range c.Revisions {
				w.addRevision(revision, s.last)
				s.last = revision
			}
			w.addArchived(c.Archived)
			return w.finish()
		})
	})
}
