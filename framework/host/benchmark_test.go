package host

import (
	"context"
	"slices"
	"testing"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/framework/space"
)

// idleSurrogate computes nothing, but sends as much as a real one. A regression named "series" gives a model that
// grows by a term per point, as kernel does. Any other gives models of 100 terms that share nothing between calls.
type idleSurrogate struct{ named }

type idleRegression struct {
	model  qubo.Model
	series bool
}

func (idleSurrogate) Fit(_ context.Context, request plugin.FitRequest) (plugin.Regression, error) {
	variables, levels := len(request.Dimensions), len(request.Dimensions[0].Grid)
	table := &qubo.Table{Levels: levels, Values: make([]float64, levels*levels)}
	squares := qubo.Squares{Tables: slices.Repeat([]*qubo.Table{table}, variables), Rows: make([][]uint16, variables)}
	r := &idleRegression{series: request.Name == "series"}
	for j := range squares.Rows {
		if r.series {
			squares.Series, squares.Rows[j] = 1, make([]uint16, studyLength+1)
		} else {
			squares.Tables[j] = &qubo.Table{Levels: levels, Values: make([]float64, 100*levels)}
		}
	}
	r.model = qubo.Model{Linear: slices.Repeat([][]float64{make([]float64, levels)}, variables), Squares: []qubo.Squares{squares}}
	return r, nil
}

func (r *idleRegression) Update(_ context.Context, _ [][]float64, targets []float64) error {
	if !r.series {
		targets = make([]float64, 100)
	}
	r.model.Squares[0].Weights, r.model.Squares[0].Offsets = targets, targets
	return nil
}

func (r *idleRegression) Acquire(_ context.Context, request plugin.AcquireRequest) (models []*qubo.Model, _ error) {
	for _, candidate := range request.Candidates {
		first, end := candidate.Free[0], candidate.Free[0]+len(candidate.Free)
		squares := r.model.Squares[0]
		squares.Tables, squares.Rows = squares.Tables[first:end], squares.Rows[first:end]
		models = append(models, &qubo.Model{Linear: r.model.Linear[first:end], Squares: []qubo.Squares{squares}})
	}
	return models, nil
}

func (*idleRegression) Predict(_ context.Context, request plugin.PredictRequest) ([]plugin.Prediction, error) {
	return make([]plugin.Prediction, len(request.Points)), nil
}

type idleSolver struct{ named }

func (idleSolver) Solve(_ context.Context, request plugin.SolveRequest) (solutions []plugin.Solution, _ error) {
	for _, problem := range request.Problems {
		solutions = append(solutions, plugin.Solution{Samples: [][]int{problem.Start}})
	}
	return solutions, nil
}

const studyLength = 1000

// BenchmarkTrial measures what the protocol adds to a trial: Update, Acquire, Solve, Predict and Evaluate,
// in three plugin processes that do no work. Use -benchtime 1000x for one whole study.
func BenchmarkTrial(b *testing.B) {
	for _, c := range []struct {
		name, regression              string
		variables, levels, candidates int
	}{
		{"80x61", "series", 80, 61, 1},
		{"640x2", "series", 640, 2, 1},
		{"6400x2", "series", 6400, 2, 1},
		{"80x16-six-fresh-models", "fresh", 80, 16, 6},
	} {
		b.Run(c.name, func(b *testing.B) {
			f, ctx := newFixture(b), b.Context()
			surrogate, solver := f.open(plugin.KindSurrogate, "idle", nil).(plugin.Surrogate), f.open(plugin.KindSolver, "idle", nil).(plugin.Solver)
			evaluator := f.evaluator("serial")
			point, targets, free := [][]float64{make([]float64, c.variables)}, make([]float64, studyLength+1), make([]int, c.variables)
			for j := range free {
				free[j] = j
			}
			var acquire plugin.AcquireRequest
			for part := range slices.Chunk(free, (c.variables+c.candidates-1)/c.candidates) {
				acquire.Candidates = append(acquire.Candidates, plugin.Candidate{Center: point[0], Free: part})
			}
			fit := plugin.FitRequest{
				Name: c.regression, Dimensions: slices.Repeat([]plugin.Dimension{{Grid: make([]float64, c.levels)}}, c.variables), Points: point, Targets: targets[:1],
			}
			var regression plugin.Regression
			var err error
			for trial := 0; b.Loop(); trial = (trial + 1) % studyLength {
				if trial == 0 {
					regression, err = surrogate.Fit(ctx, fit)
					f.check(err)
				}
				f.check(regression.Update(ctx, point, targets[:trial+2]))
				models, err := regression.Acquire(ctx, acquire)
				f.check(err)
				var solve plugin.SolveRequest
				for _, model := range models {
					solve.Problems = append(solve.Problems, plugin.Problem{Model: model, Start: make([]int, len(model.Linear))})
				}
				_, err = solver.Solve(ctx, solve)
				f.check(err)
				_, err = regression.Predict(ctx, plugin.PredictRequest{Points: slices.Repeat(point, c.candidates)})
				f.check(err)
				_, err = evaluator.Evaluate(ctx, plugin.Trial{Number: trial, Variables: space.Values{"x": point[0]}})
				f.check(err)
			}
		})
	}
}
