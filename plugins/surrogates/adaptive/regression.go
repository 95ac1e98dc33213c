package adaptive

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/cholesky"
)

// regression is the posterior under a fixed prior.
type regression struct {
	*design
	dimensions []plugin.Dimension
	scaling    scaling
	// norms has s(z, z) for each observed point.
	norms  []float64
	factor cholesky.Factor
	// alpha is (K + noise · I)⁻¹ y.
	alpha []float64

	// These save work between the calls of one trial, and never change an answer.
	lastPoint []float64
	lastSums  *sums
	functions map[functionKey]*function
}

// scaling standardizes the targets.
type scaling struct{ offset, scale float64 }

func (s scaling) apply(targets []float64) []float64 {
	standard := make([]float64, len(targets))
	for t, target := range targets {
		standard[t] = (target - s.offset) / s.scale
	}
	return standard
}

// condition factors the kernel on a design. It also returns the inner products, which learning needs again.
func condition(d *design, standard []float64) (r *regression, inner [][]float64) {
	r = &regression{design: d}
	gram, inner := d.gram()
	for t, row := range gram {
		r.norms = append(r.norms, inner[t][t])
		r.finishRow(row, inner[t], inner[t][t])
		row[t] += d.variances[noisePart]
	}
	r.factor.Append(d.variances[noisePart], gram...)
	r.alpha = slices.Clone(standard)
	r.factor.Solve(r.alpha)
	return r, inner
}

// finishRow turns a point's sums over blocks into its covariances with the observed points.
func (r *regression) finishRow(row, inner []float64, norm float64) {
	for t, blocks := range row {
		row[t] = r.complete(blocks, inner[t], (norm+r.norms[t])/2-inner[t])
	}
}

func (r *regression) covariances(s *sums) []float64 {
	if s.covariances == nil {
		s.covariances = slices.Clone(s.blocks)
		r.finishRow(s.covariances, s.inner, r.inner(s.features, s.features))
	}
	return s.covariances
}

func (r *regression) Update(_ context.Context, added [][]float64, targets []float64) error {
	if count := r.size + len(added); len(targets) != count {
		return fmt.Errorf("%d targets were given for %d points", len(targets), count)
	}
	if len(targets) > maxPoints {
		return errTooManyPoints
	}
	for _, point := range added {
		features := r.embed(point)
		r.add(features)
		r.norms = append(r.norms, r.inner(features, features))
		row := r.covariances(r.sumsAt(features, nil))
		row[r.size-1] += r.variances[noisePart]
		r.factor.Append(r.variances[noisePart], row)
	}
	r.alpha = r.scaling.apply(targets)
	r.factor.Solve(r.alpha)
	r.lastSums, r.functions = nil, nil
	return nil
}

// anchor returns the sums at a point that several calls are likely to share.
func (r *regression) anchor(point []float64) *sums {
	if r.lastSums == nil || !slices.Equal(r.lastPoint, point) {
		r.lastPoint, r.lastSums = slices.Clone(point), r.sumsAt(r.embed(point), nil)
	}
	return r.lastSums
}

func (r *regression) Predict(_ context.Context, request plugin.PredictRequest) ([]plugin.Prediction, error) {
	if len(request.Points) == 0 {
		return nil, nil
	}
	points := slices.Concat(request.Pending, request.Points)
	anchor := r.anchor(majority(points))
	features, rows := make([][]float64, len(points)), make([][]float64, len(points))
	predictions := make([]plugin.Prediction, len(points))
	for i, point := range points {
		features[i] = r.embedNear(point, r.lastPoint, anchor.features)
		rows[i] = r.covariances(r.sumsAt(features[i], anchor))
		predictions[i].Mean = r.scaling.offset + r.scaling.scale*floats.Dot(rows[i], r.alpha)
	}
	r.factor.Forward(rows...)

	// The posterior covariance among the pending points has a factor of its own, which lowers the others' variance.
	var pending cholesky.Factor
	noise := r.variances[noisePart]
	for i := range points {
		posterior := func(k int) float64 { return r.covariance(features[i], features[k]) - floats.Dot(rows[i], rows[k]) }
		row := make([]float64, pending.Size(), pending.Size()+1)
		for k := range row {
			row[k] = posterior(k)
		}
		if i < len(request.Pending) {
			pending.Append(noise, append(row, posterior(i)+noise))
			continue
		}
		pending.Forward(row)
		predictions[i].Deviation = r.scaling.scale * math.Sqrt(max(0, posterior(i)-floats.Dot(row, row)))
		predictions[i].Noise = r.scaling.scale * math.Sqrt(noise)
	}
	return predictions[len(request.Pending):], nil
}

// majority returns a point with, in each dimension, the coordinate that most points have, if there is one.
func majority(points [][]float64) []float64 {
	leader, votes := slices.Clone(points[0]), make([]int, len(points[0]))
	for _, point := range points {
		for j, coordinate := range point {
			if votes[j] == 0 {
				leader[j] = coordinate
			}
			if leader[j] == coordinate {
				votes[j]++
			} else {
				votes[j]--
			}
		}
	}
	return leader
}
