package anova

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/kernel-qa/kqa/framework/space"
)

const (
	// A variable with more levels is rounded to this many.
	maxLevels = 101
	// The length scales of an ordered variable's trend and of its ripples, with its range as 1.
	smoothLength, roughLength = 0.45, 0.06
)

// axis is the levels of a variable, and two kernels on them whose rows average to 0.
type axis struct {
	coordinates   []float64
	smooth, rough *mat.Dense
	// overlap[a][b] is the mean over all levels of smooth[a][level] · smooth[b][level].
	overlap *mat.Dense
}

// data is trials as levels: levels[j][p] is that of dimension j in trial p.
type data struct {
	axes    []*axis
	levels  [][]int
	targets []float64
}

func newData(dimensions []space.Dimension, points []space.Point, targets []float64) *data {
	d := &data{targets: targets}
	for j, dimension := range dimensions {
		if j == 0 || dimension.Variable != dimensions[j-1].Variable {
			d.axes = append(d.axes, newAxis(dimension.Variable, coordinatesOf(dimension.Variable, points, j)))
		} else {
			d.axes = append(d.axes, d.axes[j-1])
		}
		levels := make([]int, len(points))
		for p, point := range points {
			levels[p] = space.NearestIn(d.axes[j].coordinates, point[j])
		}
		d.levels = append(d.levels, levels)
	}
	return d
}

func (d *data) subset(trials []int) *data {
	part := &data{axes: d.axes, targets: pick(d.targets, trials)}
	for _, levels := range d.levels {
		part.levels = append(part.levels, pick(levels, trials))
	}
	return part
}

// coordinatesOf leaves out the values of a category that no trial has, since nothing is known of them.
func coordinatesOf(v *space.Variable, points []space.Point, firstDimension int) (coordinates []float64) {
	switch size := v.Size(); {
	case v.Type == space.Category:
		for _, point := range points {
			coordinates = append(coordinates, point[firstDimension:firstDimension+max(v.Count, 1)]...)
		}
		slices.Sort(coordinates)
	case size > 0 && size <= maxLevels:
		coordinates, _ = v.Grid()
	default:
		for level := range maxLevels {
			coordinates = append(coordinates, v.FromUnit(float64(level)/(maxLevels-1)))
		}
	}
	return slices.Compact(coordinates)
}

func newAxis(v *space.Variable, coordinates []float64) *axis {
	n := len(coordinates)
	a := &axis{coordinates: coordinates, rough: mat.NewDense(n, n, nil), overlap: mat.NewDense(n, n, nil)}
	bell := func(length float64) *mat.Dense {
		return centred(n, func(i, k int) float64 {
			distance := (v.Unit(coordinates[i]) - v.Unit(coordinates[k])) / length
			return math.Exp(-distance * distance / 2)
		})
	}
	if v.Ordered() && n > 2 {
		a.smooth, a.rough = bell(smoothLength), bell(roughLength)
		a.overlap.Mul(a.smooth, a.smooth)
		a.overlap.Scale(1/float64(n), a.overlap)
		return a
	}
	a.smooth = centred(n, func(i, k int) float64 {
		if i == k {
			return 1
		}
		return 0
	})
	a.overlap.Scale(1/float64(max(n-1, 1)), a.smooth)
	return a
}

// centred tabulates a kernel, takes out its row and column means, and scales its diagonal to a mean of 1.
func centred(n int, kernel func(i, k int) float64) *mat.Dense {
	table, means, mean := mat.NewDense(n, n, nil), make([]float64, n), 0.0
	table.Apply(func(i, k int, _ float64) float64 {
		value := kernel(i, k)
		means[i] += value / float64(n)
		mean += value / float64(n*n)
		return value
	}, table)
	table.Apply(func(i, k int, value float64) float64 { return value - means[i] - means[k] + mean }, table)
	if n > 1 {
		table.Scale(float64(n)/table.Trace(), table)
	}
	return table
}
