package search_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/solvers/sa"
	"github.com/kernel-qa/kqa/plugins/solvers/tabu"
)

// kernelProblem has the shape of the paper's model: one term for each point of a walk, and the domain-wall table.
func kernelProblem(rng *rand.Rand, variables, levels, terms int) plugin.Problem {
	model := linearModel(rng, slices.Repeat([]int{levels}, variables))
	table := &qubo.Table{Levels: levels}
	for i := range levels * levels {
		table.Values = append(table.Values, float64(min(i/levels, i%levels)))
	}
	squares := qubo.Squares{
		Weights: normals(rng, terms),
		Offsets: make([]float64, terms),
		Tables:  slices.Repeat([]*qubo.Table{table}, variables),
		Rows:    make([][]uint16, variables),
	}
	point := randomLevels(rng, model)
	for range terms {
		for j := range point {
			if rng.IntN(10) == 0 {
				point[j] = rng.IntN(levels)
			}
			squares.Rows[j] = append(squares.Rows[j], uint16(point[j]))
		}
	}
	model.Squares = []qubo.Squares{squares}
	return plugin.Problem{Model: model, Start: point}
}

func BenchmarkDefaultEffort(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 0))
	chain := linearModel(rng, slices.Repeat([]int{12}, 80))
	for j := range 79 {
		addBlock(rng, chain, j, j+1)
	}
	addSquares(rng, chain, 2, func() int { return 0 })
	chain.Squares[0].Weights = []float64{0.01, 0.01}
	choice := kernelProblem(rng, 100, 2, 300)
	choice.Constraints = []qubo.Constraint{sumOfLevels(choice.Model, 10, 10)}
	for _, c := range []struct {
		name    string
		problem plugin.Problem
	}{
		{"3x61", kernelProblem(rng, 3, 61, 1000)},
		{"80x61", kernelProblem(rng, 80, 61, 1000)},
		{"40x2", kernelProblem(rng, 40, 2, 1000)},
		{"640x2", kernelProblem(rng, 640, 2, 1000)},
		{"6400x2", kernelProblem(rng, 6400, 2, 1000)},
		{"chain", plugin.Problem{Model: chain}},
		{"10of100", choice},
	} {
		for _, solver := range []plugin.Solver{sa.New(), tabu.New()} {
			b.Run(c.name+"/"+solver.Describe().Name, func(b *testing.B) {
				timeSolve(b, solver, plugin.SolveRequest{Problems: []plugin.Problem{c.problem}})
			})
		}
	}
}

func BenchmarkDense(b *testing.B) {
	for _, bits := range []int{250, 1000} {
		request := plugin.SolveRequest{Problems: []plugin.Problem{{Model: spinGlass(rand.New(rand.NewPCG(1, 0)), bits)}}}
		for _, solver := range []plugin.Solver{sa.New(), tabu.New()} {
			b.Run(fmt.Sprint(bits, "/", solver.Describe().Name), func(b *testing.B) {
				if err := solver.Configure(b.Context(), plugin.Config{Options: plugin.Options{"reads": int64(20), "sweeps": int64(40)}}); err != nil {
					b.Fatal(err)
				}
				timeSolve(b, solver, request)
			})
		}
	}
}

func timeSolve(b *testing.B, solver plugin.Solver, request plugin.SolveRequest) {
	for b.Loop() {
		if _, err := solver.Solve(b.Context(), request); err != nil {
			b.Fatal(err)
		}
	}
}
