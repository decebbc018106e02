package dispatch

import (
	"encoding/binary"
	"math"
	"slices"

	"takt/internal/core/engine"
	"takt/solvers/internal/network"
	"takt/twin/plant"
)

// tables hold what dispatching by operation needs under any rule. Threads share them.
type tables struct {
	*network.Network
	// Operations that can run on the same machines wait in one list.
	listOf []int32    // by operation
	lists  int        // their number
	serves [][]access // by machine
	// kindOf numbers the operations' pairs of mold type and family. Operations of one kind need no setup between them.
	kindOf []int32
	kinds  int
	tries  int // that it takes to try each operation on one machine, with each copy of its mold

	anchor []int32 // by operation: that of its unit
	head   []int32 // by anchor: the first operation of its unit

	tail      []float64 // by operation: the work on the longest way from its end on
	weight    []float64 // by operation: the highest late cost of an order that waits for it, as a share of the mean
	timePrice float64   // what a millisecond of a mean order adds to the value
	undated   float64   // the due date of an order that has none, in working time
}

// access is a list that a machine takes work from, with the machine's index in the modes of that work.
type access struct{ list, mode int32 }

// The weights of an order that cannot be late and of one that is promised, beside a mean order.
const undatedWeight, promisedWeight = 0.01, 100

func newTables(n *network.Network) *tables {
	ops := len(n.Ops)
	t := &tables{Network: n, tail: make([]float64, ops), weight: make([]float64, ops)}
	t.addLists()
	t.addUnits()
	kinds := map[[2]int32]int32{}
	for i := range n.Ops {
		key := [2]int32{n.Ops[i].MoldType, n.Ops[i].Family}
		if _, known := kinds[key]; !known {
			kinds[key] = int32(len(kinds))
		}
		t.kindOf = append(t.kindOf, kinds[key])
		if t.tries++; key[0] != engine.None {
			t.tries += len(n.MoldTypes[key[0]]) - 1
		}
	}
	t.kinds = len(kinds)
	t.undated = float64(n.Clock.Worked(n.Now))
	for order, cost := range n.LateCost {
		if cost > 0 {
			t.timePrice += cost / float64(len(n.Orders))
			t.undated = max(t.undated, float64(n.Due[order]))
		}
	}
	for _, op := range slices.Backward(n.Sorted) {
		t.weight[op] = undatedWeight
		if n.Last(op) && t.timePrice > 0 {
			t.weight[op] = max(n.LateCost[n.Ops[op].Order]/t.timePrice, undatedWeight)
		}
		if n.Orders[n.Ops[op].Order].Promised < plant.Never {
			t.weight[op] = max(t.weight[op], promisedWeight)
		}
		for _, link := range n.Out(op) {
			next := n.Links[link].To
			t.tail[op] = max(t.tail[op], t.tail[next]+n.Run[next])
			t.weight[op] = max(t.weight[op], t.weight[next])
		}
	}
	t.timePrice += n.Weights.Makespan*n.Units(1)/float64(len(n.Machines)) + math.SmallestNonzeroFloat32
	return t
}

func (t *tables) addLists() {
	t.serves = make([][]access, len(t.Machines))
	byModes, byMachines := map[*engine.Mode]int32{}, map[string]int32{}
	var key []byte
	for i := range t.Ops {
		modes := t.Ops[i].Modes
		list, known := byModes[&modes[0]]
		if !known {
			key = key[:0]
			for _, mode := range modes {
				key = binary.LittleEndian.AppendUint32(key, uint32(mode.Machine))
			}
			if list, known = byMachines[string(key)]; !known {
				list = int32(len(byMachines))
				byMachines[string(key)] = list
				for k, mode := range modes {
					t.serves[mode.Machine] = append(t.serves[mode.Machine], access{list, int32(k)})
				}
			}
			byModes[&modes[0]] = list
		}
		t.listOf = append(t.listOf, list)
	}
	t.lists = len(byMachines)
}

// due returns when an order is due or promised, in working time, and whether it is.
func (t *tables) due(order int32) (float64, bool) {
	due := t.Due[order]
	if t.LateCost[order] == 0 {
		due = plant.Never
	}
	if promised := t.Orders[order].Promised; promised < plant.Never {
		due = min(due, t.Clock.Worked(promised))
	}
	if due == plant.Never {
		return t.undated, false
	}
	return float64(due), true
}
