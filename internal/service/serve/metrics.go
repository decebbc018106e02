package serve

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"takt/internal/service/serve/planner"
	"takt/internal/service/serve/replica"
	"takt/twin"
)

// metrics are what GET /metrics shows.
type metrics struct {
	handler http.Handler
	events  *prometheus.CounterVec
	planner *planner.Metrics
}

func newMetrics(s *Service) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(lookBackMetrics{s.Read})
	add := promauto.With(registry)
	ofTwin := func(value func(*twin.Twin) uint64) func() float64 {
		return func() float64 { return float64(replica.Get(s.replica, value)) }
	}
	gauge := func(name, help string, value func() float64) {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
	}

	for result, count := range map[string]func(*twin.Twin) uint64{
		"applied":  func(t *twin.Twin) uint64 { return t.Counts().Applied },
		"ignored":  func(t *twin.Twin) uint64 { return t.Counts().Ignored },
		"rejected": func(t *twin.Twin) uint64 { return t.Counts().Rejected },
	} {
		add.NewCounterFunc(prometheus.CounterOpts{
			Name: "takt_readings_total", Help: "Readings that the twin applied, ignored as repeats, or refused.",
			ConstLabels: prometheus.Labels{"result": result},
		}, ofTwin(count))
	}
	gauge("takt_log_position", "Position of the last entry of the log that the twin applied.", ofTwin((*twin.Twin).Position))
	gauge("takt_log_lag_entries", "Entries of the log that the twin has yet to apply.", func() float64 { return float64(s.replica.Behind()) })
	gauge("takt_revision", "Number of the revision in force.", ofTwin(func(t *twin.Twin) uint64 { return uint64(t.Revision()) }))
	gauge("takt_unscheduled_orders", "Orders that the revision in force cannot place.", ofTwin(unscheduled))
	gauge("takt_ready", "1 when /readyz says ready.", func() float64 { return oneIf(s.Ready() == nil) })
	gauge("takt_leading", "1 on the leader, 0 on a standby.", func() float64 { return oneIf(s.term.Load() != nil) })

	return &metrics{
		handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		planner: planner.NewMetrics(registry),
		events: add.NewCounterVec(prometheus.CounterOpts{
			Name: "takt_events_total", Help: "Changes of the twin that called for a repair.",
		}, []string{"kind"}),
	}
}

func unscheduled(t *twin.Twin) uint64 {
	if t.Schedule() == nil {
		return 0
	}
	return uint64(len(t.Schedule().Unscheduled))
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
