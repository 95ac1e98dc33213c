package anova

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	rounds = 12
	// constantVariance is wide, since the mean over the space may lie far from that of the trials.
	constantVariance = 10
	// minNoise keeps the fit stable, and covers the rounding of continuous variables.
	minNoise = 1e-4
)

// prior is a belief about how the variance is spread over the dimensions. Neither suits every study.
type prior int

const (
	// fewMatter lets each dimension learn its own variances, so that idle ones drop out.
	fewMatter prior = iota
	// allMatter gives all dimensions the same.
	allMatter
)

var priors = [...]prior{fewMatter, allMatter}

var errNoFit = errors.New("no model could be fitted to these trials")

// model is a Gaussian process with a variance for each part:
//
//	k = constant + Σ_j (smooth_j · S_j + rough_j · R_j) + Σ_{i<j} paired_i · paired_j · S_i · S_j
//
// S_j and R_j are the two kernels of dimension j's axis.
type model struct {
	*data
	prior
	smooth, rough, paired []float64
	noise                 float64
	// weights is (K + noise)⁻¹ · targets.
	weights []float64
}

func fit(ctx context.Context, d *data, belief prior) (*model, error) {
	dimensions := float64(len(d.axes))
	even := func(variance float64) []float64 { return slices.Repeat([]float64{variance / dimensions}, len(d.axes)) }
	m := &model{data: d, prior: belief, smooth: even(0.6), rough: even(0.05), paired: even(0.7), noise: 0.1}
	n := len(d.targets)
	gram, pairSums := mat.NewSymDense(n, nil), mat.NewDense(n, n, nil)
	var factor mat.Cholesky
	var inverse mat.SymDense
	for round := 0; ctx.Err() == nil; round++ {
		for p := range n {
			row := gram.RawSymmetric().Data[p*n+p : (p+1)*n]
			m.kernel(row, pairSums.RawRowView(p)[p:], d, p, p)
			row[0] += m.noise
		}
		var weights mat.VecDense
		if !factor.Factorize(gram) || factor.SolveVecTo(&weights, mat.NewVecDense(n, d.targets)) != nil {
			return nil, errNoFit
		}
		if m.weights = weights.RawVector().Data; round == rounds {
			return m, nil
		}
		if factor.InverseTo(&inverse) != nil {
			return nil, errNoFit
		}
		m.learn(&inverse, pairSums)
	}
	return nil, ctx.Err()
}

// kernel fills row with k between trial p of some data and the model's trials from first on,
// and sums with Σ_j paired_j · S_j.
func (m *model) kernel(row, sums []float64, of *data, p, first int) {
	clear(row)
	clear(sums)
	for j, a := range m.axes {
		smooth, rough := a.smooth.RawRowView(of.levels[j][p]), a.rough.RawRowView(of.levels[j][p])
		smoothVariance, roughVariance, pairedVariance := m.smooth[j], m.rough[j], m.paired[j]
		for q, level := range m.levels[j][first:] {
			paired := pairedVariance * smooth[level]
			row[q] += smoothVariance*smooth[level] + roughVariance*rough[level] + paired*sums[q]
			sums[q] += paired
		}
	}
	floats.AddConst(constantVariance, row)
}

func (m *model) predict(of *data, p int) float64 {
	row, sums := make([]float64, len(m.weights)), make([]float64, len(m.weights))
	m.kernel(row, sums, of, p, 0)
	return floats.Dot(row, m.weights)
}

// evidence holds wᵀ·D·w and tr(K⁻¹·D), where D is the derivative of K by one variance.
// The marginal likelihood is at its peak where the two are equal.
type evidence struct{ seen, expected float64 }

// learn takes one of MacKay's fixed-point steps: each variance is multiplied by seen / expected.
func (m *model) learn(inverse *mat.SymDense, pairSums *mat.Dense) {
	n := len(m.weights)
	smooth, rough, paired := make([]evidence, len(m.axes)), make([]evidence, len(m.axes)), make([]evidence, len(m.axes))
	seen, expected := make([]float64, n), make([]float64, n)
	for p := range n {
		// Only the upper triangle is summed, so the diagonal counts half.
		seen = floats.ScaleTo(seen[:n-p], m.weights[p], m.weights[p:])
		expected = append(expected[:0], inverse.RawSymmetric().Data[p*n+p:(p+1)*n]...)
		seen[0], expected[0] = seen[0]/2, expected[0]/2
		sums := pairSums.RawRowView(p)[p:]
		for j, a := range m.axes {
			smoothRow, roughRow := a.smooth.RawRowView(m.levels[j][p]), a.rough.RawRowView(m.levels[j][p])
			s, r, pair, own := smooth[j], rough[j], paired[j], m.paired[j]
			for q, level := range m.levels[j][p:] {
				s = s.plus(smoothRow[level], seen[q], expected[q])
				r = r.plus(roughRow[level], seen[q], expected[q])
				pair = pair.plus(smoothRow[level]*(sums[q]-own*smoothRow[level]), seen[q], expected[q])
			}
			smooth[j], rough[j], paired[j] = s, r, pair
		}
	}
	m.update(m.smooth, smooth, 1)
	m.update(m.rough, rough, 1)
	m.update(m.paired, paired, 0.5) // a pair's variance is the product of two of these
	m.noise = max(minNoise, m.noise*floats.Dot(m.weights, m.weights)/inverse.Trace())
}

func (e evidence) plus(derivative, seen, expected float64) evidence {
	return evidence{e.seen + derivative*seen, e.expected + derivative*expected}
}

// update applies the step, raised to a power, to one kind of variance. The evidence is that of half the matrix.
func (m *model) update(variances []float64, halves []evidence, power float64) {
	const floor, ceiling = 1e-9, 1e3
	// A dimension's own estimate is pulled toward that of all, with the weight of so many observed coefficients.
	const pooling = 0.2
	energies, counts := make([]float64, len(variances)), make([]float64, len(variances))
	for j, variance := range variances {
		energies[j], counts[j] = max(0, 2*variance*variance*halves[j].seen), max(0, 2*variance*halves[j].expected)
	}
	pooled := floats.Sum(energies) / max(floats.Sum(counts), floor)
	for j, variance := range variances {
		// The pooled estimate leans toward the few dimensions that matter, so it is never let to raise the others.
		target := (energies[j] + pooling*min(pooled, variance)) / (counts[j] + pooling)
		if m.prior == allMatter {
			target = pooled
		}
		variances[j] = max(floor, min(variance*math.Pow(target/variance, power), ceiling))
	}
}
