package kernel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/encoders/binary"
	"github.com/kernel-qa/kqa/plugins/encoders/domainwall"
	"github.com/kernel-qa/kqa/plugins/encoders/onehot"
	"github.com/kernel-qa/kqa/plugins/surrogates/kernel"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type data struct {
	dimensions []plugin.Dimension
	levels     [][]int
	targets    []float64
}

func newData(t *testing.T, encoder plugin.Encoder, count int) data {
	var d data
	for _, size := range []int{2, 5, 4, 7} {
		d.dimensions = append(d.dimensions, plugin.Dimension{
			Ordered: true, Grid: floats.Span(make([]float64, size), 0, 1), Codebook: must(encoder.Encode(t.Context(), size)),
		})
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range count {
		d.levels, d.targets = append(d.levels, d.randomLevels(rng)), append(d.targets, rng.NormFloat64())
	}
	return d
}

func (d data) randomLevels(rng *rand.Rand) (levels []int) {
	for _, dimension := range d.dimensions {
		levels = append(levels, rng.IntN(len(dimension.Grid)))
	}
	return levels
}

func (d data) points(levels ...[]int) (points [][]float64) {
	for _, one := range levels {
		var point []float64
		for j, level := range one {
			point = append(point, d.dimensions[j].Grid[level])
		}
		points = append(points, point)
	}
	return points
}

func (d data) bits(levels []int) (bits []bool) {
	for j, level := range levels {
		bits = append(bits, d.dimensions[j].Codebook.Words[level]...)
	}
	return bits
}

// direct computes the paper's equations on bit vectors, with a dense solve.
func (d data) direct(levels []int, lambda, gamma float64) (mean, variance float64) {
	linear := func(a, b []int) float64 {
		sum, other := gamma, d.bits(b)
		for i, bit := range d.bits(a) {
			if bit && other[i] {
				sum++
			}
		}
		return sum
	}
	n := len(d.levels)
	form := func(power float64, right func(k *mat.VecDense) *mat.VecDense) float64 {
		gram, k := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
		for i, a := range d.levels {
			k.SetVec(i, math.Pow(linear(a, levels), power))
			for j, b := range d.levels {
				gram.Set(i, j, math.Pow(linear(a, b), power))
			}
			gram.Set(i, i, gram.At(i, i)+lambda)
		}
		var solved mat.VecDense
		must(0, solved.SolveVec(gram, right(k)))
		return mat.Dot(k, &solved)
	}
	mean = form(2, func(*mat.VecDense) *mat.VecDense { return mat.NewVecDense(n, d.targets) })
	return mean, linear(levels, levels) - form(1, func(k *mat.VecDense) *mat.VecDense { return k })
}

// fitOneByOne gives each update other targets than the last, as a transform does.
func (d data) fitOneByOne(t *testing.T, options plugin.Options) plugin.Regression {
	surrogate := kernel.New()
	must(0, surrogate.Configure(t.Context(), plugin.Config{Options: surrogate.Describe().WithDefaults(options)}))
	regression := must(surrogate.Fit(t.Context(), plugin.FitRequest{Dimensions: d.dimensions, Points: d.points(d.levels[:3]...), Targets: d.targets[:3]}))
	for n := 4; n <= len(d.levels); n++ {
		must(0, regression.Update(t.Context(), d.points(d.levels[n-1]), slices.Repeat([]float64{float64(n)}, n)))
	}
	must(0, regression.Update(t.Context(), nil, d.targets))
	return regression
}

func TestFactoredDenseAndKernelFormsAgree(t *testing.T) {
	for _, encoder := range []plugin.Encoder{domainwall.New(), onehot.New(), binary.New()} {
		for _, s := range []struct{ lambda, gamma, beta float64 }{{1, 0, 0}, {0.3, 1.7, 0.6}} {
			t.Run(fmt.Sprint(encoder.Describe().Name, s), func(t *testing.T) {
				d := newData(t, encoder, 25)
				regression := d.fitOneByOne(t, plugin.Options{"lambda": s.lambda, "gamma": s.gamma, "beta": s.beta})
				center := []int{1, 3, 0, 6}
				models := must(regression.Acquire(t.Context(), plugin.AcquireRequest{Candidates: []plugin.Candidate{
					{Center: d.points(center)[0], Free: []int{0, 1, 2, 3}},
					{Center: d.points(center)[0], Free: []int{1, 2}},
				}}))
				var codebooks []*qubo.Codebook
				for _, dimension := range d.dimensions {
					codebooks = append(codebooks, dimension.Codebook)
				}
				dense := must(must(qubo.NewEncoding(codebooks)).Expand(models[0]))

				rng := rand.New(rand.NewPCG(3, 4))
				for range 20 {
					levels := d.randomLevels(rng)
					mean, variance := d.direct(levels, s.lambda, s.gamma)
					predicted := must(regression.Predict(t.Context(), plugin.PredictRequest{Points: d.points(levels)}))[0].Mean
					got := []float64{predicted, models[0].Energy(levels), dense.Energy(d.bits(levels)), models[1].Energy(levels[1:3])}
					want := []float64{mean, mean - s.beta*variance, mean - s.beta*variance, models[0].Energy([]int{center[0], levels[1], levels[2], center[3]})}
					if !floats.EqualApprox(got, want, 1e-9) {
						t.Fatalf("at %v: prediction, factored, dense, restricted = %v, want %v", levels, got, want)
					}
				}
			})
		}
	}
}

func TestPointOffTheGridCountsAsTheNearest(t *testing.T) {
	d := newData(t, domainwall.New(), 10)
	points := [][]float64{{0, 0.5, 1, 0}, {-3, 0.55, 1.2, 0.05}}
	predictions := must(d.fitOneByOne(t, nil).Predict(t.Context(), plugin.PredictRequest{Points: points}))
	if predictions[0] != predictions[1] || predictions[0].Mean == 0 {
		t.Errorf("predictions = %v", predictions)
	}
}
