package engine_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/space"
)

func randomVariables(rng *rand.Rand) (variables []space.Variable) {
	kinds := []space.Variable{
		{Type: space.Binary, Count: 2},
		{Type: space.Integer, Min: -1, Max: 2},
		{Type: space.Integer, Min: 3, Max: 3},
		{Type: space.Real, Min: 0, Max: 1, Levels: 3},
		{Type: space.Ordinal, Values: []any{1.0, 2.0, 5.0}},
		{Type: space.Category, Values: []any{"a", "b", "c"}},
	}
	for i := range 2 + rng.IntN(2) {
		variable := kinds[rng.IntN(len(kinds))]
		variable.Name = fmt.Sprint("v", i)
		variables = append(variables, variable)
	}
	return variables
}

// randomConstraint passes through a random point, or just misses it.
func randomConstraint(s *space.Space, rng *rand.Rand) space.Constraint {
	c := space.Constraint{Name: "rule", Relation: []space.Relation{space.Equal, space.AtMost, space.AtLeast}[rng.IntN(3)]}
	for range 1 + rng.IntN(4) {
		term := space.Term{Coefficient: float64(rng.IntN(5) - 2)}
		for range 1 + rng.IntN(2) {
			factor := space.Factor{Dimension: rng.IntN(len(s.Dimensions))}
			if s.Dimensions[factor.Dimension].Listed() {
				factor.Table = make([]float64, 3)
				factor.Table[rng.IntN(3)] = 1
			}
			term.Factors = append(term.Factors, factor)
		}
		c.Terms = append(c.Terms, term)
	}
	sum, _ := c.Sum(s.Random(rng), nil)
	c.Terms = append(c.Terms, space.Term{Coefficient: float64(rng.IntN(4)/3) - sum})
	return c
}

func enumerate(s *space.Space) []space.Point {
	points := []space.Point{{}}
	for _, dimension := range s.Dimensions {
		var longer []space.Point
		for _, point := range points {
			for level := range dimension.Size() {
				longer = append(longer, append(slices.Clone(point), dimension.At(level)))
			}
		}
		points = longer
	}
	return slices.DeleteFunc(points, func(point space.Point) bool { return !s.Allows(point) })
}

func TestSmallFeasibleSetIsUsedUpExactly(t *testing.T) {
	for name, surrogate := range surrogates {
		for seed := range uint64(25) {
			rng := rand.New(rand.NewPCG(seed, 1))
			config := newConfig(t, surrogate(), randomVariables(rng)...)
			s := config.Goals.Space
			for range rng.IntN(3) {
				s.Constraints = append(s.Constraints, randomConstraint(s, rng))
			}
			config.Initial, config.Seed = 2, seed
			want := enumerate(s)
			e, err := engine.New(t.Context(), config)
			if _, infeasible := errors.AsType[*space.InfeasibleError](err); infeasible != (len(want) == 0) {
				t.Fatalf("%s, seed %d: %d feasible points, error %v", name, seed, len(want), err)
			}
			if err != nil {
				continue
			}
			// Batches leave some points pending while others are proposed.
			for err == nil {
				asked, askErr := e.Ask(t.Context(), 1+rng.IntN(3))
				for _, pending := range asked {
					e.Tell(finished(pending, valueOf(bowl)))
				}
				err = askErr
			}
			got := pointsOf(e.Trials())
			slices.SortFunc(got, slices.Compare)
			if !errors.Is(err, engine.ErrExhausted) || !slices.EqualFunc(got, want, slices.Equal) {
				t.Fatalf("%s, seed %d: %v after\n%v\nwant\n%v", name, seed, err, got, want)
			}
		}
	}
}

func sumIs(count int, total float64) space.Constraint {
	c := space.Constraint{Name: "sum", Relation: space.Equal, Terms: []space.Term{{Coefficient: -total}}}
	for j := range count {
		c.Terms = append(c.Terms, space.Term{Coefficient: 1, Factors: []space.Factor{{Dimension: j}}})
	}
	return c
}

func TestTightConstraintsHoldAndTheSearchStillGains(t *testing.T) {
	shares := space.Variable{Name: "share", Type: space.Real, Count: 7, Max: 1}
	for name, surrogate := range surrogates {
		for _, c := range []struct {
			variable space.Variable
			total    float64
		}{{bits(100), 10}, {shares, 1}} {
			config := newConfig(t, surrogate(), c.variable)
			config.Goals.Space.Constraints = []space.Constraint{sumIs(c.variable.Count, c.total)}
			trials := run(t, config, 50, valueOf(bowl))
			for _, done := range trials {
				var sum float64
				for _, coordinate := range done.Point {
					sum += coordinate
				}
				if math.Abs(sum-c.total) > 1e-8 {
					t.Fatalf("%s: trial %d sums to %v", name, done.Number, sum)
				}
			}
			if best := config.Goals.Best(trials); best.Number <= config.Initial {
				t.Errorf("%s on %s never beat the initial points", name, c.variable.Name)
			}
		}
	}
}
