// Package generate draws plants from a seed and a size: the instances of five papers,
// each by its paper's recipe, and two kinds that use many rules at once, mixed and molder.
package generate

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"takt/twin/plant"
)

// Options give the seed and the size. A size of 0 means the kind's default.
// The same options give the same plant.
type Options struct {
	Seed uint64
	// Orders is the number of orders, jobs or tasks.
	Orders int
	// Sites is the number of factories, enterprises, units or lines.
	Sites int
	// Machines is the number of machines a site; for molds and molder, of presses; for workers, of the base shop.
	Machines int
	// Services is the number of service types.
	Services int

	// Mk, from 1 to 15, draws a base shop with the dimensions of that instance of Brandimarte (1993),
	// and Base takes a given flexible job shop instead. Workers and services build on one.
	Mk   int
	Base *plant.Plant
	// Split deals the base shop's machines out to the sites of a workers plant. Otherwise each site has a copy of all.
	Split bool
	// Tight gives a windows plant so few and so short windows that many plans do not fit them. At least one does.
	Tight bool
}

// kind is one recipe. It takes only the sizes for which it has a default.
type kind struct {
	name     string
	draw     func(*random, Options) (*plant.Plant, error)
	defaults Options
	hasBase  bool // it builds on a base shop
}

// kinds may only grow at the end, since a kind's index is part of its seed.
var kinds = []kind{
	{name: "molds", draw: molds, defaults: Options{Orders: 12, Sites: 3, Machines: 2}},
	{name: "windows", draw: windows, defaults: Options{Orders: 6, Sites: 10}},
	{name: "services", draw: services, defaults: Options{Orders: 10, Sites: 3, Machines: 5, Services: 2}, hasBase: true},
	{name: "lines", draw: lines, defaults: Options{Orders: 50, Sites: 2, Machines: 10}},
	{name: "workers", draw: workers, defaults: Options{Orders: 10, Sites: 2, Machines: 6}, hasBase: true},
	{name: "mixed", draw: mixed, defaults: Options{Orders: 40, Sites: 3, Machines: 5}},
	{name: "molder", draw: molder, defaults: Options{Orders: 120, Sites: 2, Machines: 6}},
}

// Kinds returns the names that [Plant] takes.
func Kinds() []string {
	var names []string
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

// Plant draws a plant of one of the [Kinds]. The error says why the options do not suit that kind.
func Plant(name string, o Options) (*plant.Plant, error) {
	i := slices.Index(Kinds(), name)
	if i < 0 {
		return nil, fmt.Errorf("no kind %q; use one of %s", name, strings.Join(Kinds(), ", "))
	}
	k := &kinds[i]
	if err := k.check(o); err != nil {
		return nil, err
	}
	p, err := k.draw(&random{rand.New(rand.NewPCG(o.Seed, uint64(i)))}, k.complete(o))
	if err != nil {
		return nil, err
	}
	p.Name = fmt.Sprintf("%s-%dx%d-seed%d", name, len(p.Orders), len(p.Sites), o.Seed)
	p.Start = time.Date(2027, time.March, 22, 6, 0, 0, 0, time.UTC) // a Monday
	return p, nil
}

// maxSites keeps the routes between all pairs of sites few enough to read.
const maxSites = 500

func (k *kind) check(o Options) error {
	for _, size := range []struct {
		name                 string
		value, normal, limit int
	}{
		{"orders", o.Orders, k.defaults.Orders, plant.MaxOperations},
		{"sites", o.Sites, k.defaults.Sites, maxSites},
		{"machines", o.Machines, k.defaults.Machines, plant.MaxMachines},
		{"services", o.Services, k.defaults.Services, maxSites},
	} {
		if size.value != 0 && size.normal == 0 {
			return fmt.Errorf("a %s plant has no number of %s to choose; leave it out", k.name, size.name)
		}
		if size.value < 0 || size.value > size.limit {
			return fmt.Errorf("%s cannot be %d; give a number from 1 to %d", size.name, size.value, size.limit)
		}
	}
	switch based := o.Mk != 0 || o.Base != nil; {
	case based && !k.hasBase:
		return fmt.Errorf("a %s plant has no base shop; only workers and services plants do", k.name)
	case o.Mk < 0 || o.Mk > len(brandimarte):
		return fmt.Errorf("mk cannot be %d; give a number from 1 to %d", o.Mk, len(brandimarte))
	case based && (o.Orders != 0 || o.Machines != 0 || o.Mk != 0 && o.Base != nil):
		return errors.New("the base shop decides the orders and machines; give only one of base, mk, or those sizes")
	case o.Split && k.name != "workers":
		return fmt.Errorf("a %s plant cannot be split; only a workers plant can", k.name)
	case o.Tight && k.name != "windows":
		return fmt.Errorf("a %s plant cannot be tight; only a windows plant can", k.name)
	}
	return nil
}

// complete fills in the default sizes.
func (k *kind) complete(o Options) Options {
	o.Orders = cmp.Or(o.Orders, k.defaults.Orders)
	o.Sites = cmp.Or(o.Sites, k.defaults.Sites)
	o.Machines = cmp.Or(o.Machines, k.defaults.Machines)
	o.Services = cmp.Or(o.Services, min(k.defaults.Services, o.Sites))
	return o
}

// maxEntries bounds the options and routes of a drawn plant, so that its file can be read again.
const maxEntries = 3_000_000

// fits refuses a size before any memory is spent on it. The counts are the most that the recipe may draw.
func fits(operations, machines, entries int) error {
	switch {
	case operations > plant.MaxOperations:
		return fmt.Errorf("that size has up to %d operations, and a plant may have %d; ask for fewer orders",
			operations, plant.MaxOperations)
	case machines > plant.MaxMachines:
		return fmt.Errorf("that size has %d machines, and a plant may have %d; ask for fewer sites or machines",
			machines, plant.MaxMachines)
	case entries > maxEntries:
		return fmt.Errorf("that size has up to %d options and routes, more than a plant file holds; ask for a smaller one", entries)
	}
	return nil
}

// random draws the uniform numbers of the recipes. Both ends of a range can come up.
type random struct{ *rand.Rand }

func (rng *random) between(low, high int) int { return low + rng.IntN(high-low+1) }

func (rng *random) number(low, high int) float64 { return float64(rng.between(low, high)) }

func (rng *random) time(low, high int, unit plant.Time) plant.Time {
	return plant.Time(rng.between(low, high)) * unit
}

func (rng *random) work(low, high int, unit plant.Time) plant.Work {
	return plant.Work(rng.time(low, high, unit))
}

// some returns k different numbers below n, in rising order.
func (rng *random) some(k, n int) []int {
	picked := rng.Perm(n)[:min(k, n)]
	slices.Sort(picked)
	return picked
}

// id names the item with index i; names count from 1.
func id(prefix string, i int) string { return prefix + strconv.Itoa(i+1) }

func newOrder(id string) plant.Order { return plant.Order{ID: id, Quantity: 1, LateCost: 1} }
