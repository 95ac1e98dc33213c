package search_test

import (
	"context"
	"errors"
	"math"
	mathbits "math/bits"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/solvers/exact"
	"github.com/kernel-qa/kqa/plugins/solvers/sa"
	"github.com/kernel-qa/kqa/plugins/solvers/tabu"
)

func forEachSolver(t *testing.T, options plugin.Options, test func(t *testing.T, solver plugin.Solver)) {
	t.Helper()
	for _, solver := range []plugin.Solver{sa.New(), tabu.New()} {
		t.Run(solver.Describe().Name, func(t *testing.T) {
			if err := solver.Configure(t.Context(), plugin.Config{Options: options}); err != nil {
				t.Fatal(err)
			}
			test(t, solver)
		})
	}
}

// samplesOf also checks what holds for any answer: samples are feasible, distinct and best first.
func samplesOf(tb testing.TB, solver plugin.Solver, problem plugin.Problem) [][]int {
	tb.Helper()
	solutions, err := solver.Solve(tb.Context(), plugin.SolveRequest{Problems: []plugin.Problem{problem}, Seed: 1})
	if err != nil {
		tb.Fatal(err)
	}
	samples := solutions[0].Samples
	for i, sample := range samples {
		if slices.ContainsFunc(problem.Constraints, func(c qubo.Constraint) bool { return !c.Holds(sample) }) {
			tb.Fatalf("sample %v breaks a constraint", sample)
		}
		if slices.ContainsFunc(samples[:i], func(other []int) bool { return slices.Equal(other, sample) }) {
			tb.Fatalf("sample %v is repeated", sample)
		}
		if i > 0 && problem.Model.Energy(sample) < problem.Model.Energy(samples[i-1])-1e-5 {
			tb.Fatalf("sample %d is better than the one before it", i)
		}
	}
	return samples
}

func bestEnergy(tb testing.TB, solver plugin.Solver, problem plugin.Problem) float64 {
	tb.Helper()
	return problem.Model.Energy(samplesOf(tb, solver, problem)[0])
}

// misses returns the seeds of the small problems on which a solver ends above the minimum.
func misses(t *testing.T, solver plugin.Solver, count uint64, constrained bool) (seeds []uint64) {
	t.Helper()
	for seed := range count {
		rng := rand.New(rand.NewPCG(seed, 0))
		problem := plugin.Problem{Model: smallModel(rng)}
		if seed%2 == 0 {
			problem.Start = randomLevels(rng, problem.Model)
		}
		if constrained {
			problem.Constraints = randomConstraints(rng, problem.Model)
		}
		if bestEnergy(t, solver, problem) > bestEnergy(t, exact.New(), problem)+1e-9 {
			seeds = append(seeds, seed)
		}
	}
	return seeds
}

func TestFindsWhatExactFinds(t *testing.T) {
	forEachSolver(t, plugin.Options{"reads": int64(48)}, func(t *testing.T, solver plugin.Solver) {
		for _, constrained := range []bool{false, true} {
			if seeds := misses(t, solver, 60, constrained); seeds != nil {
				t.Errorf("constrained %t: missed the minimum for seeds %v", constrained, seeds)
			}
		}
	})
}

func TestDefaultEffortMostlyFindsWhatExactFinds(t *testing.T) {
	forEachSolver(t, nil, func(t *testing.T, solver plugin.Solver) {
		for _, constrained := range []bool{false, true} {
			seeds := misses(t, solver, 200, constrained)
			if len(seeds) > 10 {
				t.Errorf("constrained %t: missed the minimum for seeds %v", constrained, seeds)
			}
		}
	})
}

func mixedProblems(rng *rand.Rand) []plugin.Problem {
	factored := linearModel(rng, slices.Repeat([]int{2, 7, 20}, 10))
	addSquares(rng, factored, 50, func() int { return rng.IntN(9) })
	multiplied := linearModel(rng, slices.Repeat([]int{2}, 24))
	addSquares(rng, multiplied, 200, func() int { return 2 })
	return []plugin.Problem{
		{Model: factored, Start: randomLevels(rng, factored)},
		{Model: multiplied, Start: randomLevels(rng, multiplied)},
		{Model: spinGlass(rng, 70)},
		{Model: factored, Constraints: []qubo.Constraint{sumOfLevels(factored, 100, 100)}},
	}
}

func TestSamplesAreLocalMinima(t *testing.T) {
	forEachSolver(t, nil, func(t *testing.T, solver plugin.Solver) {
		for i, problem := range mixedProblems(rand.New(rand.NewPCG(1, 0)))[:3] {
			for _, sample := range samplesOf(t, solver, problem) {
				energy := problem.Model.Energy(sample)
				for j, linear := range problem.Model.Linear {
					neighbour := slices.Clone(sample)
					for neighbour[j] = range linear {
						if problem.Model.Energy(neighbour) < energy-1e-5 {
							t.Fatalf("problem %d: level %d of variable %d improves %v", i, neighbour[j], j, sample)
						}
					}
				}
			}
		}
	})
}

func TestResultDependsOnSeedButNotOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	forEachSolver(t, plugin.Options{"reads": int64(12)}, func(t *testing.T, solver plugin.Solver) {
		solve := func(cores int, seed uint64) []plugin.Solution {
			runtime.GOMAXPROCS(cores)
			request := plugin.SolveRequest{Problems: mixedProblems(rand.New(rand.NewPCG(2, 0))), Seed: seed}
			solutions, err := solver.Solve(t.Context(), request)
			if err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(request.Problems, mixedProblems(rand.New(rand.NewPCG(2, 0)))) {
				t.Error("the solver changed its request")
			}
			return solutions
		}
		want := solve(1, 1)
		if !reflect.DeepEqual(solve(2, 1), want) || !reflect.DeepEqual(solve(7, 1), want) {
			t.Error("more cores gave other samples")
		}
		if reflect.DeepEqual(solve(1, 2), want) {
			t.Error("another seed gave the same samples")
		}
	})
}

func TestTimeLimitEndsEndlessReads(t *testing.T) {
	options := plugin.Options{"sweeps": int64(1e9), "time_limit": 20 * time.Millisecond}
	forEachSolver(t, options, func(t *testing.T, solver plugin.Solver) {
		for _, problem := range mixedProblems(rand.New(rand.NewPCG(3, 0))) {
			if len(samplesOf(t, solver, problem)) == 0 {
				t.Error("no sample")
			}
		}
	})
}

func TestCancellationEndsEndlessReads(t *testing.T) {
	forEachSolver(t, plugin.Options{"sweeps": int64(1e9)}, func(t *testing.T, solver plugin.Solver) {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		_, err := solver.Solve(ctx, plugin.SolveRequest{Problems: mixedProblems(rand.New(rand.NewPCG(3, 0)))})
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v, want the context's error", err)
		}
	})
}

func TestDegenerateModels(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 0))
	scaled := func(factor float64) *qubo.Model {
		return qubo.Blend([]*qubo.Model{spinGlass(rng, 20)}, []float64{factor})
	}
	flat := scaled(0)
	problems := []plugin.Problem{
		{Model: &qubo.Model{}},
		{Model: linearModel(rng, []int{1, 1})},
		{Model: flat},
		{Model: scaled(math.NaN())},
		{Model: scaled(math.Inf(1))},
		{Model: scaled(1e-320)},
		{Model: flat, Constraints: []qubo.Constraint{sumOfLevels(flat, 21, 21)}},
	}
	forEachSolver(t, nil, func(t *testing.T, solver plugin.Solver) {
		solutions, err := solver.Solve(t.Context(), plugin.SolveRequest{Problems: problems})
		if err != nil {
			t.Fatal(err)
		}
		for i, solution := range solutions {
			if len(solution.Samples) == 0 || len(solution.Samples[0]) != len(problems[i].Model.Linear) {
				t.Errorf("problem %d has the samples %v", i, solution.Samples)
			}
		}
	})
}

// E = −Σ_k w_k·(Σ_j ξ_kj·s_j)² for spins s has a deep minimum at each pattern ξ_k, and the first has the largest weight.
func TestDenseSearchFindsAPlantedPoint(t *testing.T) {
	const bits, patterns = 256, 8
	rng := rand.New(rand.NewPCG(8, 0))
	order := rng.Perm(bits)
	// Rows of a Hadamard matrix are orthogonal, so the squares add up to at most bits², which a pattern alone reaches.
	spin := func(pattern, j int) float64 { return float64(1 - 2*(mathbits.OnesCount(uint((pattern+1)&order[j]))%2)) }
	model := (&qubo.QUBO{Bits: bits}).Model()
	squares := qubo.Squares{Weights: slices.Repeat([]float64{-1}, patterns), Offsets: make([]float64, patterns), Rows: make([][]uint16, bits)}
	squares.Weights[0] = -1.125
	for j := range bits {
		table := &qubo.Table{Levels: 2}
		for pattern := range patterns {
			table.Values = append(table.Values, -spin(pattern, j), spin(pattern, j))
		}
		squares.Tables = append(squares.Tables, table)
	}
	model.Squares = []qubo.Squares{squares}
	start := make([]int, bits) // Another pattern: the deepest of traps.
	for j := range start {
		start[j] = int(spin(1, j)+1) / 2
	}
	forEachSolver(t, plugin.Options{"reads": int64(100), "sweeps": int64(16)}, func(t *testing.T, solver plugin.Solver) {
		if got, want := bestEnergy(t, solver, plugin.Problem{Model: model, Start: start}), -1.125*bits*bits; got != want {
			t.Errorf("got %g, want %g", got, want)
		}
	})
}

// One coefficient of 10^12 leaves nothing of the others in a matrix of 32-bit integers.
func TestHugeCoefficientDoesNotDrownTheOthers(t *testing.T) {
	model := spinGlass(rand.New(rand.NewPCG(5, 0)), 14)
	model.Linear[0][1] = 1e12
	problem := plugin.Problem{Model: model, Start: make([]int, 14)}
	forEachSolver(t, plugin.Options{"reads": int64(48)}, func(t *testing.T, solver plugin.Solver) {
		if got, want := bestEnergy(t, solver, problem), bestEnergy(t, exact.New(), problem); got != want {
			t.Errorf("got %g, want %g", got, want)
		}
	})
}

// The couplings favour a hidden point and its mirror image, and weak fields the point. Any stretch of the mirror image
// is a local minimum. A few weak couplings and a weak square that agree with the point take the model off the forest.
func TestBlockMovesRemoveDomainWalls(t *testing.T) {
	const bits = 640
	for _, extras := range []bool{false, true} {
		rng := rand.New(rand.NewPCG(6, 0))
		model := (&qubo.QUBO{Bits: bits}).Model()
		hidden, order := randomLevels(rng, model), rng.Perm(bits)
		agree := func(i, j int, weight float64) {
			for flip := range 2 {
				model.Couplings = append(model.Couplings, qubo.Coupling{
					I: int32(i), LevelI: int32(hidden[i] ^ flip), J: int32(j), LevelJ: int32(hidden[j] ^ flip), Weight: -weight,
				})
			}
		}
		distance := qubo.Squares{Weights: []float64{1e-6}, Offsets: []float64{0}, Rows: make([][]uint16, bits)}
		for j, level := range hidden {
			model.Linear[j][level] = -0.001
			distance.Tables = append(distance.Tables, &qubo.Table{Levels: 2, Values: []float64{float64(level), float64(1 - level)}})
			if j > 0 {
				agree(order[j-1], order[j], 1+rng.Float64())
			}
			if extras && j > 10 {
				agree(order[rng.IntN(j-1)], order[j], 0.0001)
			}
		}
		if extras {
			model.Squares = []qubo.Squares{distance}
		}
		forEachSolver(t, nil, func(t *testing.T, solver plugin.Solver) {
			if got := samplesOf(t, solver, plugin.Problem{Model: model})[0]; !slices.Equal(got, hidden) {
				t.Errorf("extras %t: energy %g, want %g", extras, model.Energy(got), model.Energy(hidden))
			}
		})
	}
}

// squaredDistance is Σ_j (x_j − hidden_j)² + Σ_t (Σ_j a_tj·(x_j − hidden_j))², whose only minimum is 0.
func squaredDistance(rng *rand.Rand, hidden []int, levels int) *qubo.Model {
	const terms = 3
	model := &qubo.Model{}
	squares := qubo.Squares{Weights: slices.Repeat([]float64{0.1}, terms), Offsets: make([]float64, terms), Rows: make([][]uint16, len(hidden))}
	for _, centre := range hidden {
		linear, table := make([]float64, levels), &qubo.Table{Levels: levels, Values: make([]float64, terms*levels)}
		slopes := normals(rng, terms)
		for level := range levels {
			// The last part is the same at all feasible points, and pulls every variable down.
			linear[level] = float64((level-centre)*(level-centre) + 5*(level-centre))
			for t, slope := range slopes {
				table.Row(t)[level] = slope * float64(level-centre)
			}
		}
		model.Linear, squares.Tables = append(model.Linear, linear), append(squares.Tables, table)
	}
	model.Squares = []qubo.Squares{squares}
	return model
}

func TestTightConstraints(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 0))
	tenOfHundred := slices.Repeat([]int{0, 0, 0, 1, 0, 0, 0, 0, 0, 0}, 10)
	shares := []int{5, 30, 0, 12, 41, 9, 3}
	forEachSolver(t, nil, func(t *testing.T, solver plugin.Solver) {
		for _, c := range []struct {
			hidden []int
			levels int
			sum    float64
		}{{tenOfHundred, 2, 10}, {shares, 101, 100}} {
			model := squaredDistance(rng, c.hidden, c.levels)
			problem := plugin.Problem{Model: model, Constraints: []qubo.Constraint{sumOfLevels(model, c.sum, c.sum)}}
			if got := samplesOf(t, solver, problem)[0]; !slices.Equal(got, c.hidden) {
				t.Errorf("got %v, want %v", got, c.hidden)
			}
		}
	})
}
