package space_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/kernel-qa/kqa/framework/space"
)

// tightSpaces have feasible sets that independent draws would almost never hit.
func tightSpaces(tb testing.TB) map[string]*space.Space {
	tb.Helper()
	rng := seeded(7)
	weights, half := make([]float64, 40), 0.0
	for j := range weights {
		weights[j] = float64(100 + rng.IntN(5000))
		half += float64(j%2) * weights[j]
	}
	var squares, neighbours []space.Term
	for j := range 30 {
		squares, neighbours = append(squares, term(1, j, j)), append(neighbours, term(1, j, (j+1)%30))
	}
	var switched []space.Constraint
	for j := range 10 {
		switched = append(switched, rule("", []space.Term{term(1, 10+j), term(-0.5, j)}, space.AtMost, 0))
	}
	blend := []space.Constraint{
		rule("", sum(0, 8, 1), space.Equal, 1),
		rule("", weighted(1, 2, 3, 4, 5, 6, 7, 8), space.Equal, 3),
		rule("", weighted(5, 1, 4, 2, 8, 1, 3, 2), space.Equal, 4),
	}
	whole := func(n int) space.Constraint { return rule("", sum(0, n, 1), space.Equal, 1) }
	return map[string]*space.Space{
		"10 of 100 bits":   newSpace(tb, bits(100), rule("", sum(0, 100, 1), space.Equal, 10)),
		"10 of 5000 bits":  newSpace(tb, bits(5000), rule("", sum(0, 5000, 1), space.Equal, 10)),
		"shares":           newSpace(tb, reals(7, 0, 1, 0), whole(7)),
		"shares on a grid": newSpace(tb, reals(7, 0, 1, 0.05), whole(7)),
		"mixed grids":      newSpace(tb, slices.Concat(reals(3, 0, 1, 0.1), reals(3, 0, 1, 0.25), reals(1, 0, 0.1, 0.01)), whole(7)),
		"log shares":       newSpace(tb, []space.Variable{{Type: space.Real, Count: 6, Min: 1e-6, Max: 1, Log: true}}, whole(6)),
		"budget of 200":    newSpace(tb, reals(200, 0, 1, 0), rule("", sum(0, 200, 1), space.AtMost, 1)),
		"blend":            newSpace(tb, reals(8, 0, 1, 0), blend...),
		"blend on a grid":  newSpace(tb, reals(8, 0, 1, 0.01), blend...),
		"assignment":       newSpace(tb, bits(144), assignment(12)...),
		"transport":        newSpace(tb, reals(36, 0, 1, 0), assignment(6)...),
		"permutation":      permutation(tb, 20),
		"subset sum":       newSpace(tb, bits(40), rule("", weighted(weights...), space.Equal, half)),
		"integer knapsack": newSpace(tb, integers(6, 0, 50), rule("", weighted(97, 131, 211, 307, 401, 503), space.Equal, 20011)),
		"wide integers":    newSpace(tb, integers(3, 0, 1e12), rule("", weighted(1009, 2003, 3001), space.Equal, 1e15)),
		"circle":           newSpace(tb, reals(2, -2, 2, 0), rule("", slices.Clone(squares[:2]), space.Equal, 1)),
		"sphere and plane": newSpace(tb, reals(30, -1, 1, 0), rule("", squares, space.Equal, 1), whole(30)),
		"no neighbours":    newSpace(tb, bits(30), rule("", neighbours, space.Equal, 0), rule("", sum(0, 30, 1), space.Equal, 12)),
		"3 of 10 shares": newSpace(tb, slices.Concat(bits(10), reals(10, 0, 1, 0)),
			append(switched, rule("", sum(0, 10, 1), space.Equal, 3), rule("", sum(10, 10, 1), space.Equal, 1))...),
	}
}

func TestTightConstraints(t *testing.T) {
	const draws = 8
	for name, s := range tightSpaces(t) {
		t.Run(name, func(t *testing.T) {
			if err := s.CheckFeasible(seeded(0)); err != nil {
				t.Fatal(err)
			}
			seen := map[string]bool{}
			for seed := range draws {
				point, found := s.RandomFeasible(seeded(seed))
				requireFeasible(t, s, point, found)
				seen[fmt.Sprint(point)] = true

				start := s.Random(seeded(seed))
				repaired, found := s.Repair(start, nil, seeded(seed))
				requireFeasible(t, s, repaired, found)
				if seed > 0 {
					continue
				}
				pointAgain, _ := s.RandomFeasible(seeded(seed))
				repairedAgain, _ := s.Repair(start, nil, seeded(seed))
				if !slices.Equal(point, pointAgain) || !slices.Equal(repaired, repairedAgain) {
					t.Error("the same seed gave another point")
				}
			}
			if len(seen) <= draws/2 {
				t.Errorf("%d draws gave only %d distinct points", draws, len(seen))
			}
		})
	}
}

func TestRandomFeasibleFollowsTheUniformDistribution(t *testing.T) {
	const draws = 300
	spaces := tightSpaces(t)
	first := func(p space.Point) float64 { return p[0] }
	for name, c := range map[string]struct {
		space     *space.Space
		statistic func(space.Point) float64
		cdf       func(float64) float64
	}{
		"one of seven shares": {spaces["shares"], first, distuv.Beta{Alpha: 1, Beta: 6}.CDF},
		"total of a budget": {
			newSpace(t, reals(12, 0, 1, 0), rule("", sum(0, 12, 1), space.AtMost, 1)),
			func(p space.Point) float64 { return floats.Sum(p) }, distuv.Beta{Alpha: 12, Beta: 1}.CDF,
		},
		// With x0 == x1, (2·x0, x2, x3, x4) is uniform on a simplex.
		"two equalities": {
			newSpace(t, reals(5, 0, 1, 0), rule("", sum(0, 5, 1), space.Equal, 1), rule("", weighted(1, -1), space.Equal, 0)),
			func(p space.Point) float64 { return 2 * p[0] }, distuv.Beta{Alpha: 1, Beta: 3}.CDF,
		},
		"least of a sorted list": {newSpace(t, reals(8, 0, 1, 0), sorted(8)...), first, distuv.Beta{Alpha: 1, Beta: 8}.CDF},
		"tiny disc in a wide square": {
			newSpace(t, reals(2, -1e9, 1e9, 0), rule("", []space.Term{term(1, 0, 0), term(1, 1, 1)}, space.AtMost, 1)),
			func(p space.Point) float64 { return floats.Dot(p, p) }, distuv.UnitUniform.CDF,
		},
		"angle on a circle": {
			spaces["circle"], func(p space.Point) float64 { return math.Atan2(p[1], p[0]) }, distuv.Uniform{Min: -math.Pi, Max: math.Pi}.CDF,
		},
	} {
		rng, quantiles := seeded(1), make([]float64, draws)
		for i := range quantiles {
			point, _ := c.space.RandomFeasible(rng)
			quantiles[i] = c.cdf(c.statistic(point))
		}
		slices.Sort(quantiles)
		var distance float64
		for i, quantile := range quantiles {
			distance = max(distance, math.Abs(quantile-(float64(i)+0.5)/draws))
		}
		// Kolmogorov–Smirnov at the 0.1% level.
		if limit := 1.95 / math.Sqrt(draws); distance > limit {
			t.Errorf("%s: the distribution is %.3f from the exact one, above %.3f", name, distance, limit)
		}
	}
}

func TestRandomFeasibleCoversUnlikeGridsEvenly(t *testing.T) {
	const draws = 1000
	s, counts := tightSpaces(t)["mixed grids"], map[string]int{}
	for seed := range draws {
		point, _ := s.RandomFeasible(seeded(seed))
		counts[fmt.Sprint(point)]++
	}
	size := float64(len(listed(t, s)))
	expected := size * (1 - math.Exp(-draws/size)) // distinct points among uniform draws
	if most := slices.Max(slices.Collect(maps.Values(counts))); float64(len(counts)) < 0.9*expected || most > 12 {
		t.Errorf("drew %d distinct points, one of them %d times; uniform draws give about %.0f", len(counts), most, expected)
	}
}

func TestRandomFeasibleFavoursNoBit(t *testing.T) {
	const draws = 300
	s, rng, counts := tightSpaces(t)["10 of 100 bits"], seeded(1), make([]float64, 100)
	for range draws {
		point, _ := s.RandomFeasible(rng)
		floats.Add(counts, point)
	}
	var chiSquare float64
	for _, count := range counts {
		chiSquare += (count - 0.1*draws) * (count - 0.1*draws) / (0.1 * 0.9 * draws)
	}
	if limit := (distuv.ChiSquared{K: 99}).Quantile(0.999); chiSquare > limit {
		t.Errorf("χ² = %.0f, above %.0f: %v", chiSquare, limit, counts)
	}
}

func TestRepairMovesLittle(t *testing.T) {
	spaces := tightSpaces(t)
	for name, flips := range map[string]float64{"10 of 100 bits": 1, "assignment": 3} {
		for seed := range 20 {
			s, rng := spaces[name], seeded(seed)
			start, _ := s.RandomFeasible(rng)
			j := rng.IntN(len(start))
			start[j] = 1 - start[j]
			point, found := s.Repair(start, []int{j}, rng)
			if requireFeasible(t, s, point, found); floats.Distance(start, point, 1) != flips {
				t.Errorf("%s: flipped %v more bits, want %v", name, floats.Distance(start, point, 1), flips)
			}
		}
	}
	for name, c := range map[string]struct{ start, nearest space.Point }{
		"circle": {space.Point{1.2, -1.6}, space.Point{0.6, -0.8}},
		"shares": {space.Point{0.7, 0.5, 0.05, 0, 0, 0, 0}, space.Point{0.6, 0.4, 0, 0, 0, 0, 0}},
	} {
		if point, _ := spaces[name].Repair(c.start, nil, seeded(0)); !floats.EqualApprox(point, c.nearest, 1e-12) {
			t.Errorf("%s: Repair(%v) = %v, want %v", name, c.start, point, c.nearest)
		}
	}
}

func TestWithoutConstraintsNothingChanges(t *testing.T) {
	s := newSpace(t, slices.Concat(bits(3), reals(3, 0, 1, 0)))
	want := s.Random(seeded(1))
	drawn, _ := s.RandomFeasible(seeded(1))
	repaired, _ := s.Repair(want, nil, nil)
	if !slices.Equal(drawn, want) || !slices.Equal(repaired, want) {
		t.Errorf("drew %v and repaired to %v, want %v", drawn, repaired, want)
	}
}

func TestCheckFeasibleNamesTheConstraintsAtFault(t *testing.T) {
	const advice = ", or give the variables wider bounds or finer steps"
	for want, s := range map[string]*space.Space{
		`no point meets constraint "many": loosen it`: newSpace(t, bits(100),
			rule("fine", sum(0, 50, 1), space.AtMost, 20), rule("many", sum(0, 100, 1), space.Equal, 101)),
		`no point meets constraint "never": loosen it`:  newSpace(t, bits(2), rule("never", nil, space.Equal, 1)),
		`no point meets constraint "thirds": loosen it`: newSpace(t, reals(3, 0, 1, 0.3), rule("thirds", sum(0, 3, 1), space.Equal, 1)),
		`no point meets constraints "column3" and "crowd" together: loosen one of them`: newSpace(t, bits(64),
			append(assignment(8), rule("crowd", sum(3, 2, 8), space.Equal, 2))...),
		`found no point that meets constraints "few" and "many" together: loosen one of them`: newSpace(t, bits(100),
			rule("few", sum(0, 100, 1), space.AtMost, 30), rule("fine", sum(0, 50, 1), space.AtMost, 20), rule("many", sum(0, 100, 1), space.AtLeast, 40)),
		`found no point that meets constraints "disc" and "line" together: loosen one of them`: newSpace(t, reals(3, -2, 2, 0),
			rule("disc", []space.Term{term(1, 0, 0), term(1, 1, 1)}, space.AtMost, 1), rule("fine", sum(0, 3, 1), space.AtMost, 5),
			rule("line", sum(0, 2, 1), space.Equal, 1.5)),
	} {
		var fault *space.InfeasibleError
		if err := s.CheckFeasible(seeded(1)); !errors.As(err, &fault) || err.Error() != want+advice {
			t.Errorf("got  %v\nwant %s", err, want+advice)
		}
	}
}

func TestToleranceCoversRoundingButNotWholeNumbers(t *testing.T) {
	for _, c := range []struct {
		point space.Point
		total float64
		want  bool
	}{
		{space.Point{0.1, 0.2}, 0.3, true},
		{space.Point{0.1, 0.2}, 0.3000001, false},
		{space.Point{1e-12, 2e-12}, 4e-12, false},
		{space.Point{1e12, 1}, 1e12 + 1, true},
		{space.Point{1e12, 2}, 1e12 + 1, false},
	} {
		if constraint := rule("", sum(0, 2, 1), space.Equal, c.total); constraint.Holds(c.point, nil) != c.want {
			t.Errorf("the sum of %v == %v: want %v", c.point, c.total, c.want)
		}
	}
}

func TestLinkedFollowsTheConstraints(t *testing.T) {
	s := newSpace(t, bits(10), assignment(3)...)
	got := [][]int{s.Linked(4), s.Linked(9)}
	s.Constraints = append(s.Constraints, rule("", sum(4, 2, 5), space.AtMost, 1))
	if diff := cmp.Diff([][]int{{1, 3, 5, 7}, nil, {4}}, append(got, s.Linked(9))); diff != "" {
		t.Error(diff)
	}
}

// BenchmarkRepair redraws one dimension of a feasible point and lets the repair choose what to move.
func BenchmarkRepair(b *testing.B) {
	for name, s := range tightSpaces(b) {
		b.Run(name, func(b *testing.B) {
			rng := seeded(1)
			start, _ := s.RandomFeasible(rng)
			failures := 0
			for b.Loop() {
				point, j := slices.Clone(start), rng.IntN(len(start))
				for point[j] == start[j] {
					point[j] = s.Dimensions[j].Random(rng)
				}
				if _, found := s.Repair(point, nil, rng); !found {
					failures++
				}
			}
			b.ReportMetric(float64(failures)/float64(b.N), "failures/op")
		})
	}
}

func BenchmarkRandomFeasible(b *testing.B) {
	for name, s := range tightSpaces(b) {
		b.Run(name, func(b *testing.B) {
			for rng := seeded(1); b.Loop(); {
				s.RandomFeasible(rng)
			}
		})
	}
}
