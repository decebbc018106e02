package ingest

import "testing"

func TestOverlap(t *testing.T) {
	receipts := func(letters string) (all []receipt) {
		for _, letter := range letters {
			all = append(all, receipt(letter))
		}
		return all
	}
	for _, c := range []struct {
		stored, waiting string
		want            int
	}{
		{"abcd", "cdef", 2},
		{"abcd", "abcd", 4},
		{"abcd", "ef", 0},
		{"abcd", "", 0},
		{"du", "d", 0},     // a second breakdown is no repeat of the first
		{"aaaa", "a", 0},   // a steady signal
		{"dudu", "dud", 0}, // a flapping one
	} {
		if got := overlap(receipts(c.stored), receipts(c.waiting)); got != c.want {
			t.Errorf("%s then %s: got %d, want %d", c.stored, c.waiting, got, c.want)
		}
	}
}
