package alerts

import (
	"cmp"

	"takt/internal/analysis/explain"
	"takt/twin"
	"takt/twin/plant"
)

// Floor is what the rules are held against: the twin at one moment.
type Floor struct {
	Now       plant.Time
	Plan      *explain.Plan // the revision in force, with its rows in the states of now
	View      twin.View
	Tolerance plant.Time
	Proposal  *plant.Schedule // the reorder that waits for a decision, or nil
	Chances   Chances

	// LastEvent is the log position of the last event, and Reordered that of the last one whose search is over.
	LastEvent, Reordered uint64
	// Listening is since when this process has been hearing the devices.
	Listening plant.Time
}

// Chances are those of the last forecast.
type Chances struct {
	Revision  int                     // for which they were worked out; 0 before the first
	Of        map[string]float64      // by order; it lacks those whose dates have moved since
	Blind     func(order string) bool // it has no chance since nothing is known of its machines; may be nil
	NoFigures bool                    // nothing is known of any machine
}

// kind is one thing that a rule can watch.
type kind struct {
	subject string
	verb    func(Rule) string
	keys    []string // beside name, for and only
	judge   func(Rule, *Floor) []finding
	names   func(*Floor) []string // what only may name; nil where names come and go
	gone    string                // how an alert ends whose subject is no longer judged
}

var (
	orderKeys = []string{"priority", "customer"}
	breakable = []plant.Kind{plant.KindMachine, plant.KindMold}
	devices   = []plant.Kind{plant.KindMachine, plant.KindWorker, plant.KindMold}
)

const (
	orderGone    = "%s has left the plan, or no longer falls under this rule."
	resourceGone = "%s has left the plant, or no longer falls under this rule."
)

// kinds has the values of when.
var kinds = map[string]kind{
	"chance": {
		subject: "An order", verb: func(r Rule) string { return "falls below " + r.Below.String() },
		keys: append([]string{"below"}, orderKeys...), judge: eachOrder(judgeChance), gone: orderGone,
	},
	"late": {
		subject: "An order", verb: func(r Rule) string { return "is late" + lasting(" by more than ", r.By) },
		keys: append([]string{"by"}, orderKeys...), judge: eachOrder(judgeLate), gone: orderGone,
	},
	"unscheduled": {
		subject: "An order", verb: says("has no place in the plan"), keys: orderKeys, judge: eachOrder(judgeUnscheduled), gone: orderGone,
	},
	"short": {subject: "An order", verb: says("comes out short"), keys: orderKeys, judge: eachOrder(judgeShort), gone: orderGone},
	"shortage": {
		subject: "A material", verb: within("must be bought"), keys: []string{"within"}, judge: judgeShortages, names: itemNames,
		gone: "The plan no longer lacks %s.",
	},
	"service": {
		subject: "A mold", verb: within("is due for service"), keys: []string{"within", "site"}, judge: judgeServices,
		names: namesOf(plant.KindMold), gone: resourceGone,
	},
	"down": {
		subject: "A machine or mold", verb: says("is down"), keys: []string{"site"}, gone: resourceGone,
		judge: eachResource(judgeDown, breakable...), names: namesOf(breakable...),
	},
	"silent": {
		subject: "A device", verb: says("is silent"), keys: []string{"site"}, gone: resourceGone,
		judge: eachResource(judgeSilent, devices...), names: namesOf(devices...),
	},
}

func says(text string) func(Rule) string { return func(Rule) string { return text } }

func within(text string) func(Rule) string {
	return func(r Rule) string {
		if r.Within == nil {
			return text
		}
		return text + cmp.Or(lasting(" within ", *r.Within), " now")
	}
}

// level is how a subject stands against a rule.
type level int

const (
	fine    level = iota
	near          // too near to the limit to clear an alert, and not near enough to fire one
	unknown       // all stays as it is
	met
)

// levelOf returns met below the limit, and near from there up to what is safe.
func levelOf[T cmp.Ordered](value, limit, safe T) level {
	switch {
	case value < limit:
		return met
	case value < safe:
		return near
	}
	return fine
}

// finding is how one subject stands against a rule.
type finding struct {
	Subject
	level    level
	text     string
	revision int        // of the plan that it was read from; 0 for a fact of the floor, which no reorder changes
	since    plant.Time // from when it is met; 0 where only the board can tell
	renewed  plant.Time // an alert that fired before this is over, although the subject may meet the rule anew
}
