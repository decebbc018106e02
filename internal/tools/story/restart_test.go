package story

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"takt/twin"
)

// A twin that is saved and loaded again at any moment of a story must show the same as one that never stopped.
func TestARestartChangesNothing(t *testing.T) {
	each(t, *stories/4, func(t *testing.T, seed uint64) error {
		s, err := draw(t, seed)
		if err != nil {
			return err
		}
		random, w, disk := rand.New(rand.NewPCG(seed, 3)), &witness{t: t, replay: twin.New()}, map[string][]byte{}
		s.Logged = func(live *twin.Twin, e twin.Entry, result twin.Result) error {
			if err := w.see(live, e, result); err != nil || random.IntN(6) > 0 {
				return err
			}
			if w.replay, err = restart(w.replay, disk); err != nil {
				return err
			}
			return samePicture(live, w.replay)
		}
		_, err = s.Run(t.Context())
		return err
	})
}

func restart(t *twin.Twin, disk map[string][]byte) (*twin.Twin, error) {
	err := t.Save(func(c twin.Changes) error {
		for _, r := range c.Records {
			disk[r.Key] = r.Value
		}
		return nil
	})
	var records []twin.Record
	for key, value := range disk {
		if value != nil {
			records = append(records, twin.Record{Key: key, Value: value})
		}
	}
	restored, restoreErr := twin.Restore(records, t.Schedule())
	return restored, errors.Join(err, restoreErr)
}

func samePicture(a, b *twin.Twin) error {
	var pictures [2][]byte
	for i, t := range []*twin.Twin{a, b} {
		var err error
		if pictures[i], err = json.Marshal([]any{t.Situation(0), t.View(0)}); err != nil {
			return err
		}
	}
	if change := difference(pictures[0], pictures[1]); change != "" {
		return fmt.Errorf("a restart changes the twin: %s", change)
	}
	return nil
}

// difference returns where two texts first differ, or nothing if they are the same.
func difference(a, b []byte) string {
	for i := range max(len(a), len(b)) {
		if i >= min(len(a), len(b)) || a[i] != b[i] {
			from := max(0, i-200)
			return fmt.Sprintf("before …%.400s\nand after …%.400s", a[from:], b[from:])
		}
	}
	return ""
}
