package publish

import (
	"encoding/json"
	"fmt"
	"testing"

	"takt/twin/plant"
)

func TestAFullQueueKeepsTheNewest(t *testing.T) {
	q := make(queue[int], 2)
	for n := range 5 {
		q.push(n)
	}
	if first, second := <-q, <-q; first != 3 || second != 4 {
		t.Errorf("it holds %d and %d", first, second)
	}
}

func TestAScheduleShrinksToFitItsMessage(t *testing.T) {
	s := &plant.Schedule{Revision: 7, Changes: &plant.Changes{}}
	for i := range 100 {
		order := fmt.Sprint("order-", i)
		s.Operations = append(s.Operations, plant.Row{Order: order, Operation: "cut", Machine: "saw", End: plant.Hour})
		s.Changes.Late = append(s.Changes.Late, order)
	}
	for limit, want := range map[int]string{
		1 << 20: `100 rows, 100 late, at ""`,
		4000:    `0 rows, 100 late, at "http://takt/api/v1/schedules/7"`,
		1000:    `0 rows, 0 late, at "http://takt/api/v1/schedules/7"`,
	} {
		data, err := newRevision(nil, s).payload(limit, "http://takt")
		var message struct {
			URL        string
			Operations []any
			Changes    struct{ Late []any }
		}
		if err != nil || json.Unmarshal(data, &message) != nil || len(data) > limit {
			t.Fatalf("%d bytes under a limit of %d: %v", len(data), limit, err)
		}
		if got := fmt.Sprintf("%d rows, %d late, at %q", len(message.Operations), len(message.Changes.Late), message.URL); got != want {
			t.Errorf("under %d bytes: got %s, want %s", limit, got, want)
		}
	}
}

func TestTopicsChangeWhenWorkEndsOrAMoldLeavesOrArrives(t *testing.T) {
	s := &plant.Schedule{Operations: []plant.Row{{Start: 10, End: 50}}, Moves: []plant.Move{{Depart: 20, Arrive: 70}}}
	for now, want := range map[plant.Time]plant.Time{0: 20, 20: 21, 21: 50, 50: 70, 70: plant.Never} {
		if got := nextChange(s, now); got != want {
			t.Errorf("after %d: got %d, want %d", now, got, want)
		}
	}
}

func TestTheLimitDropsOnlyForASizeThatFailsTwiceInARow(t *testing.T) {
	const kb = 1 << 10
	l := sizeLimit{configured: 900 * kb}
	for i, c := range []struct{ taken, lost, want int }{
		{0, 800 * kb, 900 * kb},
		{800 * kb, 800 * kb, 900 * kb}, // it took that size, so the connection broke for another reason
		{0, 800 * kb, 900 * kb},
		{0, 800 * kb, 511 * kb},
		{1 * kb, 200 * kb, 127 * kb}, // the head went through, and a site's part did not
		{1 * kb, 127 * kb, 63 * kb},
		{60 * kb, 0, 900 * kb},
	} {
		l.record(c.taken, true)
		l.record(c.lost, false)
		l.connectionEnded()
		if l.bytes() != c.want || (l.warning() == "") != (c.want == l.configured) {
			t.Errorf("after connection %d the limit is %d KB, with the warning %q", i, l.bytes()/kb, l.warning())
		}
	}
}
