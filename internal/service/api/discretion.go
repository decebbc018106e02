package api

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/auth"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// discreet takes out of the outcome of a site's reading what is about other sites. The twin words its answers for a planner,
// who still finds them whole among the refused readings. A source that may send orders is told all.
func (s *Server) discreet(ctx context.Context, m reading.Message, result twin.Result, err error) (twin.Result, error) {
	caller := auth.From(ctx)
	a, faulty := reading.ParseTopic(m.Topic)
	if caller.MayRead() || faulty != nil && len(result.Events) == 0 {
		return result, err
	}
	var own holdings
	var told bool
	s.backend.Read(func(t *twin.Twin, _ plant.Time) {
		if told = t.Plant() == nil || slices.Contains(t.Settings().OrderSources, a.Source); !told {
			own = holdingsOf(caller, t.Plant(), t.Schedule())
		}
	})
	if told {
		return result, err
	}
	result.Events = slices.DeleteFunc(slices.Clone(result.Events), func(e twin.Event) bool {
		order, _, _ := strings.Cut(e.ID, "/")
		return e.ID != a.ID && e.ID != a.Source && !own.orders[order] && !own.orders[e.ID]
	})
	if refusal(result) == nil || m.Refusal != "" {
		return result, err
	}
	if r, fault := reading.Parse(m, own.base); fault == nil && r.Machine != "" && own.has(a) {
		a.Kind, a.ID, a.Operation = reading.Machine, r.Machine, ""
	}
	if !own.has(a) || own.namesAnother(result.Refusals[0].Reason) {
		subject := strings.TrimSuffix(a.ID+"/"+a.Operation, "/")
		err = huma.Error422UnprocessableEntity(fmt.Sprintf("%q has no %s %.200q; check the ids", a.Source, a.Kind, subject))
	}
	return result, err
}

// holdings are what belongs to a caller's sites.
type holdings struct {
	resources  map[plant.Resource]bool // machines and workers
	orders     map[string]bool         // those with work there
	otherSites []string
	base       plant.Timebase
}

func holdingsOf(c auth.Caller, p *plant.Plant, schedule *plant.Schedule) holdings {
	h := holdings{base: p.Timebase, resources: map[plant.Resource]bool{}, orders: map[string]bool{}}
	for _, site := range p.Sites {
		if !c.MaySee(site.ID) {
			h.otherSites = append(h.otherSites, site.ID)
			continue
		}
		for _, m := range site.Machines {
			h.resources[plant.Resource{Kind: plant.KindMachine, ID: m.ID}] = true
		}
		for _, w := range site.Workers {
			h.resources[plant.Resource{Kind: plant.KindWorker, ID: w.ID}] = true
		}
	}
	for i := 0; schedule != nil && i < len(schedule.Operations); i++ {
		if row := &schedule.Operations[i]; h.resources[plant.Resource{Kind: plant.KindMachine, ID: row.Machine}] {
			h.orders[row.Order] = true
		}
	}
	return h
}

// has reports whether the subject of a reading is the caller's, or of a kind that sites share.
func (h holdings) has(a reading.Address) bool {
	switch a.Kind {
	case reading.Machine, reading.Worker:
		return h.resources[plant.Resource{Kind: plant.Kind(a.Kind), ID: a.ID}]
	case reading.Operation:
		return h.orders[a.ID]
	default:
		return true
	}
}

func (h holdings) namesAnother(text string) bool {
	return slices.ContainsFunc(h.otherSites, func(site string) bool { return strings.Contains(text, strconv.Quote(site)) })
}
