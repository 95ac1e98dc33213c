package fm

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

func dimension(levels, bits int, on func(level, bit int) bool) plugin.Dimension {
	d := plugin.Dimension{Codebook: &qubo.Codebook{}}
	for level := range levels {
		word := make([]bool, bits)
		for bit := range word {
			word[bit] = on(level, bit)
		}
		d.Grid, d.Codebook.Words = append(d.Grid, float64(level)), append(d.Codebook.Words, word)
	}
	return d
}

func domainWall(level, bit int) bool { return bit < level }

// dimensions has the three encodings, a plain bit, and a variable with one level and no bit.
var dimensions = []plugin.Dimension{
	dimension(5, 4, domainWall),
	dimension(3, 3, func(level, bit int) bool { return bit == level }),
	dimension(1, 0, domainWall),
	dimension(6, 3, func(level, bit int) bool { return level>>bit&1 == 1 }),
	dimension(2, 1, domainWall),
}

// data returns random points and a quadratic function of their bits.
func data(count int) (points [][]float64, targets []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range count {
		var x []float64
		for _, d := range dimensions {
			x = append(x, d.Grid[rng.IntN(len(d.Grid))])
		}
		points, targets = append(points, x), append(targets, 100+(x[0]-2)*(x[0]-2)+x[0]*x[4]-x[1]*x[3]/2)
	}
	return points, targets
}

func fit(t *testing.T, options plugin.Options, points [][]float64, targets []float64) *regression {
	t.Helper()
	s := New()
	if err := s.Configure(t.Context(), plugin.Config{Options: s.Describe().WithDefaults(options)}); err != nil {
		t.Fatal(err)
	}
	r, err := s.Fit(t.Context(), plugin.FitRequest{Dimensions: dimensions, Points: points, Targets: targets, Seed: 7})
	if err != nil {
		t.Fatal(err)
	}
	return r.(*regression)
}

func predict(t *testing.T, r *regression, points ...[]float64) (means []float64) {
	t.Helper()
	predictions, err := r.Predict(t.Context(), plugin.PredictRequest{Points: points})
	if err != nil {
		t.Fatal(err)
	}
	for _, prediction := range predictions {
		means = append(means, prediction.Mean)
	}
	return means
}

// direct is the factorization machine as defined: a sum over the bits that are set, and over their pairs.
func direct(weights []float64, rank int, point []float64) float64 {
	var word []bool
	for j, level := range point {
		word = append(word, dimensions[j].Codebook.Words[int(level)]...)
	}
	rows, y := slices.Collect(slices.Chunk(weights, 1+rank)), weights[len(weights)-1]
	for i := range word {
		if word[i] {
			y += rows[i][0]
		}
		for k := range i {
			if word[i] && word[k] {
				y += floats.Dot(rows[i][1:], rows[k][1:])
			}
		}
	}
	return y
}

func TestGradientEqualsFiniteDifferences(t *testing.T) {
	const rank = 3
	points, targets := data(12)
	r := fit(t, plugin.Options{"rank": int64(rank)}, points, targets)
	rng, m := rand.New(rand.NewPCG(3, 4)), r.machine
	for i := range m.weights {
		m.weights[i] = rng.NormFloat64()
	}
	m.tabulate()
	got := make([]float64, len(m.weights))
	m.differentiate(r.samples, targets, got)
	want := fd.Gradient(nil, func(weights []float64) (loss float64) {
		for i, point := range points {
			loss += math.Pow(direct(weights, rank, point)-targets[i], 2) / float64(2*len(points))
		}
		return loss
	}, m.weights, &fd.Settings{Formula: fd.Central})
	if !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("gradient\n%v, want\n%v", got, want)
	}
}

func TestModelsAndPredictionsEqualTheDefinition(t *testing.T) {
	points, targets := data(30)
	r := fit(t, nil, points[:10], targets[:10])
	for _, point := range points {
		want := r.mean + r.scale*direct(r.machine.weights, r.rank, point)
		center := slices.Clone(point)
		center[0], center[3] = 4, 5
		models, err := r.Acquire(t.Context(), plugin.AcquireRequest{Candidates: []plugin.Candidate{
			{Center: center, Free: []int{0, 1, 2, 3, 4}},
			{Center: center, Free: []int{0, 3}, Grids: [][]float64{nil, {-1, point[3]}}},
		}})
		if err != nil {
			t.Fatal(err)
		}
		var levels []int
		offGrid := slices.Clone(point)
		for j, coordinate := range point {
			levels, offGrid[j] = append(levels, int(coordinate)), coordinate+[]float64{0.4, -0.4}[j%2]
		}
		got := append(predict(t, r, point, offGrid), models[0].Energy(levels), models[1].Energy([]int{levels[0], 1}))
		if !floats.EqualApprox(got, slices.Repeat([]float64{want}, len(got)), 1e-10) {
			t.Errorf("at %v the predictions and the models give %v, want %v", point, got, want)
		}
	}
}

func TestAWarmStartLearnsAQuadraticInShortFits(t *testing.T) {
	points, targets := data(160)
	worstError := func(warm bool) float64 {
		r := fit(t, plugin.Options{"warm_start": warm, "epochs": int64(10), "learning_rate": 0.01}, points[:5], targets[:5])
		for n := 5; n < 140; n++ {
			if err := r.Update(t.Context(), points[n:n+1], targets[:n+1]); err != nil {
				t.Fatal(err)
			}
		}
		return floats.Distance(predict(t, r, points[140:]...), targets[140:], math.Inf(1))
	}
	if warm, cold := worstError(true), worstError(false); warm > 0.5 || cold < 2*warm {
		t.Errorf("unseen points are off by up to %v with a warm start and %v without", warm, cold)
	}
}

func TestAWindowIgnoresOlderTrials(t *testing.T) {
	points, targets := data(30)
	spoiled := slices.Clone(targets)
	spoiled[9] = 1e6
	for window, same := range map[int64]bool{20: true, 21: false, 0: false} {
		options := plugin.Options{"window": window, "warm_start": false}
		if slices.Equal(predict(t, fit(t, options, points, targets), points...), predict(t, fit(t, options, points, spoiled), points...)) != same {
			t.Errorf("with a window of %d, the 21st latest trial is ignored: %v", window, !same)
		}
	}
}

func TestConstantAndExtremeTargetsAreFitted(t *testing.T) {
	points, _ := data(4)
	for _, targets := range [][]float64{{5}, {5, 5, 5}, {1e300, -1e300, 0, 0}, {1e-300, 3e-300, 0, 0}} {
		got := predict(t, fit(t, plugin.Options{"learning_rate": 0.01}, points[:len(targets)], targets), points[:len(targets)]...)
		if !(floats.Distance(got, targets, math.Inf(1)) <= 0.05*targets[0]) {
			t.Errorf("%v is fitted as %v", targets, got)
		}
	}
}

func TestTrainingStopsWithItsContext(t *testing.T) {
	points, targets := data(3)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := fit(t, nil, points[:2], targets[:2]).Update(ctx, points[2:], targets); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
