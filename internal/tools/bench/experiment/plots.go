package experiment

import (
	"image/color"
	"io"
	"math"
	"sort"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The page of a plot, in points, and its font.
const (
	width, height, margin = 720, 420, 12
	sans                  = "Sans"
)

// colours stay apart for the colour-blind (Okabe and Ito). Dashes and shapes tell the entrants apart too.
var colours = []color.RGBA{
	{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{86, 180, 233, 255}, {213, 94, 0, 255}, {60, 60, 60, 255},
}

func colour(entrant int) color.Color { return colours[entrant%len(colours)] }

var shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}

// roundTicks marks an axis at four to ten round numbers.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/10)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 10 {
			step *= factor
		}
	}
	digits := max(0, int(-math.Floor(math.Log10(step)+1e-9)))
	for k := range 11 {
		if at := (math.Ceil(low/step) + float64(k)) * step; at <= high {
			ticks = append(ticks, plot.Tick{Value: at, Label: strconv.FormatFloat(at, 'f', digits, 64)})
		}
	}
	return ticks
}

// labels are the texts around a plot.
type labels struct{ title, x, y string }

// figure draws a plot with its legend beside it, where it hides nothing.
func figure(name string, l labels, fill func(*plot.Plot, *plot.Legend) error) Figure {
	return Figure{name, func(w io.Writer) error {
		p, legend := newPlot(l)
		if err := fill(p, legend); err != nil {
			return err
		}
		svg := vgsvg.New(width, height)
		page := draw.New(svg)
		page.SetColor(color.White)
		page.Fill(page.Path())
		side := legend.Rectangle(page).Size().X + 2*margin
		p.Draw(draw.Crop(page, margin, -margin-side, margin, -margin))
		legend.Draw(draw.Crop(page, width-side+margin/2, 0, 0, -3*margin))
		_, err := svg.WriteTo(w)
		return err
	}}
}

func newPlot(l labels) (*plot.Plot, *plot.Legend) {
	p := plot.New()
	p.Title.Text, p.Title.Padding = l.title, margin
	p.Title.TextStyle.Font.Variant = sans
	p.X.Label.Text, p.Y.Label.Text = l.x, l.y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font.Variant, axis.Tick.Label.Font.Variant = sans, sans
		axis.Tick.Marker = plot.TickerFunc(roundTicks)
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	p.Add(grid)
	legend := plot.NewLegend()
	legend.Top, legend.Left = true, true
	legend.Padding, legend.ThumbnailWidth = 4, 28
	legend.TextStyle.Font.Variant = sans
	return p, &legend
}

// Boxes plots each entrant's values on all instances together.
func (m Measure) Boxes() Figure { return m.boxes("all instances") }

// BoxesOn plots each entrant's values on one instance.
func (m Measure) BoxesOn(instance int) Figure {
	m.Values = m.Values[instance : instance+1]
	return m.boxes(m.Instances[instance])
}

func (m Measure) boxes(where string) Figure {
	const boxWidth = 36
	l := labels{title: m.Contest + ": " + m.Name + ", " + where, y: m.Name}
	return figure("box "+l.title, l, func(p *plot.Plot, _ *plot.Legend) error {
		for e := range m.Entrants {
			box, err := plotter.NewBoxPlot(boxWidth, float64(e), plotter.Values(m.Pooled(e)))
			if err != nil {
				return err
			}
			box.FillColor = colour(e)
			p.Add(box)
		}
		p.NominalX(m.Entrants...)
		p.X.Min, p.X.Max = -0.5, float64(len(m.Entrants))-0.5
		return nil
	})
}

// Convergence plots each entrant's best value of the first objective against time, as the mean over the seeds.
func (r *Results) Convergence(instance int) Figure {
	in := r.Instances[instance]
	l := labels{title: in.Name + ": best so far, mean over the seeds", x: "seconds", y: string(Objectives(in.Plant)[0])}
	return figure("convergence "+r.Name+" "+in.Name, l, func(p *plot.Plot, legend *plot.Legend) error {
		for e, runs := range r.Runs[instance] {
			line, err := plotter.NewLine(meanTrace(runs))
			if err != nil {
				return err
			}
			line.Color, line.Width, line.Dashes = colour(e), 1.6, plotutil.Dashes(e)
			p.Add(line)
			legend.Add(r.Entrants[e], line)
		}
		p.X.Min = 0
		return nil
	})
}

// meanTrace samples the mean of the runs' best values, at the moments at which all have one.
func meanTrace(runs []Run) (line plotter.XYs) {
	const samples = 200
	end := 0.0
	for _, run := range runs {
		end += run.Seconds / float64(len(runs))
	}
	for k := range samples {
		at := end * float64(k+1) / samples
		var bests []float64
		for _, run := range runs {
			if next := sort.Search(len(run.Trace), func(i int) bool { return run.Trace[i].Elapsed.Seconds() > at }); next > 0 {
				bests = append(bests, run.Trace[next-1].Best)
			}
		}
		if len(bests) == len(runs) {
			line = append(line, plotter.XY{X: at, Y: stat.Mean(bests, nil)})
		}
	}
	return line
}

// Fronts plots each entrant's merged front on an instance, once for each pair of objectives.
func (r *Results) Fronts(instance int) (figures []Figure) {
	n := len(Objectives(r.Instances[instance].Plant))
	for x := range n {
		for y := x + 1; y < n; y++ {
			figures = append(figures, r.front(instance, x, y))
		}
	}
	return figures
}

// front plots the fronts in the objectives with two indexes.
func (r *Results) front(instance, x, y int) Figure {
	name := r.Instances[instance].Name
	objectives := Objectives(r.Instances[instance].Plant)
	l := labels{title: name + ": fronts, merged over the seeds", x: string(objectives[x]), y: string(objectives[y])}
	return figure(strings.Join([]string{"fronts", r.Name, name, l.x, l.y}, " "), l, func(p *plot.Plot, legend *plot.Legend) error {
		for e, entrant := range r.Entrants {
			var points plotter.XYs
			for _, point := range r.Merged(instance, e) {
				points = append(points, plotter.XY{X: Minimised(objectives[x], point[x]), Y: Minimised(objectives[y], point[y])})
			}
			dots, err := plotter.NewScatter(points)
			if err != nil {
				return err
			}
			dots.Color, dots.Shape = colour(e), shapes[e%len(shapes)]
			dots.Radius = max(5-0.35*font.Length(e), 3) // ever smaller, so that points which several entrants share stay visible
			p.Add(dots)
			legend.Add(entrant, dots)
		}
		return nil
	})
}
