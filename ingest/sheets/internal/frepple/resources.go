package frepple

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"takt/ingest/sheets/internal/table"
)

// mostCopies is the largest maximum for which a resource becomes that many machines, workers or molds.
const mostCopies = 500

// role is what a resource becomes in the plant.
type role uint8

const (
	asMachine role = iota
	asWorker
	asMold
	asPool
	roles // their number
)

// resource is one that does work itself, as opposed to a pool of them.
type resource struct {
	table.Row
	name   string
	role   role
	copies int // 0 means no limit
	size   float64
	bucket bool // its capacity is per time bucket

	ids      []string        // of its copies; nil until an operation uses it
	site     string          // the location of that operation
	moldType string          // of a mold
	staff    []*resource     // of a machine: the workers who can run it
	unmanned bool            // of a machine: some operation runs on it with no worker
	families map[string]bool // of a machine
}

// machineOrGroup returns how an option or a changeover names a machine that is in use: by its id, or by the group of its copies.
func (r *resource) machineOrGroup() (machine, group string) {
	if r.copies > 1 {
		return "", shorten(r.name)
	}
	return r.ids[0], ""
}

// isStation reports whether a resource is none of frePPLe's, and so has no row; see [factory.station].
func (r *resource) isStation() bool { return r.Line == nil }

// need is one thing that an operation holds: any one of some resources.
type need struct {
	table.Row
	among []*resource
}

var people = regexp.MustCompile(`(?i)operat[oe]|worker|labou?r|staff|crew|team|people|person|employee|technician`)

// readNeeds sorts the rows of "operation resource" into needs, and gives each resource its role.
func (f *factory) readNeeds() {
	members := f.by("resource", "owner")
	skilled := map[[2]string]bool{} // by resource and skill
	for _, row := range f.rows["resource skill"] {
		skilled[[2]string{row.Text("resource"), row.Text("skill")}] = true
	}
	var operations []string
	for _, row := range f.rows["operation resource"] {
		_, known := f.find("operation", row, "operation")
		pool, ok := f.find("resource", row, "resource")
		if !known || !ok || row.Amount("quantity", 1) == 0 || priority(row) == 0 && row.Filled("name") {
			continue
		}
		among := slices.DeleteFunc(f.leaves(pool, members, map[string]bool{}), func(r *resource) bool {
			return row.Filled("skill") && !skilled[[2]string{r.name, row.Text("skill")}]
		})
		// Rows with one name are alternatives.
		op := row.Text("operation")
		i := slices.IndexFunc(f.needs[op], func(n need) bool { return row.Filled("name") && n.Text("name") == row.Text("name") })
		if i < 0 {
			i = len(f.needs[op])
			f.needs[op] = append(f.needs[op], need{Row: row})
			operations = append(operations, op)
		}
		for _, r := range among {
			if !slices.Contains(f.needs[op][i].among, r) {
				f.needs[op][i].among = append(f.needs[op][i].among, r)
			}
		}
	}
	for _, op := range operations {
		f.findWorkers(f.needs[op])
	}
	f.findPools(operations)
}

// leaves returns the members of a pool at any depth, or the resource itself, less those of size 0.
func (f *factory) leaves(row table.Row, members map[string][]table.Row, seen map[string]bool) (all []*resource) {
	name := row.Text("name")
	if seen[name] {
		row.Failf("owner", "%q is a member of itself; correct the owners", name)
		return nil
	}
	seen[name] = true
	for _, member := range members[name] {
		all = append(all, f.leaves(member, members, seen)...)
	}
	if len(members[name]) > 0 {
		return all
	}
	if _, ok := f.resources[name]; !ok {
		f.resources[name] = f.newResource(row)
	}
	if r := f.resources[name]; r != nil {
		all = append(all, r)
	}
	return all
}

// newResource returns nil for a resource of size 0.
func (f *factory) newResource(row table.Row) *resource {
	r := &resource{Row: row, name: row.Text("name"), families: map[string]bool{}}
	kind, tool := table.Fold(row.Text("type")), table.Fold(row.Text("subcategory"))
	size := row.Amount("maximum", 1)
	if name := f.calendar(row, "maximum calendar"); name != "" {
		size = f.calendars[name].smallest()
	}
	switch {
	case kind == "infinite" || !row.Flag("constrained", true):
	case strings.Contains(kind, "bucket"):
		r.bucket = true
	case size <= 0:
		return nil
	case tool == "toolperpiece":
		r.role, r.copies = asMold, 1
	case size > mostCopies:
		r.size = size
	default:
		r.size, r.copies = size, max(1, int(size))
		if tool == "tool" {
			r.role = asMold
		}
	}
	return r
}

// smallest returns the least value above 0 that a calendar takes, or 0.
func (c *calendar) smallest() float64 {
	least := math.Inf(1)
	for _, k := range append([]bucket{{value: c.fallback}}, c.buckets...) {
		if k.value > 0 {
			least = min(least, k.value)
		}
	}
	if math.IsInf(least, 1) {
		return 0
	}
	return least
}

// limited reports whether a need can keep an operation waiting.
func (n need) limited() bool {
	return len(n.among) > 0 && !slices.ContainsFunc(n.among, func(r *resource) bool { return r.copies == 0 })
}

func (n need) is(role role) bool { return len(n.among) > 0 && n.among[0].role == role }

// findWorkers makes workers of one need of an operation that would otherwise hold two machines:
// the one that sounds like people, or else asks for a skill, or else is listed last.
func (f *factory) findWorkers(needs []need) {
	machines := slices.DeleteFunc(slices.Clone(needs), func(n need) bool { return !n.limited() || !n.is(asMachine) })
	if len(machines) < 2 || slices.ContainsFunc(needs, func(n need) bool { return n.is(asWorker) }) {
		return
	}
	likeness := func(n need) (score int) {
		if people.MatchString(n.Text("resource") + " " + n.among[0].Text("owner")) {
			score += 2
		}
		if n.Filled("skill") {
			score++
		}
		return score
	}
	slices.Reverse(machines)
	for _, r := range slices.MaxFunc(machines, func(a, b need) int { return likeness(a) - likeness(b) }).among {
		r.role = asWorker
	}
}

// findPools makes a pool of each resource that is never one of a choice, and that a machine, a worker or a mold cannot stand for:
// work takes several units of it or a part of one, it is too large, or an operation holds another of its role already.
func (f *factory) findPools(operations []string) {
	chosen := map[*resource]bool{}
	for _, op := range operations {
		for _, n := range f.needs[op] {
			for _, r := range n.among {
				chosen[r] = chosen[r] || len(n.among) > 1
			}
		}
	}
	free := func(n need) bool {
		return len(n.among) == 1 && !chosen[n.among[0]] && n.among[0].size > 0 && !n.among[0].Filled("setup matrix") && f.efficiency(n.among[0]) == 1
	}
	for _, op := range operations {
		for _, n := range slices.Backward(f.needs[op]) {
			if !free(n) {
				continue
			}
			r := n.among[0]
			rival := func(other need) bool { return other.Row != n.Row && other.limited() && other.is(r.role) }
			if n.Amount("quantity", 1) != 1 || r.size > mostCopies || slices.ContainsFunc(f.needs[op], rival) {
				r.role, r.copies = asPool, 1
			}
		}
	}
}

// warnOfLimits tells where the plant differs from a resource that an operation uses.
func (f *factory) warnOfLimits(r *resource, n need) {
	kind, tool := table.Fold(r.Text("type")), table.Fold(r.Text("subcategory"))
	switch {
	case r.bucket:
		f.buckets = append(f.buckets, r)
		f.lose(r.Row, "type", r.name, "capacity per time bucket; %q has NO LIMIT in this plan", r.name)
	case r.copies == 0 && kind != "infinite" && r.Flag("constrained", true):
		f.lose(r.Row, "maximum", r.name, "a maximum above %d; %q has NO LIMIT in this plan", mostCopies, r.name)
	case r.copies == 0:
	case tool == "toolperpiece":
		f.lose(r.Row, "subcategory", r.name, "a tool for each piece; %q serves one order at a time, of any quantity, whatever its maximum",
			r.name)
	case n.Amount("quantity", 1) != 1 && r.role != asPool:
		f.lose(n.Row, "quantity", n.Text("operation"), "a quantity other than 1; %q holds one unit of %q", n.Text("operation"), r.name)
	case r.Filled("maximum calendar"):
		f.lose(r.Row, "maximum calendar", r.name, "a maximum that changes; %q has %v units whenever it has any", r.name, r.size)
	}
	if r.role == asMold {
		f.lose(r.Row, "subcategory", "", "a tool that stays with its order from step to step; each step takes a free one and gives it back")
	}
	if r.role != asMachine && r.Filled("setup matrix") {
		f.lose(r.Row, "setup matrix", r.name, "changeovers of workers and tools; %q takes no time to change", r.name)
	}
	if r.role != asMachine && r.Amount("cost", 0) != 0 {
		f.lose(r.Row, "cost", "", "the hourly cost of workers, tools and pools; the plan's cost leaves it out")
	}
}
