package alerts

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"takt/internal/base/bug"
	"takt/internal/base/wait"
)

// lookPause is how often the rules are held against the floor.
const lookPause = 500 * time.Millisecond

// Notes are small values that all processes share, and that outlast them.
type Notes interface {
	Note(ctx context.Context, key string) ([]byte, error)
	SetNote(ctx context.Context, key string, value []byte) error
}

const (
	recordNote     = "alerts"
	deliveriesNote = "alerts.sent"
)

// Config is what a watch works with.
type Config struct {
	Rules   []Rule
	Outlets []Outlet
	Notes   Notes
	// Look returns the floor, or nil while there is no plan, or nothing has changed since the last call.
	Look func() *Floor
	// Changed is given the alerts that fire: at the start, and whenever one has fired or cleared.
	Changed func(firing []Alert)
	Leading func() bool
	Log     zerolog.Logger
}

// Watch lives for one term of the leader. It is safe for concurrent use.
type Watch struct {
	Config
	stored atomic.Pointer[stored]

	storing    sync.Mutex // orders the writes of deliveries
	deliveries atomic.Pointer[map[string]Delivery]
}

// stored is the record as the notes have it, with what the last step found of the rules.
type stored struct {
	Record
	misses    []string
	noFigures bool
}

// NewWatch returns a watch that does nothing until it runs.
func NewWatch(c Config) *Watch { return &Watch{Config: c} }

func (w *Watch) record() Record { return w.stored.Load().Record }

// Load reads what the leader stored last. That is all that a standby needs for a [Watch.Report].
func (w *Watch) Load(ctx context.Context) error {
	var record Record
	var sent map[string]Delivery
	if err := w.read(ctx, deliveriesNote, &sent); err != nil {
		return err
	}
	if err := w.read(ctx, recordNote, &record); err != nil {
		return err
	}
	deliveries := map[string]Delivery{}
	for _, o := range w.Outlets {
		d, known := sent[o.Name]
		if !known || d.Sent > record.Seq { // a new outlet is not sent the past
			d = Delivery{Sent: record.Seq}
		}
		deliveries[o.Name] = d
	}
	w.deliveries.Store(&deliveries)
	w.stored.Store(&stored{Record: record})
	return nil
}

// Run goes on where the last leader stopped, until ctx ends. An alert is stored before it is sent, so that no successor fires it again.
func (w *Watch) Run(ctx context.Context) {
	if !w.persist(ctx, func() error { return w.Load(ctx) }) ||
		!w.persist(ctx, func() error { return w.write(ctx, deliveriesNote, *w.deliveries.Load()) }) {
		return
	}
	var couriers sync.WaitGroup
	defer couriers.Wait()
	for _, o := range w.Outlets {
		d := (*w.deliveries.Load())[o.Name]
		couriers.Go(func() { w.deliver(ctx, o, d) })
	}
	board := Board{Record: w.record(), Rules: w.Rules}
	w.Changed(board.Firing)
	for wait.Sleep(ctx, lookPause) {
		err := bug.Catch(func() error {
			if f := w.Look(); f != nil {
				w.step(ctx, &board, f)
			}
			return nil
		})
		if err != nil {
			w.Log.Error().Err(err).Msg("cannot check the alert rules; the alerts stay as they are, and takt tries again in a minute")
			board = Board{Record: w.record(), Rules: w.Rules}
			wait.Sleep(ctx, time.Minute)
		}
	}
}

func (w *Watch) step(ctx context.Context, board *Board, f *Floor) {
	last := w.stored.Load()
	board.Step(f)
	if board.Seq != last.Seq {
		if !w.persist(ctx, func() error { return w.write(ctx, recordNote, board.Record) }) {
			return
		}
		w.Changed(board.Firing)
	}
	next := &stored{Record: board.Record, noFigures: f.Chances.NoFigures}
	for _, r := range w.Rules {
		next.misses = append(next.misses, r.misses(f)...)
	}
	w.stored.Store(next)
	for _, a := range board.After(last.Seq) {
		w.Log.Info().Str("rule", a.Rule).Str("text", a.Text).Msg("alert " + a.State)
	}
	for _, miss := range next.misses {
		if !slices.Contains(last.misses, miss) {
			w.Log.Warn().Msg(miss)
		}
	}
}

// persist repeats a use of the notes until it works, and reports false if ctx ended first.
func (w *Watch) persist(ctx context.Context, use func() error) bool {
	for {
		err := use()
		if err == nil {
			return true
		}
		if !wait.Sleep(ctx, time.Second) {
			return false
		}
		w.Log.Warn().Err(err).Msg("alerts wait until the log can be reached")
	}
}

func (w *Watch) setDelivery(ctx context.Context, outlet string, d Delivery) {
	w.storing.Lock()
	defer w.storing.Unlock()
	all := maps.Clone(*w.deliveries.Load())
	all[outlet] = d
	w.deliveries.Store(&all)
	_ = w.write(ctx, deliveriesNote, all) // the next one makes up for it, or else the next leader sends a notice twice
}

// write packs a note, since a NATS server takes a megabyte by default.
func (w *Watch) write(ctx context.Context, key string, value any) error {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	if err := json.NewEncoder(packer).Encode(value); err != nil {
		return err
	}
	if err := packer.Close(); err != nil {
		return err
	}
	if !w.Leading() {
		return errNotLeading
	}
	return w.Notes.SetNote(ctx, key, packed.Bytes())
}

var errNotLeading = errors.New("this process no longer leads")

// read leaves into as it is if there is no such note. One that is damaged counts as none: alerts that fire again are better than no alerts.
func (w *Watch) read(ctx context.Context, key string, into any) error {
	note, err := w.Notes.Note(ctx, key)
	if err != nil || note == nil {
		return err
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(note))
	if err == nil {
		err = json.NewDecoder(unpacked).Decode(into)
	}
	if err != nil {
		w.Log.Error().Err(err).Msg("the stored alerts cannot be read, so those that still hold fire again")
	}
	return nil
}
