package plugintest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// A heuristic may miss a few minima, even of tiny problems.
const (
	problemCount  = 8
	allowedMisses = 2
)

type solverSuite struct{ solver plugin.Solver }

func (s solverSuite) checks() []check {
	return []check{
		{"minimizes linear terms and couplings", s.minimizes(withCouplings)},
		{"minimizes sums of squares", s.minimizes(withSquares)},
		{"follows a model that grows between calls", s.follows},
		{"takes one variable, one level and a flat model", s.takesEdgeCases},
		{"takes constraints and a start", s.takesConstraints},
		{"takes a request above gRPC's default limit of 4 MiB", s.takesLargeRequest},
		{"gives the same samples for the same seed", s.repeats},
	}
}

var testShape = []int{3, 2, 4, 3, 2}

func normals(rng *rand.Rand, count int) []float64 {
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = rng.NormFloat64()
	}
	return numbers
}

func linearModel(rng *rand.Rand, shape ...int) *qubo.Model {
	model := &qubo.Model{Constant: rng.NormFloat64()}
	for _, levels := range shape {
		model.Linear = append(model.Linear, normals(rng, levels))
	}
	return model
}

func withCouplings(rng *rand.Rand) *qubo.Model {
	model := linearModel(rng, testShape...)
	for range 30 {
		pair := rng.Perm(len(testShape))
		i, j := pair[0], pair[1]
		model.Couplings = append(model.Couplings, qubo.Coupling{
			I: int32(i), LevelI: int32(rng.IntN(testShape[i])), J: int32(j), LevelJ: int32(rng.IntN(testShape[j])), Weight: rng.NormFloat64(),
		})
	}
	return model
}

// withSquares has shared tables, variables with and without row numbers, and weights of both signs.
func withSquares(rng *rand.Rand) *qubo.Model {
	const terms = 12
	squares := qubo.Squares{Weights: normals(rng, terms), Offsets: normals(rng, terms), Rows: make([][]uint16, len(testShape))}
	tables := map[int]*qubo.Table{}
	for j, levels := range testShape {
		if tables[levels] == nil {
			tables[levels] = &qubo.Table{Levels: levels, Values: normals(rng, terms*levels)}
		}
		squares.Tables = append(squares.Tables, tables[levels])
		for t := 0; j > 0 && t < terms; t++ {
			squares.Rows[j] = append(squares.Rows[j], uint16(rng.IntN(terms)))
		}
	}
	model := linearModel(rng, testShape...)
	model.Squares = []qubo.Squares{squares}
	return model
}

func shapeOf(model *qubo.Model) (shape []int) {
	for _, linear := range model.Linear {
		shape = append(shape, len(linear))
	}
	return shape
}

func minimum(model *qubo.Model) float64 {
	lowest := math.Inf(1)
	for levels := range assignments(shapeOf(model)) {
		lowest = min(lowest, model.Energy(levels))
	}
	return lowest
}

// solve checks the form of the solutions, and counts those that miss the minimum.
func (s solverSuite) solve(ctx context.Context, problems ...plugin.Problem) (solutions []plugin.Solution, misses int, err error) {
	var minima []float64
	for _, problem := range problems {
		minima = append(minima, minimum(problem.Model))
	}
	if solutions, err = s.solver.Solve(ctx, plugin.SolveRequest{Problems: problems, Seed: 1<<63 + 7}); err != nil {
		return nil, 0, err
	}
	if len(solutions) != len(problems) {
		return nil, 0, fmt.Errorf("it gave %d solutions for %d problems", len(solutions), len(problems))
	}
	for i, problem := range problems {
		if minimum(problem.Model) != minima[i] {
			return nil, 0, errors.New("it changed a model")
		}
		if err := checkSamples(problem, solutions[i].Samples); err != nil {
			return nil, 0, err
		}
		if !near(problem.Model.Energy(solutions[i].Samples[0]), minima[i]) {
			misses++
		}
	}
	return solutions, misses, nil
}

func checkSamples(problem plugin.Problem, samples [][]int) error {
	if len(samples) == 0 {
		return errors.New("it gave no sample")
	}
	shape := shapeOf(problem.Model)
	for _, sample := range samples {
		if !slices.EqualFunc(sample, shape, func(level, levels int) bool { return 0 <= level && level < levels }) {
			return fmt.Errorf("the sample %v does not fit variables with %v levels", sample, shape)
		}
		first, this := problem.Model.Energy(samples[0]), problem.Model.Energy(sample)
		if len(problem.Constraints) == 0 && this < first && !near(this, first) {
			return errors.New("its best sample does not come first")
		}
	}
	return nil
}

func judgeMisses(misses int) error {
	if misses > allowedMisses {
		return fmt.Errorf("it missed the minimum of %d of %d tiny problems", misses, problemCount)
	}
	return nil
}

func (s solverSuite) minimizes(build func(*rand.Rand) *qubo.Model) func(context.Context) error {
	return func(ctx context.Context) error {
		problems := make([]plugin.Problem, problemCount)
		for i := range problems {
			problems[i].Model = build(random(uint64(i)))
		}
		_, misses, err := s.solve(ctx, problems...)
		return errors.Join(err, judgeMisses(misses))
	}
}

func (s solverSuite) follows(ctx context.Context) error {
	whole, total := withSquares(random(20)), 0
	for i := range problemCount {
		terms, model := 2+i, linearModel(random(uint64(i)), testShape...)
		squares := qubo.Squares{Series: 1, Tables: whole.Squares[0].Tables, Weights: normals(random(uint64(30+i)), terms), Offsets: whole.Squares[0].Offsets[:terms]}
		for _, rows := range whole.Squares[0].Rows {
			squares.Rows = append(squares.Rows, rows[:min(terms, len(rows))])
		}
		model.Squares = []qubo.Squares{squares}
		_, misses, err := s.solve(ctx, plugin.Problem{Model: model})
		if err != nil {
			return err
		}
		total += misses
	}
	return judgeMisses(total)
}

func flatModel() *qubo.Model {
	return &qubo.Model{Constant: 3, Linear: slices.Repeat([][]float64{make([]float64, 4)}, 5)}
}

func (s solverSuite) takesEdgeCases(ctx context.Context) error {
	rng := random(40)
	_, misses, err := s.solve(ctx, plugin.Problem{Model: linearModel(rng, 5)}, plugin.Problem{Model: linearModel(rng, 1)},
		plugin.Problem{Model: linearModel(rng, 2, 1, 3)}, plugin.Problem{Model: flatModel()})
	if misses > 0 {
		return errors.New("it missed the minimum of a linear model")
	}
	return err
}

// takesConstraints does not ask that they hold, since the host repairs samples.
func (s solverSuite) takesConstraints(ctx context.Context) error {
	onLevels := func(j int) qubo.Factor { return qubo.Factor{Variable: j, Values: []float64{0, 1, 2, 3}[:testShape[j]]} }
	_, _, err := s.solve(ctx, plugin.Problem{Model: withSquares(random(50)), Start: []int{1, 0, 2, 0, 1}, Constraints: []qubo.Constraint{
		{Name: "sum", Products: []qubo.Product{{onLevels(0)}, {onLevels(2)}, {onLevels(3)}}, Lower: 3, Upper: 3},
		{Name: "product", Products: []qubo.Product{{onLevels(1), onLevels(4)}}, Lower: math.Inf(-1), Upper: 0},
	}})
	return err
}

func (s solverSuite) takesLargeRequest(ctx context.Context) error {
	const levels, rows = 10, 60_000
	rng := random(60)
	model, table := linearModel(rng, levels, levels), &qubo.Table{Levels: levels, Values: normals(rng, levels*rows)}
	model.Squares = []qubo.Squares{{Weights: []float64{1}, Offsets: []float64{0}, Tables: []*qubo.Table{table, table}, Rows: [][]uint16{{0}, {rows - 1}}}}
	_, _, err := s.solve(ctx, plugin.Problem{Model: model})
	return err
}

// repeats uses a flat model, where only chance chooses the sample.
func (s solverSuite) repeats(ctx context.Context) error {
	first, _, firstErr := s.solve(ctx, plugin.Problem{Model: flatModel()})
	second, _, secondErr := s.solve(ctx, plugin.Problem{Model: flatModel()})
	if err := errors.Join(firstErr, secondErr); err != nil {
		return err
	}
	if !reflect.DeepEqual(first, second) {
		return fmt.Errorf("it gave %v, and then %v", first[0].Samples, second[0].Samples)
	}
	return nil
}
