package simulators

import (
	"math"
	"slices"
	"sort"

	"takt/twin/plant"
	"takt/twin/reading"
)

// input is something that a job's run takes from other work or from a receipt.
type input struct {
	from    operationID
	site    string // of that operation
	receipt *receipt

	travel   plant.Time
	rest     plant.Time // the least time from being made to being taken, travel included
	material bool       // the job's setup need not wait for it

	// A run that takes it in batches takes perUnit of it for each unit, from what it has taken so far of other supplies.
	// Its share of the supplier's output is quantity units, which follow those that others get.
	batch, perUnit, after, quantity, others float64
}

// receipt is a purchase on its way.
type receipt struct {
	arrives          plant.Time
	delayed, arrived bool // by the scenario; as the floor has reported
	reports          bool
}

// output records when an operation made its units.
type output struct {
	job       *job    // that makes them, or did last
	before    float64 // the units that were made before the floor began
	units     float64 // made since
	stretches []stretch
}

// stretch is a time of work at one speed, and the units made at its ends.
type stretch struct {
	plant.Span
	first, last float64
}

func (s stretch) speed() float64 { return (s.last - s.first) / float64(s.To-s.From) }

func (f *Floor) output(j *job) *output {
	if f.outputs[j.operationID] == nil {
		f.outputs[j.operationID] = &output{before: j.made()}
	}
	return f.outputs[j.operationID]
}

func (o *output) add(span plant.Span, first, last float64) {
	next := stretch{span, first, last}
	if n := len(o.stretches) - 1; n >= 0 && o.stretches[n].To == span.From && math.Abs(o.stretches[n].speed()/next.speed()-1) < tiny {
		o.stretches[n].To, o.stretches[n].last = span.To, last
		return
	}
	o.stretches = append(o.stretches, next)
}

// rounding is how much sooner than by the floor's own sums a batch may count as made, since plans round to milliseconds.
const rounding plant.Time = 3

// madeAt returns when an operation had made so many units, or will have if its work goes on. Otherwise it returns Never.
func (f *Floor) madeAt(id operationID, units float64) plant.Time {
	end, finished := f.finished[id]
	if !finished {
		end = plant.Never
	}
	o := f.outputs[id]
	switch {
	case math.IsInf(units, 1):
		return end
	case o == nil && finished: // before the floor began
		return 0
	case o == nil:
		return end
	case units <= o.before+tiny:
		return 0
	}
	if i := sort.Search(len(o.stretches), func(i int) bool { return o.stretches[i].last >= units-tiny }); i < len(o.stretches) {
		s := o.stretches[i]
		return s.From + plant.Time(max(units-s.first, 0)/s.speed()) - rounding
	}
	if j := o.job; j != nil && j.working && j.setup == 0 && j.length > 0 && j.machine.capacity == 0 {
		return f.now + min(j.untilMade(units), j.left) - rounding
	}
	return end
}

// ready returns when the input was made that a job takes next. It has the floor stop when the job will need more.
// For what comes from a site that others simulate, the floor has only the plan to go by.
func (f *Floor) ready(j *job, in *input) plant.Time {
	switch {
	case in.receipt != nil:
		return in.receipt.arrives
	case !f.plays(in.site):
		return 0
	case in.batch == 0:
		return f.madeAt(in.from, math.Inf(1))
	case j.length == 0 || j.machine.capacity > 0: // it takes all its batches at once
		return f.madeAt(in.from, in.others+in.quantity)
	}
	taken := j.made()*in.perUnit - in.after
	needed := min((math.Floor(taken/in.batch+tiny)+1)*in.batch, in.quantity)
	if taken < -tiny {
		needed = 0
	}
	if needed < in.quantity {
		f.stopAt(f.now + j.untilMade((in.after+needed)/in.perUnit))
	}
	if needed == 0 {
		return 0
	}
	return f.madeAt(in.from, in.others+needed)
}

// arrived reports whether a job's setup may begin: its order, or the first batch of it, has come to the machine.
// One that starts before all its inputs are made leaves its mold to the work that is planned before it, which may be making them.
func (f *Floor) arrived(j *job) bool {
	if _, done := f.finished[j.operationID]; done {
		return true
	}
	if j.resumes != nil && !j.resumes.ended && f.jobs[j.resumes.part] == j.resumes {
		return false
	}
	for i := range j.inputs {
		in := &j.inputs[i]
		if ahead := in.material || j.machine.setupAhead && in.from.order == j.order; !ahead && !f.reached(f.ready(j, in)+in.travel) {
			return false
		}
		if _, made := f.finished[in.from]; !made && in.receipt == nil && j.mold != nil && j.row.End > j.row.Start && f.awaited(j.mold, j.row.Start) {
			return false
		}
	}
	return true
}

// supplied reports whether a job's run has what it takes next.
func (f *Floor) supplied(j *job) bool {
	if _, done := f.finished[j.operationID]; done {
		return true
	}
	for i := range j.inputs {
		if in := &j.inputs[i]; !f.reached(f.ready(j, in) + max(in.travel, in.rest)) {
			return false
		}
	}
	return true
}

// noteLongWait says so if a run begins later after the operation before than its max_wait allows.
func (f *Floor) noteLongWait(j *job) {
	for _, in := range j.inputs {
		if end, made := f.finished[in.from]; made && j.recipe.MaxWait != nil && !in.material && in.from.order == j.order && j.before == 0 {
			if over := f.now - end - j.site.length(*j.recipe.MaxWait); over > rounding {
				f.say("%s/%s has waited %s longer than it may", j.order, j.operation, over)
			}
		}
	}
}

// inputsOf returns what a job takes: the operation before it, the orders that it comes after, and its materials.
// Before is the job of the operation before it at its own site, which handovers may leave out.
func (f *Floor) inputsOf(j, before *job, handovers []reading.Handover, start plant.Time) (inputs []input) {
	s := j.site
	ownOrder := func(h reading.Handover) bool { return h.FromOrder == j.order }
	if before != nil && !slices.ContainsFunc(handovers, ownOrder) {
		handovers = append(slices.Clip(handovers), reading.Handover{FromSite: s.id, FromOrder: j.order, FromOperation: before.operation})
	}
	for _, h := range handovers {
		in := input{from: operationID{h.FromOrder, h.FromOperation}, site: h.FromSite, travel: s.length(h.Time)}
		if ownOrder(h) {
			in.rest, in.batch, in.perUnit, in.quantity = s.length(j.recipe.MinWait), j.recipe.Transfer, 1, j.quantity
		}
		inputs = append(inputs, in)
	}
	for _, supply := range j.recipe.Supplies {
		in := input{
			from: operationID{supply.FromOrder, supply.FromOperation}, site: supply.FromSite, travel: s.length(supply.Time), material: true,
			batch: supply.Transfer, perUnit: supply.PerUnit, after: supply.After, quantity: supply.Quantity, others: supply.Others,
		}
		if supply.Receipt != "" {
			in.receipt = f.expect(supply.Receipt, start+s.length(supply.Arrives))
			in.receipt.reports = in.receipt.reports || s.reports
		}
		inputs = append(inputs, in)
	}
	return inputs
}

// expect returns a receipt, which comes when a plan says unless the scenario has delayed it.
func (f *Floor) expect(id string, arrives plant.Time) *receipt {
	r := f.receipts[id]
	if r == nil {
		r = &receipt{arrived: arrives < f.began}
		f.receipts[id], f.expected = r, append(f.expected, id)
	}
	if !r.delayed {
		r.arrives = arrives
	}
	return r
}

// receiveGoods reports the receipts that arrive for sites that report progress.
func (f *Floor) receiveGoods() {
	f.expected = slices.DeleteFunc(f.expected, func(id string) bool {
		r := f.receipts[id]
		if r.reports && !r.arrived && f.reached(r.arrives) {
			r.arrived = true
			f.send(reading.Address{Source: orderSource, Kind: reading.Receipt, ID: id}, payload{"state": "arrived"})
		}
		return r.arrived
	})
}

// delayReceipt holds up a receipt that is still on its way, and announces its new date.
func (f *Floor) delayReceipt(id string, by plant.Time) {
	if r := f.receipts[id]; r.arrives > f.now {
		r.arrives, r.delayed = r.arrives+by, true
		f.send(reading.Address{Source: orderSource, Kind: reading.Receipt, ID: id}, payload{"arrives": date(r.arrives)})
		f.say("%s comes %s later", id, by)
	}
}
