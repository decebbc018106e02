package plant

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"
)

// plantWriter writes a plant file. It leaves out what a reader takes as given.
type plantWriter struct {
	*writer
	err error
}

// MarshalJSON writes the plant file. Times are numbers, but for moments before the start, which are dates.
func (p *Plant) MarshalJSON() ([]byte, error) {
	w := &plantWriter{writer: newWriter(p.Timebase, 4096)}
	w.Open("", '{')
	w.Text("name", p.Name)
	w.timebase()
	if len(p.Objectives) == 1 {
		w.String("objective", string(p.Objectives[0]))
	} else {
		writeTexts(w, "objective", p.Objectives)
	}
	w.length("period", p.Period)
	writeSome(w.writer, "calendars", p.Calendars, w.calendar)
	writeList(w.writer, "sites", p.Sites, w.site)
	writeSome(w.writer, "molds", p.Molds, w.mold)
	w.logistics(p)
	writeSome(w.writer, "changeovers", p.Changeovers, func(c *Changeover) {
		w.Text("machine", c.Machine)
		w.Text("group", c.Group)
		w.String("from", c.From)
		w.String("to", c.To)
		w.work("time", c.Time)
	})
	writeSome(w.writer, "products", p.Products, func(p *Product) {
		w.String("id", p.ID)
		writeList(w.writer, "operations", p.Operations, w.operation)
		w.meta(p.Meta)
	})
	writeList(w.writer, "orders", p.Orders, w.order)
	w.Close('}')
	return w.Bytes, w.err
}

// MarshalOrder writes one order as in a plant file.
func (b Timebase) MarshalOrder(o *Order) ([]byte, error) {
	w := &plantWriter{writer: newWriter(b, 256)}
	w.Open("", '{')
	w.order(o)
	w.Close('}')
	return w.Bytes, w.err
}

func writeTexts[T ~string](w *plantWriter, key string, texts []T) {
	if len(texts) == 0 {
		return
	}
	w.Open(key, '[')
	for _, text := range texts {
		w.String("", string(text))
	}
	w.Close(']')
}

func (w *plantWriter) meta(m Meta) {
	if len(m) == 0 {
		return
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, m); err != nil {
		w.err = fmt.Errorf("meta is not JSON: %w", err)
	}
	w.Raw("meta", compact.Bytes())
}

func (w *plantWriter) moment(key string, t Time) {
	if t < 0 && !w.base.Start.IsZero() {
		w.date(key, t)
	} else {
		w.time(key, t)
	}
}

// work writes a length of work, unless it is 0, as the shortest number that reads back the same.
func (w *plantWriter) work(key string, work Work) {
	unit := float64(w.base.unit())
	v := float64(work) / unit
	if v != math.Trunc(v) {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 15, 64), 64)
		for _, near := range [...]float64{short, v, math.Nextafter(v, 0), math.Nextafter(v, math.Inf(1))} {
			if snap(near*unit) == work {
				v = near
				break
			}
		}
	}
	w.Number(key, v)
}

func (w *plantWriter) calendar(c *Calendar) {
	w.String("id", c.ID)
	writeList(w.writer, "shifts", c.Shifts, func(s *Shift) {
		w.Open("days", '[')
		for _, d := range s.Days {
			w.String("", dayNames[uint(d)%7])
		}
		w.Close(']')
		w.String("from", timeOfDay(s.From))
		w.String("to", timeOfDay(s.To))
	})
	writeTexts(w, "holidays", c.Holidays)
	w.meta(c.Meta)
}

func timeOfDay(t Time) string {
	text := fmt.Sprintf("%02d:%02d", t/Hour, t%Hour/Minute)
	if t%Minute != 0 {
		text += time.UnixMilli(int64(t)).UTC().Format(":05.999")
	}
	return text
}

func (w *plantWriter) site(s *Site) {
	w.String("id", s.ID)
	writeTexts(w, "services", s.Services)
	w.Text("calendar", s.Calendar)
	w.Flag("blocking", s.Blocking)
	w.Flag("reports_progress", s.ReportsProgress)
	if s.Position != nil {
		w.Open("position", '{')
		w.Float("lat", s.Position.Lat)
		w.Float("lon", s.Position.Lon)
		w.Number("radius", s.Position.Radius)
		w.Close('}')
	}
	writeList(w.writer, "machines", s.Machines, w.machine)
	writeSome(w.writer, "workers", s.Workers, w.worker)
	w.meta(s.Meta)
}

func (w *plantWriter) machine(m *Machine) {
	w.String("id", m.ID)
	w.Text("group", m.Group)
	if m.Operator != OperatorNone {
		w.String("operator", operatorNames[min(m.Operator, OperatorFull)])
	}
	w.Flag("unlimited", m.Unlimited)
	w.Text("mold", m.Mold)
	w.Text("family", m.Family)
	w.hours(m.Hours)
	w.meta(m.Meta)
}

func (w *plantWriter) worker(k *Worker) {
	w.String("id", k.ID)
	w.Open("skills", '{')
	for _, skill := range slices.Sorted(maps.Keys(k.Skills)) {
		w.OwnKey(skill)
		w.Float("", k.Skills[skill])
	}
	w.Close('}')
	w.hours(k.Hours)
	w.meta(k.Meta)
}

func (w *plantWriter) hours(h Hours) {
	w.Text("calendar", h.Calendar)
	if h.Windows != nil {
		w.spans("windows", h.Windows, w.moment)
	}
	if len(h.Downtimes) > 0 {
		w.spans("downtimes", h.Downtimes, w.moment)
	}
}

func (w *plantWriter) mold(m *Mold) {
	w.String("id", m.ID)
	w.String("type", m.Type)
	w.String("at", m.At)
	w.hours(Hours{Downtimes: m.Downtimes})
	w.meta(m.Meta)
}

func (w *plantWriter) logistics(p *Plant) {
	writeSome(w.writer, "warehouses", p.Warehouses, func(h *Warehouse) {
		w.String("id", h.ID)
		w.Number("handling_cost", h.HandlingCost)
		w.Number("storage_cost", h.StorageCost)
		if h.HandlingCapacity != nil {
			w.Float("handling_capacity", *h.HandlingCapacity)
		}
		if h.StorageCapacity != nil {
			w.Float("storage_capacity", *h.StorageCapacity)
		}
		w.meta(h.Meta)
	})
	writeSome(w.writer, "customers", p.Customers, func(c *Customer) {
		w.String("id", c.ID)
		w.meta(c.Meta)
	})
	writeSome(w.writer, "transport", p.Transport, func(r *Route) {
		w.String("from", r.From)
		w.String("to", r.To)
		w.length("time", r.Time)
		w.Number("cost", r.Cost)
		w.Number("cost_per_unit", r.CostPerUnit)
	})
	writeSome(w.writer, "mold_transport", p.MoldTransport, func(r *MoldRoute) {
		w.String("from", r.From)
		w.String("to", r.To)
		w.Text("type", r.Type)
		w.length("time", r.Time)
		w.Number("cost", r.Cost)
	})
}

func (w *plantWriter) operation(op *Operation) {
	w.String("id", op.ID)
	w.Text("mold", op.Mold)
	w.Text("family", op.Family)
	writeList(w.writer, "options", op.Options, func(o *Option) {
		w.Text("machine", o.Machine)
		w.Text("group", o.Group)
		w.work("setup", o.Setup)
		w.work("time", o.Time)
		w.work("time_per_unit", o.TimePerUnit)
		w.Number("cost", o.Cost)
		w.Number("cost_per_unit", o.CostPerUnit)
		w.Number("quality", o.Quality)
	})
	w.meta(op.Meta)
}

func (w *plantWriter) order(o *Order) {
	w.String("id", o.ID)
	w.Text("product", o.Product)
	if o.Quantity != 1 {
		w.Float("quantity", o.Quantity)
	}
	if o.Release != 0 {
		w.moment("release", o.Release)
	}
	if o.Due != nil {
		w.moment("due", *o.Due)
	}
	if o.LateCost != 1 {
		w.Float("late_cost", o.LateCost)
	}
	w.Number("price", o.Price)
	w.Text("customer", o.Customer)
	w.Text("service", o.Service)
	w.Flag("one_site", o.OneSite)
	writeTexts(w, "after", o.After)
	writeSome(w.writer, "operations", o.Operations, w.operation)
	if p := o.Progress; p != nil {
		w.Open("progress", '{')
		w.String("operation", p.Operation)
		w.Text("machine", p.Machine)
		w.Text("mold", p.Mold)
		w.Number("done", p.Done)
		w.Close('}')
	}
	writeSome(w.writer, "pins", o.Pins, func(p *Pin) {
		w.String("operation", p.Operation)
		w.String("machine", p.Machine)
		if p.Start != nil {
			w.moment("start", *p.Start)
		}
	})
	w.meta(o.Meta)
}
