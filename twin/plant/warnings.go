package plant

import (
	"fmt"
	"slices"
	"strings"

	"takt/internal/base/doc"
)

const noDueTime = `the due date %s has no time, so it means 00:00, when that day begins; to count the day itself, set due_time, such as "24:00"`

// Warnings returns what a valid plant says that is unlikely to be meant. Each kind is listed once, at its first place.
func (p *Plant) Warnings() []Fault {
	w := &warner{Index: NewIndex(p), listed: map[string]bool{}}
	w.orders()
	w.operations()
	w.resources()
	return w.list
}

type warner struct {
	*Index
	list   []Fault
	listed map[string]bool // by format
}

func (w *warner) warn(at place, key, format string, args ...any) {
	if !w.listed[format] {
		w.list, w.listed[format] = append(w.list, Fault{Place: at.field(key), Message: fmt.Sprintf(format, args...)}), true
	}
}

func (w *warner) orders() {
	p := w.Plant
	countsDue := slices.Contains(p.Objectives, Tardiness) || slices.Contains(p.Objectives, Profit)
	for i := range p.Orders {
		o, at := &p.Orders[i], top("orders", i)
		if o.Due != nil && !countsDue {
			w.warn(at, "due", "orders have due dates, but the objective ignores them; to plan by them, set the objective to tardiness or profit")
		}
		if o.Priority != "" && len(p.Priorities) == 0 {
			w.warn(at, "priority", "a priority has no effect, since the plant has no priorities; add them, as in priorities: {A: 10, B: 3}")
		}
		if o.ToStock && o.Product == "" {
			w.warn(at, "to_stock", "%s names no product, so its units serve no other order; name the product that it makes", doc.Quote(o.ID))
		}
		if o.Open && o.Quantity == 0 {
			w.warn(at, "open", "nothing is open of %s, but its setups are planned; remove the order", doc.Quote(o.ID))
		}
		if o.Open && o.Progress != nil && o.Progress.Done > o.Quantity {
			w.warn(at, "open", "%s has done more of %s than is open, so that step counts as complete; "+
				"if it is not, leave the units that the order has finished out of done", doc.Quote(o.ID), doc.Quote(o.Progress.Operation))
		}
	}
	for i, d := range p.Declines {
		if o := w.Order(d.Order); o == nil && !strings.Contains(d.Order, "/") { // takt may add one whose name has a slash
			w.warn(top("declines", i), "order", "there is no order %s, so this decline has no effect; check the id", doc.Quote(d.Order))
		} else if o != nil && d.Operation != "" && w.Operation(d.Order, d.Operation) == nil {
			w.warn(top("declines", i), "operation", "the order has no operation %s, so this decline has no effect; check the id",
				doc.Quote(d.Operation))
		}
	}
	w.after()
}

// after looks for an order that may start in another site than the one in which the order before it ends.
func (w *warner) after() {
	p := w.Plant
	for i := 0; i < len(p.Orders) && len(p.Sites) > 1 && len(p.Transport) > 0; i++ {
		o := &p.Orders[i]
		for _, id := range o.After {
			before := w.Order(id)
			if before == nil {
				continue
			}
			earlier := w.Operations(before)
			if from, to, ok := w.routeBetween(w.sitesOf(before, &earlier[len(earlier)-1]), w.sitesOf(o, &w.Operations(o)[0])); ok {
				w.warn(top("orders", i), "after", "%s may end in %s and %s start in %s, but after takes no transport time or cost; "+
					"if parts travel between them, say so with uses", doc.Quote(id), doc.Quote(from), doc.Quote(o.ID), doc.Quote(to))
				return
			}
		}
	}
}

// sitesOf returns the sites in which an order's operation may run.
func (w *warner) sitesOf(o *Order, op *Operation) (ids []string) {
	add := func(m member) {
		if m.site != nil && m.site.offers(o.Service) && !slices.Contains(ids, m.site.ID) {
			ids = append(ids, m.site.ID)
		}
	}
	for _, option := range op.Options {
		add(w.machines[option.Machine])
		for _, m := range w.kinds().groups[option.Group] {
			add(m)
		}
	}
	return ids
}

func (w *warner) routeBetween(origins, destinations []string) (from, to string, ok bool) {
	for _, from := range origins {
		for _, to := range destinations {
			if from != to && w.Route(from, to) != nil {
				return from, to, true
			}
		}
	}
	return "", "", false
}

func (w *warner) operations() {
	for at, op := range w.Plant.operations() {
		if at.index == 0 && (op.Transfer > 0 || op.MinWait > 0 || op.MaxWait != nil) {
			w.warn(at, "", "%s has no operation before it, so its transfer, min_wait or max_wait has no effect; "+
				"put that on the operation that waits", doc.Quote(op.ID))
		}
	}
}

func (w *warner) resources() {
	p := w.Plant
	for i := range p.Sites {
		for k := range p.Sites[i].Machines {
			m, at := &p.Sites[i].Machines[k], new(top("sites", i)).item("machines", k)
			if m.SetupAhead && (m.Batch != nil || p.Sites[i].Blocking) {
				w.warn(at, "setup_ahead", "this has no effect on a batch machine or a blocking line; remove it")
			}
			if m.MTBF > 0 && m.MTTR > m.MTBF {
				w.warn(at, "mtbf", "%s would be down for longer than it works, since its mttr is more than its mtbf; "+
					"a bare number counts in the plant's time_unit, so give each its unit, as in mtbf: 40h", doc.Quote(m.ID))
			}
			if m.Spread >= 1 {
				w.warn(at, "spread", "the run times of %s would vary by their whole length or more; a spread is a share, so for 1%% write 0.01",
					doc.Quote(m.ID))
			}
		}
	}
	poolOf := map[string]string{}
	for i, pool := range p.Pools {
		for _, id := range pool.Members {
			if other, ok := poolOf[id]; ok {
				w.warn(top("pools", i), "members", "%s is a member of %s too, and counts in both at once; keep a worker in one pool",
					doc.Quote(id), doc.Quote(other))
			}
			poolOf[id] = pool.ID
		}
	}
	for i, item := range p.Items {
		if item.LeadTime != nil && w.Product(item.ID) != nil {
			w.warn(top("items", i), "lead_time", "%s is made, since a product has its id, so its lead_time has no effect; remove it",
				doc.Quote(item.ID))
		}
	}
}
