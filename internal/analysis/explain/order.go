package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"takt/twin/plant"
)

// Explanation says why an order ends when it does, or why it has no place.
type Explanation struct {
	Order   string `json:"order"`
	Summary string `json:"summary"`
	// Steps account for every moment from the plant's start until the order is done, and for each once:
	// where two operations overlap, the first counts until it hands over its first batch.
	// Of an unscheduled order they are the chain of reasons, and take no time.
	Steps []Step `json:"steps" doc:"What the order's time goes to, from the plant's start until it is done"`
	// Upstream are the stoppages that held up the work ahead of the order, the longest first.
	Upstream []Step `json:"upstream" doc:"Stoppages that held up the work which this order waits for"`
}

// Step is the time that one cause takes at one operation. Times are in the plant's unit.
type Step struct {
	Cause     Cause    `json:"cause"`
	Text      string   `json:"text"`
	Order     string   `json:"order"`
	Operation string   `json:"operation,omitempty"`
	Resource  string   `json:"resource,omitempty"`
	From      float64  `json:"from"`
	To        float64  `json:"to"`
	Length    float64  `json:"length" doc:"Less than to - from where other causes lie between"`
	Others    []string `json:"others,omitempty" doc:"The orders in the way"`
}

// Explain explains an order that has been known since a moment. Nothing is blamed for the time before that.
func (p *Plan) Explain(order string, since plant.Time) Explanation {
	if p.Unscheduled(order) {
		return p.explainUnscheduled(order)
	}
	outcome, planned := p.outcomes[order]
	if !planned {
		return Explanation{Order: order, Summary: order + " is not planned yet.", Steps: []Step{}, Upstream: []Step{}}
	}
	steps := p.timeline(order, since)
	return Explanation{Order: order, Summary: p.summary(outcome, steps), Steps: steps, Upstream: p.upstream(p.last(order), since)}
}

// Summary returns the summary of an order's explanation, and costs less than the whole.
func (p *Plan) Summary(order string) string {
	if outcome, planned := p.outcomes[order]; planned {
		return p.summary(outcome, p.timeline(order, 0))
	}
	return p.Explain(order, 0).Summary
}

func (p *Plan) timeline(order string, since plant.Time) []Step {
	steps := []Step{}
	var from plant.Time
	for _, row := range p.rows[order] {
		own := plant.Span{From: from, To: row.End}
		if next := p.Next(row); next != nil {
			own.To = max(from, p.takesOver(next))
		}
		work := clip(p.during(row), own)
		for i, part := range work {
			if part.cause == Run && own.To < row.End {
				work[i].text = part.words(nil) + " until the next operation can take over"
			}
		}
		steps = append(steps, p.group(clip(p.before(row, since), own), order)...)
		steps = append(steps, p.group(work, order)...)
		from = own.To
	}
	return append(steps, p.group(p.afterwards(order, p.last(order), since), order)...)
}

// clip cuts pieces down to a span.
func clip(pieces []piece, to plant.Span) (inside []piece) {
	for _, part := range pieces {
		if part.From, part.To = max(part.From, to.From), min(part.To, to.To); part.From < part.To {
			inside = append(inside, part)
		}
	}
	return inside
}

// group joins the pieces that have one cause, and puts the steps in order of their end.
func (p *Plan) group(pieces []piece, order string) []Step {
	type key struct {
		cause                 Cause
		resource              plant.Resource
		place, text, onBehalf string
		behind                bool
	}
	var keys []key
	groups := map[key][]piece{}
	for _, part := range pieces {
		k := key{part.cause, part.resource, part.place, part.text, part.onBehalf, part.cause == Held && part.by != nil}
		if groups[k] == nil {
			keys = append(keys, k)
		}
		groups[k] = append(groups[k], part)
	}
	steps := make([]Step, 0, len(keys))
	for _, k := range keys {
		steps = append(steps, p.step(groups[k], order))
	}
	slices.SortStableFunc(steps, func(a, b Step) int { return cmp.Compare(a.To, b.To) })
	return steps
}

// step joins pieces of one cause, which are in order of time.
func (p *Plan) step(pieces []piece, order string) Step {
	first, units := pieces[0], p.Schedule.Units
	last := pieces[len(pieces)-1]
	step := Step{Cause: first.cause, Order: order, Resource: first.resource.ID, From: units(first.From), To: units(last.To)}
	if first.row != nil {
		step.Order, step.Operation = first.row.Order, first.row.Operation
	}
	var sum plant.Time
	seen := map[string]bool{}
	for _, part := range pieces {
		sum += part.To - part.From
		if part.by != nil && !seen[part.by.Order] {
			seen[part.by.Order] = true
			step.Others = append(step.Others, part.by.Order)
		}
	}
	step.Length, step.Text = units(sum), first.words(step.Others)
	if first.onBehalf != "" {
		step.Text = "waits for " + first.onBehalf + ": " + step.Text
	}
	return step
}

// words says what a piece's time goes to.
func (part piece) words(others []string) string {
	if part.text != "" {
		return part.text
	}
	id, who := part.resource.ID, named(others)
	switch part.cause {
	case Release:
		return "not released yet"
	case After:
		return "waits until " + part.place + " is done"
	case Transport:
		return "on the way to " + part.place
	case Down:
		if part.resource.Kind == plant.KindWorker {
			return id + " is absent"
		}
		return id + " is down"
	case Maintenance:
		return id + " has a planned downtime"
	case OffShift:
		return id + " is off shift"
	case NoWindow:
		return id + " offers no window"
	case ShortWindow:
		return "what is left of the window of " + id + " is not enough"
	case MoldAway:
		return id + " is on the road to " + part.place
	case Blocked:
		return id + " is blocked by " + who
	case Busy:
		if part.resource.Kind == plant.KindMold {
			return id + " is in use for " + who
		}
		return id + " is busy with " + who
	case Pinned:
		return "pinned to a later start"
	case Setup:
		return "setup on " + id
	case Run:
		return "runs on " + id
	case Warehouse:
		return "stored at " + part.place + " until its period"
	case Delivery:
		return "shipped to " + part.place
	case Service:
		return id + " is being serviced"
	}
	if who == "" {
		return "keeps its planned start on " + id + ", although nothing is in its way"
	}
	return "keeps its planned turn on " + id + ", behind " + who
}

func named(orders []string) string {
	if len(orders) > 3 {
		return fmt.Sprintf("%s and %d more orders", strings.Join(orders[:2], ", "), len(orders)-2)
	}
	return strings.Join(orders, ", ")
}

func (p *Plan) summary(o plant.Outcome, steps []Step) string {
	s := p.Schedule
	text := fmt.Sprintf("%s is done %s", o.Order, s.Clock(o.Done))
	if order := p.Index.Order(o.Order); o.Late > 0 {
		text += fmt.Sprintf(", %s late", InWords(o.Late))
	} else if order != nil && order.Due != nil && *order.Due > o.Done {
		text += fmt.Sprintf(", with %s to spare", InWords(*order.Due-o.Done))
	}
	text += "."
	if len(p.rows[o.Order]) == 0 && len(p.pegs[o.Order]) > 0 {
		text += " Nothing is made for it: it is served from " + p.sources(o.Order) + "."
	}
	for _, b := range s.Breaches {
		if b.Order == o.Order {
			text += fmt.Sprintf(" Its %s starts %s later than its max_wait allows.", b.Operation, InWords(b.Over))
		}
	}
	var longest, broken Step
	for _, step := range steps {
		if step.Cause == Down && step.Length > broken.Length {
			broken = step
		}
		if step.Length > longest.Length && !slices.Contains([]Cause{Release, Setup, Run, Transport, Rest, Delivery}, step.Cause) {
			longest = step
		}
	}
	if longest.Length == 0 {
		return text + " It never waits."
	}
	text += fmt.Sprintf(" Its longest wait is %s: %s.", InWords(s.FromUnits(longest.Length)), longest.Text)
	if broken.Length > 0 && longest.Cause != Down {
		text += fmt.Sprintf(" It loses %s while %s.", InWords(s.FromUnits(broken.Length)), broken.Text)
	}
	return text
}

// Rounded returns a length of time as exact as a reader cares for: a long one in minutes, a short one in seconds.
func Rounded(t plant.Time) plant.Time {
	if t < plant.Second {
		return t
	}
	grain := plant.Minute
	if t < 10*plant.Minute {
		grain = plant.Second
	}
	return (t + grain/2) / grain * grain
}

// InWords returns a rounded length of time, from two days on in days and hours.
func InWords(t plant.Time) string {
	if t < 48*plant.Hour {
		return Rounded(t).String()
	}
	hours := int64((t + plant.Hour/2) / plant.Hour)
	return strings.TrimSuffix(fmt.Sprintf("%dd %dh", hours/24, hours%24), " 0h")
}

const (
	maxChain    = 2000 // operations that upstream walks through
	maxUpstream = 5
)

// upstream walks back from a row along whatever ended last before each start, which is the chain
// that decides the row's end. It returns the stoppages that other orders met on that chain.
func (p *Plan) upstream(last *plant.Row, since plant.Time) []Step {
	if last == nil {
		return []Step{}
	}
	var met []piece
	note := func(part piece) {
		stoppage := slices.Contains([]Cause{Down, Maintenance, NoWindow, MoldAway, Pinned, Service}, part.cause)
		if purchase := part.cause == Material && part.by == nil; part.row.Order != last.Order && (stoppage || purchase) {
			met = append(met, part)
		}
	}
	seen := map[*plant.Row]bool{}
	for row := last; row != nil && !seen[row] && len(seen) < maxChain; {
		seen[row] = true
		for _, part := range slices.Backward(p.during(row)) {
			note(part)
		}
		next := p.previous(row)
		for _, part := range slices.Backward(p.before(row, since)) {
			note(part)
			if part.by != nil {
				next = p.holder(part)
				break
			}
		}
		row = next
	}
	slices.Reverse(met)
	steps := p.group(met, last.Order)
	slices.SortStableFunc(steps, func(a, b Step) int { return cmp.Compare(b.Length, a.Length) })
	return steps[:min(len(steps), maxUpstream)]
}

// holder returns the row whose timing ends a wait. An order that blocks a machine frees it by starting on the next.
func (p *Plan) holder(wait piece) *plant.Row {
	if wait.cause != Blocked {
		return wait.by
	}
	return p.Next(wait.by)
}

// explainUnscheduled follows `after` and the pegs from order to order, down to the one that has a reason of its own.
func (p *Plan) explainUnscheduled(id string) Explanation {
	e := Explanation{Order: id, Upstream: []Step{}}
	for seen := map[string]bool{}; !seen[id]; {
		seen[id] = true
		step := Step{Cause: NoPlace, Order: id, Text: p.unscheduled[id]}
		if order := p.Index.Order(id); order != nil {
			if i := slices.IndexFunc(order.After, p.Unscheduled); i >= 0 {
				id = order.After[i]
				step.Text, step.Others = "must follow "+id+", which has no place", []string{id}
			} else if i := slices.IndexFunc(p.pegs[id], func(peg plant.Peg) bool { return p.Unscheduled(peg.From) }); i >= 0 {
				peg := p.pegs[id][i]
				id = peg.From
				step.Text, step.Others = "needs "+peg.Item+" from "+id+", which has no place", []string{id}
			}
		}
		e.Steps = append(e.Steps, step)
	}
	e.Summary = fmt.Sprintf("%s has no place in the plan: %s.", e.Order, p.unscheduled[id])
	if id != e.Order {
		e.Summary = fmt.Sprintf("%s waits for %s, which has no place in the plan: %s.", e.Order, id, p.unscheduled[id])
	}
	return e
}
