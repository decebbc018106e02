package serve

import (
	"github.com/prometheus/client_golang/prometheus"

	"takt/internal/analysis/lookback"
	"takt/internal/core/ledger"
	"takt/twin"
	"takt/twin/plant"
)

// lookBackMetrics are the figures of looking back, for today and for the last seven days. They are gauges, since a late reading can lower one.
type lookBackMetrics struct {
	read func(look func(*twin.Twin, plant.Time))
}

// recordMetric is one figure of a record. Second is the length of a second in the plant's unit.
type recordMetric struct {
	name, help string
	value      func(r *lookback.Record, second float64) *float64
}

var recordMetrics = []recordMetric{
	{"oee_ratio", "Availability times performance times quality.", func(r *lookback.Record, _ float64) *float64 { return r.OEE }},
	{"availability_ratio", "Run time over planned busy time.", func(r *lookback.Record, _ float64) *float64 { return r.Availability }},
	{"performance_ratio", "Standard time of all units over run time.", func(r *lookback.Record, _ float64) *float64 { return r.Performance }},
	{"quality_ratio", "Good units over all units.", func(r *lookback.Record, _ float64) *float64 { return r.Quality }},
	{"adherence_ratio", "Share of each day's plan that was made.", func(r *lookback.Record, _ float64) *float64 { return r.Adherence }},
	{"on_time_ratio", "Share of the orders done that were not late.", func(r *lookback.Record, _ float64) *float64 { return r.OnTime }},
	{"planned_busy_seconds", "Time on shift, less planned downtimes.", func(r *lookback.Record, s float64) *float64 { return new(r.Busy / s) }},
	{"stopped_seconds", "Planned busy time that stops took.", func(r *lookback.Record, s float64) *float64 { return new(r.Stopped / s) }},
}

var (
	ofPlant, ofMachine = describeRecord("takt_", "period"), describeRecord("takt_machine_", "period", "site", "machine")
	stopsByReason      = prometheus.NewDesc("takt_stop_reason_seconds", "Planned busy time lost to each of the ten costliest reasons.",
		[]string{"period", "reason"}, nil)
)

func describeRecord(prefix string, labels ...string) (descs []*prometheus.Desc) {
	for _, m := range recordMetrics {
		descs = append(descs, prometheus.NewDesc(prefix+m.name, m.help, labels, nil))
	}
	return descs
}

func (lookBackMetrics) Describe(descs chan<- *prometheus.Desc) {
	for i := range recordMetrics {
		descs <- ofPlant[i]
		descs <- ofMachine[i]
	}
	descs <- stopsByReason
}

func (m lookBackMetrics) Collect(metrics chan<- prometheus.Metric) {
	l := lookback.LedgerOf(m.read)
	if l == nil {
		return
	}
	second := l.Units(plant.Second)
	gauge := func(desc *prometheus.Desc, value *float64, labels ...string) {
		if value == nil {
			return
		}
		if metric, err := prometheus.NewConstMetric(desc, prometheus.GaugeValue, *value, labels...); err == nil { // a label must be UTF-8
			metrics <- metric
		}
	}
	for _, period := range []string{"today", "7d"} {
		back, err := lookback.Answer(l, lookback.Question{Period: period, By: ledger.ByMonth})
		if err != nil {
			metrics <- prometheus.NewInvalidMetric(ofPlant[0], err)
			continue
		}
		for i, figure := range recordMetrics {
			gauge(ofPlant[i], figure.value(&back.Total, second), period)
			for _, line := range back.Machines {
				gauge(ofMachine[i], figure.value(&line.Record, second), period, line.Site, line.Machine)
			}
		}
		for _, stops := range back.Stops[:min(len(back.Stops), 10)] {
			gauge(stopsByReason, new(stops.Time/second), period, stops.Reason)
		}
	}
}
