package simulators

import (
	"cmp"
	"math"

	"takt/twin/plant"
	"takt/twin/reading"
)

// operationID names an operation of an order, and part one run of it.
type (
	operationID struct{ order, operation string }
	part        struct {
		operationID
		number int
	}
)

// job is one row of a plan, and what became of it.
type job struct {
	part
	site                  *site
	row                   plant.Row // as last planned before it started, in Unix milliseconds
	recipe                reading.Recipe
	machine, worker, mold *resource
	inputs                []input
	pauses                []plant.Span // in which its latest plan has it wait
	resumes               *job         // the part before it
	successor             *job         // the order's next job at this site
	turn                  int          // its place in the site's plan
	end                   plant.Time   // when it made its last unit, or was last closed by hand; 0 before that
	listed                plant.Time   // when a plan last had it
	// batch holds the jobs that share its setup and run, or else it alone. The first of them holds the machine for all.
	batch []*job

	started, working, ended bool
	settingUp               bool // when it last took its share of the pools
	short                   bool // it is planned to end with units left
	foreign                 bool // others have reported its start, so its inputs are taken to be there
	ran                     bool // its run has begun
	setup                   plant.Time
	run
	quantity  float64 // of the order
	halfCount float64 // the units at which it reports a count; 0 for never
}

// run is the run of a job since its speed last changed.
type run struct {
	length, left  plant.Time
	before, units float64 // of the operation: made before this run, and to be made in it
	cycles, shot  int     // in all, and so far
}

func (f *Floor) newJob(s *site, key part, row plant.Row, recipe reading.Recipe, quantity float64) *job {
	j := &job{
		part: key, site: s, row: row, recipe: recipe, setup: row.SetupTime, quantity: quantity,
		machine: f.resource(reading.Machine, row.Machine),
		worker:  f.resource(reading.Worker, row.Worker),
		mold:    f.resource(reading.Mold, row.Mold),
	}
	units := unitsOf(&row, quantity)
	j.run = run{length: row.RunTime, left: row.RunTime, before: max(quantity-units, 0), units: units}
	j.batch, j.resumes, j.short = []*job{j}, f.jobs[part{key.operationID, key.number - 1}], row.Stopped
	if j.short {
		j.before = 0
	}
	return j
}

// unitsOf returns the units that a row makes, of an order with a quantity.
func unitsOf(row *plant.Row, quantity float64) float64 {
	if row.Stopped {
		return row.Quantity
	}
	return cmp.Or(row.Quantity, quantity)
}

// resize gives a job under way the units of its new row: its order has changed, or the operation before it has ended short.
func (j *job) resize(row *plant.Row, quantity float64) {
	goal := j.before + j.units + unitsOf(row, quantity) - unitsOf(&j.row, j.quantity)
	j.row.Quantity, j.row.Stopped, j.quantity, j.short = row.Quantity, row.Stopped, quantity, row.Stopped
	if math.Abs(goal-j.before-j.units) < tiny || len(j.batch) > 1 {
		return
	}
	made := j.made()
	if goal < made+tiny {
		j.setup, j.ran, j.run = 0, true, run{before: made}
		return
	}
	left := max(j.untilMade(goal), min(j.length, 1))
	j.run = run{length: left, left: left, before: made, units: goal - made}
	j.cycles = cyclesFor(j.units, j.mold.cavitiesAtWork())
}

// reports is whether the job says when it starts and ends. A machine with a counter knows no order numbers.
func (j *job) reports() bool { return j.site.reports && j.machine.counter == "" }

// watched is whether takt can see how fast the job runs.
func (j *job) watched() bool { return j.site.reports || j.machine.counter != "" }

// timeRun replaces the planned run of a job that starts by the true one. The floor runs at the standard pace, whatever takt has learned.
func (f *Floor) timeRun(j *job) {
	length := float64(j.length)
	if j.watched() {
		length /= cmp.Or(j.row.Pace, 1)
	}
	j.cycles = cyclesFor(j.units, j.mold.cavitiesAtWork())
	if j.row.Cavities > 0 {
		length += float64(j.cycles-cyclesFor(j.units, j.row.Cavities)) * j.cycleTime()
	}
	j.length = plant.Work(length * (1 + j.machine.slow)).Round()
	if j.watched() && f.scenario.Vary > 0 {
		j.length = around(f.stream(j.order, j.operation), j.length, f.scenario.Vary)
	}
	if spread := j.machine.habits.Spread; j.watched() && spread > 0 {
		variance := math.Log(1 + spread*spread)
		normal := f.stream("spread", j.order, j.operation).NormFloat64()
		j.length = plant.Work(float64(j.length) * math.Exp(math.Sqrt(variance)*normal-variance/2)).Round()
	}
	j.left = j.length
	if j.reports() && j.units >= 2 {
		j.halfCount = j.before + math.Floor(j.units/2)
	}
}

// cycleTime returns the standard time of one shot, in milliseconds.
func (j *job) cycleTime() float64 { return j.recipe.Cycle * float64(j.site.timeUnit) }

func cyclesFor(units float64, cavities int) int {
	return int(math.Ceil(units/float64(cavities) - tiny))
}

// tiny makes up for rounding in a number of units.
const tiny = 1e-6

// retime gives what is left of the run another length, and as many cycles as the mold now needs for it.
func (j *job) retime(left plant.Time) {
	if j.left > 0 {
		made := j.made()
		j.run = run{length: max(left, 1), left: max(left, 1), before: made, units: j.before + j.units - made}
		j.cycles = cyclesFor(j.units, j.mold.cavitiesAtWork())
	}
}

// made returns the operation's units so far, with the fraction of one that is in the making.
func (r *run) made() float64 {
	if r.length == 0 {
		return r.before
	}
	return r.before + r.units*float64(r.length-r.left)/float64(r.length)
}

// done returns the operation's good units so far.
func (r *run) done() float64 { return math.Floor(r.made() + tiny) }

// until returns how long the run has to go on before a share of it is done.
func (r *run) until(share float64) plant.Time {
	return plant.Time(math.Ceil(share*float64(r.length)-tiny)) - (r.length - r.left)
}

// untilMade returns how long the run has to go on before the operation has made so many units.
func (r *run) untilMade(units float64) plant.Time { return r.until((units - r.before) / r.units) }

// countCycles returns the cycles that the run has finished since the last call.
func (r *run) countCycles() int {
	before := r.shot
	r.shot = r.cycles
	if r.left > 0 {
		r.shot = int(float64(r.cycles)*float64(r.length-r.left)/float64(r.length) + tiny)
	}
	return r.shot - before
}

func (f *Floor) report(j *job, p payload) {
	p["machine"] = j.machine.id
	f.send(reading.Address{Source: j.site.id, Kind: reading.Operation, ID: j.order, Operation: j.operation}, p)
}
