package twin

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"takt/internal/core/ledger"
	"takt/twin/internal/codec"
	"takt/twin/internal/format1"
	"takt/twin/plant"
)

// Record is one piece of a twin's state, in a form that only the twin reads.
type Record struct {
	Key   string
	Value []byte // nil: the record is gone
}

// Changes is what a store must write to hold the twin as it is.
type Changes struct {
	Whole     bool              // the twin began empty, so that what was saved before is void
	Records   []Record          // in order of key
	Revisions []*plant.Schedule // those put in force, oldest first
	Archived  []Archived
}

// unsaved is what has changed since the twin was last saved.
type unsaved struct {
	whole     bool
	dirty     map[recordKey]struct{}
	revisions []*plant.Schedule
	archived  []Archived
}

// keptUnsavedRevisions bounds the history that waits in a twin which is seldom or never saved.
const keptUnsavedRevisions = 64

// recordKey names a record. The kind of a resource's record is its plant.Kind.
type recordKey struct{ kind, id string }

const (
	orderKind     = "order"
	pinsKind      = "pins"
	operationKind = "operation"
	tapsKind      = "taps"
	seenKind      = "seen"
	ledgerKind    = "ledger"
)

var (
	headKey     = recordKey{kind: "head"}
	plantKey    = recordKey{kind: "plant"}
	listedKey   = recordKey{kind: "listed"}
	eventsKey   = recordKey{kind: "events"}
	refusalsKey = recordKey{kind: "refusals"}
	notesKey    = recordKey{kind: "notes"}
	editsKey    = recordKey{kind: "edits"}
	profilesKey = recordKey{kind: "profiles"}
	booksKey    = recordKey{kind: "books"}
)

func (r *resource) record() recordKey { return recordKey{string(r.Kind), r.ID} }
func orderRecord(id string) recordKey { return recordKey{orderKind, id} }
func pinsRecord(id string) recordKey  { return recordKey{pinsKind, id} }
func tapsRecord(id string) recordKey  { return recordKey{tapsKind, id} }
func seenRecord(page int) recordKey   { return recordKey{seenKind, strconv.Itoa(page)} }

func (o operation) record() recordKey {
	return recordKey{operationKind, strconv.Itoa(len(o.order)) + ":" + o.order + o.id}
}

func (k recordKey) operation() operation {
	length, ids, _ := strings.Cut(k.id, ":")
	n, _ := strconv.Atoi(length)
	n = min(max(n, 0), len(ids))
	return operation{ids[:n], ids[n:]}
}

func (t *Twin) touch(key recordKey) {
	if t.dirty == nil {
		t.dirty = map[recordKey]struct{}{}
	}
	t.dirty[key] = struct{}{}
}

// touchAll marks every record that the twin has.
func (t *Twin) touchAll() {
	for _, key := range []recordKey{plantKey, listedKey, eventsKey, refusalsKey, notesKey, editsKey, booksKey} {
		t.touch(key)
	}
	for page := range t.books.Pages {
		t.touch(ledgerRecord(page))
	}
	for _, r := range slices.Concat(t.inOrder, slices.Collect(maps.Values(t.retired))) {
		t.touch(r.record())
	}
	for id := range t.orders {
		t.touch(orderRecord(id))
	}
	for id := range t.pins {
		t.touch(pinsRecord(id))
	}
	for id := range t.taps {
		t.touch(tapsRecord(id))
	}
	for key := range t.progress {
		t.touch(key.record())
	}
	for i := range t.seen.pages {
		t.touch(seenRecord(t.seen.first + i))
	}
}

// Save hands write what has changed since the last call that succeeded.
func (t *Twin) Save(write func(Changes) error) error {
	t.touch(headKey)
	c := Changes{Whole: t.whole, Records: make([]Record, 0, len(t.dirty)), Revisions: t.revisions, Archived: t.archived}
	scratch := new(savedResource)
	for key := range t.dirty {
		value, err := t.encode(key, scratch)
		if err != nil {
			return err
		}
		c.Records = append(c.Records, Record{key.kind + "/" + key.id, value})
	}
	slices.SortFunc(c.Records, func(a, b Record) int { return cmp.Compare(a.Key, b.Key) })
	if err := write(c); err != nil {
		return err
	}
	t.unsaved = unsaved{}
	return nil
}

func (t *Twin) encode(key recordKey, scratch *savedResource) ([]byte, error) {
	switch key.kind {
	case plantKey.kind:
		return t.given.Plant.MarshalJSON()
	case headKey.kind:
		return codec.Marshal(t.saved()), nil
	case listedKey.kind:
		return codec.Marshal(t.listedSince), nil
	case eventsKey.kind:
		return codec.Marshal(t.events), nil
	case refusalsKey.kind:
		return codec.Marshal(t.refusals), nil
	case notesKey.kind:
		return codec.Marshal(t.notes), nil
	case editsKey.kind:
		return codec.Marshal(t.edits), nil
	case profilesKey.kind:
		return codec.Marshal(t.profiles), nil
	case booksKey.kind:
		return codec.Marshal(t.books), nil
	case ledgerKind:
		if page, _ := strconv.ParseInt(key.id, 10, 64); t.books.Pages[page] != nil {
			return codec.Marshal(t.books.Pages[page]), nil
		}
	case seenKind:
		if page, _ := strconv.Atoi(key.id); page >= t.seen.first && page < t.seen.first+len(t.seen.pages) {
			return codec.Marshal(t.seen.pages[page-t.seen.first]), nil
		}
	case actionsKind:
		if page := t.trail.page(key.id); page != nil {
			return codec.Marshal(page), nil
		}
	case orderKind:
		if state := t.orders[key.id]; state != nil {
			saved, err := state.saved(t.timebase())
			return codec.Marshal(saved), err
		}
	case pinsKind:
		if pins := t.pins[key.id]; pins != nil {
			return codec.Marshal(convert(pins, pinEdit.saved)), nil
		}
	case tapsKind:
		if taps := t.taps[key.id]; taps != nil {
			return codec.Marshal(taps), nil
		}
	case operationKind:
		if p := t.progress[key.operation()]; p != nil {
			return codec.Marshal(p.saved()), nil
		}
	default:
		id := plant.Resource{Kind: plant.Kind(key.kind), ID: key.id}
		if r := cmp.Or(t.resources[id], t.retired[id]); r != nil {
			scratch.set(r)
			return codec.Marshal(scratch), nil
		}
	}
	return nil, nil
}

// Restore returns the twin that saved these records, with its last revision or nil.
func Restore(records []Record, schedule *plant.Schedule) (*Twin, error) {
	t := New()
	if len(records) == 0 {
		return t, nil
	}
	if i := slices.IndexFunc(records, func(r Record) bool { return r.Key == plantKey.kind+"/" }); i >= 0 {
		p := new(plant.Plant)
		if err := p.UnmarshalJSON(records[i].Value); err != nil {
			return nil, fmt.Errorf("the saved plant: %w", err)
		}
		t.given, t.schedule = plant.NewIndex(p), schedule
		t.listResources()
	}
	pages := map[int][]uint64{}
	t.books.Pages = map[int64][]ledger.Cell{}
	for _, r := range records {
		kind, id, _ := strings.Cut(r.Key, "/")
		if err := t.decode(recordKey{kind, id}, r.Value, pages); err != nil {
			return nil, fmt.Errorf("record %q: %w", r.Key, err)
		}
	}
	for i, number := range slices.Sorted(maps.Keys(pages)) {
		t.seen.first = number - i
		t.seen.pages = append(t.seen.pages, pages[number])
	}
	t.seen.index() // now, and not while the first reading waits
	t.unsaved = unsaved{}
	t.reopenBooks()
	return t, nil
}

// decode reads a record of either format. A kind of record that format 1 lacks needs only codec.Unmarshal.
func (t *Twin) decode(key recordKey, data []byte, pages map[int][]uint64) (err error) {
	switch key.kind {
	case plantKey.kind:
	case headKey.kind:
		saved, err := codec.Decode(data, format1Head)
		t.head = saved.restore()
		return err
	case listedKey.kind:
		t.listedSince, err = codec.Decode(data, format1.JSON[map[string]plant.Time])
	case eventsKey.kind:
		t.events, err = codec.Decode(data, format1.JSON[[]Event])
	case refusalsKey.kind:
		t.refusals, err = codec.Decode(data, format1.JSON[[]Refusal])
	case notesKey.kind:
		return codec.Unmarshal(data, &t.notes)
	case editsKey.kind:
		return codec.Unmarshal(data, &t.edits)
	case profilesKey.kind:
		return codec.Unmarshal(data, &t.profiles)
	case booksKey.kind:
		return codec.Unmarshal(data, &t.books)
	case ledgerKind:
		var cells []ledger.Cell
		page, _ := strconv.ParseInt(key.id, 10, 64)
		err = codec.Unmarshal(data, &cells)
		t.books.Pages[page] = cells
	case seenKind:
		number, _ := strconv.Atoi(key.id)
		pages[number], err = codec.Decode(data, format1Page)
	case actionsKind:
		var page []Action
		if err := codec.Unmarshal(data, &page); err != nil {
			return err
		}
		return t.trail.restore(key.id, page)
	case orderKind:
		saved, err := codec.Decode(data, format1Order)
		if err == nil {
			t.orders[key.id], err = saved.restore(t.timebase())
		}
		return err
	case pinsKind:
		saved, err := codec.Decode(data, format1Pins)
		t.pins[key.id] = convert(saved, savedPin.restore)
		return err
	case tapsKind:
		var taps []tap
		err = codec.Unmarshal(data, &taps)
		put(&t.taps, key.id, taps)
	case operationKind:
		saved, err := codec.Decode(data, format1Progress)
		t.progress[key.operation()] = saved.restore()
		return err
	default:
		id := plant.Resource{Kind: plant.Kind(key.kind), ID: key.id}
		if !slices.Contains([]plant.Kind{plant.KindMachine, plant.KindWorker, plant.KindMold}, id.Kind) || t.given == nil {
			return errors.New("it is not in the saved plant")
		}
		r := t.resources[id]
		if r == nil {
			r = &resource{Resource: id}
			t.retired[id] = r
		}
		saved, err := codec.Decode(data, format1Resource)
		saved.restore(r)
		return err
	}
	return err
}
