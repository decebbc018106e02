//go:build e2e

package e2e

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"takt/ingest/sheets"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

const shiftLength = 8 * plant.Hour

// shiftRecord is what one press made of one order in one shift.
type shiftRecord struct {
	plant.Span
	press, order, mold string
	shots, cavities    float64
}

// forecast is the end of a run as it looked after a shift, in working time.
type forecast struct{ at, standard, learned plant.Time }

// molderReplay plays the records of a real molder to a twin.
type molderReplay struct {
	*testing.T
	twin    *twin.Twin
	index   *plant.Index // of the plant with all orders
	profile sheets.File

	counters map[string]float64    // by press
	running  map[string]string     // the order that each press was last reported to run
	cavities map[string]float64    // by mold, as last reported
	counted  map[string]float64    // shots × cavities, by order
	made     map[string]float64    // by order, as the twin says
	open     map[string][]forecast // for the run that each order is in
	ended    map[string]plant.Time // when each order's last unit came
}

// TestRealMolderReplay replays three months: each file of orders on its day, and each record as a count of shots.
// The records say which order a press ran, so a change of order is reported, as a setter would. With -v it prints the manual's figures.
func TestRealMolderReplay(t *testing.T) {
	r := &molderReplay{
		T: t, twin: twin.New(), profile: sheets.File{Name: "profile", Content: []byte(readText(t, "testdata/molder.profile.yaml"))},
		counters: map[string]float64{}, running: map[string]string{}, cavities: map[string]float64{}, counted: map[string]float64{},
		made: map[string]float64{}, open: map[string][]forecast{}, ended: map[string]plant.Time{},
	}
	books, _ := filepath.Glob(reference(t, "field", "molder", "*.xlsx"))
	exports, _ := filepath.Glob(reference(t, "field", "molder", "orders", "*.xlsx"))
	r.index = plant.NewIndex(r.plant(slices.Concat(books, exports)))
	if p := r.index.Plant; len(p.Orders) != 190 || len(p.Molds) != 66 || len(p.Sites[0].Machines) != 11 {
		t.Fatalf("read %d orders, %d molds and %d presses", len(p.Orders), len(p.Molds), len(p.Sites[0].Machines))
	}
	r.apply(twin.Entry{Plant: r.plant(append(books, exports[0]))})
	exports = exports[1:]
	for _, press := range r.index.Plant.Sites[0].Machines {
		r.send(0, "machine/"+press.ID, map[string]any{"shots": 0})
	}

	records := r.records()
	for from := plant.Time(0); len(records) > 0; from += shiftLength {
		if len(exports) > 0 && strings.Contains(exports[0], r.index.Plant.Date(from).Format("_060102.")) {
			r.sync(from, exports[0])
			exports = exports[1:]
		}
		n := slices.IndexFunc(records, func(rec shiftRecord) bool { return rec.From >= from+shiftLength })
		if n < 0 {
			n = len(records)
		}
		r.play(records[:n], from+shiftLength)
		records = records[n:]
	}
	if len(exports) > 0 {
		t.Fatalf("never sent: %v", exports)
	}
	r.judgeForecasts()
}

func (r *molderReplay) upload(paths ...string) sheets.Upload {
	u := sheets.Upload{Profile: r.profile}
	for _, path := range paths {
		u.Files = append(u.Files, sheets.File{Name: path, Content: []byte(readText(r.T, path))})
	}
	return u
}

func (r *molderReplay) plant(paths []string) *plant.Plant {
	p, summary, err := r.upload(paths...).Plant(time.Time{})
	if err != nil || len(summary.Notes()) > 0 {
		r.Fatal(err, summary.Notes())
	}
	return p
}

func (r *molderReplay) sync(at plant.Time, path string) {
	book, summary, err := r.upload(path).Orders(r.twin.Plant())
	if err != nil || len(summary.Notes()) > 0 {
		r.Fatal(err, summary.Notes())
	}
	if result := r.apply(twin.Entry{At: at, Orders: book}).Upload; len(result.Added) != len(book.Orders) || len(result.Changed)+len(result.Removed) > 0 {
		r.Fatalf("%s: %+v", path, result)
	}
}

// records returns the records that have shots, by their start. Two of one press and shift share it by the standard times of their shots.
func (r *molderReplay) records() (records []shiftRecord) {
	rows, err := csv.NewReader(strings.NewReader(readText(r.T, reference(r.T, "field", "molder", "productRecords.csv")))).ReadAll()
	if err != nil {
		r.Fatal(err)
	}
	type slot struct {
		press string
		from  plant.Time
	}
	total, used := map[slot]float64{}, map[slot]float64{}
	for _, row := range rows[1:] {
		text := func(column string) string { return row[slices.Index(rows[0], column)] }
		number := func(column string) float64 { v, _ := strconv.ParseFloat(text(column), 64); return v }
		rec := shiftRecord{press: text("machineCode"), order: text("poNote"), mold: text("moldNo"), shots: number("moldShot"), cavities: number("moldCavity")}
		if rec.shots == 0 {
			continue
		}
		if r.index.Mold(rec.mold) == nil { // one record names a second copy that the list of molds lacks
			rec.mold = strings.TrimSuffix(rec.mold, "2") + "1"
		}
		day, _ := r.index.Plant.ParseMoment(text("recordDate") + " 06:00")
		rec.From = day + plant.Time(number("workingShift")-1)*shiftLength
		total[slot{rec.press, rec.From}] += rec.shots * r.cycle(rec.order)
		records = append(records, rec)
	}
	ran := map[slot][]string{}
	for _, rec := range records {
		ran[slot{rec.press, rec.From}] = append(ran[slot{rec.press, rec.From}], rec.order)
	}
	turn := func(rec shiftRecord) (n int) { // the file does not say which of two came first, but the shifts around them do
		if slices.Contains(ran[slot{rec.press, rec.From - shiftLength}], rec.order) {
			n--
		}
		if slices.Contains(ran[slot{rec.press, rec.From + shiftLength}], rec.order) {
			n++
		}
		return n
	}
	slices.SortStableFunc(records, func(a, b shiftRecord) int { return cmp.Or(cmp.Compare(a.From, b.From), turn(a)-turn(b)) })
	for i := range records {
		rec := &records[i]
		s := slot{rec.press, rec.From}
		moment := func() plant.Time { return s.from + plant.Time(math.Round(float64(shiftLength)*used[s]/total[s])) }
		rec.From = moment()
		used[s] += rec.shots * r.cycle(rec.order)
		rec.To = moment()
	}
	slices.SortStableFunc(records, func(a, b shiftRecord) int { return cmp.Compare(a.From, b.From) })
	return records
}

func (r *molderReplay) cycle(order string) float64 {
	return float64(r.index.Operations(r.index.Order(order))[0].Options[0].Cycle)
}

// play reports the records of one shift in the order of time, and then looks at the plan.
func (r *molderReplay) play(records []shiftRecord, end plant.Time) {
	var moments []plant.Time
	for _, rec := range records {
		moments = append(moments, rec.From, rec.To)
	}
	slices.Sort(moments)
	for _, at := range slices.Compact(moments) {
		for _, rec := range records {
			if rec.To == at {
				r.count(rec)
			}
		}
		for _, rec := range records {
			if rec.From == at {
				r.begin(rec)
			}
		}
	}
	for _, press := range r.index.Plant.Sites[0].Machines { // an idle press repeats its count
		if !slices.ContainsFunc(records, func(rec shiftRecord) bool { return rec.press == press.ID }) {
			r.send(end, "machine/"+press.ID, map[string]any{"shots": r.counters[press.ID]})
		}
	}
	r.replan()
	r.checkUnits()
	for _, rec := range records {
		if rec.To == end && r.left(rec.order) > 0 {
			r.noteForecast(rec)
		}
	}
}

func (r *molderReplay) left(order string) float64 {
	return r.index.Order(order).Quantity - r.counted[order]
}

func (r *molderReplay) begin(rec shiftRecord) {
	if r.cavities[rec.mold] != rec.cavities {
		r.cavities[rec.mold] = rec.cavities
		r.send(rec.From, "mold/"+rec.mold, map[string]any{"cavities": rec.cavities})
	}
	if run := rec.order + " " + rec.mold; r.running[rec.press] != run && r.left(rec.order) > 0 {
		for press, other := range r.running {
			if strings.HasPrefix(other, rec.order+" ") {
				delete(r.running, press)
			}
		}
		r.running[rec.press], r.open[rec.order] = run, nil
		r.send(rec.From, "operation/"+rec.order+"/mold", map[string]any{"state": "started", "machine": rec.press, "mold": rec.mold})
		r.replan()
	}
}

func (r *molderReplay) count(rec shiftRecord) {
	units := rec.shots * rec.cavities
	if left := r.left(rec.order); left > 0 && left <= units {
		r.ended[rec.order] = r.working(rec.From + plant.Time(float64(rec.To-rec.From)*left/units))
	}
	r.counted[rec.order] += units
	r.counters[rec.press] += rec.shots
	r.send(rec.To, "machine/"+rec.press, map[string]any{"shots": r.counters[rec.press]})
}

func (r *molderReplay) send(at plant.Time, address string, payload map[string]any) {
	payload["at"] = r.index.Plant.Date(at).Format(time.RFC3339Nano)
	text, _ := json.Marshal(payload)
	r.apply(twin.Entry{At: at, Messages: []reading.Message{{Topic: reading.InPrefix + "works/" + address, Payload: text}}})
}

func (r *molderReplay) apply(e twin.Entry) twin.Result {
	result := r.twin.Apply(r.twin.Position()+1, e)
	if len(result.Refusals) > 0 {
		r.Fatalf("%s: refused: %+v", r.index.Plant.Clock(e.At), result.Refusals)
	}
	if e.Plant != nil || e.Orders != nil {
		r.replan()
	}
	return result
}

// replan puts the right shift in force, as the service does after an event.
func (r *molderReplay) replan() {
	if !r.twin.Pending() {
		return
	}
	next, err := reschedule.Shift(r.twin.Situation(r.twin.Now()), reschedule.Options{})
	if err != nil {
		r.Fatalf("%s: %v", r.index.Plant.Clock(r.twin.Now()), err)
	}
	next.BasedOn = r.twin.Position()
	r.apply(twin.Entry{At: r.twin.Now(), Revision: twin.NewRevision(r.twin.Schedule(), next)})
}

// checkUnits checks that each order has made what its records say, up to its quantity, and that its rows add up to that quantity.
func (r *molderReplay) checkUnits() {
	now := r.twin.Now()
	for _, o := range r.twin.View(now).Orders {
		r.made[o.ID] = o.Made
	}
	rows := map[string]float64{}
	for _, row := range r.twin.Schedule().Operations {
		if rows[row.Order] += row.Quantity; row.Quantity == 0 && !row.Stopped {
			rows[row.Order] += r.index.Order(row.Order).Quantity
		}
	}
	for _, o := range r.index.Plant.Orders {
		if want := min(r.counted[o.ID], o.Quantity); r.made[o.ID] != want {
			r.Fatalf("%s: %s has made %v by the twin, and %v by the records", r.index.Plant.Clock(now), o.ID, r.made[o.ID], want)
		}
	}
	for _, o := range r.twin.Plant().Orders {
		if want := r.index.Order(o.ID).Quantity; math.Abs(rows[o.ID]-want) > 1e-6 {
			r.Fatalf("%s: the rows of %s make %v of %v", r.index.Plant.Clock(now), o.ID, rows[o.ID], want)
		}
	}
}

// working returns the working time from the start to a moment. A holiday takes the three shifts that begin on it.
func (r *molderReplay) working(t plant.Time) plant.Time {
	worked := t
	for _, day := range r.index.Plant.Calendars[0].Holidays {
		from, _ := r.index.Plant.ParseMoment(day + " 06:00")
		worked -= min(max(t-from, 0), 3*shiftLength)
	}
	return worked
}

// noteForecast notes when a run ends by the plan in force, and by the standard cycle with the cavities that work.
func (r *molderReplay) noteForecast(rec shiftRecord) {
	f := forecast{at: r.working(rec.To)}
	f.standard = f.at + plant.Time(math.Ceil(r.left(rec.order)/rec.cavities)*r.cycle(rec.order))
	for _, row := range r.twin.Schedule().Operations {
		if row.Order == rec.order {
			f.learned = max(f.learned, r.working(row.End))
		}
	}
	r.open[rec.order] = append(r.open[rec.order], f)
}

// judgeForecasts compares the forecasts of the runs that went on to their order's last unit with when that came.
func (r *molderReplay) judgeForecasts() {
	var standard, learned []float64 // hours off
	var ahead float64
	runs := 0
	for order, end := range r.ended {
		runs += min(1, len(r.open[order]))
		for _, f := range r.open[order] {
			hours := func(t plant.Time) float64 { return math.Abs(float64(t-end)) / float64(plant.Hour) }
			standard, learned, ahead = append(standard, hours(f.standard)), append(learned, hours(f.learned)), ahead+hours(f.at)
		}
	}
	r.Logf("%d orders ended; %d forecasts of %d runs, %.1f working hours ahead in the mean", len(r.ended), len(learned), runs, ahead/float64(len(learned)))
	summary := func(name string, off []float64) (mean float64) {
		slices.Sort(off)
		for _, hours := range off {
			mean += hours / float64(len(off))
		}
		r.Logf("%s: off by %.1f hours in the mean, %.1f in the median, %.1f in nine of ten", name, mean, off[len(off)/2], off[len(off)*9/10])
		return mean
	}
	if summary("learned pace", learned) > 0.8*summary("standard cycles", standard) {
		r.Error("the learned pace is not clearly better than the standard cycles")
	}
}
