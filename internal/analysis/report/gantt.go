package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html"
	"io"
	"slices"
	"strings"

	"takt/internal/analysis/explain"
	"takt/twin/plant"
)

// Sizes of the chart, in pixels.
const (
	gutter     = 170.0 // for the names of lanes
	margin     = 20.0
	axisTop    = 84.0
	laneHeight = 26.0
	barHeight  = 20.0
	charWidth  = 6.6   // of the 11px labels, on the wide side
	tickWidth  = 105.0 // that the longest label of the axis needs
	maxTracks  = 8     // that an unlimited machine spreads its work over
)

// palette tells neighbouring orders apart. Dark labels are legible on each colour.
var palette = []string{"#8fb8ed", "#8fd3c0", "#f0c987", "#c3aee8", "#a9d18e", "#f0aecb", "#86cde0", "#e0b79b", "#b4bdf2", "#d4d88a"}

// ganttStyle holds the classes and the hatchings that a chart refers to.
//
//go:embed gantt_style.xml
var ganttStyle string

// gantt draws a schedule from the top down.
type gantt struct {
	*explain.Plan
	out      bytes.Buffer
	span     plant.Span
	width    float64
	y        float64 // where the next lane goes
	colour   map[string]string
	late     map[string]bool
	added    map[string]bool
	over     map[[2]string]plant.Time       // by order and operation: how far its max_wait is exceeded
	services map[string][]plant.MoldService // by mold
	labels   []label                        // of the lane in hand
}

type label struct {
	x, y float64
	text string
}

func writeSVG(w io.Writer, p *plant.Plant, s *plant.Schedule) error {
	_, err := io.WriteString(w, drawGantt(explain.New(p.With(s), s), true))
	return err
}

// drawGantt returns an SVG document with a lane for each machine, and one for each pool, and one for each mold that travels or is serviced.
func drawGantt(plan *explain.Plan, titled bool) string {
	p, s := plan.Index.Plant, plan.Schedule
	g := &gantt{Plan: plan, span: plan.Extent(), width: chartWidth(plan)}
	g.span.To = max(g.span.To, g.span.From+plant.Second)
	g.noteMarks()
	top := margin + 8
	if titled {
		top = axisTop
		g.text(margin, 32, "title", title(p))
		g.text(margin, 52, "soft", strings.Join(figures(s), " · "))
	}
	g.y = top
	for _, site := range p.Sites {
		g.band(site.ID)
		for i := range site.Machines {
			g.machine(&site.Machines[i])
		}
	}
	g.pools()
	g.molds()
	g.axis(top)
	g.legend()
	size := fmt.Sprintf(`width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f"`, g.width, g.y)
	head := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" class="gantt" role="img" aria-label="%s" %s>`, escape(title(p)), size)
	return head + ganttStyle + `<rect width="100%" height="100%" fill="#fff"/>` + g.out.String() + "</svg>\n"
}

func title(p *plant.Plant) string { return cmp.Or(p.Name, "Schedule") }

// chartWidth gives the longest queue room for its bars, within reason.
func chartWidth(plan *explain.Plan) float64 {
	longest := 0
	for _, site := range plan.Index.Plant.Sites {
		for _, m := range site.Machines {
			if !m.Unlimited {
				longest = max(longest, len(plan.Queue(plant.Resource{Kind: plant.KindMachine, ID: m.ID})))
			}
		}
	}
	const narrowest, widest, perBar = 1240, 8000, 40
	return min(max(narrowest, gutter+perBar*float64(longest)), widest)
}

func escape(text string) string { return html.EscapeString(Printable(text)) }

func (g *gantt) x(t plant.Time) float64 {
	t = min(max(t, g.span.From), g.span.To)
	return gutter + (g.width-gutter-margin)*float64(t-g.span.From)/float64(g.span.To-g.span.From)
}

func (g *gantt) text(x, y float64, class, text string) {
	fmt.Fprintf(&g.out, `<text x="%.1f" y="%.1f" class="%s">%s</text>`, x, y, class, escape(text))
}

// box draws a span, unless it is empty.
func (g *gantt) box(span plant.Span, y, height float64, class string) {
	if span.From < span.To {
		left, right := g.x(span.From), g.x(span.To)
		fmt.Fprintf(&g.out, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.0f" class="%s"/>`, left, y, right-left, height, class)
	}
}

func (g *gantt) band(name string) {
	fmt.Fprintf(&g.out, `<rect x="%.0f" y="%.0f" width="%.0f" height="22" class="band"/>`, margin, g.y, g.width-2*margin)
	g.text(margin+8, g.y+15, "site", name)
	g.y += 22
}

// lane draws a resource's name and what content draws. Closed hours and downtimes cover that, since they pause it.
// The labels come last, so that none is cut short.
func (g *gantt) lane(r plant.Resource, tracks int, content func()) {
	height := laneHeight * float64(tracks)
	g.text(margin+8, g.y+17, "name", shorten(r.ID, gutter-margin-16))
	content()
	closed := plant.MergeSpans(slices.Concat(g.Stops(r, explain.OffShift, g.span), g.Stops(r, explain.NoWindow, g.span)))
	for _, span := range closed {
		g.box(span, g.y, height, "off")
	}
	for _, cause := range []explain.Cause{explain.Maintenance, explain.Down} {
		for _, span := range g.Stops(r, cause, g.span) {
			g.box(span, g.y+1, height-2, string(cause))
		}
	}
	for _, l := range g.labels {
		g.text(l.x, l.y, "label", l.text)
	}
	g.labels = g.labels[:0]
	g.y += height
	fmt.Fprintf(&g.out, `<path d="M%.0f %.1fH%.0f" class="rule"/>`+"\n", margin, g.y, g.width-margin)
}

func (g *gantt) machine(m *plant.Machine) {
	r := plant.Resource{Kind: plant.KindMachine, ID: m.ID}
	queue := g.Queue(r)
	track, tracks := make([]int, len(queue)), 1
	if m.Unlimited || m.Batch != nil {
		track, tracks = spread(queue)
	}
	g.lane(r, tracks, func() {
		for i, row := range queue {
			g.bar(row, g.y+laneHeight*float64(track[i])+(laneHeight-barHeight)/2)
		}
	})
}

// spread gives each row the track that is free first, and opens another where it would overlap.
func spread(queue []*plant.Row) (track []int, tracks int) {
	ends := []plant.Time{0}
	for _, row := range queue {
		k := slices.Index(ends, slices.Min(ends))
		if ends[k] > row.Start && len(ends) < maxTracks {
			k, ends = len(ends), append(ends, 0)
		}
		ends[k] = max(ends[k], row.End)
		track = append(track, k)
	}
	return track, len(ends)
}

func (g *gantt) molds() {
	trips := map[string][]plant.Move{}
	for _, m := range g.Schedule.Moves {
		trips[m.Mold] = append(trips[m.Mold], m)
	}
	switch {
	case len(g.services) > 0:
		g.band("Molds that travel or are serviced")
	case len(trips) > 0:
		g.band("Molds that travel")
	}
	for _, mold := range g.Index.Plant.Molds {
		if r := (plant.Resource{Kind: plant.KindMold, ID: mold.ID}); len(trips[mold.ID])+len(g.services[mold.ID]) > 0 {
			g.lane(r, 1, func() {
				y := g.y + (laneHeight-barHeight)/2
				for _, row := range g.Queue(r) {
					g.bar(row, y)
				}
				for _, m := range trips[mold.ID] {
					g.trip(m, y)
				}
				for _, service := range g.services[mold.ID] {
					tip := fmt.Sprintf("%s is serviced, %s to %s", mold.ID, g.Schedule.Clock(service.From), g.Schedule.Clock(service.To))
					g.out.WriteString("<g><title>" + escape(tip) + "</title>")
					g.box(service.Span, y, barHeight, "service")
					g.out.WriteString("</g>")
				}
			})
		}
	}
}

func (g *gantt) axis(top float64) {
	for _, t := range ticks(g.Schedule.Timebase, g.span, int((g.width-gutter)/tickWidth)) {
		fmt.Fprintf(&g.out, `<path d="M%.1f %.0fV%.0f" stroke="#17212f" opacity=".1"/>`, g.x(t.at), top-18, g.y)
		if g.x(t.at)+charWidth*float64(len(t.label)) < g.width {
			g.text(g.x(t.at)+4, top-7, "soft", t.label)
		}
	}
	if now := g.Schedule.Now; now > g.span.From && now < g.span.To {
		fmt.Fprintf(&g.out, `<path d="M%.1f %.0fV%.0f" class="now"><title>now</title></path>`, g.x(now), top, g.y)
	}
}
