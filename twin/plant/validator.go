package plant

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"takt/internal/base/doc"
)

const (
	maxID      = 200 // bytes
	maxAmount  = 1e12
	maxNamed   = 8         // ids that one message lists
	maxScanned = 2_000_000 // after this many, faults get no hints, so that a large plant that is all wrong is refused quickly

	minEfficiency, maxEfficiency = 0.001, 1000

	tooMany = "the plant has more than %d %s, which is the limit; split it"
)

// place is a path into a plant file. It becomes text only for a fault.
type place struct {
	outer *place
	key   string
	index int // -1 where the key holds no list
}

// top returns the place of an item in one of the file's top lists.
func top(key string, index int) place { return place{key: key, index: index} }

func (p *place) item(key string, index int) place { return place{outer: p, key: key, index: index} }

// field returns the text of the place, followed by a key unless that is empty.
func (p *place) field(key string) string {
	var b []byte
	if p != nil {
		b = append(b, p.outer.field(p.key)...)
		if p.index >= 0 {
			b = append(strconv.AppendInt(append(b, '['), int64(p.index), 10), ']')
		}
	}
	if key != "" && len(b) > 0 {
		b = append(b, '.')
	}
	return string(append(b, key...))
}

// validator holds what the checks of a plant share.
type validator struct {
	*Index
	kinds
	Faults
	path       []place                   // from the top of the file to the value in hand; see [validator.enter]
	places     map[string]string         // "site", "machine", "warehouse" or "customer", by id
	workerIDs  map[string]string         // likewise, of all sites together
	able       map[ability]bool          // see [validator.canDo]
	limits     map[[2]string]orderLimits // by product and service
	running    map[Resource]string       // the order that each machine and mold is busy with at the start
	mountedOn  map[string]string         // the machine of each mold at the start
	optionSeen map[[2]string]Option      // of the operation in hand, by machine and group
	scanned    int                       // ids read so far in looking for near misses; see maxScanned
}

func newValidator(x *Index) *validator {
	const deepest = 8 // of the objects in a plant file
	return &validator{
		Index:      x,
		kinds:      x.kinds(),
		path:       make([]place, 0, deepest),
		places:     map[string]string{},
		workerIDs:  map[string]string{},
		able:       map[ability]bool{},
		limits:     map[[2]string]orderLimits{},
		running:    map[Resource]string{},
		mountedOn:  map[string]string{},
		optionSeen: map[[2]string]Option{},
	}
}

// kinds are the groups of machines and the types of mold and the materials that a plant has.
type kinds struct {
	groups    map[string][]member
	moldTypes map[string]bool
	materials map[string]bool // the items, and all that a product, a receipt or an operation brings
	cavities  int             // the most that a mold has
}

func (p *Plant) kinds() kinds {
	k := kinds{groups: map[string][]member{}, moldTypes: map[string]bool{}, materials: map[string]bool{}, cavities: 1}
	for i := range p.Sites {
		for n := range p.Sites[i].Machines {
			if group := p.Sites[i].Machines[n].Group; group != "" {
				k.groups[group] = append(k.groups[group], member{site: &p.Sites[i], inSite: n})
			}
		}
	}
	for _, m := range p.Molds {
		k.moldTypes[m.Type], k.cavities = true, max(k.cavities, m.Cavities)
	}
	for _, item := range p.Items {
		k.materials[item.ID] = true
	}
	for _, r := range p.Receipts {
		k.materials[r.Item] = true
	}
	for _, product := range p.Products {
		k.materials[product.ID] = true
	}
	for _, op := range p.operations() {
		for _, b := range op.AlsoMakes {
			k.materials[b.Item] = true
		}
	}
	return k
}

// operations yields each operation that a product or an order lists, with its place.
func (p *Plant) operations() iter.Seq2[place, *Operation] {
	return func(yield func(place, *Operation) bool) {
		each := func(owner place, operations []Operation) bool {
			for k := range operations {
				if !yield(owner.item("operations", k), &operations[k]) {
					return false
				}
			}
			return true
		}
		for i := range p.Products {
			if !each(top("products", i), p.Products[i].Operations) {
				return
			}
		}
		for i := range p.Orders {
			if !each(top("orders", i), p.Orders[i].Operations) {
				return
			}
		}
	}
}

func (v *validator) fail(at *place, key, format string, args ...any) {
	if !v.full() {
		v.addf(at.field(key), format, args...)
	}
}

// refer checks that id, unless it is empty, is among known.
func refer[T any](v *validator, at *place, key, kind, id string, known map[string]T, cure string) {
	if _, ok := known[id]; ok || id == "" || v.full() {
		return
	}
	v.scanned += len(known)
	if v.scanned < maxScanned {
		ids := slices.DeleteFunc(slices.Sorted(maps.Keys(known)), func(id string) bool { return id == "" })
		if near := doc.Nearest(id, ids); near != "" && norm.NFC.String(near) == norm.NFC.String(id) {
			cure = "one that looks the same has its accent stored in another way, so copy the name from there"
		} else if near != "" {
			cure += " or, if you meant it, write " + doc.Quote(near)
		} else if len(ids) > 0 && len(ids) <= maxNamed {
			cure += " or use one of " + strings.Trim(fmt.Sprintf("%.40q", ids), "[]")
		}
	}
	v.fail(at, key, "no %s %s; %s", kind, doc.Quote(id), cure)
}

// machineOrGroup checks that a thing names one of the two. It reports whether the plant has that one.
func (v *validator) machineOrGroup(at *place, machine, group string) bool {
	switch {
	case machine == "" && group == "":
		v.fail(at, "", "this names no machine and no group; add one of the two")
	case machine != "" && group != "":
		v.fail(at, "", "this names both a machine and a group; keep one of the two")
	default:
		return len(v.named(machine, group)) > 0
	}
	return false
}

// named returns a machine, or else the machines of a group.
func (v *validator) named(machine, group string) []member {
	if m, ok := v.machines[machine]; ok {
		return []member{m}
	}
	return v.groups[group]
}

// unique checks that no earlier item of a list has the same key and another value.
func unique[K, T comparable](v *validator, at *place, what string, seen map[K]T, key K, item T) {
	if first, ok := seen[key]; !ok {
		seen[key] = item
	} else if first != item {
		v.fail(at, "", "this %s is repeated with other figures; keep one", what)
	}
}
