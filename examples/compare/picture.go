package main

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/kernel-qa/kqa/framework/trial"
)

const (
	pictureWidth, pictureHeight = 9 * vg.Inch, 3 * vg.Inch
	curveSteps                  = 30
)

var (
	kqaColor    = color.NRGBA{213, 94, 0, 255}
	randomColor = color.NRGBA{120, 120, 120, 255}
	sans        = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
)

type method struct {
	name  string
	color color.NRGBA
	runs  [][]trial.Trial
}

// methods is in the order of drawing.
func (c *comparison) methods() []method {
	return []method{{"random search", randomColor, c.random}, {"kqa", kqaColor, c.kqa}}
}

func (c *comparison) draw(path string) error {
	panels := append(c.panels(c), c.convergence())
	image := vgimg.New(pictureWidth, pictureHeight)
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 24, PadLeft: 6, PadRight: 10, PadTop: 6, PadBottom: 6}
	for i, panel := range panels {
		panel.Draw(tiles.At(draw.New(image), i, 0))
	}
	var png bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: image}).WriteTo(&png); err != nil {
		return err
	}
	return os.WriteFile(path, png.Bytes(), 0o644)
}

// convergence draws each method's mean over the seeds, in the band between its lowest and highest.
func (c *comparison) convergence() *plot.Plot {
	p := newPanel(fmt.Sprintf("Mean and range of %d seeds", len(c.kqa)), "evaluations", c.figure)
	p.X.Min = 0
	p.Legend.Top = !c.goals.Objectives[0].Maximize
	for _, m := range c.methods() {
		var mean, low, high plotter.XYs
		for step := 1; step <= curveSteps; step++ {
			evaluations := c.budget * step / curveSteps
			figures, x := c.figures(m.runs, evaluations), float64(evaluations)
			if y := stat.Mean(figures, nil); !math.IsNaN(y) {
				mean = append(mean, plotter.XY{X: x, Y: y})
				low, high = append(low, plotter.XY{X: x, Y: slices.Min(figures)}), append(high, plotter.XY{X: x, Y: slices.Max(figures)})
			}
		}
		slices.Reverse(high)
		pale := m.color
		pale.A = 50
		line := &plotter.Line{XYs: mean, LineStyle: draw.LineStyle{Color: m.color, Width: 2}}
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{append(low, high...)}, Color: pale}, line)
		p.Legend.Add(m.name, line)
	}
	return p
}

func newPanel(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.Padding = 4
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	for _, style := range []*draw.TextStyle{&p.Title.TextStyle, &p.Legend.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label} {
		style.Font = sans
	}
	return p
}

// roundTicks steps by 1, 2 or 5 times a power of ten. The default marks such values as 3.6 and 250.00.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const mostSteps = 7
	power := math.Pow(10, math.Floor(math.Log10((high-low)/mostSteps)))
	factors := []float64{1, 2, 5, 10}
	step := power * factors[slices.IndexFunc(factors, func(f float64) bool { return f == 10 || f*power*mostSteps >= high-low })]
	for n := math.Ceil(low / step); n*step <= high; n++ {
		ticks = append(ticks, plot.Tick{Value: n * step, Label: fmt.Sprintf("%.6g", n*step)})
	}
	return ticks
}

func box(x, y, width, height float64, fill color.Color) *plotter.Polygon {
	corners := plotter.XYs{{X: x, Y: y}, {X: x + width, Y: y}, {X: x + width, Y: y + height}, {X: x, Y: y + height}}
	return &plotter.Polygon{XYs: []plotter.XYs{corners}, Color: fill, LineStyle: draw.LineStyle{Color: color.White, Width: 1}}
}

func label(x, y float64, text string) *plotter.Labels {
	style := draw.TextStyle{Color: color.Black, Font: sans, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
	return &plotter.Labels{XYs: plotter.XYs{{X: x, Y: y}}, Labels: []string{text}, TextStyle: []draw.TextStyle{style}}
}
