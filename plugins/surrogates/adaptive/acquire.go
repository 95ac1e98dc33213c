package adaptive

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// draw is a posterior draw less the mean: a function h drawn from the blocks' prior, and the dual coefficients
// −(K + noise · I)⁻¹ (h + noise) that take back what the observations rule out.
type draw struct {
	seed         uint64
	coefficients []float64
	alpha        []float64
}

func (r *regression) draw(seed uint64) *draw {
	if r.lastDraw != nil && r.lastDraw.seed == seed {
		return r.lastDraw
	}
	rng := rand.New(rand.NewPCG(seed, 1))
	d := &draw{seed: seed, coefficients: make([]float64, r.features)}
	for f, weight := range r.weights {
		d.coefficients[f] = math.Sqrt(weight) * rng.NormFloat64()
	}
	d.alpha = r.evaluate(d.coefficients)
	for t, value := range d.alpha {
		d.alpha[t] = -value - math.Sqrt(r.variances[noisePart])*rng.NormFloat64()
	}
	r.factor.Solve(d.alpha)
	r.lastDraw = d
	return d
}

// Acquire ignores the pending points: draws differ anyway, and Predict ranks their minima with those points in mind.
func (r *regression) Acquire(_ context.Context, request plugin.AcquireRequest) ([]*qubo.Model, error) {
	models := make([]*qubo.Model, len(request.Candidates))
	for i, candidate := range request.Candidates {
		e := r.newExpansion(candidate, request.Seed)
		e.addDimensions()
		e.addPairs()
		e.addCurvature()
		models[i] = e.model
	}
	return models, nil
}

// expansion builds the model of one candidate, in the changes of the features from those of its center.
type expansion struct {
	*regression
	model  *qubo.Model
	center *sums
	free   []int
	// changes has one entry per free dimension, level and feature.
	changes [][][]float64
	// The function is Σ_t dual_t k(x, z_t) + Σ_f drawn_f · feature f, in the units of the targets.
	dual        dual
	drawn       []float64
	drawnFactor float64
}

func (r *regression) newExpansion(candidate plugin.Candidate, seed uint64) *expansion {
	e := &expansion{regression: r, center: r.anchor(candidate.Center), free: candidate.Free}
	e.model = &qubo.Model{Constant: r.scaling.offset + r.scaling.scale*floats.Dot(r.covariances(e.center), r.alpha)}
	alpha := floats.ScaleTo(make([]float64, r.size), r.scaling.scale, r.alpha)
	if candidate.Exploration != 0 {
		d := r.draw(seed)
		e.drawn, e.drawnFactor = d.coefficients, candidate.Exploration*r.scaling.scale
		floats.AddScaled(alpha, e.drawnFactor, d.alpha)
	}
	e.dual = newDual(alpha)

	for i, j := range candidate.Free {
		grid := r.dimensions[j].Grid
		if i < len(candidate.Grids) && candidate.Grids[i] != nil {
			grid = candidate.Grids[i]
		}
		atCenter := e.center.features[r.blocks[j].start:r.blocks[j].end]
		changes, values := make([][]float64, len(grid)), make([]float64, len(grid)*len(atCenter))
		for level, unit := range grid {
			changes[level] = values[level*len(atCenter):][:len(atCenter)]
			r.bases[j].at(unit, changes[level])
			floats.Sub(changes[level], atCenter)
		}
		e.changes, e.model.Linear = append(e.changes, changes), append(e.model.Linear, make([]float64, len(grid)))
	}
	return e
}

// coefficients returns the function's coefficient of each feature of a block.
func (e *expansion) coefficients(index int) []float64 {
	b := &e.blocks[index]
	coefficients := make([]float64, b.end-b.start)
	e.columns[index].project(coefficients, e.dual, &e.work)
	floats.Mul(coefficients, e.weights[b.start:b.end])
	if e.drawn != nil {
		floats.AddScaled(coefficients, e.drawnFactor, e.drawn[b.start:b.end])
	}
	return coefficients
}

// addLinear adds Σ_f coefficients[f] · change f to each level of a free dimension.
func (e *expansion) addLinear(variable int, coefficients []float64) {
	for level, change := range e.changes[variable] {
		e.model.Linear[variable][level] += floats.Dot(coefficients, change[:len(coefficients)])
	}
}

func (e *expansion) addDimensions() {
	for variable, j := range e.free {
		e.addLinear(variable, e.coefficients(j))
	}
}

// addPairs splits each pair's aᵀ C b, with a = a₀ + Δa and b = b₀ + Δb, into Δaᵀ C b₀, a₀ᵀ C Δb and Δaᵀ C Δb.
func (e *expansion) addPairs() {
	for variable, j := range e.free {
		for _, index := range e.touching[j] {
			b := &e.blocks[index]
			first, firstIsFree := slices.BinarySearch(e.free, b.first)
			second, secondIsFree := slices.BinarySearch(e.free, b.second)
			if firstIsFree && first != variable {
				continue // done from its first dimension
			}
			matrix := e.coefficients(index)
			atFirst, atSecond := e.paired(e.center.features, b.first), e.paired(e.center.features, b.second)
			if firstIsFree {
				slopes := make([]float64, len(atFirst))
				for a := range slopes {
					slopes[a] = floats.Dot(matrix[a*len(atSecond):][:len(atSecond)], atSecond)
				}
				e.addLinear(first, slopes)
			}
			if secondIsFree {
				e.addLinear(second, leftProduct(make([]float64, len(atSecond)), atFirst, matrix))
			}
			if firstIsFree && secondIsFree && e.coupled {
				e.addCouplings(first, second, matrix)
			}
		}
	}
}

func (e *expansion) addCouplings(first, second int, matrix []float64) {
	slopes := make([]float64, e.bases[e.free[second]].paired)
	e.model.Couplings = slices.Grow(e.model.Couplings, len(e.changes[first])*len(e.changes[second]))
	for i, left := range e.changes[first] {
		leftProduct(slopes, left[:len(matrix)/len(slopes)], matrix)
		for j, right := range e.changes[second] {
			var weight float64
			for b, slope := range slopes {
				weight += slope * right[b]
			}
			if weight != 0 {
				e.model.Couplings = append(e.model.Couplings, qubo.Coupling{I: int32(first), LevelI: int32(i), J: int32(second), LevelJ: int32(j), Weight: weight})
			}
		}
	}
}

// leftProduct writes vectorᵀ · matrix.
func leftProduct(product, vector, matrix []float64) []float64 {
	clear(product)
	for a, value := range vector {
		floats.AddScaled(product, value, matrix[a*len(product):][:len(product)])
	}
	return product
}
