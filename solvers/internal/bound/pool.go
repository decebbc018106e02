package bound

import (
	"cmp"
	"container/heap"
	"slices"

	"takt/internal/core/engine"
	"takt/twin/plant"
)

// pool is work that takes one out of a set of resources at a time: machines, workers or molds.
type pool struct {
	free  []engine.Time // by resource
	sets  [][]int32     // distinct, each in order
	tasks []task

	byHash map[uint64][]int // indexes of sets
}

// task is an operation in a pool.
type task struct {
	set                int // an index of sets
	order              int32
	head, length, tail engine.Time
}

// newPool takes the operations for which length is positive and resources are not empty.
func (c *chains) newPool(free []engine.Time, length func(op int) engine.Time, resources func(op int) []int32) *pool {
	p, sets := &pool{free: free, byHash: map[uint64][]int{}}, map[*kind]int{}
	for i, op := range c.ops {
		if length(i) == 0 {
			continue
		}
		set, known := sets[op.kind]
		if !known {
			set = p.intern(resources(i))
			sets[op.kind] = set
		}
		if len(p.sets[set]) > 0 {
			p.tasks = append(p.tasks, task{set: set, order: c.Ops[i].Order, head: op.head, length: length(i), tail: op.tail})
		}
	}
	return p
}

// pools returns the work of the machines, of the workers and of the molds.
func (c *chains) pools() []*pool { return []*pool{c.machinePool(), c.workerPool(), c.moldPool()} }

func (c *chains) length(op int) engine.Time { return c.ops[op].length }

func (c *chains) machinePool() *pool {
	return c.newPool(c.free, c.length, func(op int) (set []int32) {
		for _, mode := range c.ops[op].modes {
			if c.Machines[mode.Machine].Unlimited {
				return nil
			}
			set = append(set, mode.Machine)
		}
		return set
	})
}

func (c *chains) workerPool() *pool {
	seen := make([]int, len(c.Workers))
	attended := func(op int) engine.Time { return c.ops[op].attended }
	return c.newPool(make([]engine.Time, len(c.Workers)), attended, func(op int) (set []int32) {
		for _, mode := range c.ops[op].modes {
			for _, skill := range c.Machines[mode.Machine].Crew {
				if seen[skill.Worker] != op+1 {
					seen[skill.Worker] = op + 1
					set = append(set, skill.Worker)
				}
			}
		}
		slices.Sort(set)
		return set
	})
}

func (c *chains) moldPool() *pool {
	var free []engine.Time
	for _, state := range c.MoldsAt {
		free = append(free, state.Free)
	}
	held := func(op int) engine.Time {
		if c.Ops[op].MoldType == engine.None {
			return 0
		}
		return c.length(op)
	}
	return c.newPool(free, held, func(op int) []int32 { return c.MoldTypes[c.Ops[op].MoldType] })
}

func hashOf(set []int32) (hash uint64) {
	for _, resource := range set {
		hash = (hash + uint64(resource) + 1) * 0x9e3779b97f4a7c15
	}
	return hash
}

// find returns the index of a set, or -1.
func (p *pool) find(set []int32) int {
	for _, i := range p.byHash[hashOf(set)] {
		if slices.Equal(p.sets[i], set) {
			return i
		}
	}
	return -1
}

// intern returns the index of a set, and adds it if it is new.
func (p *pool) intern(set []int32) int {
	if i := p.find(set); i >= 0 {
		return i
	}
	hash := hashOf(set)
	p.byHash[hash] = append(p.byHash[hash], len(p.sets))
	p.sets = append(p.sets, set)
	return len(p.sets) - 1
}

// maxNesting limits the work spent on finding the tasks that fall within a wider set than their own.
const maxNesting = 300_000

// eachSet visits the sets, and each union of sets that overlap, with the tasks that can run nowhere else.
// Visit may change the tasks, and must not keep them.
func (p *pool) eachSet(visit func(set []int32, tasks []task)) {
	own := make([][]task, len(p.sets))
	for _, t := range p.tasks {
		own[t.set] = append(own[t.set], t)
	}
	nested := len(p.sets)*len(p.tasks) <= maxNesting
	inside := make([]int, len(p.free))
	var tasks []task
	for i, set := range p.sets {
		tasks = append(tasks[:0], own[i]...)
		for _, resource := range set {
			inside[resource] = i + 1
		}
		for k := 0; nested && k < len(p.sets); k++ {
			if k != i && !slices.ContainsFunc(p.sets[k], func(r int32) bool { return inside[r] != i+1 }) {
				tasks = append(tasks, own[k]...)
			}
		}
		visit(set, tasks)
	}
	group := p.groups()
	unions, within := make([][]int32, len(p.free)), make([][]task, len(p.free))
	for resource, root := range group {
		unions[root] = append(unions[root], int32(resource))
	}
	for _, t := range p.tasks {
		root := group[p.sets[t.set][0]]
		within[root] = append(within[root], t)
	}
	for root, union := range unions {
		if visited := nested && p.find(union) >= 0; !visited && len(within[root]) > 0 {
			visit(union, within[root])
		}
	}
}

// groups returns, by resource, the one that stands for all that are linked to it by sets.
func (p *pool) groups() []int32 {
	group := make([]int32, len(p.free))
	for i := range group {
		group[i] = int32(i)
	}
	find := func(r int32) int32 {
		for group[r] != r {
			r, group[r] = group[r], group[group[r]]
		}
		return r
	}
	for _, set := range p.sets {
		for _, resource := range set {
			group[find(resource)] = find(set[0])
		}
	}
	for i := range group {
		group[i] = find(int32(i))
	}
	return group
}

// share bounds tasks that all run on one set. Each resource that is used waits for the head of its first task and
// is followed by the tail of its last, so k of them take at least the k least heads, all lengths and the k least tails.
func (p *pool) share(set []int32, tasks []task) engine.Time {
	if len(tasks) == 0 {
		return 0
	}
	if len(set) == 1 {
		return preemptive(tasks, p.free[set[0]])
	}
	heads := make([]engine.Time, len(tasks))
	tails := make([]engine.Time, len(tasks))
	free := make([]engine.Time, len(set))
	var sum engine.Time
	for i, t := range tasks {
		heads[i], tails[i], sum = t.head, t.tail, sum+t.length
	}
	for i, resource := range set {
		free[i] = p.free[resource]
	}
	slices.Sort(heads)
	slices.Sort(tails)
	slices.Sort(free)
	least := plant.Never
	for k := range engine.Time(min(len(set), len(tasks))) {
		sum += max(heads[k], free[k]) + tails[k]
		least = min(least, (sum+k)/(k+1))
	}
	return least
}

// preemptive returns the makespan of Jackson's schedule for one resource, which may interrupt
// a task for one with a longer tail. It reorders tasks and uses them up.
func preemptive(tasks []task, now engine.Time) (end engine.Time) {
	slices.SortFunc(tasks, func(a, b task) int { return cmp.Compare(a.head, b.head) })
	waiting := ranked[task]{first: func(a, b *task) bool { return a.tail > b.tail }}
	for len(tasks) > 0 || waiting.Len() > 0 {
		if waiting.Len() == 0 {
			now = max(now, tasks[0].head)
		}
		for ; len(tasks) > 0 && tasks[0].head <= now; tasks = tasks[1:] {
			heap.Push(&waiting, &tasks[0])
		}
		t := waiting.items[0]
		run := t.length
		if len(tasks) > 0 {
			run = min(run, tasks[0].head-now)
		}
		now, t.length = now+run, t.length-run
		if t.length == 0 {
			end = max(end, now+t.tail)
			heap.Pop(&waiting)
		}
	}
	return end
}

// ranked is a heap with the item that comes first on top.
type ranked[T any] struct {
	items []*T
	first func(a, b *T) bool
}

func (h *ranked[T]) Len() int           { return len(h.items) }
func (h *ranked[T]) Less(i, k int) bool { return h.first(h.items[i], h.items[k]) }
func (h *ranked[T]) Swap(i, k int)      { h.items[i], h.items[k] = h.items[k], h.items[i] }
func (h *ranked[T]) Push(item any)      { h.items = append(h.items, item.(*T)) }

func (h *ranked[T]) Pop() any {
	item := h.items[len(h.items)-1]
	h.items = h.items[:len(h.items)-1]
	return item
}
