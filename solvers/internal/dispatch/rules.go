package dispatch

import (
	"math"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
	"takt/solvers/internal/search"
)

// operationRule is one setting of the apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo, 1997), widened by
// terms for the rest of an order and for work that is still on its way. Lengths are in mean runs.
type operationRule struct {
	// The logarithm of an operation's priority falls by 1 for so much slack, and for so much lost machine time.
	slack, loss float64
	overdue     float64 // how much being late raises the priority, as a share of how much slack lowers it
	// An operation is due before its order by flow times the work that follows it, and by queueing for each operation that follows.
	flow, queueing float64
	// The priority grows with these powers of the order's late cost, and falls with these of its run and of the work that is left.
	weight, run, rest float64
	idling            float64 // how much a machine's waiting counts as lost, beside setup
	campaign          float64 // how far a setup is shared among the waiting operations that it serves
	thrift            float64 // how much longer an operation waits for another machine to spare a millisecond of work
	early             float64 // the most slack with which an operation may start, so that it leaves the pools to urgent work
	filling           float64 // how long an oven waits for more work, as a share of its run
	trip              float64 // the machine time that is as bad as a trip of a mold
	money             float64 // how much cost counts, beside time
}

// earlyInPools is where early begins in a plant with pools. Without any, work that starts early takes nothing from urgent work.
const earlyInPools = 5.0

// firstOperationRule returns a setting that did well on many drawn plants.
func firstOperationRule(n *network.Network) operationRule {
	rule := operationRule{
		slack: 5, loss: 0.15, overdue: 0.17, flow: 1.4, queueing: 2, weight: 0.8, run: 0.25, rest: 0.4,
		idling: 1.3, campaign: 0.08, thrift: 1.1, filling: 0.2, trip: 0.2, money: 1,
	}
	// Time that a machine loses holds up all its later work, so it counts for more in a long plan.
	rule.loss *= min(math.Pow(100*float64(len(n.Machines))/float64(len(n.Ops)), 0.2), 1.2)
	if rule.early = math.Inf(1); n.Has&engine.Pools != 0 && n.Weights.Makespan == 0 {
		rule.early = earlyInPools
	}
	if n.Weights.OnTardiness() == 0 { // the most work left comes first
		rule.overdue, rule.flow, rule.queueing, rule.run, rule.rest, rule.idling, rule.thrift = 1, 1, 0.1, 0.1, 0.01, 2, 1
	}
	return rule
}

// varied returns a rule that differs in a few parameters, by chance.
func (r operationRule) varied(t *search.Thread) operationRule {
	spread := 0.2 + 0.8*t.Float64()
	for _, x := range []*float64{
		&r.slack, &r.loss, &r.overdue, &r.flow, &r.queueing, &r.weight, &r.run, &r.rest,
		&r.idling, &r.campaign, &r.thrift, &r.early, &r.filling, &r.trip, &r.money,
	} {
		if t.IntN(3) == 0 {
			*x *= math.Exp(t.NormFloat64() * spread)
		}
	}
	return r
}

// orderRule is one way to dispatch whole orders.
type orderRule struct {
	pool     int     // the orders that are tried for each turn
	sites    int     // the sites that are tried for each
	hasty    bool    // it takes the machine that ends first, whatever that costs
	urgency  float64 // how many of its lead times ahead an order counts as due
	crowding float64 // the price of a machine's time, in mean late costs
	patience float64 // how much it counts that an order would end later than another
}

const (
	tryBudget = 300_000 // the modes that a first plan may try
	maxPool   = 6
	maxSites  = 8
)

// firstOrderRule tries as much as it can in some tens of milliseconds.
func firstOrderRule(p *engine.Problem) orderRule {
	modes := 1
	for i := range p.Ops {
		modes += len(p.Ops[i].Modes)
	}
	tries := max(tryBudget/modes, 1)
	sites := min(len(p.Sites), tries, maxSites)
	return orderRule{pool: min(tries/sites, maxPool), sites: sites, urgency: 1, crowding: 2, patience: 1}
}

// varied returns a rule that differs a little, by chance.
func (r orderRule) varied(t *search.Thread, largestPool int) orderRule {
	if t.IntN(3) == 0 {
		r.hasty = !r.hasty
	}
	if t.IntN(3) == 0 {
		r.pool = 1 + t.IntN(largestPool)
	}
	for _, x := range []*float64{&r.urgency, &r.crowding, &r.patience} {
		*x *= math.Exp(t.NormFloat64() * 0.8)
	}
	return r
}
