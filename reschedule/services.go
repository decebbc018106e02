package reschedule

import (
	"slices"

	"takt/twin/plant"
)

// collectServices lists the services that have begun. One has not if its mold was at work then, or if it belongs to a run that has not started.
func (s *settler) collectServices(facts []*fact) {
	byMold := map[string][]*fact{}
	for _, f := range facts {
		if f.Mold != "" && len(s.old.Services) > 0 {
			byMold[f.Mold] = append(byMold[f.Mold], f)
		}
	}
	for _, service := range s.old.Services {
		inTheWay := func(f *fact) bool {
			if !f.stays {
				return f.planned != nil && f.planned.Start <= service.From
			}
			within := plant.Span{From: max(f.Start, service.From), To: min(f.End, service.To)}
			return len(plant.GapsWithin(plant.MergeSpans(f.Pauses), within)) > 0
		}
		if service.From < s.at.Now && !slices.ContainsFunc(byMold[service.Mold], inTheWay) {
			s.Services = append(s.Services, service)
		}
	}
}
