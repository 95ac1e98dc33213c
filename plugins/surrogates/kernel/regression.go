package kernel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/cholesky"
)

var lastSeries atomic.Uint64

type regression struct {
	surrogate
	dimensions []plugin.Dimension
	// mean has a term per observed point: its inner sum is x·x_t + γ and its weight c_t.
	mean   qubo.Squares
	factor cholesky.Factor
	// variance is kept only if β is above 0.
	variance *variance
}

func newRegression(settings surrogate, dimensions []plugin.Dimension) *regression {
	r := &regression{surrogate: settings, dimensions: dimensions}
	r.mean = qubo.Squares{Series: lastSeries.Add(1), Rows: make([][]uint16, len(dimensions))}
	tables := map[*qubo.Codebook]*qubo.Table{}
	for _, dimension := range dimensions {
		if tables[dimension.Codebook] == nil {
			tables[dimension.Codebook] = overlaps(dimension.Codebook)
		}
		r.mean.Tables = append(r.mean.Tables, tables[dimension.Codebook])
	}
	if r.beta > 0 {
		r.variance = newVariance(r.mean.Tables)
	}
	return r
}

// levels moves a point to the nearest one on the grid.
func (r *regression) levels(point []float64) []int {
	levels := make([]int, len(point))
	for j, unit := range point {
		levels[j] = r.dimensions[j].Nearest(unit)
	}
	return levels
}

func (r *regression) Update(_ context.Context, added [][]float64, targets []float64) error {
	if count := r.factor.Size() + len(added); len(targets) != count {
		return fmt.Errorf("%d targets were given for %d points", len(targets), count)
	}
	for _, point := range added {
		levels := r.levels(point)
		for j, level := range levels {
			r.mean.Rows[j] = append(r.mean.Rows[j], uint16(level))
		}
		r.mean.Offsets = append(r.mean.Offsets, r.gamma)
		row := r.mean.Sums(levels)
		if r.variance != nil {
			r.variance.add(slices.Clone(row), r.mean.Tables, levels, r.surrogate)
		}
		floats.Mul(row, row)
		row[len(row)-1] += r.lambda
		r.factor.Append(r.lambda, row)
	}
	r.mean.Weights = slices.Clone(targets)
	r.factor.Solve(r.mean.Weights)
	return nil
}

func (r *regression) Acquire(_ context.Context, request plugin.AcquireRequest) ([]*qubo.Model, error) {
	whole := r.meanModel()
	if r.variance != nil {
		r.variance.subtractFrom(whole, r.mean.Tables, r.surrogate)
	}
	models := make([]*qubo.Model, len(request.Candidates))
	for i, candidate := range request.Candidates {
		if slices.ContainsFunc(candidate.Grids, func(grid []float64) bool { return grid != nil }) {
			return nil, errors.New("the kernel surrogate works only on each dimension's own grid")
		}
		if models[i] = whole; len(candidate.Free) < len(r.dimensions) {
			models[i] = whole.Restrict(candidate.Free, r.levels(candidate.Center))
		}
	}
	return models, nil
}

func (r *regression) meanModel() *qubo.Model {
	model := &qubo.Model{Squares: []qubo.Squares{r.mean}, Linear: make([][]float64, len(r.dimensions))}
	for j, table := range r.mean.Tables {
		model.Linear[j] = make([]float64, table.Levels)
	}
	return model
}

func (r *regression) Predict(_ context.Context, request plugin.PredictRequest) ([]plugin.Prediction, error) {
	predictions := make([]plugin.Prediction, len(request.Points))
	for i, point := range request.Points {
		row := r.mean.Sums(r.levels(point))
		floats.Mul(row, row)
		predictions[i].Mean = floats.Dot(row, r.mean.Weights)
	}
	return predictions, nil
}
