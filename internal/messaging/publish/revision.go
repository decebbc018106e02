package publish

import (
	"encoding/json"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"

	"takt/twin/plant"
)

// revision is a schedule with its plant. It is encoded once for both brokers.
type revision struct {
	plant    *plant.Plant
	schedule *plant.Schedule
	encoded  func() ([]byte, error)

	reports atomic.Int64 // of starts and ends, since it came into force
	mayLag  bool         // some came just before that
}

func newRevision(p *plant.Plant, s *plant.Schedule) *revision {
	whole := *s
	whole.Front = nil
	r := &revision{plant: p, schedule: s, encoded: sync.OnceValues(whole.MarshalJSON)}
	go r.encoded() //nolint:errcheck // whoever sends it gets the same error
	return r
}

// payload returns the whole schedule if it fits the limit, and else its head.
func (r *revision) payload(limit int, baseURL string) ([]byte, error) {
	data, err := r.encoded()
	if err != nil || len(data) <= limit {
		return data, err
	}
	return head(r.schedule, limit, baseURL, nil)
}

// head returns a schedule's number, cause and figures, the address of the whole, and any more keys.
// It says what changed too, if there is room for that.
func head(s *plant.Schedule, limit int, baseURL string, more map[string]any) ([]byte, error) {
	data, err := (&plant.Schedule{
		Timebase: s.Timebase, Revision: s.Revision, Solver: s.Solver, Reason: s.Reason, Now: s.Now,
		Moved: s.Moved, BasedOn: s.BasedOn, Changes: s.Changes, Bound: s.Bound, KPIs: s.KPIs, By: s.By,
	}).MarshalJSON()
	if err != nil {
		return nil, err
	}
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(data, &keys); err != nil {
		return nil, err
	}
	fields := map[string]any{"url": fmt.Sprintf("%s/api/v1/schedules/%d", baseURL, s.Revision)}
	maps.Copy(fields, more)
	for key, value := range keys {
		if string(value) != "[]" { // an empty list would say that nothing is planned
			fields[key] = value
		}
	}
	if data, err = json.Marshal(fields); err == nil && len(data) > limit && s.Changes != nil {
		fields["changes"] = plant.Changes{Before: s.Changes.Before, RightShift: s.Changes.RightShift, Shifted: s.Changes.Shifted}
		return json.Marshal(fields)
	}
	return data, err
}
