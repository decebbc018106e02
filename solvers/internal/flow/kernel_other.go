//go:build !amd64 || purego

package flow

func fitPlaces(out []Tick, heads, tails table, times []Tick) { fitPlacesGo(out, heads, tails, times) }
func advancePlaces(lanes []Tick, heads table, times []Tick)  { advancePlacesGo(lanes, heads, times) }
func fitJobs(out, head, tail []Tick, times table)            { fitJobsGo(out, head, tail, times) }
func appendJobs(out, head []Tick, times table)               { appendJobsGo(out, head, times) }
func join(out []Tick, ends table, other []Tick)              { joinGo(out, ends, other) }
func below(set Set, values []Tick, limit Tick)               { belowGo(set, values, limit) }
