package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"takt/internal/analysis/explain"
	"takt/twin/plant"
)

// noteMarks looks up what the bars show. An added order has the colour of the first order that it serves.
func (g *gantt) noteMarks() {
	s := g.Schedule
	g.colour, g.late, g.added = map[string]string{}, map[string]bool{}, AddedIDs(s)
	g.over, g.services = map[[2]string]plant.Time{}, map[string][]plant.MoldService{}
	serves := served(s)
	for i, o := range g.Index.Plant.Orders {
		g.colour[o.ID] = palette[i%len(palette)]
		if first := serves[o.ID]; g.added[o.ID] && len(first) > 0 {
			g.colour[o.ID] = cmp.Or(g.colour[first[0]], g.colour[o.ID])
		}
	}
	for _, o := range s.Orders {
		g.late[o.Order] = o.Late > 0
	}
	for _, b := range s.Breaches {
		g.over[[2]string{b.Order, b.Operation}] = b.Over
	}
	for _, service := range s.Services {
		g.services[service.Mold] = append(g.services[service.Mold], service)
	}
}

func (g *gantt) bar(row *plant.Row, y float64) {
	x, width := g.x(row.Start), max(g.x(row.End)-g.x(row.Start)-0.6, 0.6)
	outline := ""
	if g.added[row.Order] {
		outline = ` class="added"`
	}
	fmt.Fprintf(&g.out, `<g><title>%s</title><rect x="%.1f" y="%.1f" width="%.1f" height="%.0f" rx="2.5" fill="%s"%s/>`,
		escape(g.tip(row)), x, y, width, barHeight, cmp.Or(g.colour[row.Order], "#c9cfd8"), outline)
	g.box(plant.Span{From: row.Start, To: row.SetupEnd}, y, barHeight, "setup")
	for _, pause := range row.Pauses {
		g.box(pause, y, barHeight, "wait")
	}
	for _, service := range g.services[row.Mold] {
		g.box(plant.Span{From: max(service.From, row.Start), To: min(service.To, row.End)}, y, barHeight, "service")
	}
	if g.over[[2]string{row.Order, row.Operation}] > 0 {
		fmt.Fprintf(&g.out, `<path d="M%.1f %.1fh8l-4 7Z" class="breach"/>`, g.x(row.SetupEnd)-4, y-2)
	}
	g.box(plant.Span{From: row.End, To: g.Leaves(row)}, y+barHeight/2-1.5, 3, "blocked")
	if g.late[row.Order] {
		g.box(plant.Span{From: row.Start, To: row.End}, y+barHeight-3, 3, "late")
	}
	name := row.Order
	if g.added[name] && shorten(name, width-4) != name { // its outline says the rest
		name, _, _ = strings.Cut(name, "/")
	}
	// The label stands clear of the setup's hatching if it fits there.
	if setup := g.x(row.SetupEnd) - x; shorten(name, width-setup-4) == name {
		x, width = x+setup, width-setup
	}
	g.label(x, y, width, name)
	g.out.WriteString("</g>")
}

// tip returns what a bar says when the pointer rests on it.
func (g *gantt) tip(row *plant.Row) string {
	s := g.Schedule
	tip := fmt.Sprintf("%s / %s on %s, %s to %s", row.Order, row.Operation, row.Machine, s.Clock(row.Start), s.Clock(row.End))
	if with := strings.TrimSpace(row.Worker + " " + row.Mold); with != "" {
		tip += ", with " + with
	}
	if waits := waitsInWords(row); waits != "" {
		tip += "; waits " + waits
	}
	if over := g.over[[2]string{row.Order, row.Operation}]; over > 0 {
		tip += "; exceeds its max_wait by " + explain.Rounded(over).String()
	}
	return tip
}

// label notes the text of a bar, unless too little of it fits.
func (g *gantt) label(x, y, width float64, text string) {
	if short := shorten(text, width-4); short == text || utf8.RuneCountInString(short) > 3 {
		g.labels = append(g.labels, label{x + 3, y + 14, short})
	}
}

// shorten cuts text to a width in pixels. It keeps the end of an id that ends in a number, and the beginning of any other.
func shorten(text string, width float64) string {
	fits := max(1, int(width/charWidth))
	switch runes := []rune(text); {
	case len(runes) == 0 || len(runes) <= fits && width >= charWidth:
		return text
	case unicode.IsDigit(runes[len(runes)-1]):
		return "…" + string(runes[len(runes)-fits+1:])
	default:
		return string(runes[:fits-1]) + "…"
	}
}

// trip draws a move as an arrow.
func (g *gantt) trip(m plant.Move, y float64) {
	from, to := g.x(m.Depart), max(g.x(m.Arrive), g.x(m.Depart)+2)
	tip := fmt.Sprintf("%s from %s to %s, %s to %s", m.Mold, m.From, m.To, g.Schedule.Clock(m.Depart), g.Schedule.Clock(m.Arrive))
	neck := max(from, to-7)
	fmt.Fprintf(&g.out, `<path class="trip" d="M%.1f %.1fH%.1fL%.1f %.1fL%.1f %.1fH%.1fZ"><title>%s</title></path>`,
		from, y, neck, to, y+barHeight/2, neck, y+barHeight, from, escape(tip))
	g.label(from, y, neck-from, "to "+m.To)
}

// legend explains the marks. It leaves out those of rules that the schedule does not show.
func (g *gantt) legend() {
	const bar = `<rect width="22" height="12" rx="2" fill="#8fb8ed"/>`
	s, x := g.Schedule, margin
	waits := slices.ContainsFunc(s.Operations, func(r plant.Row) bool { return len(r.Pauses) > 0 })
	lines := slices.ContainsFunc(g.Index.Plant.Sites, func(s plant.Site) bool { return s.Blocking })
	for _, key := range []struct {
		name, sample string
		shown        bool
	}{
		{"Run", bar, true},
		{"Setup", bar + `<rect width="22" height="12" class="setup"/>`, true},
		{"Wait", bar + `<rect x="4" width="14" height="12" class="wait"/>`, waits},
		{"Added order", `<rect width="22" height="12" rx="2" fill="#8fb8ed" class="added"/>`, len(s.Added) > 0},
		{"Late order", bar + `<rect y="9" width="22" height="3" class="late"/>`, true},
		{"Waited too long", bar + `<path d="M2 -2h8l-4 7Z" class="breach"/>`, len(s.Breaches) > 0},
		{"Blocked", `<rect y="5" width="22" height="3" class="blocked"/>`, lines},
		{"Mold trip", `<path d="M0 0H16L22 6L16 12H0Z" class="trip"/>`, len(s.Moves) > 0},
		{"Mold service", `<rect width="22" height="12" class="service"/>`, len(s.Services) > 0},
		{"Pool in use", `<rect width="22" height="12" class="size"/><rect y="5" width="22" height="7" class="load"/>`, len(g.Index.Plant.Pools) > 0},
		{"Breakdown", `<rect width="22" height="12" class="down"/>`, true},
		{"Maintenance", `<rect width="22" height="12" class="maintenance"/>`, true},
		{"Off shift or no window", `<rect width="22" height="12" class="off"/>`, true},
	} {
		if !key.shown {
			continue
		}
		width := 44 + charWidth*float64(len(key.name))
		if x+width > g.width {
			x, g.y = margin, g.y+20
		}
		fmt.Fprintf(&g.out, `<g transform="translate(%.0f %.0f)">%s</g>`, x, g.y+16, key.sample)
		g.text(x+28, g.y+26, "soft", key.name)
		x += width
	}
	g.y += 28 + margin
}
