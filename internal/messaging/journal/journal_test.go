package journal

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"takt/internal/base/must"
)

// connect starts a NATS server for one test.
func connect(t *testing.T) *nats.Conn {
	t.Helper()
	s := must.Get(server.NewServer(&server.Options{JetStream: true, StoreDir: t.TempDir(), DontListen: true, NoSigs: true}))
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	conn := must.Get(nats.Connect("", nats.InProcessServer(s), nats.Timeout(time.Minute)))
	t.Cleanup(conn.Close)
	return conn
}

func open(t *testing.T) *Journal {
	t.Helper()
	return must.Get(Open(t.Context(), connect(t), Layout{Replicas: 1}))
}

// read returns the bodies after a position, up to the log's end.
func read(ctx context.Context, j *Journal, after uint64) (bodies []string, err error) {
	last := must.Get(j.Extent(ctx)).Last
	err = j.Follow(ctx, after, func(r Record) error {
		bodies = append(bodies, string(r.Body))
		if r.Position == last {
			return io.EOF
		}
		return nil
	})
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return bodies, err
}

func fill(ctx context.Context, j *Journal, entries int) {
	for i := range entries {
		must.Get(j.Append(ctx, NewID(), fmt.Appendf(nil, "%01000d", i)))
	}
}

func TestEntriesOfAnySizeComeBackOnceAndInOrder(t *testing.T) {
	j, ctx := open(t), t.Context()
	large, id := strings.Repeat("x", 3<<20), NewID()
	must.Get(j.Append(ctx, id, []byte("small")))
	must.Get(j.Append(ctx, id, []byte("small")))
	must.Get(j.Append(ctx, NewID(), []byte(large)))
	must.Get(j.Append(ctx, NewID(), nil))
	if got := must.Get(read(ctx, j, 0)); len(got) != 3 || got[0] != "small" || got[1] != large || got[2] != "" {
		t.Errorf("got %.20q", got)
	}
}

func TestARevisionMustFollowTheLast(t *testing.T) {
	j, ctx := open(t), t.Context()
	first := must.Get(j.AppendRevision(ctx, []byte("1"), 0))
	fill(ctx, j, 2)
	second := must.Get(j.AppendRevision(ctx, []byte("2"), first))
	for _, stale := range []uint64{0, first} {
		if _, err := j.AppendRevision(ctx, []byte("rival"), stale); !errors.Is(err, ErrOvertaken) {
			t.Errorf("after %d: got %v", stale, err)
		}
	}
	if got := must.Get(j.LastRevision(ctx)); got != second {
		t.Errorf("the last revision is at %d, want %d", got, second)
	}
}

func TestTrimKeepsWhatNoSnapshotCovers(t *testing.T) {
	j, ctx := open(t), t.Context()
	fill(ctx, j, 100)
	first := func(keep Retention) uint64 {
		must.Do(j.Trim(ctx, keep))
		return must.Get(j.Extent(ctx)).First
	}
	if got := first(Retention{Age: time.Nanosecond, Bytes: 1}); got != 1 {
		t.Fatalf("with no snapshot the log starts at %d", got)
	}
	must.Do(j.SaveSnapshot(ctx, 80, strings.NewReader("twin")))
	if got := first(Retention{Age: time.Hour}); got != 1 {
		t.Errorf("within the retention the log starts at %d", got)
	}
	if got := first(Retention{Bytes: must.Get(j.Extent(ctx)).Bytes / 2}); got != 51 {
		t.Errorf("at half its size the log starts at %d, want 51", got)
	}
	if got := first(Retention{Age: time.Nanosecond}); got != 81 {
		t.Errorf("past its age the log starts at %d, want 81", got)
	}
	if _, err := read(ctx, j, 10); !errors.Is(err, GapError{10, 80}) {
		t.Errorf("reading trimmed entries: got %v", err)
	}
	must.Do(j.LoadSnapshot(ctx, func(r io.Reader) error {
		if got := must.Get(io.ReadAll(r)); string(got) != "twin" {
			t.Errorf("the snapshot is %q", got)
		}
		return nil
	}))
}

func TestADroppedBodyLeavesNothingBehind(t *testing.T) {
	j, ctx := open(t), t.Context()
	must.Get(j.Append(ctx, NewID(), make([]byte, 2*maxInline)))
	must.Do(j.dropBody(ctx, must.Get(j.bodies.list(ctx))[0]))
	if size := must.Get(j.bodies.objects.Status(ctx)).Size(); size != 0 {
		t.Errorf("%d bytes are left", size)
	}
}

func TestPositionsNeverGoBack(t *testing.T) {
	ctx := t.Context()
	j := must.Get(Open(ctx, connect(t), Layout{Replicas: 1, After: 40}))
	if got := must.Get(j.Append(ctx, NewID(), nil)); got != 41 {
		t.Errorf("the first entry is at %d, want 41", got)
	}
	must.Do(j.SkipTo(ctx, 99))
	if got := must.Get(j.Append(ctx, NewID(), []byte("next"))); got != 100 {
		t.Errorf("after skipping, an entry is at %d, want 100", got)
	}
	if got := must.Get(read(ctx, j, 99)); len(got) != 1 {
		t.Errorf("got %q", got)
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	j, ctx := open(t), t.Context()
	must.Get(j.js.PublishMsg(ctx, &nats.Msg{Subject: entrySubject, Header: nats.Header{formatHeader: {"3"}}}))
	if _, err := read(ctx, j, 0); !errors.Is(err, ErrNewer) {
		t.Errorf("a newer entry: got %v", err)
	}
	config := must.Get(j.js.Stream(ctx, streamName)).CachedInfo().Config
	config.Metadata[formatKey] = "3"
	must.Get(j.js.UpdateStream(ctx, config))
	if _, err := Open(ctx, j.js.Conn(), Layout{Replicas: 1}); !errors.Is(err, ErrNewer) {
		t.Errorf("a newer log: got %v", err)
	}
}

func TestAChainStoresABatchOnceAndKeepsItsReceipts(t *testing.T) {
	j, ctx := open(t), t.Context()
	chain, _, err := j.OpenChain(ctx, "a", 100)
	must.Do(err)
	must.Do(chain.Append(ctx, []byte("one"), []byte("1")))
	fill(ctx, j, 1)
	unanswered := *chain
	must.Do(chain.Append(ctx, []byte("two"), []byte("22")))
	must.Do(unanswered.Append(ctx, []byte("two"), []byte("22")))
	must.Do(unanswered.Append(ctx, []byte("three"), nil))
	must.Do(chain.Append(ctx, []byte("four"), []byte("4")))
	if got := must.Get(read(ctx, j, 2)); fmt.Sprint(got) != "[two three four]" {
		t.Errorf("got %q", got)
	}
	if _, receipts, err := j.OpenChain(ctx, "a", 100); err != nil || !bytes.Equal(receipts, []byte("1224")) {
		t.Errorf("got receipts %q, %v", receipts, err)
	}
}

func TestALeaseHasOneHolder(t *testing.T) {
	j, ctx := open(t), t.Context()
	silent, heir := j.Lease("leader", time.Second), j.Lease("leader", time.Second)
	must.Do(silent.acquire(ctx))
	must.Do(heir.Hold(ctx, func(context.Context) error {
		silent.renew(ctx)
		if silent.Held() {
			t.Error("the holder that fell silent still holds the lease")
		}
		return nil
	}))
	if heir.Held() {
		t.Error("the lease was not given back")
	}
}
