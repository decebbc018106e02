package plant

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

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
	places  map[string]string // "site", "machine", "warehouse" or "customer", by id
	able    map[ability]bool
	demands map[[2]string]demand // by product and service
	running map[Resource]string  // the order that each machine and mold is busy with at the start
	scanned int                  // ids read so far in looking for near misses; see maxScanned
}

func newValidator(x *Index) *validator {
	return &validator{
		Index:   x,
		kinds:   x.kinds(),
		places:  map[string]string{},
		able:    map[ability]bool{},
		demands: map[[2]string]demand{},
		running: map[Resource]string{},
	}
}

// kinds are the groups of machines and the types of mold that a plant has.
type kinds struct {
	groups    map[string][]member
	moldTypes map[string]bool
}

func (p *Plant) kinds() kinds {
	k := kinds{groups: map[string][]member{}, moldTypes: map[string]bool{}}
	for i := range p.Sites {
		for n := range p.Sites[i].Machines {
			if group := p.Sites[i].Machines[n].Group; group != "" {
				k.groups[group] = append(k.groups[group], member{site: &p.Sites[i], inSite: n})
			}
		}
	}
	for _, m := range p.Molds {
		k.moldTypes[m.Type] = true
	}
	return k
}

func (v *validator) fail(at *place, key, format string, args ...any) {
	if !v.full() {
		v.addf(at.field(key), format, args...)
	}
}

// name checks a text that other things refer to. It reports whether there is one.
func (v *validator) name(at *place, key, text string) bool {
	if len(text) > maxID {
		v.fail(at, key, "this is %d bytes long; shorten it to %d or fewer", len(text), maxID)
	} else if !utf8.ValidString(text) {
		v.fail(at, key, "this is not valid UTF-8; correct it")
	}
	return text != ""
}

// required checks a name that must be given.
func (v *validator) required(at *place, key, text string) bool {
	if !v.name(at, key, text) {
		v.fail(at, key, "the %s is missing; add it", cmp.Or(key, "id"))
	}
	return text != ""
}

// identity checks the id and meta of a thing. Ids holds the kind of each thing seen so far that shares its ids.
func (v *validator) identity(at *place, kind, id string, meta Meta, ids map[string]string) {
	if len(meta) > 0 && !json.Valid(meta) {
		v.fail(at, "meta", "this is not JSON; correct it")
	}
	if !v.required(at, "id", id) {
		return
	}
	switch other := ids[id]; other {
	case "":
		ids[id] = kind
	case kind:
		v.fail(at, "id", "the id %s is repeated; give each %s its own", doc.Quote(id), kind)
	default:
		v.fail(at, "id", "the id %s is repeated: a %s has it too, "+
			"and sites, machines, warehouses and customers share one set of ids; rename one", doc.Quote(id), other)
	}
}

// refer checks that id, unless it is empty, is among known. It reports whether it is there.
func refer[T any](v *validator, at *place, key, kind, id string, known map[string]T, cure string) bool {
	if _, ok := known[id]; ok || id == "" || v.full() {
		return ok && id != ""
	}
	v.scanned += len(known)
	if v.scanned < maxScanned {
		ids := slices.DeleteFunc(slices.Sorted(maps.Keys(known)), func(id string) bool { return id == "" })
		if near := doc.Nearest(id, ids); near != "" {
			cure += " or, if you meant it, write " + doc.Quote(near)
		} else if len(ids) > 0 && len(ids) <= maxNamed {
			cure += " or use one of " + strings.Trim(fmt.Sprintf("%.40q", ids), "[]")
		}
	}
	v.fail(at, key, "no %s %s; %s", kind, doc.Quote(id), cure)
	return false
}

func (v *validator) referMachine(at *place, key, id string) bool {
	if v.groups[id] != nil && v.machines[id].site == nil {
		v.fail(at, key, "no machine %s, but there is a group of that name; name one of its machines, or give it as the group",
			doc.Quote(id))
		return false
	}
	return refer(v, at, key, "machine", id, v.machines, "add it to a site")
}

// machineOrGroup checks that a thing names one of the two.
func (v *validator) machineOrGroup(at *place, machine, group string) bool {
	switch {
	case machine == "" && group == "":
		v.fail(at, "", "this names no machine and no group; add one of the two")
	case machine != "" && group != "":
		v.fail(at, "", "this names both a machine and a group; keep one of the two")
	case machine != "":
		return v.referMachine(at, "machine", machine)
	default:
		return refer(v, at, "group", "group", group, v.groups, "give a machine that group")
	}
	return false
}

func (v *validator) amount(at *place, key string, n float64) {
	if n < 0 {
		v.fail(at, key, "%v is negative; use 0 or more", n)
	} else if !(n <= maxAmount) {
		v.fail(at, key, "%v is out of range; use a number up to %g", n, maxAmount)
	}
}

func (v *validator) length(at *place, key string, w Work) {
	if w < 0 {
		v.fail(at, key, "the time is negative; use 0 or more")
	} else if !(w <= Work(MaxTime)) {
		v.fail(at, key, "the time is more than ten years, which is the limit; check its unit")
	}
}

// moment checks a moment, which may lie before the start only in a plant that has dates.
func (v *validator) moment(at *place, key string, t Time) {
	if t < 0 && !v.Plant.Start.IsZero() {
		t = -t
	}
	v.length(at, key, Work(t))
}

func (v *validator) spans(at *place, key string, spans []Span) {
	for i, s := range spans {
		at := at.item(key, i)
		v.moment(&at, "", s.From)
		v.moment(&at, "", s.To)
		if s.To < s.From {
			v.fail(&at, "", "this ends before it starts; write it as [from, to]")
		}
	}
}

// unique checks that no earlier item of a list has the same key and another value.
func unique[K, T comparable](v *validator, at *place, what string, seen map[K]T, key K, item T) {
	if first, ok := seen[key]; !ok {
		seen[key] = item
	} else if first != item {
		v.fail(at, "", "this %s is repeated with other figures; keep one", what)
	}
}
