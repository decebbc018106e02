package plant

import (
	"cmp"
	"encoding/json"
	"strconv"
)

// MarshalJSON writes the schedule file, with its timebase, so that it can be read without the plant.
// Calling it directly is several times quicker than json.Marshal, which scans the result again.
func (s *Schedule) MarshalJSON() ([]byte, error) {
	w := newWriter(s.Timebase, 1024+200*len(s.Operations)+64*len(s.Orders)+96*(len(s.Moves)+len(s.Deliveries)))
	w.Open("", '{')
	w.Float("revision", float64(s.Revision))
	w.String("solver", s.Solver)
	w.String("reason", s.Reason)
	w.timebase()
	w.time("now", s.Now)
	w.Float("moved", float64(s.Moved))
	w.Key("based_on")
	w.Bytes = strconv.AppendUint(w.Bytes, s.BasedOn, 10)
	if s.Changes != nil {
		changes, err := json.Marshal(s.Changes)
		if err != nil {
			return nil, err
		}
		w.Raw("changes", changes)
	}
	if s.Bound != nil {
		w.Float("bound", *s.Bound)
	}
	w.plan(s)
	writeSome(w, "front", s.Front, func(member **Schedule) {
		w.Text("solver", (*member).Solver)
		w.length("now", (*member).Now)
		w.plan(*member)
	})
	w.Close('}')
	return w.Bytes, nil
}

// plan writes what a schedule and the members of its front both have.
func (w *writer) plan(s *Schedule) {
	w.Open("kpis", '{')
	w.time("makespan", w.base.FromUnits(s.KPIs.Makespan)) // the same digits as the end of the last row
	w.Float("cost", s.KPIs.Cost)
	w.Float("quality", s.KPIs.Quality)
	w.Float("tardiness", s.KPIs.Tardiness)
	w.Float("profit", s.KPIs.Profit)
	w.Close('}')
	writeList(w, "orders", s.Orders, func(o *Outcome) {
		w.String("order", o.Order)
		w.time("done", o.Done)
		w.time("late", o.Late)
	})
	started := w.rows(s)
	writeList(w, "moves", s.Moves, func(m *Move) {
		w.String("mold", m.Mold)
		w.String("from", m.From)
		w.String("to", m.To)
		w.time("depart", m.Depart)
		w.time("arrive", m.Arrive)
		w.Flag("observed", m.Observed)
	})
	writeList(w, "deliveries", s.Deliveries, func(d *Delivery) {
		w.String("order", d.Order)
		w.Text("via", d.Via)
		w.time("leave", d.Leave)
		w.time("arrive", d.Arrive)
	})
	writeList(w, "downtimes", s.Downtimes, func(d *Downtime) {
		w.String(string(cmp.Or(d.Kind, KindMachine)), d.ID)
		w.time("from", d.From)
		w.time("to", d.To)
	})
	writeList(w, "unscheduled", s.Unscheduled, func(u *Unscheduled) {
		w.String("order", u.Order)
		w.String("reason", u.Reason)
		writeSome(w, "started", started[u.Order], w.row)
		delete(started, u.Order)
	})
}

// rows writes the operations, and returns those that belong under an unscheduled order instead.
func (w *writer) rows(s *Schedule) map[string][]Row {
	started := make(map[string][]Row, len(s.Unscheduled))
	for _, u := range s.Unscheduled {
		started[u.Order] = nil
	}
	w.Open("operations", '[')
	for i := range s.Operations {
		r := &s.Operations[i]
		if rows, ok := started[r.Order]; ok {
			started[r.Order] = append(rows, *r)
			continue
		}
		w.Open("", '{')
		w.row(r)
		w.Close('}')
	}
	w.Close(']')
	return started
}

func (w *writer) row(r *Row) {
	w.String("order", r.Order)
	w.String("operation", r.Operation)
	w.Number("part", float64(r.Part))
	w.Number("quantity", r.Quantity)
	w.Flag("stopped", r.Stopped)
	w.String("machine", r.Machine)
	w.Text("worker", r.Worker)
	w.Text("mold", r.Mold)
	w.Text("family", r.Family)
	w.time("start", r.Start)
	w.time("setup_end", r.SetupEnd)
	w.time("end", r.End)
	w.length("setup_time", r.SetupTime)
	w.length("run_time", r.RunTime)
	if len(r.Pauses) > 0 {
		w.spans("pauses", r.Pauses, w.time)
	}
	w.String("state", string(cmp.Or(r.State, Planned)))
	w.Flag("reported", r.Reported)
	if !w.base.Start.IsZero() {
		w.date("start_at", r.Start)
		w.date("end_at", r.End)
	}
}
