package space_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/kernel-qa/kqa/framework/space"
)

func TestGridLevels(t *testing.T) {
	for _, c := range []struct {
		variable space.Variable
		want     []float64
	}{
		{space.Variable{Type: space.Real, Min: 0.8, Max: 1, Step: 0.1}, []float64{0.8, 0.9, 1}},
		{space.Variable{Type: space.Real, Min: 0, Max: 0.3, Step: 0.1}, []float64{0, 0.1, 0.2, 0.3}},
		{space.Variable{Type: space.Real, Min: 0, Max: 1, Step: 0.35}, []float64{0, 0.35, 0.7}},
		{space.Variable{Type: space.Real, Min: 0, Max: 1, Step: 5}, []float64{0}},
		{space.Variable{Type: space.Real, Min: -0.3, Max: 0.3, Levels: 7}, []float64{-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3}},
		{space.Variable{Type: space.Real, Min: 1e-30, Max: 3e-30, Step: 1e-30}, []float64{1e-30, 2e-30, 3e-30}},
		{space.Variable{Type: space.Real, Min: 1e40, Max: 4e40, Step: 1e40}, []float64{1e40, 2e40, 3e40, 4e40}},
		{space.Variable{Type: space.Real, Min: 1e-5, Max: 10, Levels: 7, Log: true}, []float64{1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 10}},
		{space.Variable{Type: space.Real, Min: 1, Max: 32, Levels: 6, Log: true}, []float64{1, 2, 4, 8, 16, 32}},
		{space.Variable{Type: space.Real, Min: 1e-100, Max: 1e100, Levels: 5, Log: true}, []float64{1e-100, 1e-50, 1, 1e50, 1e100}},
		{space.Variable{Type: space.Real, Min: 2.5, Max: 2.5}, []float64{2.5}},
		{space.Variable{Type: space.Integer, Min: -4, Max: 6, Step: 3}, []float64{-4, -1, 2, 5}},
		{space.Variable{Type: space.Category, Values: []any{"a", true}}, []float64{0, 1}},
	} {
		v := newSpace(t, []space.Variable{c.variable}).Dimensions[0]
		if got, partial := v.Grid(); partial || !slices.Equal(got, c.want) {
			t.Errorf("%+v has the grid %v, want %v", c.variable, got, c.want)
		}
	}
}

func TestDecimalGridsHoldTheNumbersThatPeopleWrite(t *testing.T) {
	rng := seeded(1)
	for range 2000 {
		first, step, steps, exponent := rng.Int64N(20001)-10000, 1+rng.Int64N(500), 1+rng.Int64N(40), rng.IntN(61)-30
		decimal := func(level int64) float64 {
			number, err := strconv.ParseFloat(fmt.Sprintf("%de%d", first+level*step, exponent), 64)
			if err != nil {
				t.Fatal(err)
			}
			return number
		}
		width, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", step, exponent), 64)
		for _, v := range []space.Variable{{Step: width}, {Levels: steps + 1}} {
			v.Type, v.Min, v.Max = space.Real, decimal(0), decimal(steps)
			level := rng.Int64N(steps + 1)
			if v.Size() != steps+1 || v.At(level) != decimal(level) || v.Nearest(decimal(level)) != level {
				t.Fatalf("%+v: size %d, level %d is %v; want %d and %v", v, v.Size(), level, v.At(level), steps+1, decimal(level))
			}
		}
	}
}

func everyKind(t *testing.T) *space.Space {
	t.Helper()
	return newSpace(t, []space.Variable{
		{Type: space.Binary, Count: 2},
		{Type: space.Integer, Min: -space.MaxInteger, Max: space.MaxInteger, Step: 1e6},
		{Type: space.Integer, Min: 1, Max: 1e6, Log: true, Count: 1},
		{Type: space.Real, Min: -3, Max: 3, Levels: 61, Count: 2},
		{Type: space.Real, Min: 1e-9, Max: 1e3, Levels: 1000, Log: true},
		{Type: space.Real, Min: 0.1, Max: 100, Step: 0.1, Log: true},
		{Type: space.Real, Min: 1e-9, Max: 1, Log: true},
		{Type: space.Real, Min: -1, Max: 1e-3},
		{Type: space.Ordinal, Values: []any{1.0, 2.5, "many"}},
		{Type: space.Category, Values: []any{"a", false, 3.0}, Count: 2},
	})
}

func TestPointsSurviveJSONAndUnitCoordinates(t *testing.T) {
	s, rng := everyKind(t), seeded(1)
	for range 300 {
		point := s.Random(rng)
		requireFeasible(t, s, point, true)
		encoded, err := json.Marshal(s.Values(point))
		var values space.Values
		if err = errors.Join(err, json.Unmarshal(encoded, &values)); err != nil {
			t.Fatal(err)
		}
		if back, err := s.Point(values); err != nil || !slices.Equal(back, point) {
			t.Fatalf("%v came back as %v, %v", point, back, err)
		}
		for j, v := range s.Dimensions {
			back := v.FromUnit(v.Unit(point[j]))
			if v.Size() > 0 && back != point[j] || math.Abs(back-point[j]) > 1e-12 {
				t.Fatalf("%s: %v came back as %v", v.Label, point[j], back)
			}
		}
	}
}

func TestPartialGridsSpanTheRangeOnItsOwnLevels(t *testing.T) {
	for _, v := range everyKind(t).Dimensions {
		grid, partial := v.Grid()
		low, high := v.Bounds()
		offGrid := slices.ContainsFunc(grid, func(x float64) bool { return v.Snap(x) != x })
		if grid[0] != low || grid[len(grid)-1] != high || !slices.IsSorted(grid) || offGrid || partial == (int64(len(grid)) == v.Size()) {
			t.Errorf("%s has the grid %v, partial: %v", v.Label, grid, partial)
		}
	}
}

func TestLogScalesAreDrawnByDecade(t *testing.T) {
	for _, kind := range []space.Type{space.Real, space.Integer} {
		v, rng, small := space.Variable{Type: kind, Min: 1, Max: 1e6, Log: true}, seeded(1), 0
		for range 1000 {
			if v.Random(rng) < 1e3 {
				small++
			}
		}
		if small < 440 || small > 560 {
			t.Errorf("%s: %d of 1000 draws are in the lower three of six decades", kind, small)
		}
	}
}

func TestAllowsRefusesWhatIsNoPoint(t *testing.T) {
	s := newSpace(t, reals(1, 0, 1, 0))
	for _, point := range []space.Point{nil, {0, 0}, {-0.1}, {1.1}, {math.NaN()}} {
		if s.Allows(point) {
			t.Errorf("%v is allowed", point)
		}
	}
}

func TestWrongValuesAreNamed(t *testing.T) {
	s := everyKind(t)
	for want, wrong := range map[string]space.Values{
		"v0[1]: 2 is neither 0 nor 1":                  {"v0": []int64{0, 2}},
		"v0 is a list of 2 values, but has 3":          {"v0": []int64{0, 1, 1}},
		"v2 is a list of 1 values, not a single value": {"v2": int64(3)},
		"v7 is a single value, not a list":             {"v7": []float64{0}},
		"v7: NaN is not a finite number":               {"v7": math.NaN()},
		"v6: 0 is not above 0, as a log scale needs":   {"v6": 0.0},
		`v8: "few" is not one of 1, 2.5, "many"`:       {"v8": "few"},
		`v9[0]: map[a:1] is not one of "a", false, 3`:  {"v9": []any{map[string]any{"a": 1}, "a"}},
	} {
		values := s.Values(s.Random(seeded(1)))
		for name, value := range wrong {
			values[name] = value
		}
		if _, err := s.Point(values); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWrongDeclarationsBlameAnAttribute(t *testing.T) {
	for _, c := range []struct {
		attribute string
		variable  space.Variable
	}{
		{"type", space.Variable{Type: "float"}},
		{"count", space.Variable{Type: space.Binary, Count: -1}},
		{"max", space.Variable{Type: space.Real, Min: 2, Max: 1}},
		{"max", space.Variable{Type: space.Real, Min: -math.MaxFloat64, Max: math.MaxFloat64}},
		{"max", space.Variable{Type: space.Real, Min: 1, Max: 1 + 1e-13, Levels: 1000}},
		{"max", space.Variable{Type: space.Real, Min: 1e-200, Max: 1e200, Log: true}},
		{"min", space.Variable{Type: space.Real, Max: 1, Log: true}},
		{"step", space.Variable{Type: space.Real, Max: 1, Step: 0.1, Levels: 3}},
		{"step", space.Variable{Type: space.Real, Max: 1, Step: 1e-12}},
		{"step", space.Variable{Type: space.Integer, Max: 9, Step: 0.5}},
		{"levels", space.Variable{Type: space.Real, Max: 1, Levels: 1}},
		{"values", space.Variable{Type: space.Category}},
		{"values", space.Variable{Type: space.Ordinal, Values: []any{1.0, 1.0}}},
	} {
		c.variable.Name = "x"
		var fault *space.AttributeError
		if _, err := space.New([]space.Variable{c.variable}); !errors.As(err, &fault) || fault.Attribute != c.attribute {
			t.Errorf("%+v: got %v, want a fault in %s", c.variable, err, c.attribute)
		}
	}
}
