// Package statement tells each site what it sold, paid and earned in a period, and how that changed its utilisation.
package statement

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"takt/internal/base/spreadsheet"
	"takt/internal/core/ledger"
	"takt/twin/plant"
)

// Statement is the account of a period up to now. It has a line for each site, or for one site a line for each step of the period.
type Statement struct {
	Lines []Account `json:"lines"`
	Total Account   `json:"total" doc:"Its period is wider than the one asked for where old figures are kept only by month"`
}

// Account is one line of a [Statement].
type Account struct {
	Site string    `json:"site,omitempty"`
	From time.Time `json:"from"`
	To   time.Time `json:"to"`

	HoursOffered float64 `json:"hours_offered" doc:"Machine hours on shift and in a window, less planned downtimes"`
	HoursSold    float64 `json:"hours_sold" doc:"Machine hours of setups and runs"`
	Worth        float64 `json:"worth" doc:"What those setups and runs cost by the plant's options"`
	RentPaid     float64 `json:"rent_paid" doc:"For other sites' molds"`
	RentEarned   float64 `json:"rent_earned" doc:"By its own molds elsewhere"`
	TripsIn      int     `json:"trips_in" doc:"Of molds"`
	TripsOut     int     `json:"trips_out"`
	TripCost     float64 `json:"trip_cost" doc:"Of the molds that it was sent, and of sending molds home"`
	Transport    float64 `json:"transport" doc:"Of goods to it, and from it to customers"`
	Cost         float64 `json:"cost" doc:"worth + rent_paid + trip_cost + transport: its part of the schedule's cost"`

	UtilisationWithout *float64 `json:"utilisation_without" doc:"The share of its time on shift that it kept for its own work, outside its windows"`
	UtilisationWith    *float64 `json:"utilisation_with" doc:"The same, with the hours sold"`
}

// OfSites returns the statement with a line for each site. A site that has left the plant comes last, if it has any figures.
func OfSites(l *ledger.Ledger, period plant.Span) Statement {
	period, cells := l.WithTrade().Cells(period, ledger.ByMonth)
	var total ledger.Sums
	bySite := map[string]*ledger.Sums{}
	for i := range cells {
		if c := &cells[i]; c.Site != "" {
			bySite[c.Site] = cmp.Or(bySite[c.Site], &ledger.Sums{})
			bySite[c.Site].Add(&c.Sums)
			total.Add(&c.Sums)
		}
	}
	s := Statement{Total: accountOf(l, "", period, &total)}
	for i := range l.Plant.Sites {
		id := l.Plant.Sites[i].ID
		s.Lines = append(s.Lines, accountOf(l, id, period, cmp.Or(bySite[id], &ledger.Sums{})))
		delete(bySite, id)
	}
	for _, id := range slices.Sorted(maps.Keys(bySite)) {
		s.Lines = append(s.Lines, accountOf(l, id, period, bySite[id]))
	}
	return s
}

// OfSite returns the statement of one site, with a line for each step in which it was on shift or had any trade.
func OfSite(l *ledger.Ledger, site string, period plant.Span, step ledger.Step) Statement {
	period, cells := l.WithTrade().Cells(period, step)
	cells = slices.DeleteFunc(cells, func(c ledger.Cell) bool { return c.Site != site })
	s := Statement{Lines: []Account{}}
	var total ledger.Sums
	for len(cells) > 0 {
		var sums ledger.Sums
		from, to := cells[0].From, cells[0].To
		for ; len(cells) > 0 && cells[0].From < to; cells = cells[1:] {
			sums.Add(&cells[0].Sums)
			to = max(to, cells[0].To)
		}
		total.Add(&sums)
		s.Lines = append(s.Lines, accountOf(l, site, plant.Span{From: l.At(from), To: l.At(to)}, &sums))
	}
	s.Total = accountOf(l, site, period, &total)
	return s
}

func accountOf(l *ledger.Ledger, site string, period plant.Span, s *ledger.Sums) Account {
	hours := func(t plant.Time) float64 { return tidy(float64(t) / float64(plant.Hour)) }
	t, sold := s.Trade, s.Setup+s.Run
	a := Account{
		Site: site, From: l.Date(period.From), To: l.Date(max(min(period.To, l.Now), period.From)),
		HoursOffered: hours(s.Busy), HoursSold: hours(sold), Worth: tidy(t.Worth), RentPaid: tidy(t.RentPaid), RentEarned: tidy(t.RentEarned),
		TripsIn: t.TripsIn, TripsOut: t.TripsOut, TripCost: tidy(t.TripCost), Transport: tidy(t.Transport),
		Cost: tidy(t.Worth + t.RentPaid + t.TripCost + t.Transport),
	}
	if open := float64(s.Busy + s.Withheld); open > 0 {
		a.UtilisationWithout, a.UtilisationWith = new(tidy(float64(s.Withheld)/open)), new(tidy(min(float64(s.Withheld+sold)/open, 1)))
	}
	return a
}

// tidy rounds away the noise that a long sum leaves in the last digits.
func tidy(v float64) float64 { return math.Round(v*1e6) / 1e6 }

// Sheet returns the statement as a table, with the total as its last row.
func (s Statement) Sheet() spreadsheet.Sheet {
	sheet := spreadsheet.Sheet{Name: "Statement", Header: []string{
		"site", "from", "to", "hours offered", "hours sold", "worth", "rent paid", "rent earned", "trips in", "trips out", "trip cost",
		"transport", "cost", "utilisation without shared work", "utilisation with shared work",
	}}
	share := func(v *float64) any {
		if v == nil {
			return nil
		}
		return *v
	}
	total := s.Total
	total.Site = "Total"
	for _, a := range append(slices.Clip(s.Lines), total) {
		sheet.Rows = append(sheet.Rows, []any{
			a.Site, a.From, a.To, a.HoursOffered, a.HoursSold, a.Worth, a.RentPaid, a.RentEarned, float64(a.TripsIn), float64(a.TripsOut), a.TripCost,
			a.Transport, a.Cost, share(a.UtilisationWithout), share(a.UtilisationWith),
		})
	}
	return sheet
}
