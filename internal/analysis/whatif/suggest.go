package whatif

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"takt/internal/analysis/explain"
	"takt/internal/analysis/load"
	"takt/twin/plant"
)

// How many additions are suggested at most: of resources, and of overtime.
const (
	suggestedResources = 6
	suggestedOvertime  = 2
)

// likeliest returns the additions that go with the bottlenecks of a plan, the most promising first.
func likeliest(plan *explain.Plan, now plant.Time) []Addition {
	var resources, overtime []Addition
	for _, b := range load.Rank(plan, now).Bottlenecks {
		kind := map[plant.Kind]Kind{plant.KindWorker: Member, explain.KindPool: Member, plant.KindMold: Mold}[b.Kind]
		resources = append(resources, Addition{Kind: cmp.Or(kind, Machine), Of: cmp.Or(b.Worst, b.ID)})
		for _, a := range overtimeFor(plan, &b, now) {
			// Overtime at one time is one suggestion: it opens all that the bottlenecks need then.
			if i := slices.IndexFunc(overtime, func(other Addition) bool { return other.From == a.From }); i < 0 {
				overtime = append(overtime, a)
			} else if len(resources) <= suggestedResources {
				overtime[i].Calendars = append(overtime[i].Calendars, a.Calendars...)
			}
		}
	}
	resources, overtime = resources[:min(len(resources), suggestedResources)], overtime[:min(len(overtime), suggestedOvertime)]
	var mixed []Addition
	for i := range max(len(resources), len(overtime)) {
		for _, list := range [][]Addition{resources, overtime} {
			mixed = append(mixed, list[min(i, len(list)):min(i+1, len(list))]...)
		}
	}
	return mixed
}

// The overtime that is suggested for a night, and the shortest time off that is more than a break.
const (
	longerDay    = 2 * plant.Hour
	shortestRest = 4 * plant.Hour
)

// overtimeFor returns overtime in the times off that cost a bottleneck most: a shift on a day off, or else a longer day.
func overtimeFor(plan *explain.Plan, b *load.Bottleneck, now plant.Time) (overtime []Addition) {
	p, ahead := plan.Index.Plant, plant.Span{From: now, To: plan.Extent().To}
	for _, rest := range b.Rests {
		ids := calendarsOf(plan, rest.Row)
		calendars, err := chosenCalendars(p, ids)
		if len(ids) == 0 || err != nil {
			continue
		}
		off, found := timeOff(plan, ids, rest.Span, ahead)
		if !found {
			continue
		}
		span := plant.Span{From: off.From, To: off.From + longerDay}
		for days := range 2 {
			if from := onDay(p.Timebase, off.From, days, weekBegins(calendars)); from >= off.From && from+usualShift <= off.To {
				span = plant.Span{From: from, To: from + usualShift}
				break
			}
		}
		a := Addition{Kind: Overtime, Calendars: ids, From: p.Date(span.From).Format(time.RFC3339Nano), To: (span.To - span.From).String()}
		if !slices.ContainsFunc(overtime, func(other Addition) bool { return other.From == a.From }) {
			if overtime = append(overtime, a); len(overtime) == suggestedOvertime {
				break
			}
		}
	}
	return overtime
}

// timeOff returns the whole of the time off shift in which a rest begins, by the first of some calendars that has one then.
func timeOff(plan *explain.Plan, calendars []string, rest, ahead plant.Span) (plant.Span, bool) {
	for _, id := range calendars {
		for _, off := range plant.GapsWithin(plan.Index.Shifts(id), ahead) {
			if off.From <= rest.From && rest.From < off.To && off.To-off.From >= shortestRest {
				return off, true
			}
		}
	}
	return plant.Span{}, false
}

// calendarsOf returns the calendars that must be open for a row to go on: those of its machine, its worker and its pools.
// Of a pool's members, the largest crew is enough.
func calendarsOf(plan *explain.Plan, row *plant.Row) (ids []string) {
	for r := range row.Resources() {
		ids = append(ids, plan.Hours(r).Calendar)
	}
	for _, need := range plan.Index.Needs(row) {
		pool := plan.Index.Pool(need.Pool)
		crews := map[string]int{pool.Calendar: 0}
		for _, id := range pool.Members {
			crews[plan.Hours(plant.Resource{Kind: plant.KindWorker, ID: id}).Calendar]++
		}
		ids = append(ids, slices.MaxFunc(slices.Sorted(maps.Keys(crews)), func(a, b string) int { return cmp.Compare(crews[a], crews[b]) }))
	}
	return slices.DeleteFunc(ids, func(id string) bool { return id == "" })
}
