package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"takt/internal/base/must"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// stored is a twin of one site with many machines, and its store.
type stored struct {
	*Store
	twin     *twin.Twin
	machines int
	readings int
}

func newStored(t testing.TB, machines int) *stored {
	f := &stored{Store: must.Get(Open(filepath.Join(t.TempDir(), "twin.db"))), machines: machines}
	t.Cleanup(func() { _ = f.Close() })
	p := &plant.Plant{Timebase: plant.Timebase{Start: time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC)}, Sites: []plant.Site{{ID: "s"}}}
	for i := range machines {
		p.Sites[0].Machines = append(p.Sites[0].Machines, plant.Machine{ID: fmt.Sprint("m", i)})
	}
	f.twin = must.Get(f.Load())
	f.apply(twin.Entry{Plant: p})
	return f
}

func (f *stored) apply(e twin.Entry) {
	e.At = max(e.At, f.twin.Now()+plant.Second)
	f.twin.Apply(f.twin.Position()+1, e)
	must.Do(f.Save(f.twin))
}

func (f *stored) batch(size int) (e twin.Entry) {
	for range size {
		f.readings++
		e.Messages = append(e.Messages, reading.Message{
			Topic:   fmt.Sprint("takt/v1/in/s/machine/m", f.readings*7919%f.machines),
			Payload: fmt.Appendf(nil, `{"state":"up","reading_id":%d,"values":{"count":%[1]d}}`, f.readings),
		})
	}
	return e
}

// revision returns the next one, of orders that the plant does not have.
func (f *stored) revision(rows int) twin.Entry {
	s := &plant.Schedule{Timebase: f.twin.Plant().Timebase, Revision: 1, Reason: "a test"}
	if last := f.twin.Schedule(); last != nil {
		s.Revision += last.Revision
	}
	for i := range rows {
		start := plant.Time(i+s.Revision) * plant.Minute
		s.Operations = append(s.Operations, plant.Row{
			Order: fmt.Sprint("J", i/20), Operation: fmt.Sprint(i % 20), Machine: fmt.Sprint("m", i%f.machines),
			Start: start, SetupEnd: start, End: start + plant.Minute, RunTime: plant.Minute,
		})
	}
	return twin.Entry{Revision: twin.NewRevision(f.twin.Schedule(), s)}
}

func picture(t *twin.Twin) string {
	return string(must.Get(json.Marshal([]any{t.View(0), t.Situation(0)})))
}

func TestATwinComesBackFromTheFileAndFromASnapshot(t *testing.T) {
	f := newStored(t, 300)
	f.db.NoSync = true
	f.apply(f.revision(40))
	for range 120 { // enough to merge the recent batches
		f.apply(f.batch(300))
	}
	var snapshot bytes.Buffer
	if position := must.Get(f.Snapshot(&snapshot)); position != f.twin.Position() {
		t.Errorf("the snapshot is at %d, and the twin at %d", position, f.twin.Position())
	}
	must.Do(f.Close())
	f.Store = must.Get(Open(f.path))
	other := newStored(t, 5)
	if err := other.Restore(bytes.NewReader(snapshot.Bytes()[:snapshot.Len()-9])); !errors.Is(err, ErrDamaged) || picture(must.Get(other.Load())) != picture(other.twin) {
		t.Errorf("a snapshot that is cut short gives %v, and must change nothing", err)
	}
	must.Do(other.Restore(&snapshot))
	f.readings--
	again := f.batch(1)
	for _, s := range []*Store{f.Store, other.Store} {
		must.Do(s.view(verify))
		loaded := must.Get(s.Load())
		if picture(loaded) != picture(f.twin) || len(loaded.Apply(1000, again).Repeats) != 1 {
			t.Errorf("%s holds another twin", s.path)
		}
	}
}

func TestANewTwinReplacesAllThatWasSaved(t *testing.T) {
	f := newStored(t, 5)
	f.apply(f.revision(3))
	must.Do(f.Save(twin.New()))
	if loaded := must.Get(f.Load()); loaded.Plant() != nil || len(must.Get(f.Heads(0))) > 0 {
		t.Error("the old twin is still there")
	}
}

func TestHistoryIsBounded(t *testing.T) {
	f := newStored(t, 5)
	f.db.NoSync = true
	for range keptRevisions + 5 {
		f.apply(f.revision(30))
	}
	heads := must.Get(f.Heads(0))
	if len(heads) != keptRevisions || heads[0].Revision != keptRevisions+5 || heads[0].Reason != "a test" {
		t.Errorf("%d heads, from %+v", len(heads), heads[0])
	}
	if _, err := f.Revision(5); !errors.Is(err, ErrNotFound) || len(must.Get(f.Revision(6)).Operations) != 30 {
		t.Errorf("revision 5 gives %v; it must be gone, and 6 kept", err)
	}
	for range wholeEvery {
		f.apply(f.revision(30))
	}
	must.Do(f.view(func(tx *bolt.Tx) error {
		if n := tx.Bucket(revisionBucket).Stats().KeyN; n >= keptRevisions+wholeEvery {
			t.Errorf("%d revisions are stored", n)
		}
		return nil
	}))
	f.apply(twin.Entry{At: 9 * 24 * plant.Hour})
	if got := must.Get(f.Archive(1)); len(got) != 1 || got[0].Order != "J1" || len(got[0].Schedule.Operations) != 10 {
		t.Errorf("archived last: %+v", got)
	}
	must.Do(f.view(verify))
}

func TestEveryKeptRevisionComesBackAsItWas(t *testing.T) {
	f := newStored(t, 5)
	f.db.NoSync = true
	var all []*plant.Schedule
	for i := range 3 * wholeEvery {
		if i == wholeEvery+3 { // the store then has no revision at hand
			must.Do(f.Close())
			f.Store = must.Get(Open(f.path))
		}
		f.apply(f.revision(20 + i%7))
		all = append(all, f.twin.Schedule())
	}
	for _, want := range all {
		if got := must.Get(f.Revision(want.Revision)); !reflect.DeepEqual(got, want) {
			t.Fatalf("revision %d comes back as\n%+v, and was\n%+v", want.Revision, got, want)
		}
	}
}

func TestAFileInUseOrOfANewerFormat(t *testing.T) {
	f := newStored(t, 1)
	if _, err := Open(f.path); !errors.Is(err, ErrInUse) {
		t.Errorf("a second Open gives %v", err)
	}
	must.Do(f.update(func(tx *bolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, number(format+1)) }))
	must.Do(f.Close())
	if _, err := Open(f.path); !errors.Is(err, ErrNewer) {
		t.Errorf("a newer format gives %v", err)
	}
}

// A damaged file is either refused as such, or holds a twin that was saved: bbolt falls back by one transaction.
func TestDamageIsNeverBelieved(t *testing.T) {
	f := newStored(t, 200)
	f.apply(f.revision(200))
	saved := map[string]bool{}
	for range 4 {
		f.apply(f.batch(100))
		saved[picture(f.twin)] = true
	}
	var size int64
	must.Do(f.view(func(tx *bolt.Tx) error { size = tx.Size(); return nil }))
	must.Do(f.Close())
	whole, random, refused := must.Get(os.ReadFile(f.path))[:size], rand.New(rand.NewPCG(1, 2)), 0
	for i := range 300 {
		data := bytes.Clone(whole)
		switch at := 1 + random.IntN(len(data)-1); i % 4 {
		case 0:
			data = data[:at]
		case 1:
			clear(data[at:min(at+8192, len(data))])
		case 2:
			data[at&^4095+random.IntN(64)] ^= 1 << random.IntN(8) // in the header of a page
		default:
			for k := at; k < min(at+600, len(data)); k++ {
				data[k] = byte(random.Uint32())
			}
		}
		path := fmt.Sprint(f.path, i)
		must.Do(os.WriteFile(path, data, 0o600))
		s, err := Open(path)
		if err == nil {
			loaded := must.Get(s.Load())
			if !saved[picture(loaded)] {
				t.Errorf("damage %d gives a twin that was never saved", i)
			}
			s.db.NoSync = true
			must.Do(errors.Join(s.Save(loaded), s.view(verify), s.Close()))
		} else if refused++; !errors.Is(err, ErrDamaged) {
			t.Errorf("damage %d gives %v", i, err)
		}
		_ = os.Remove(path)
	}
	if refused < 100 {
		t.Errorf("only %d of 300 damaged files are refused", refused)
	}
}

func BenchmarkIntake(b *testing.B) {
	f := newStored(b, 10_000)
	for b.Loop() {
		f.apply(f.batch(1000))
	}
	b.ReportMetric(float64(f.readings)/b.Elapsed().Seconds(), "readings/s")
}

func BenchmarkRevision(b *testing.B) {
	f := newStored(b, 80)
	for b.Loop() {
		b.StopTimer()
		e := f.revision(4000)
		b.StartTimer()
		f.apply(e)
	}
}
