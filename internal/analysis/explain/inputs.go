package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"takt/internal/core/materials"
	"takt/twin/plant"
)

// takesOver returns from when a row accounts for its order's time: the end of the row before, or the moment
// at which that has made the first batch. For an order's first row it is the plant's start.
func (p *Plan) takesOver(row *plant.Row) plant.Time {
	previous := p.previous(row)
	if previous == nil {
		return 0
	}
	begins := p.hours.Clock(row).RunBegins()
	op := p.Index.Operation(row.Order, row.Operation)
	if op != nil && op.Transfer > 0 && begins < previous.End+max(op.MinWait, p.hop(previous, row)) {
		return min(p.made(previous, op.Transfer), begins)
	}
	return min(previous.End, begins)
}

// made returns when a row has made so many units.
func (p *Plan) made(row *plant.Row, units float64) plant.Time {
	all := p.Quantity(row)
	if m, _ := p.Index.Machine(row.Machine); units >= all || m != nil && m.Batch != nil {
		return row.End
	}
	clock := p.hours.Clock(row)
	_, run := clock.Worked()
	return min(clock.Running().Finish(row.SetupEnd, plant.Work(float64(run)*units/all).Round()), row.End)
}

// hop returns how long an order travels between two of its rows.
func (p *Plan) hop(from, to *plant.Row) plant.Time {
	if order := p.Index.Order(to.Order); order != nil {
		route, _ := p.Index.Hop(order, from.Machine, to.Machine)
		return route.Time
	}
	return 0
}

// claimInputs claims the time in which a ledger's row lacks the order itself, an order that it follows, or a material.
func (p *Plan) claimInputs(l *ledger) {
	row := l.row
	order, op := p.Index.Order(row.Order), p.Index.Operation(row.Order, row.Operation)
	if op == nil {
		return
	}
	if previous := p.previous(row); previous != nil {
		from := p.takesOver(row)
		l.claim(piece{cause: Transfer, by: previous, text: "is set up, and waits for " + previous.Operation}, plant.Span{To: from})
		l.claim(piece{cause: Transport, place: row.Machine}, plant.Span{To: from + p.hop(previous, row)})
		l.claim(piece{cause: Rest, text: "rests after " + previous.Operation}, plant.Span{To: from + op.MinWait})
	} else {
		l.claim(piece{cause: Release}, plant.Span{To: order.Release})
		if id, done := p.lastAwaited(order); id != "" {
			l.claim(piece{cause: After, place: id, by: p.last(id)}, plant.Span{To: done})
		}
	}
	p.claimSupplies(l, row.Order, row.Operation, op)
}

// claimSupplies gives the time until all that is pegged to an operation is there to the supply that comes last.
// With no operation it is about what serves the order itself.
func (p *Plan) claimSupplies(l *ledger, order, operation string, op *plant.Operation) {
	var last piece
	for _, peg := range p.pegs[order] {
		if peg.Operation != operation {
			continue
		}
		if wait := p.supply(peg, l.row, op); wait.To > last.To {
			last = wait
		}
	}
	l.claim(last, last.Span)
}

// supply returns the wait of a row, which may be nil, for one peg.
func (p *Plan) supply(peg plant.Peg, row *plant.Row, op *plant.Operation) piece {
	wait, site := piece{cause: Material, place: peg.From, text: fmt.Sprintf("waits for %s from %s", peg.Item, peg.From)}, peg.Site
	switch receipt := p.Index.Receipt(peg.From); {
	case peg.From == plant.FromStock:
		wait.text = fmt.Sprintf("%s is on the way from %s", peg.Item, site)
	case peg.From == plant.FromShortage:
		wait.text = fmt.Sprintf("waits for %s, which is short and has yet to be bought", peg.Item)
		if i := slices.IndexFunc(p.Schedule.Shortages, func(s plant.Shortage) bool { return s.Item == peg.Item }); i >= 0 {
			wait.To = p.Schedule.Shortages[i].Arrives
		}
	case receipt != nil:
		wait.To, wait.text = receipt.Arrives, fmt.Sprintf("waits for %s, which brings %s", peg.From, peg.Item)
	default:
		if wait.by = p.producer(peg); wait.by == nil {
			return piece{}
		}
		wait.To = wait.by.End
		if batch := batchOf(op, peg.Item); batch > 0 {
			wait.To = p.made(wait.by, batch)
		}
		if _, at := p.Index.Machine(wait.by.Machine); at != nil {
			site = at.ID
		}
	}
	if row != nil {
		if _, to := p.Index.Machine(row.Machine); to != nil && site != to.ID {
			wait.To += cmp.Or(p.Index.Route(site, to.ID), &plant.Route{}).Time
		}
	}
	return wait
}

// producer returns the row that makes what a peg takes from an order, or nil.
func (p *Plan) producer(peg plant.Peg) *plant.Row {
	op := materials.Producer(p.Index, peg)
	for _, row := range slices.Backward(p.rows[peg.From]) {
		if op != nil && row.Operation == op.ID {
			return row
		}
	}
	return nil
}

// batchOf returns in what batches an operation, which may be nil, takes an item. 0 means all at once.
func batchOf(op *plant.Operation, item string) float64 {
	if op != nil {
		if i := slices.IndexFunc(op.Uses, func(use plant.Use) bool { return use.Item == item }); i >= 0 {
			return op.Uses[i].Transfer
		}
	}
	return 0
}

// fedInBatches returns the wait of a row that runs while what feeds it is still being made, and so must start late enough for every batch.
func (p *Plan) fedInBatches(row *plant.Row) (piece, bool) {
	op, begins := p.Index.Operation(row.Order, row.Operation), p.hours.Clock(row).RunBegins()
	const text = "starts late enough for every batch from "
	if previous := p.previous(row); op != nil && op.Transfer > 0 && previous != nil && previous.End+max(op.MinWait, p.hop(previous, row)) > begins {
		return piece{cause: Transfer, text: text + previous.Operation}, true
	}
	for _, peg := range p.pegs[row.Order] {
		if peg.Operation == row.Operation && batchOf(op, peg.Item) > 0 {
			if whole := p.supply(peg, row, nil); whole.by != nil && whole.To > begins {
				return piece{cause: Transfer, by: whole.by, text: text + peg.From}, true
			}
		}
	}
	return piece{}, false
}

// sources names the supplies that serve an order itself.
func (p *Plan) sources(order string) string {
	var names []string
	for _, peg := range p.pegs[order] {
		if !slices.Contains(names, peg.From) {
			names = append(names, peg.From)
		}
	}
	return strings.Join(names, ", ")
}
