package plant

import (
	"cmp"
	"reflect"
	"strconv"

	"takt/internal/base/shape"
)

var rowShape = shape.Of[Row]()

// row is [writer.members] for a row, without reflection. Rows are nearly all of a schedule, and writing one lies between
// a breakdown and its repair, so that doubles the speed where it counts. A test holds the two to the same text.
func (w *writer) row(r *Row) {
	w.key(`{"order":`).String(r.Order)
	w.key(`,"operation":`).String(r.Operation)
	w.count(`,"part":`, r.Part)
	w.amount(`,"quantity":`, r.Quantity)
	w.flag(`,"stopped":true`, r.Stopped)
	w.key(`,"machine":`).String(r.Machine)
	w.name(`,"worker":`, r.Worker)
	w.name(`,"mold":`, r.Mold)
	w.name(`,"family":`, r.Family)
	w.key(`,"start":`).moment(r.Start)
	w.key(`,"setup_end":`).moment(r.SetupEnd)
	w.key(`,"end":`).moment(r.End)
	w.length(`,"setup_time":`, r.SetupTime)
	w.length(`,"run_time":`, r.RunTime)
	if len(r.Pauses) > 0 {
		w.key(`,"pauses":`).list(reflect.ValueOf(r.Pauses), rowShape.Key("pauses"))
	}
	w.count(`,"cavities":`, r.Cavities)
	w.amount(`,"pace":`, r.Pace)
	w.key(`,"state":`).String(string(cmp.Or(r.State, Planned)))
	w.flag(`,"reported":true`, r.Reported)
	w.flag(`,"pinned":true`, r.Pinned)
	if !w.base.Start.IsZero() {
		w.key(`,"start_at":`).date(r.Start)
		w.key(`,"end_at":`).date(r.End)
	}
	w.Bracket('}')
}

func (w *writer) key(text string) *writer {
	w.Bytes = append(w.Bytes, text...)
	return w
}

func (w *writer) name(key, name string) {
	if name != "" {
		w.key(key).String(name)
	}
}

func (w *writer) count(key string, n int) {
	if n != 0 {
		w.Bytes = strconv.AppendInt(append(w.Bytes, key...), int64(n), 10)
	}
}

func (w *writer) amount(key string, v float64) {
	if v != 0 {
		w.key(key).Float(v)
	}
}

func (w *writer) length(key string, t Time) {
	if t != 0 {
		w.key(key).time(t)
	}
}

func (w *writer) flag(member string, set bool) {
	if set {
		w.key(member)
	}
}
