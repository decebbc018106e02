package twin

import (
	"os"
	"reflect"
	"testing"
	"time"

	"takt/twin/internal/codec"
	"takt/twin/internal/format1"
	"takt/twin/plant"
	"takt/twin/reading"
)

// The first release wrote the files in testdata/format-1 from the values below, which use every field that it had.

func readsAs[T any](t *testing.T, name string, read func(*format1.Reader) T, want T) {
	t.Helper()
	data, err := os.ReadFile("testdata/format-1/" + name)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := codec.Decode(data, read); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s reads as\n%+v, and not as\n%+v: %v", name, got, want, err)
	}
	if _, err := codec.Decode(data[:len(data)-1], read); err == nil {
		t.Errorf("%s reads well when it is cut short", name)
	}
}

func TestRecordsOfFormat1(t *testing.T) {
	at := func(n plant.Time) *plant.Time { return &n }
	settings := Settings{DefaultRepair: 1, Tolerance: 2, MinStop: 3, ArchiveAfter: 4, OrderSources: []string{"erp"}, ReadingsClock: true}
	readsAs(t, "head", format1Head, savedHead{
		Settings: settings, Position: 500, LastEvent: 6, Now: 7, Counts: Counts{Applied: 8, Ignored: 9, Rejected: 10},
		Arrivals: 11, LastSilence: 12, LastSweep: 13,
	})
	readsAs(t, "resource", format1Resource, savedResource{
		Heard: true, LastHeard: 1, LastWord: 2, WrongClock: true, Archived: 3, SightedSeq: 4,
		Values: []savedValue{{Name: "heat", At: -5, JSON: []byte("200")}},
		Marks: savedMarks{Gaps: []plant.Time{6, 7}, Details: []savedMark{
			{Turn: 8, Repair: 9, Until: true, MinStop: 10}, {Index: 1, Up: true},
		}},
		Outage:  savedOutage{Spans: []plant.Span{{From: 11, To: 12}}, Down: true, Since: 13, Overdue: true, Changes: 14},
		Windows: []savedEdit{{At: 15, Spans: []plant.Span{}}}, Downtimes: []savedEdit{{At: 16, Spans: []plant.Span{{From: 17, To: 18}}}},
		Sighting: &Sighting{Mold: "m", At: 19, Site: "s", From: "f", To: "t", ETA: at(20)},
		Fix:      &reading.Fix{Lat: 48.1, Lon: 11.5, Accuracy: 25},
		Origin:   &savedOrigin{Mold: "m", Family: "red", Site: "s", Since: 21},
	})
	readsAs(t, "progress", format1Progress, savedProgress{
		Seq: 128, Notes: []savedBooking{{At: 1, State: reading.Started, Machine: "m", Named: true, Done: new(2.5)}},
		Parts: []Report{{Order: "A", Operation: "cut", Part: 3, Machine: "m", Start: at(4), End: at(5), Stopped: true, Done: 6, CountedAt: at(7)}},
	})
	readsAs(t, "pins", format1Pins, []savedPin{{Pin: plant.Pin{Operation: "cut", Machine: "m", Start: at(1)}, At: 2}})
	readsAs(t, "order", format1Order, savedOrder{At: 1, Since: 2, Number: 3, Cancelled: true, Order: []byte(`{"id":"A"}`)})
	readsAs(t, "entry", format1Entry, savedEntry{
		Legacy: true, At: 1, Settings: &settings, Plant: []byte("{}"), Revision: &savedRevision{Number: 2, Base: 3, Changes: []byte{4}},
		Messages: []savedMessage{{Topic: "t", Payload: []byte("down"), Retained: true}, {Topic: "u", Mapped: true, Refusal: "no"}},
	})
}

func TestRevisionsOfFormat1(t *testing.T) {
	first := plant.Schedule{
		Timebase: plant.Timebase{Start: time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC), Zone: time.UTC, Unit: plant.Hour},
		Revision: 1, Solver: "auto", Reason: "why", Now: 2, Moved: 3, BasedOn: 4, Changes: &plant.Changes{Shifted: 5}, Bound: new(6.5),
		KPIs:   plant.Figures{Makespan: 7, Cost: 8, Quality: 9, Tardiness: 10, Profit: 11},
		Orders: []plant.Outcome{{Order: "A", Done: 12, Late: 13}},
		Operations: []plant.Row{{
			Order: "A", Operation: "cut", Part: 1, Quantity: 14, Stopped: true, Machine: "m", Worker: "w", Mold: "d", Family: "red",
			Start: 15, SetupEnd: 20, End: 40, SetupTime: 4, RunTime: 16, Pauses: []plant.Span{{From: 21, To: 25}}, State: plant.Done,
		}, {Order: "A", Operation: "pack", Start: 50, SetupEnd: 51, End: 60, Reported: true}, {Order: "B", Operation: "cut"}},
		Moves:       []plant.Move{{Mold: "d", From: "f", To: "t", Depart: 17, Arrive: 18, Observed: true}},
		Deliveries:  []plant.Delivery{{Order: "A", Via: "v", Leave: 19, Arrive: 22}},
		Downtimes:   []plant.Downtime{{Resource: plant.Resource{Kind: plant.KindMold, ID: "d"}, Span: plant.Span{From: 23, To: 24}}},
		Unscheduled: []plant.Unscheduled{{Order: "C", Reason: "no mold"}},
	}
	second := first
	second.Revision, second.Orders = 2, []plant.Outcome{{Order: "A", Done: 30, Late: 31}}
	second.Operations = []plant.Row{
		{Order: "B", Operation: "cut", Machine: "n"}, first.Operations[0],
		{Order: "A", Operation: "pack", Start: 55, SetupEnd: 58, End: 61, Reported: true, State: plant.Running},
	}
	second.Front = []*plant.Schedule{&first}
	readsAs(t, "revision-1", func(r *format1.Reader) plant.Schedule { return r.Schedule(nil) }, first)
	readsAs(t, "revision-2", func(r *format1.Reader) plant.Schedule { return r.Schedule(&first) }, second)
	if got := signature(&first); got != 7467568077 {
		t.Errorf("the signature is %d, so the revisions in older logs no longer follow each other", got)
	}
}
