package planner

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// What can come of a search.
const (
	adopted  = "adopted"
	proposed = "proposed"
	noGain   = "no_gain"
	failed   = "failed"
)

// Metrics count what the planners of one process have done, over all its terms.
type Metrics struct {
	revisions  *prometheus.CounterVec
	searches   *prometheus.CounterVec
	proposals  prometheus.Counter
	failures   prometheus.Counter
	reaction   prometheus.Histogram
	searchTime prometheus.Histogram
}

// NewMetrics adds the metrics to a registry.
func NewMetrics(registry prometheus.Registerer) *Metrics {
	add := promauto.With(registry)
	m := &Metrics{
		revisions: add.NewCounterVec(prometheus.CounterOpts{
			Name: "takt_revisions_total", Help: "Revisions that this process made.",
		}, []string{"solver"}),
		searches: add.NewCounterVec(prometheus.CounterOpts{
			Name: "takt_searches_total", Help: "Searches, by what came of them.",
		}, []string{"result"}),
		proposals: add.NewCounter(prometheus.CounterOpts{
			Name: "takt_worker_proposals_total", Help: "Results that workers sent in time.",
		}),
		failures: add.NewCounter(prometheus.CounterOpts{
			Name: "takt_planning_failures_total", Help: "Revisions that could not be made or stored.",
		}),
		reaction: add.NewHistogram(prometheus.HistogramOpts{
			Name: "takt_reaction_seconds", Help: "From an event's entry in the log until its right shift is stored.",
			Buckets: []float64{.002, .005, .01, .02, .03, .06, .1, .25, .5, 1, 2.5, 10},
		}),
		searchTime: add.NewHistogram(prometheus.HistogramOpts{
			Name: "takt_search_seconds", Help: "How long searches took.",
			Buckets: []float64{.1, .5, 1, 2.5, 5, 15, 60},
		}),
	}
	for _, result := range []string{adopted, proposed, noGain, failed} {
		m.searches.WithLabelValues(result)
	}
	return m
}
