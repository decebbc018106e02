package frepple

import (
	"cmp"
	"slices"
	"strings"

	"takt/ingest/sheets/internal/table"
)

// stockKey names an item at a location.
type stockKey struct{ item, location string }

// flow is the material that a run of an operation makes, or uses if it is negative.
type flow struct {
	table.Row
	item           string
	perUnit, fixed float64
	location       string // set in a recipe; empty where neither it nor an operation around it names one
	step           int    // likewise: the index of the step that uses or makes it
}

func newFlow(row table.Row) flow {
	f := flow{Row: row, item: row.Text("item"), perUnit: row.Amount("quantity", 0), fixed: row.Amount("fixed quantity", 0)}
	if !row.Filled("quantity", "fixed quantity") {
		f.perUnit = 1
	}
	if strings.HasPrefix(table.Fold(row.Text("type")), "fixed") { // fixed_start and fixed_end, in older workbooks
		f.perUnit, f.fixed = 0, f.perUnit+f.fixed
	}
	return f
}

func (f flow) makes() bool { return f.perUnit > 0 || f.fixed > 0 }

// supply knows the ways in which each item can be had.
type supply struct {
	*factory
	flows     map[string][]flow      // by operation
	inner     map[string][]table.Row // the steps or alternatives of each operation, in order
	makers    map[string][]table.Row // by item
	suppliers map[string][]table.Row // by item, or group of items
	shippers  map[string][]table.Row // likewise
	blockers  map[string][]table.Row // by the operation that they block
	buffers   map[stockKey]table.Row
}

func newSupply(f *factory) *supply {
	s := &supply{
		factory:   f,
		flows:     map[string][]flow{},
		inner:     map[string][]table.Row{},
		makers:    map[string][]table.Row{},
		suppliers: f.by("item supplier", "item"),
		shippers:  f.by("item distribution", "item"),
		blockers:  f.by("operation dependency", "operation"),
		buffers:   map[stockKey]table.Row{},
	}
	for _, row := range f.rows["buffer"] {
		s.buffers[stockKey{row.Text("item"), s.where(row, "")}] = row
	}
	s.readFlows()
	owned := s.readOwners()
	for _, row := range f.rows["operation"] {
		if !owned[row.Text("name")] && priority(row) != 0 && f.inForce(row) {
			item := s.product(row, 0)
			s.makers[item] = append(s.makers[item], row)
		}
	}
	return s
}

// readOwners fills in inner, and returns the operations that lie inside another.
// An operation may name its owner, or a row of suboperation may link the two.
func (s *supply) readOwners() (owned map[string]bool) {
	owned = map[string]bool{}
	links := slices.Concat(s.rows["suboperation"], s.rows["operation"])
	slices.SortStableFunc(links, byPriority)
	for _, link := range links {
		outer, inner := "owner", "name"
		if link.Filled("suboperation") {
			outer, inner = "operation", "suboperation"
		}
		owner, hasOwner := s.find("operation", link, outer)
		row, ok := s.find("operation", link, inner)
		if !ok || !hasOwner {
			continue
		}
		owned[row.Text("name")] = true
		name := owner.Text("name")
		wanted := s.inForce(row) && (priority(link) != 0 || isRouting(owner))
		if wanted && !slices.Contains(s.inner[name], row) {
			s.inner[name] = append(s.inner[name], row)
		}
	}
	return owned
}

func isRouting(op table.Row) bool { return table.Fold(op.Text("type")) == "routing" }

// where returns the location of a row, or else fallback, or else the only one that there is.
func (s *supply) where(row table.Row, fallback string) string {
	if all := s.rows["location"]; len(all) == 1 {
		fallback = cmp.Or(fallback, all[0].Text("name"))
	}
	return cmp.Or(row.Text("location"), fallback)
}

func (s *supply) readFlows() {
	rows := slices.Clone(s.rows["operation material"])
	slices.SortStableFunc(rows, byPriority)
	named := map[[2]string]bool{} // rows of one operation that share a name are alternatives
	for _, row := range rows {
		op, ok := s.find("operation", row, "operation")
		if !ok {
			continue
		}
		name, item := row.Text("operation"), row.Text("item")
		buffer, listed := s.buffers[stockKey{item, s.where(row, op.Text("location"))}]
		switch key := [2]string{name, row.Text("name")}; {
		case listed && table.Fold(buffer.Text("subcategory")) == "tool":
			s.lose(buffer, "subcategory", item, "material that is taken and given back; %q sets NO LIMIT on the work in progress", item)
		case row.Filled("name") && (named[key] || priority(row) == 0):
			s.lose(row, "name", name, "a choice of materials; %q uses the one of the best priority", name)
		default:
			named[key] = true
			s.flows[name] = append(s.flows[name], newFlow(row))
		}
	}
}

// product returns the item that an operation is there to make, or "".
func (s *supply) product(op table.Row, depth int) string {
	if op.Filled("item") || depth > mostLevels {
		return op.Text("item")
	}
	for _, f := range s.flows[op.Text("name")] {
		if f.makes() {
			return f.item
		}
	}
	if inner := s.inner[op.Text("name")]; len(inner) > 0 {
		return s.product(inner[len(inner)-1], depth+1)
	}
	return ""
}

// way is how an item is had: by an operation, a supplier or a shipment.
type way struct {
	table.Row
	sheet string
}

// best returns the way of the best priority to have an item at a location. Of equals, making it comes first.
func (s *supply) best(key stockKey) (way, bool) {
	var ways []way
	add := func(sheet string, rows []table.Row, locations ...string) {
		for _, row := range rows {
			at := s.where(row, key.location)
			serves := key.location == "" || slices.Contains(locations, at)
			toItself := row.Filled("origin") && row.Text("origin") == cmp.Or(key.location, at)
			if serves && !toItself && priority(row) != 0 {
				ways = append(ways, way{row, sheet})
			}
		}
	}
	add("operation", s.makers[key.item], key.location)
	// A shipment or a supplier may be listed for a whole group of items, or of locations.
	locations := s.lineage("location", key.location)
	for _, item := range s.lineage("item", key.item) {
		add("item distribution", s.shippers[item], locations...)
		add("item supplier", s.suppliers[item], locations...)
	}
	if len(ways) == 0 {
		return way{}, false
	}
	best := slices.MinFunc(ways, func(a, b way) int { return byPriority(a.Row, b.Row) })
	if len(ways) > 1 {
		s.lose(best.Row, "priority", key.item, "a choice of ways to get an item; %q always comes this way, which has the best priority",
			key.item)
	}
	return best, true
}
