package planner

import "time"

const (
	// The planner searches in the background once it has had nothing to do for leastRest.
	// Each such search that wins nothing doubles the rest, up to mostRest.
	leastRest = 30 * time.Second
	mostRest  = 30 * time.Minute
	// backgroundFactor is how many times longer than an event's search one in the background may take.
	backgroundFactor = 5
)

// quiet decides when the planner may search although no event asks for it.
type quiet struct {
	least   time.Duration
	length  time.Duration // of the present rest
	since   time.Time
	decided bool // a person has chosen or kept the revision in force
	rounds  int  // searches so far; each gets another seed
}

// restart begins the shortest rest, as after an event.
func (q *quiet) restart() {
	q.decided = false
	q.rest(false)
}

// rest begins a rest after a search, and a longer one if that was in vain.
func (q *quiet) rest(longer bool) {
	q.since = time.Now()
	if q.length = min(2*q.length, mostRest); !longer || q.length == 0 {
		q.length = q.least
	}
}

// wantImprovement asks for a search in the background, if the planner has rested and no person has the last word.
func (p *Planner) wantImprovement() {
	q := &p.quiet
	idle := p.wanted == nil && p.running == nil && p.Proposal() == nil
	if p.Improve && idle && !q.decided && q.length > 0 && time.Since(q.since) >= q.length && p.look().Schedule != nil {
		q.rounds++
		q.since = time.Now()
		p.wanted = &search{cause: because("a better plan was found while the plant was quiet"), background: true, tries: q.rounds}
	}
}
