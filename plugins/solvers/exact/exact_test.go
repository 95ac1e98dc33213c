package exact_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/solvers/exact"
)

func request(model *qubo.Model, constraints ...qubo.Constraint) plugin.SolveRequest {
	return plugin.SolveRequest{Problems: []plugin.Problem{{Model: model, Constraints: constraints}}}
}

func TestMinimumUnderConstraints(t *testing.T) {
	// E = (a + b − 3)² + b/2 + 0.2·[a = 2] + 10·[a = 2, b = 1]
	//
	//	       b = 0  b = 1  b = 2
	//	a = 0  9      4.5    2
	//	a = 1  4      1.5    1
	//	a = 2  1.2    10.7   2.2
	identity := &qubo.Table{Levels: 3, Values: []float64{0, 1, 2}}
	model := &qubo.Model{
		Linear:    [][]float64{{0, 0, 0.2}, {0, 0.5, 1}},
		Squares:   []qubo.Squares{{Weights: []float64{1}, Offsets: []float64{-3}, Tables: []*qubo.Table{identity, identity}, Rows: [][]uint16{nil, {0}}}},
		Couplings: []qubo.Coupling{{I: 1, LevelI: 1, J: 0, LevelJ: 2, Weight: 10}},
	}
	for _, c := range []struct {
		name         string
		lower, upper float64
		want         []int
	}{
		{"any b", 0, 2, []int{1, 2}},
		{"b ≤ 1", 0, 1, []int{2, 0}},
		{"b = 1", 1, 1, []int{1, 1}},
		{"no feasible b gives the nearest", -2, -1, []int{2, 0}},
	} {
		onB := qubo.Constraint{Products: []qubo.Product{{{Variable: 1, Values: identity.Values}}}, Lower: c.lower, Upper: c.upper}
		solutions, err := exact.New().Solve(t.Context(), request(model, onB))
		if err != nil || !slices.Equal(solutions[0].Samples[0], c.want) {
			t.Errorf("%s: got %v, %v, want %v", c.name, solutions, err, c.want)
		}
	}
}

func TestLargeModelsAreRefused(t *testing.T) {
	solver := exact.New()
	if err := solver.Configure(t.Context(), plugin.Config{Options: plugin.Options{"max_points": int64(8)}}); err != nil {
		t.Fatal(err)
	}
	if _, err := solver.Solve(t.Context(), request((&qubo.QUBO{Bits: 3}).Model())); err != nil {
		t.Errorf("a model at the limit: %v", err)
	}
	for bits, want := range map[int]string{4: "has 16 points", 4800: "has about 10^1445 points"} {
		_, err := solver.Solve(t.Context(), request((&qubo.QUBO{Bits: bits}).Model()))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "max_points is 8") {
			t.Errorf("%d bits: got %v, want %q and the limit", bits, err, want)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := exact.New().Solve(ctx, request((&qubo.QUBO{Bits: 22}).Model())); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
