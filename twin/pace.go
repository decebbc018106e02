package twin

import (
	"cmp"
	"math"
	"slices"

	"takt/twin/plant"
)

// pace is what counts have shown of the run time of a product's operation on a machine and mold.
type pace struct {
	Product, Operation, Mold string
	// Standard is the time that the counted units take by the plant, and Actual the working time that they took.
	// Older counts weigh less in both.
	Standard, Actual float64
	Factor           float64 // that plans use; 0 until it first differs from 1
}

const (
	// paceSample is the least standard time from which a pace is measured, so that the rounding to whole shots does not show.
	paceSample = 15 * plant.Minute
	// paceCaution is how much run time at the standard a pace begins with. It fades as counts come.
	paceCaution = float64(3 * plant.Hour)
	// paceMemory is the run time after which a count weighs about a third.
	paceMemory = float64(72 * plant.Hour)
	// paceRange bounds one measurement. A run that is slower still has stood, and says little of the next.
	paceRange = 2
	// paceStep is the least change that reaches the plan.
	paceStep = 0.01
	// maxPaces is how many a machine remembers.
	maxPaces = 512
)

// productOf returns what a pace calls an order's product.
func productOf(o *plant.Order) string {
	if len(o.Operations) > 0 {
		return o.ID
	}
	return o.Product
}

func (r *resource) findPace(product, operation, mold string) int {
	return slices.IndexFunc(r.paces, func(p pace) bool { return p.Product == product && p.Operation == operation && p.Mold == mold })
}

// paceOf returns the factor on the run time of a row.
func (t *Twin) paceOf(o *plant.Order, row *plant.Row) float64 {
	if r := t.resources[machineID(row.Machine)]; r != nil {
		if i := r.findPace(productOf(o), row.Operation, row.Mold); i >= 0 && r.paces[i].Factor > 0 {
			return r.paces[i].Factor
		}
	}
	return t.given.Pace(o, row.Operation, row.Machine, row.Mold)
}

// learnPace measures the pace between two counts of one part. The time up to its first count holds a setup, and is left out.
func (t *Twin) learnPace(key operation, old, next *progress) {
	is, was, c := next.last(), old.last(), &next.tally
	r := t.resources[machineID(is.Machine)]
	if is.CountedAt == nil || is.Done == was.Done || r == nil || !t.settings.LearnPace && !t.hasCounter(r.ID) {
		return
	}
	anchored := is.Part == was.Part && c.PaceDone > t.madeBefore(key, is.Part) && is.Done > was.Done && *is.CountedAt > c.PaceAt
	row := t.rowFor(is)
	if rate, ok := t.rateOf(row); ok && anchored && is.Done < t.target(key) { // a count of all units may come long after the last one
		standard := float64(rate.standard) * (is.Done - c.PaceDone)
		if standard < float64(paceSample) {
			return
		}
		actual := float64(t.clockOf(row).Running().Between(c.PaceAt, *is.CountedAt))
		t.measure(r, row, standard, min(max(actual, standard/paceRange), standard*paceRange))
	}
	c.PaceAt, c.PaceDone = *is.CountedAt, is.Done
}

func (t *Twin) measure(r *resource, row *plant.Row, standard, actual float64) {
	o := t.order(row.Order)
	p := pace{Product: productOf(o), Operation: row.Operation, Mold: row.Mold}
	if i := r.findPace(p.Product, p.Operation, p.Mold); i >= 0 {
		p = r.paces[i]
		r.paces = slices.Delete(r.paces, i, i+1)
	}
	kept := math.Exp(-standard / paceMemory)
	p.Standard, p.Actual = p.Standard*kept+standard, p.Actual*kept+actual
	given := t.given.Pace(o, row.Operation, row.Machine, row.Mold)
	caution := paceCaution * paceCaution / (paceCaution + p.Standard)
	if factor := (p.Actual + caution*given) / (p.Standard + caution); math.Abs(factor/cmp.Or(p.Factor, given)-1) >= paceStep {
		p.Factor, t.working, t.silenceDue = math.Round(factor*1000)/1000, nil, 0
	}
	if r.paces = append(r.paces, p); len(r.paces) > maxPaces {
		r.paces, t.working = r.paces[1:], nil
	}
	t.touch(r.record())
}

// paces returns those that the given plant lists, with the learned ones in their place.
func (t *Twin) paces() []plant.Pace {
	paces := without(t.given.Plant.Paces, func(p plant.Pace) bool {
		r := t.resources[machineID(p.Machine)]
		return r != nil && r.findPace(p.Product, p.Operation, p.Mold) >= 0 && r.paces[r.findPace(p.Product, p.Operation, p.Mold)].Factor > 0
	})
	paces = slices.Clip(paces)
	for _, r := range t.inOrder {
		for _, p := range r.paces {
			known := t.given.Product(p.Product) != nil || t.order(p.Product) != nil
			if p.Factor > 0 && known && (p.Mold == "" || t.given.Mold(p.Mold) != nil) {
				paces = append(paces, plant.Pace{Product: p.Product, Operation: p.Operation, Machine: r.ID, Mold: p.Mold, Factor: p.Factor})
			}
		}
	}
	return paces
}
