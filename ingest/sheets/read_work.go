package sheets

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"takt/ingest/sheets/internal/table"
)

// step is an operation that one or more rows spell out, an option each.
type step struct {
	*node
	id       string
	sequence *float64
	number   int // of the steps of this name in its order or product, from 1
}

// stepKey finds a step by its order or product, and its id.
type stepKey struct {
	owner *node
	id    string
}

// placeKey finds a step that has a sequence.
type placeKey struct {
	stepKey
	sequence float64
}

// optionKey finds an option of a step.
type optionKey struct {
	*step
	machine, group string
}

// routings puts the rows of the Operations sheet together.
type routings struct {
	steps   map[stepKey]*step // the latest of each name
	placed  map[placeKey]*step
	last    map[*node]*step   // that of the latest row of each order or product
	alike   map[stepKey]*step // by their ids as [loosely] spells them
	inTurn  map[*node][]*step // by order or product
	options map[optionKey]int // the row of each
}

// work reads the products and the orders, with their operations and pins.
func (b *builder) work() {
	b.list(products, &b.products, b.top)
	b.list(orders, &b.orders, b.top)
	b.root.child("orders", true, table.Row{}) // a plant file must have the list, even if it is empty
	r := b.routings()
	for _, key := range []string{"products", "orders"} {
		if list := b.root.get(key); list != nil {
			for _, owner := range list.inner {
				r.addTo(owner)
			}
		}
	}
	b.dropPriorities()
	b.warnOfNoQuantity()
	if b.tables[orders] == nil && len(b.orders.byID) == 0 && len(b.products.byID) > 0 && b.tables[operations] != nil {
		b.Warn(b.tables[operations][0].Fault(0, 0, "", "nothing is ordered; add a column order, or a sheet Orders that names the products"))
	}
	if listed := b.tables[orders]; len(listed) > 0 && len(b.root.get("orders").inner) == 0 && b.profile != nil {
		b.Warn(listed[0].Fault(0, 0, "", "no row gives an order; if some should, export the file again, or check the profile's where and unless"))
	}
	for _, row := range b.rows(pins) {
		if order := b.orders.find(row, "order", orders); order != nil {
			fill(order.item("pins", row), row, pins.columns)
		}
	}
}

// warnOfNoQuantity warns of the orders that leave their quantity empty in a table that has the column.
func (b *builder) warnOfNoQuantity() {
	lacks := func(order *node) bool { return order.get("quantity") == nil && order.get("open") == nil }
	for _, order := range b.root.get("orders").inner {
		if lacks(order) && order.row.Line != nil && (order.row.Has("quantity") || order.row.Has("open")) && len(b.Faults) == 0 {
			order.row.Warnf("quantity", "the quantity is empty, so the order is for one unit; fill it in")
		}
	}
}

// dropPriorities leaves the orders' column priority unread in a plant that does not say what any priority weighs.
func (b *builder) dropPriorities() {
	if b.root.get("priorities") != nil {
		return
	}
	for _, order := range b.root.get("orders").items() {
		order.inner = slices.DeleteFunc(order.inner, func(n *node) bool {
			drop := n.key == "priority" && n.row.Line != nil
			if drop {
				n.row.WarnOfColumn("priority", "this column is not read, since the plant has no priorities; list them, each with its late cost")
			}
			return drop
		})
	}
}

func (b *builder) routings() routings {
	r := routings{
		steps: map[stepKey]*step{}, placed: map[placeKey]*step{}, last: map[*node]*step{}, alike: map[stepKey]*step{},
		inTurn: map[*node][]*step{}, options: map[optionKey]int{},
	}
	rows := b.rows(operations)
	for _, row := range rows {
		if isTotal(row, "machine", "group") {
			b.Skip(row.Fault("", "this row of totals is not read"))
		} else if row.Require("order", "product") && row.Require("step") && row.Require("machine", "group") {
			b.option(r, r.step(b.ownerOfSteps(row), row), row)
		}
	}
	if len(rows) == 0 && len(b.machines.byID) == 0 && b.tables[machines] == nil {
		b.Fail(b.tables[operations][0].Fault(0, 0, "", "the table has a header and no rows; add a row for each step of each order"))
	}
	return r
}

// isTotal reports whether a row begins with a word such as Total, and lacks the columns that any other has.
func isTotal(row table.Row, lacks ...string) bool {
	first := row.Cells[slices.IndexFunc(row.Cells, func(c table.Cell) bool { return c.Text != "" })]
	return !row.Filled(lacks...) && slices.Contains([]string{"total", "totals", "sum", "grandtotal", "summe"}, table.Fold(first.Text))
}

// addTo gives an order or a product its operations.
func (r routings) addTo(owner *node) {
	for _, s := range inSequence(r.inTurn[owner]) {
		owner.child("operations", true, s.row).add(s.node)
	}
}

// ownerOfSteps returns the order or the product that a row of operations belongs to.
// Beside an order, a product is only a label.
func (b *builder) ownerOfSteps(row table.Row) *node {
	root := func() *node { return b.root }
	if !row.Filled("order") {
		if i := slices.IndexFunc(termColumns, func(c column) bool { return row.Filled(c.name) }); i >= 0 {
			row.Failf(termColumns[i].name, "this belongs to an order, and the row names a product; move it to the sheet Orders")
		}
		product, _ := b.products.imply(row, "product", "products", root)
		return product
	}
	if b.tables[orders] != nil && b.orders.byID[row.Text("order")] == nil {
		row.Failf("order", "no order %.60q; add it to the sheet Orders", row.Text("order"))
	}
	order, _ := b.orders.imply(row, "order", "orders", root)
	return fill(order, row, termColumns)
}

// step returns the step of a row, and adds it if it is new.
func (r routings) step(owner *node, row table.Row) *step {
	id := row.Text("step")
	exact, loose := stepKey{owner, id}, stepKey{owner, loosely(id)}
	place := placeKey{exact, row.Amount("sequence", 0)}
	s := r.steps[exact]
	if s == nil && !row.Filled("sequence") { // or a slip of typing would turn a second machine for a step into a second step
		s = r.alike[loose]
	}
	if s != nil && s.id != id {
		warnOfSpelling(row, "step", s.id)
		id = s.id
	}
	_, numbered := stepNumber(id)
	switch {
	case s == nil:
		s = r.add(owner, row, id, 1)
	case row.Filled("sequence") && r.placed[place] != nil:
		s = r.placed[place]
	case row.Filled("sequence") && s.sequence != nil:
		s = r.add(owner, row, id, s.number+1)
	case s != r.last[owner] && !numbered && s.sequence == nil && !row.Filled("sequence"):
		row.Warnf("step", "%.60q comes again after another step, and is read as a step of its own; "+
			"if this is only another machine for row %d, put the two rows together", id, s.row.Number)
		s = r.add(owner, row, id, s.number+1)
	}
	if row.Filled("sequence") {
		s.sequence, r.placed[place] = &place.sequence, s
	}
	r.last[owner] = s
	fill(s.node, row, stepColumns)
	return s
}

// add adds a step, which is the first of its name or a later one: wash, then wash (2).
func (r routings) add(owner *node, row table.Row, id string, number int) *step {
	s := &step{node: &node{row: row}, id: id, number: number}
	r.steps[stepKey{owner, id}], r.alike[stepKey{owner, loosely(id)}] = s, s
	r.inTurn[owner] = append(r.inTurn[owner], s)
	if number > 1 {
		id += " (" + strconv.Itoa(number) + ")"
	}
	s.set("id", quote(id), row, "step")
	return s
}

// option adds the option of a row to its step. A group may stand in the column machine.
func (b *builder) option(r routings, s *step, row table.Row) {
	if !row.Filled("time", "time per unit", "cycle") {
		row.Failf("time", "the time is missing; fill it in, with 0 if the step takes none")
	}
	option := fill(s.item("options", row), row, optionColumns)
	key := optionKey{s, row.Text("machine"), row.Text("group")}
	switch named := option.get("machine"); {
	case named == nil:
	case b.machines.byID[key.machine] == nil && b.groups[key.machine] != nil && key.group == "":
		named.key = "group"
	case b.tables[machines] == nil:
		key.machine = b.impliedMachine(row)
		named.json = quote(key.machine)
	}
	if row.Filled("mold") && strings.Contains(table.Fold(row.Title("time per unit")), "cycle") && b.hasCavities() {
		row.WarnOfColumn("time per unit", "this is read as the time of one unit; if it is that of one shot, call the column cycle")
	}
	if b.tables[machines] != nil && row.Filled("site") {
		row.WarnOfColumn("site", "this column is not read, since the sheet Machines says where each machine is")
	}
	if first, ok := r.options[key]; ok {
		row.Failf("step", "row %d has this step on this machine already; remove one of the two, or give each step a name of its own", first)
	}
	r.options[key] = row.Number
}

func (b *builder) hasCavities() bool {
	return slices.ContainsFunc(b.tables[molds], func(t *table.Table) bool { return t.Has("cavities") })
}

// impliedMachine returns the id of a row's machine, in a plant with no Machines sheet. A new one joins the row's site.
func (b *builder) impliedMachine(row table.Row) string {
	machine, id := b.machines.imply(row, "machine", "machines", func() *node { return b.site(row) })
	if machine.row == row && (strings.ContainsAny(id, ",;") || strings.Contains(id, " or ")) {
		row.Warnf("machine", "%.60q is taken to be one machine; to offer a choice, repeat the row for each machine", id)
	}
	if home := machine.outer.outer; row.Filled("site") && b.site(row) != home {
		row.Failf("site", "row %d has %.60q at another site; give the machines of each site names of their own", machine.row.Number, id)
	}
	return id
}

// inSequence returns steps by their sequence numbers, or else by their ids if all are numbers, or else as they are.
func inSequence(steps []*step) []*step {
	numbered := slices.ContainsFunc(steps, func(s *step) bool { return s.sequence != nil })
	for _, s := range steps {
		switch n, ok := stepNumber(s.id); {
		case s.sequence != nil:
		case numbered:
			s.row.Failf("sequence", "the sequence is missing, and other steps of this order have one; fill it in")
			return steps
		case !ok:
			return steps
		default:
			s.sequence = &n
		}
	}
	slices.SortStableFunc(steps, func(a, b *step) int { return cmp.Compare(*a.sequence, *b.sequence) })
	return steps
}

// stepNumber returns the number that an id such as 010 or 10.0 is.
func stepNumber(id string) (float64, bool) {
	n, err := strconv.ParseUint(strings.TrimSuffix(id, ".0"), 10, 32)
	return float64(n), err == nil
}
