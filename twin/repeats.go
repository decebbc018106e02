package twin

import (
	"hash/fnv"
	"io"
	"slices"

	"takt/twin/reading"
)

// fingerprint returns a number that a reading shares with its repeats, or 0 if they cannot be told from new ones.
func fingerprint(m reading.Message, r *reading.Reading) uint64 {
	if r.ReadingID == "" && (r.At == nil || m.Sequenced) {
		return 0
	}
	h := fnv.New64a()
	if r.ReadingID != "" {
		_, _ = io.WriteString(h, m.Topic+"\x00"+r.ReadingID)
	} else {
		_, _ = io.WriteString(h, m.Topic+"\x01")
		_, _ = h.Write(m.Payload)
	}
	return max(h.Sum64(), 1)
}

// The twin knows the fingerprints of the last quarter of a million readings. It saves and forgets them a page at a time.
const (
	seenPageSize = 512
	seenPages    = 512
)

// seen holds the latest fingerprints.
type seen struct {
	first int                 // the number of pages[0]
	pages [][]uint64          // oldest first; all but the last are full
	set   map[uint64]struct{} // of all in the pages; made on first use, so that a clone is cheap
}

func (s *seen) has(sum uint64) bool {
	if sum == 0 {
		return false
	}
	_, ok := s.index()[sum]
	return ok
}

func (s *seen) index() map[uint64]struct{} {
	if s.set == nil {
		s.set = make(map[uint64]struct{}, len(s.pages)*seenPageSize)
		for _, page := range s.pages {
			for _, sum := range page {
				s.set[sum] = struct{}{}
			}
		}
	}
	return s.set
}

// see remembers a fingerprint.
func (t *Twin) see(sum uint64) {
	s := &t.seen
	if len(s.pages) == 0 || len(s.pages[len(s.pages)-1]) == seenPageSize {
		s.pages = append(s.pages, nil)
	}
	if len(s.pages) > seenPages {
		for _, old := range s.pages[0] {
			delete(s.set, old)
		}
		t.touch(seenRecord(s.first))
		s.first, s.pages = s.first+1, slices.Delete(s.pages, 0, 1)
	}
	last := len(s.pages) - 1
	s.pages[last] = append(s.pages[last], sum)
	s.index()[sum] = struct{}{}
	t.touch(seenRecord(s.first + last))
}
