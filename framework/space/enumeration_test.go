package space_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/kernel-qa/kqa/framework/space"
)

// randomSpace draws a small grid of mixed types, with constraints that mostly pass through one of its points.
func randomSpace(t *testing.T, rng *rand.Rand) *space.Space {
	t.Helper()
	kinds := []space.Variable{
		{Type: space.Binary},
		{Type: space.Integer, Min: -2, Max: 3},
		{Type: space.Integer, Min: 1, Max: 11, Step: 3},
		{Type: space.Real, Min: -0.1, Max: 0.3, Step: 0.1},
		{Type: space.Real, Min: 0.01, Max: 10, Levels: 4, Log: true},
		{Type: space.Real, Min: 2, Max: 2},
		{Type: space.Ordinal, Values: []any{1.0, 2.5, 4.0}},
		{Type: space.Category, Values: []any{"a", "b", "c", "d"}},
	}
	variables := make([]space.Variable, 2+rng.IntN(4))
	for i := range variables {
		variables[i] = kinds[rng.IntN(len(kinds))]
	}
	s := newSpace(t, variables)
	anchor := s.Random(rng)
	for i := range 1 + rng.IntN(3) {
		c := space.Constraint{Name: fmt.Sprint("c", i), Relation: []space.Relation{space.Equal, space.AtMost, space.AtLeast}[rng.IntN(3)]}
		for range 1 + rng.IntN(5) {
			c.Terms = append(c.Terms, randomTerm(s, rng))
		}
		through, _ := c.Sum(anchor, nil)
		c.Terms = append(c.Terms, term([]float64{0, 0, 0, 1, -3}[rng.IntN(5)]-math.Round(through*1e12)/1e12))
		s.Constraints = append(s.Constraints, c)
	}
	return s
}

func randomTerm(s *space.Space, rng *rand.Rand) space.Term {
	t := term([]float64{1, 1, -1, 2, -3, 0.1}[rng.IntN(6)])
	for range 1 + rng.IntN(3)/2 {
		factor := space.Factor{Dimension: rng.IntN(len(s.Dimensions))}
		if dimension := s.Dimensions[factor.Dimension]; dimension.Type == space.Ordinal {
			factor.Table = []float64{1, 2.5, 4}
		} else if dimension.Type == space.Category {
			factor.Table = make([]float64, 4)
			factor.Table[rng.IntN(4)] = 1
		}
		t.Factors = append(t.Factors, factor)
	}
	return t
}

func forRandomSpaces(t *testing.T, check func(t *testing.T, s *space.Space, feasible []space.Point, rng *rand.Rand)) {
	t.Helper()
	for seed := range 250 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := seeded(seed)
			s := randomSpace(t, rng)
			check(t, s, everyPoint(s), rng)
		})
	}
}

func listed(t *testing.T, s *space.Space) (points []space.Point) {
	t.Helper()
	for point, err := range s.Points() {
		if err != nil {
			t.Fatalf("after %d points: %v", len(points), err)
		}
		points = append(points, point)
	}
	slices.SortFunc(points, slices.Compare)
	return points
}

func TestPointsMatchEnumeration(t *testing.T) {
	forRandomSpaces(t, func(t *testing.T, s *space.Space, feasible []space.Point, _ *rand.Rand) {
		if got := listed(t, s); !slices.EqualFunc(feasible, got, slices.Equal) {
			t.Error(cmp.Diff(feasible, got))
		}
	})
}

func TestRepairSucceedsWhereverEnumerationDoes(t *testing.T) {
	forRandomSpaces(t, func(t *testing.T, s *space.Space, feasible []space.Point, rng *rand.Rand) {
		for range 4 {
			start, keep := s.Random(rng), rng.Perm(len(s.Dimensions))[:rng.IntN(3)]
			given := slices.Clone(start)
			agrees := func(p space.Point) bool {
				return !slices.ContainsFunc(keep, func(j int) bool { return p[j] != start[j] })
			}
			point, found := s.Repair(given, keep, rng)
			if want := slices.ContainsFunc(feasible, agrees); found != want || !slices.Equal(given, start) {
				t.Fatalf("Repair(%v, %v) found = %v, want %v; its argument became %v", start, keep, found, want, given)
			}
			if !found {
				continue
			}
			requireFeasible(t, s, point, found)
			if !agrees(point) || s.Allows(start) && !slices.Equal(point, start) {
				t.Fatalf("Repair(%v, %v) = %v moved what it should have left", start, keep, point)
			}
		}
	})
}

func TestRandomFeasibleReachesEveryPointOfASmallSet(t *testing.T) {
	forRandomSpaces(t, func(t *testing.T, s *space.Space, feasible []space.Point, rng *rand.Rand) {
		if len(feasible) == 0 {
			if point, found := s.RandomFeasible(rng); found {
				t.Fatalf("found %v where enumeration finds none", point)
			}
			return
		}
		seen, want := map[string]bool{}, min(len(feasible), 12)
		for draws := 0; len(seen) < want; draws++ {
			if draws == 1000 {
				t.Fatalf("drew only %d of %d points", len(seen), len(feasible))
			}
			point, found := s.RandomFeasible(rng)
			requireFeasible(t, s, point, found)
			seen[fmt.Sprint(point)] = true
		}
	})
}

func TestCheckFeasibleBlamesAMinimalSet(t *testing.T) {
	infeasibleSpaces := 0
	forRandomSpaces(t, func(t *testing.T, s *space.Space, feasible []space.Point, rng *rand.Rand) {
		var fault *space.InfeasibleError
		if err := s.CheckFeasible(rng); errors.As(err, &fault) != (len(feasible) == 0) {
			t.Fatalf("CheckFeasible = %v with %d feasible points", err, len(feasible))
		}
		if fault == nil {
			return
		}
		infeasibleSpaces++
		all := s.Constraints
		for _, dropped := range append([]string{""}, fault.Constraints...) {
			s.Constraints = slices.DeleteFunc(slices.Clone(all), func(c space.Constraint) bool {
				return c.Name == dropped || !slices.Contains(fault.Constraints, c.Name)
			})
			if count := len(everyPoint(s)); (count == 0) != (dropped == "") || !fault.Proven {
				t.Errorf("%v; without %q these leave %d points", fault, dropped, count)
			}
		}
	})
	if infeasibleSpaces < 20 {
		t.Errorf("only %d of the random spaces were infeasible", infeasibleSpaces)
	}
}

func TestLevelConstraintsAgreeWithAllows(t *testing.T) {
	forRandomSpaces(t, func(t *testing.T, s *space.Space, feasible []space.Point, rng *rand.Rand) {
		if len(feasible) == 0 {
			return
		}
		center, free := feasible[rng.IntN(len(feasible))], rng.Perm(len(s.Dimensions))[:2]
		constraints := s.LevelConstraints(center, free, nil)
		for range 30 {
			point, levels := slices.Clone(center), make([]int, len(free))
			for i, j := range free {
				levels[i] = rng.IntN(int(s.Dimensions[j].Size()))
				point[j] = s.Dimensions[j].At(int64(levels[i]))
			}
			holds := true
			for i := range constraints {
				holds = holds && constraints[i].Holds(levels)
			}
			if holds != s.Allows(point) {
				t.Fatalf("at %v the level constraints hold: %v, but Allows disagrees", point, holds)
			}
		}
	})
}

func TestLevelConstraintsWidenAnEqualityOnPartialGrids(t *testing.T) {
	s := newSpace(t, reals(3, 0, 1, 0), rule("whole", sum(0, 3, 1), space.Equal, 1))
	grids := [][]float64{{0.1, 0.3, 0.5}, {0.13, 0.3, 0.52}}
	constraint := s.LevelConstraints(space.Point{0.3, 0.3, 0.4}, []int{0, 1}, grids)[0]
	for a := range 3 {
		for b := range 3 {
			if got := constraint.Holds([]int{a, b}); got != (a+b == 2) {
				t.Errorf("%v + %v + 0.4 near 1 = %v", grids[0][a], grids[1][b], got)
			}
		}
	}
}

func TestPointsUseUpASmallSetInAHugeGrid(t *testing.T) {
	for name, c := range map[string]struct {
		space *space.Space
		want  int
	}{
		"2 of 100 bits":  {newSpace(t, bits(100), rule("", sum(0, 100, 1), space.Equal, 2)), 4950},
		"99 of 100 bits": {newSpace(t, bits(100), rule("", sum(0, 100, 1), space.AtLeast, 99)), 101},
		"forced half":    {newSpace(t, bits(100), rule("", sum(0, 100, 1), space.Equal, 51), rule("", sum(50, 50, 1), space.Equal, 50)), 50},
		"assignment":     {newSpace(t, bits(36), assignment(6)...), 720},
		"permutation":    {permutation(t, 6), 720},
		"wide integers":  {newSpace(t, integers(3, 0, 1e14), rule("", sum(0, 3, 1), space.Equal, 10)), 66},
		"far corner":     {newSpace(t, integers(2, 0, 1e14), rule("", sum(0, 2, 1), space.Equal, 2e14-3)), 4},
		"crossing lines": {newSpace(t, integers(2, -1e9, 1e9), rule("", weighted(1, 1), space.Equal, 10), rule("", weighted(1, -1), space.Equal, 2)), 1},
		"lattice circle": {newSpace(t, integers(2, -1e9, 1e9), rule("", []space.Term{term(1, 0, 0), term(1, 1, 1)}, space.Equal, 625)), 20},
		"fine shares":    {newSpace(t, reals(7, 0, 1, 1e-6), rule("", sum(0, 7, 1), space.AtMost, 2e-6)), 36},
	} {
		t.Run(name, func(t *testing.T) {
			points := listed(t, c.space)
			if len(points) != c.want || len(slices.CompactFunc(points, slices.Equal)) != c.want {
				t.Errorf("listed %d points, want %d distinct ones", len(points), c.want)
			}
		})
	}
}

func TestPointsSayWhenTheyAreIncomplete(t *testing.T) {
	for name, s := range map[string]*space.Space{
		"continuous":           newSpace(t, reals(2, 0, 1, 0)),
		"odd sum of even ones": newSpace(t, bits(60), rule("", weighted(slices.Repeat([]float64{2}, 60)...), space.Equal, 61)),
	} {
		var errs []error
		for _, err := range s.Points() {
			errs = append(errs, err)
		}
		if diff := cmp.Diff([]error{space.ErrNotEnumerable}, errs, cmpopts.EquateErrors()); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestPointsAreListedLazily(t *testing.T) {
	count := 0
	for _, err := range newSpace(t, bits(200), rule("", sum(0, 100, 1), space.Equal, 50)).Points() {
		if err != nil {
			t.Fatal(err)
		}
		if count++; count == 5 {
			return
		}
	}
	t.Errorf("the list ended after %d points", count)
}
