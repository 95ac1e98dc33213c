package benchmark

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// function is a formula whose minimum, 0, lies where every input equals optimum.
type function struct {
	at      func(x []float64) float64
	optimum float64
}

var functions = map[string]function{
	"rastrigin":  {at: rastrigin},
	"rosenbrock": {at: rosenbrock, optimum: 1},
	"sphere":     {at: sphere},
}

// rastrigin is Σ x² + 10 (1 − cos 2πx).
func rastrigin(x []float64) (sum float64) {
	for _, v := range x {
		sum += v*v + 10*(1-math.Cos(2*math.Pi*v))
	}
	return sum
}

// rosenbrock is Σ (1 − x_i)² + 100 (x_{i+1} − x_i²)².
func rosenbrock(x []float64) (sum float64) {
	for i := range len(x) - 1 {
		along, across := 1-x[i], x[i+1]-x[i]*x[i]
		sum += along*along + 100*across*across
	}
	return sum
}

func sphere(x []float64) (sum float64) {
	for _, v := range x {
		sum += v * v
	}
	return sum
}

// Each kind of draw has a stream of its own, so that one option does not change what another draws.
// The noise of trial n uses noiseStream + n.
const (
	invertStream uint64 = 0xbe7c<<48 + iota
	shiftStream
	rotateStream
	noiseStream
)

func random(seed, stream uint64) *rand.Rand {
	// Neighbouring seeds are spread out first, because PCG takes them as its state.
	return rand.New(rand.NewPCG(seed*0x9e3779b97f4a7c15+stream, stream*0xbf58476d1ce4e5b9))
}

// landscape is a function whose inputs are inverted, then shifted, then rotated about the optimum.
type landscape struct {
	function
	inverted []int
	shift    []float64
	rotation *mat.Dense
}

func newLandscape(options plugin.Options, dimensions int) landscape {
	seed := uint64(options.Int("seed"))
	l := landscape{function: functions[options.String("function")], shift: make([]float64, dimensions)}
	if options.Bool("invert") {
		l.inverted = random(seed, invertStream).Perm(dimensions)[:dimensions/2]
	}
	rng := random(seed, shiftStream)
	for j := range l.shift {
		l.shift[j] = options.Float("shift") * (2*rng.Float64() - 1)
		if step := options.Float("shift_step"); step > 0 {
			l.shift[j] -= math.Remainder(l.shift[j], step)
		}
	}
	if options.Bool("rotate") {
		l.rotation = randomRotation(dimensions, random(seed, rotateStream))
	}
	return l
}

// randomRotation is the orthogonal factor of a Gaussian matrix.
func randomRotation(dimensions int, rng *rand.Rand) *mat.Dense {
	gaussian := make([]float64, dimensions*dimensions)
	for i := range gaussian {
		gaussian[i] = rng.NormFloat64()
	}
	var qr mat.QR
	qr.Factorize(mat.NewDense(dimensions, dimensions, gaussian))
	var rotation mat.Dense
	qr.QTo(&rotation)
	return &rotation
}

// value overwrites x.
func (l *landscape) value(x []float64) float64 {
	for _, j := range l.inverted {
		x[j] = 1 - x[j]
	}
	for j := range x {
		x[j] -= l.shift[j]
	}
	if l.rotation != nil {
		offset := mat.NewVecDense(len(x), nil)
		for j := range x {
			offset.SetVec(j, x[j]-l.optimum)
		}
		for j := range x {
			x[j] = l.optimum + mat.Dot(l.rotation.RowView(j), offset)
		}
	}
	return l.at(x)
}
