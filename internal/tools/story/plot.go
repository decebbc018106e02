package story

import (
	"fmt"
	"html"
	"strings"

	"takt/internal/analysis/report"
)

// Reliability is how true the two figures came on one kind of plant, or on several together.
type Reliability struct {
	Plant     string   `json:"plant"`
	Stories   int      `json:"stories"`
	Shifted   [5]Fifth `json:"right_shift"`
	Reordered [5]Fifth `json:"reordered"`
}

// Reliability sums up the forecasts of some stories under a name.
func (f Forecasts) Reliability(plant string, stories int) Reliability {
	return Reliability{plant, stories, Fifths(f.Shifted), Fifths(f.Reordered)}
}

// The measures of a plot, in pixels.
const (
	plotSide = 300 // of a panel's square
	plotLeft = 64
	plotTop  = 44
	plotStep = plotSide + 84 // from one panel to the next
)

var plotColours = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"}

// Plot returns an SVG with a panel for each figure: the share of orders that were on time against the chance that they were given.
// The last entry is drawn boldest, with its errors.
func Plot(list []Reliability) string {
	var b strings.Builder
	width, height := 2*plotStep+10, plotTop+plotSide+70+20*((len(list)+2)/3)
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" `+
		`font-family="sans-serif" font-size="13">`+"\n", width, height)
	b.WriteString(`<title>Orders on time, by the chance that they were given</title><rect width="100%" height="100%" fill="#fff"/>` + "\n")
	for i, title := range []string{"on_time, with a twin that only shifts", "on_time_reordered, with one that reorders"} {
		fmt.Fprintf(&b, `<g transform="translate(%d %d)">`+"\n", plotLeft+i*plotStep, plotTop)
		plotAxes(&b, title)
		for k, r := range list {
			plotFifths(&b, [][5]Fifth{r.Shifted, r.Reordered}[i], plotColour(k, len(list)), k == len(list)-1)
		}
		b.WriteString("</g>\n")
	}
	for k, r := range list {
		x, y := plotLeft+k%3*240, plotTop+plotSide+70+20*(k/3)
		fmt.Fprintf(&b, `<circle cx="%d" cy="%d" r="4" fill="%s"/><text x="%d" y="%d">%s, %d stories</text>`+"\n",
			x+4, y-4, plotColour(k, len(list)), x+14, y, html.EscapeString(report.Printable(r.Plant)), r.Stories)
	}
	return b.String() + "</svg>\n"
}

func plotColour(k, of int) string {
	if k == of-1 {
		return "#111"
	}
	return plotColours[k%len(plotColours)]
}

// plotAxes draws a panel's grid, and the band within five points of the truth.
func plotAxes(b *strings.Builder, title string) {
	const side, band = plotSide, plotSide / 20
	fmt.Fprintf(b, `<path d="M0 %d v-%d L%d 0 h%[2]d v%[2]d L%[2]d %[1]dz" fill="#e8e8e8"/>`+"\n", side, band, side-band)
	for at := 0; at <= side; at += side / 5 {
		fmt.Fprintf(b, `<path d="M%d 0 v%d M0 %[1]d h%[2]d" stroke="#ccc"/><text x="%[1]d" y="%[3]d" text-anchor="middle">%[4]d%%</text>`+
			`<text x="-6" y="%[5]d" text-anchor="end">%[4]d%%</text>`+"\n", at, side, side+18, 100*at/side, side-at+4)
	}
	fmt.Fprintf(b, `<g text-anchor="middle"><text x="%d" y="-16" font-weight="bold">%s</text><text x="%[1]d" y="%[3]d">chance given</text>`+
		`<text transform="translate(-46 %[1]d) rotate(-90)">on time</text></g>`+"\n", side/2, title, side+38)
}

func plotFifths(b *strings.Builder, fifths [5]Fifth, colour string, bold bool) {
	var line, marks strings.Builder
	width := 1
	if bold {
		width = 2
	}
	for _, f := range fifths {
		if f.Forecasts == 0 {
			continue
		}
		x, y, reach := plotSide*f.Given, plotSide*(1-f.OnTime), plotSide*2*f.Error
		fmt.Fprintf(&line, "%.1f,%.1f ", x, y)
		if fmt.Fprintf(&marks, `<circle cx="%.1f" cy="%.1f" r="%d"/>`, x, y, 1+width); bold {
			fmt.Fprintf(&marks, `<path d="M%.1f %.1f V%.1f"/>`, x, max(y-reach, 0), min(y+reach, plotSide))
		}
	}
	fmt.Fprintf(b, `<g stroke="%s" fill="%[1]s" stroke-width="%d"><polyline points="%s" fill="none"/>%s</g>`+"\n", colour, width, &line, &marks)
}
