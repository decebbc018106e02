package plant

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"

	"takt/internal/base/doc"
)

// numbers reads the numbers of a benchmark file. After the first fault it gives zeros.
type numbers struct {
	rest   []byte
	line   int
	faults Faults
}

func (n *numbers) failf(format string, args ...any) {
	if n.faults == nil {
		n.faults = Faults{{Line: n.line, Message: fmt.Sprintf(format, args...)}}
	}
}

// word returns the next word, or "" at the end of the file.
func (n *numbers) word() string {
	from := 0
	for from < len(n.rest) && n.rest[from] <= ' ' {
		from++
	}
	to := from
	for to < len(n.rest) && n.rest[to] > ' ' {
		to++
	}
	word := string(n.rest[from:to])
	if word != "" {
		n.line += bytes.Count(n.rest[:from], []byte{'\n'})
	}
	n.rest = n.rest[to:]
	return word
}

func (n *numbers) number(what string, least, most int, whole bool) float64 {
	word := n.word()
	v, ok := doc.ParseNumber(word)
	switch {
	case word == "":
		n.failf("the file ends where %s should stand; check that it is whole and that its counts are right", what)
	case !ok || v < float64(least) || v > float64(most) || whole && v != math.Trunc(v):
		n.failf("found %s for %s; write a number from %d to %d", doc.Quote(word), what, least, most)
	}
	if n.faults != nil {
		return 0
	}
	return v
}

func (n *numbers) count(what string, least, most int) int {
	return int(n.number(what, least, most, true))
}

func (n *numbers) time() Work {
	return snap(n.number("a time", 0, int(MaxTime/Minute), false) * float64(Minute))
}

// head reads the numbers of jobs and machines, and passes over the rest of their line.
func (n *numbers) head() (jobs, machines int) {
	jobs = n.count("the number of jobs", 1, MaxOperations)
	machines = n.count("the number of machines", 1, MaxMachines)
	if end := bytes.IndexAny(n.rest, "\r\n"); end >= 0 {
		n.rest = n.rest[end:]
	}
	return jobs, machines
}

// finish returns the plant if the file ends here and all is sound.
func (n *numbers) finish(p *Plant, name string) (*Plant, error) {
	if word := n.word(); word != "" {
		n.failf("found %s after the last job; check the number of jobs on the first line", doc.Quote(word))
	}
	if n.faults == nil {
		n.faults = p.faults()
	}
	if err := n.faults.in(name); err != nil {
		return nil, err
	}
	return p, nil
}

// job returns an order whose operations have no options yet. Its number counts from 0.
func job(number, operations int) Order {
	o := Order{ID: "J" + strconv.Itoa(number+1), Quantity: 1, LateCost: 1, Operations: make([]Operation, operations)}
	for k := range o.Operations {
		o.Operations[k].ID = strconv.Itoa(k + 1)
	}
	return o
}

// maxOptions bounds the options of a job shop, as the limit on list items does in other files.
const maxOptions = 8_000_000

// jobShop reads the usual text form of a flexible job shop, whose machines may count from 0 or from 1.
type jobShop struct {
	numbers
	machines            int
	names               []string // M0, M1 and so on, to one past the last machine
	operations, options int      // so far
	hasZero, hasLast    bool     // some option names machine 0; machine number machines
}

func readJobShop(text []byte, name string) (*Plant, error) {
	s := &jobShop{numbers: numbers{rest: text, line: 1}}
	var jobs int
	jobs, s.machines = s.head()
	for k := range s.machines + 2 {
		s.names = append(s.names, "M"+strconv.Itoa(k))
	}
	site := Site{ID: "F1"}
	for _, id := range s.names[1 : s.machines+1] {
		site.Machines = append(site.Machines, Machine{ID: id})
	}
	p := &Plant{Sites: []Site{site}}
	for j := 0; j < jobs && s.faults == nil; j++ {
		p.Orders = append(p.Orders, s.order(j))
	}
	if s.hasZero {
		s.countFromOne(p)
	}
	return s.finish(p, name)
}

func (s *jobShop) order(number int) Order {
	o := job(number, s.count("a job's number of operations", 1, MaxOperations))
	s.operations += len(o.Operations)
	if s.operations > MaxOperations {
		s.failf(tooMany, MaxOperations, "operations")
	}
	for k := range o.Operations {
		op := &o.Operations[k]
		for range s.count("an operation's number of machines", 1, s.machines) {
			op.Options = append(op.Options, s.option())
		}
	}
	return o
}

func (s *jobShop) option() Option {
	machine := s.count("a machine", 0, s.machines)
	s.hasZero = s.hasZero || machine == 0
	s.hasLast = s.hasLast || machine == s.machines
	if s.hasZero && s.hasLast {
		s.failf("the machines run from 0 to %d, but the first line says that there are %[1]d; correct one of them", s.machines)
	}
	s.options++
	if s.options > maxOptions {
		s.failf(tooMany, maxOptions, "options")
	}
	return Option{Machine: s.names[machine], Time: s.time()}
}

// countFromOne moves each option on to the next machine, for a file that has turned out to count from 0.
func (s *jobShop) countFromOne(p *Plant) {
	for _, o := range p.Orders {
		for _, op := range o.Operations {
			for i := range op.Options {
				k, _ := strconv.Atoi(op.Options[i].Machine[1:])
				op.Options[i].Machine = s.names[k+1]
			}
		}
	}
}

// ReadFlowShop reads a flow shop benchmark as identical blocking lines.
// After the numbers of jobs and machines, each job lists a machine, counted from 0 or 1, and a time for each operation.
func ReadFlowShop(r io.Reader, name string, lines int) (*Plant, error) {
	text, err := ReadText(r)
	if err != nil {
		return nil, fileFault(name, err)
	}
	n := &numbers{rest: text, line: 1}
	jobs, machines := n.head()
	switch {
	case lines < 1:
		n.failf("the number of lines is %d; use 1 or more", lines)
	case lines > MaxMachines/max(machines, 1):
		n.failf(tooMany, MaxMachines, "machines")
	case jobs > MaxOperations/max(machines, 1):
		n.failf(tooMany, MaxOperations, "operations")
	}
	p := &Plant{}
	groups := make([]string, machines)
	for k := range groups {
		groups[k] = "M" + strconv.Itoa(k+1)
	}
	for f := 0; f < lines && n.faults == nil; f++ {
		site := Site{ID: "F" + strconv.Itoa(f+1), Blocking: true}
		for _, group := range groups {
			site.Machines = append(site.Machines, Machine{ID: site.ID + "-" + group, Group: group})
		}
		p.Sites = append(p.Sites, site)
	}
	first := 0 // the number of the first machine
	for j := 0; j < jobs && n.faults == nil; j++ {
		o := job(j, machines)
		for k := range o.Operations {
			machine := n.count("a machine", 0, machines)
			if j == 0 && k == 0 {
				first = min(machine, 1)
			}
			if machine != first+k {
				n.failf("operation %d of job %d is on machine %d; in a flow shop each job lists all machines in order", k+1, j+1, machine)
			}
			o.Operations[k].Options = []Option{{Group: groups[k], Time: n.time()}}
		}
		p.Orders = append(p.Orders, o)
	}
	return n.finish(p, name)
}
