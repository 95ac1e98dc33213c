package space_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/kernel-qa/kqa/framework/space"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

func newSpace(tb testing.TB, variables []space.Variable, constraints ...space.Constraint) *space.Space {
	tb.Helper()
	for i := range variables {
		variables[i].Name = fmt.Sprint("v", i)
	}
	s, err := space.New(variables)
	if err != nil {
		tb.Fatal(err)
	}
	s.Constraints = constraints
	return s
}

func bits(count int) []space.Variable { return []space.Variable{{Type: space.Binary, Count: count}} }

func integers(count int, low, high float64) []space.Variable {
	return []space.Variable{{Type: space.Integer, Count: count, Min: low, Max: high}}
}

func reals(count int, low, high, step float64) []space.Variable {
	return []space.Variable{{Type: space.Real, Count: count, Min: low, Max: high, Step: step}}
}

func term(coefficient float64, dimensions ...int) space.Term {
	t := space.Term{Coefficient: coefficient}
	for _, j := range dimensions {
		t.Factors = append(t.Factors, space.Factor{Dimension: j})
	}
	return t
}

// sum adds count dimensions, stride apart.
func sum(first, count, stride int) (terms []space.Term) {
	for i := range count {
		terms = append(terms, term(1, first+i*stride))
	}
	return terms
}

func weighted(weights ...float64) (terms []space.Term) {
	for j, weight := range weights {
		terms = append(terms, term(weight, j))
	}
	return terms
}

func rule(name string, terms []space.Term, relation space.Relation, bound float64) space.Constraint {
	return space.Constraint{Name: name, Terms: append(terms, term(-bound)), Relation: relation}
}

// assignment gives each row and column of an n × n matrix the sum 1.
func assignment(n int) (constraints []space.Constraint) {
	for i := range n {
		constraints = append(constraints,
			rule(fmt.Sprint("row", i), sum(i*n, n, 1), space.Equal, 1), rule(fmt.Sprint("column", i), sum(i, n, n), space.Equal, 1))
	}
	return constraints
}

func sorted(n int) (constraints []space.Constraint) {
	for j := range n - 1 {
		constraints = append(constraints, rule(fmt.Sprint("order", j), []space.Term{term(1, j), term(-1, j+1)}, space.AtMost, 0))
	}
	return constraints
}

// permutation has n categories of n values, and uses each value once.
func permutation(tb testing.TB, n int) *space.Space {
	tb.Helper()
	variable := space.Variable{Type: space.Category, Count: n}
	var constraints []space.Constraint
	for value := range n {
		variable.Values = append(variable.Values, fmt.Sprint("job", value))
		terms, test := sum(0, n, 1), make([]float64, n)
		test[value] = 1
		for i := range terms {
			terms[i].Factors[0].Table = test
		}
		constraints = append(constraints, rule(fmt.Sprint("once", value), terms, space.Equal, 1))
	}
	return newSpace(tb, []space.Variable{variable}, constraints...)
}

// everyPoint lists the feasible points by trying the whole grid.
func everyPoint(s *space.Space) (feasible []space.Point) {
	var extend func(space.Point)
	extend = func(point space.Point) {
		if len(point) == len(s.Dimensions) {
			if s.Allows(point) {
				feasible = append(feasible, append(space.Point(nil), point...))
			}
			return
		}
		dimension := s.Dimensions[len(point)]
		for level := range dimension.Size() {
			extend(append(point, dimension.At(level)))
		}
	}
	extend(nil)
	return feasible
}

func requireFeasible(tb testing.TB, s *space.Space, point space.Point, found bool) {
	tb.Helper()
	if !found || !s.Allows(point) {
		tb.Fatalf("got %v, found %v; want a feasible point", point, found)
	}
	for j, dimension := range s.Dimensions {
		if dimension.Snap(point[j]) != point[j] {
			tb.Fatalf("%s = %v is off its grid", dimension.Label, point[j])
		}
	}
}
