package qubo_test

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/kernel-qa/kqa/framework/qubo"
)

var mixedShape = []int{2, 3, 1, 4, 2}

// wholeModel has small whole coefficients, so that energies are exact however they are summed.
func wholeModel(rng *rand.Rand) *qubo.Model {
	numbers := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(rng.IntN(19) - 9)
		}
		return values
	}
	const terms = 3
	model := &qubo.Model{Constant: numbers(1)[0]}
	squares := qubo.Squares{Series: 7, Weights: numbers(terms), Offsets: numbers(terms)}
	for j, levels := range mixedShape {
		model.Linear = append(model.Linear, numbers(levels))
		squares.Tables = append(squares.Tables, &qubo.Table{Levels: levels, Values: numbers(terms * levels)})
		squares.Rows = append(squares.Rows, [][]uint16{nil, {2, 0, 2}}[rng.IntN(2)])
		for i := range j {
			model.Couplings = append(model.Couplings, qubo.Coupling{
				I: int32(i), LevelI: int32(rng.IntN(mixedShape[i])), J: int32(j), LevelJ: int32(rng.IntN(levels)), Weight: numbers(1)[0],
			})
		}
	}
	model.Squares = []qubo.Squares{squares}
	return model
}

func mixedLevels(rng *rand.Rand) []int {
	levels := make([]int, len(mixedShape))
	for j := range levels {
		levels[j] = rng.IntN(mixedShape[j])
	}
	return levels
}

func TestEnergyOfAWorkedExample(t *testing.T) {
	model := &qubo.Model{
		Constant: 100,
		Linear:   [][]float64{{1, 2}, {10, 20, 30}},
		Squares: []qubo.Squares{{
			Weights: []float64{2, -1},
			Offsets: []float64{1, 0},
			Tables:  []*qubo.Table{{Levels: 2, Values: []float64{1, 2, 3, 4}}, {Levels: 3, Values: []float64{0, 0, 5, 0, 0, 7}}},
			Rows:    [][]uint16{nil, {1, 0}},
		}},
		Couplings: []qubo.Coupling{{I: 0, LevelI: 1, J: 1, LevelJ: 2, Weight: 0.5}, {I: 0, LevelI: 0, J: 1, LevelJ: 2, Weight: 1000}},
	}
	const want = 100 + 2 + 30 + 2*(1+2+7)*(1+2+7) - (4+5)*(4+5) + 0.5
	if got := model.Energy([]int{1, 2}); got != want {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestRestrictKeepsEnergies(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		model := wholeModel(rng)
		levels, other := mixedLevels(rng), mixedLevels(rng)
		free := rng.Perm(len(levels))[:rng.IntN(len(levels)+1)]
		restricted := model.Restrict(free, levels)
		var part []int
		for _, j := range free {
			levels[j], part = other[j], append(part, other[j])
		}
		if got, want := restricted.Energy(part), model.Energy(levels); got != want || restricted.Squares[0].Series != 7 {
			t.Fatalf("seed %d: got %g in series %d, want %g in series 7", seed, got, restricted.Squares[0].Series, want)
		}
		if !reflect.DeepEqual(model, wholeModel(rand.New(rand.NewPCG(seed, 0)))) {
			t.Fatalf("seed %d: Restrict changed its model", seed)
		}
	}
}

func TestBlendWeighsEnergies(t *testing.T) {
	for seed := range uint64(50) {
		rng := rand.New(rand.NewPCG(seed, 0))
		a, b, levels := wholeModel(rng), wholeModel(rng), mixedLevels(rng)
		want := 0.25*a.Energy(levels) - 3*b.Energy(levels)
		if got := qubo.Blend([]*qubo.Model{a, b}, []float64{0.25, -3}).Energy(levels); got != want {
			t.Fatalf("seed %d: got %g, want %g", seed, got, want)
		}
		if !reflect.DeepEqual(a, wholeModel(rand.New(rand.NewPCG(seed, 0)))) {
			t.Fatalf("seed %d: Blend changed a model", seed)
		}
	}
}

func TestQUBOAndItsModelAgree(t *testing.T) {
	q := &qubo.QUBO{Bits: 2, Constant: 1, Entries: []qubo.Entry{{Weight: 2}, {I: 1, J: 1, Weight: 4}, {J: 1, Weight: 8}, {J: 1, Weight: 16}, {Weight: 32}}}
	for point, want := range []float64{1, 35, 5, 63} {
		levels := []int{point & 1, point >> 1}
		if plain, factored := q.Energy([]bool{levels[0] == 1, levels[1] == 1}), q.Model().Energy(levels); plain != want || factored != want {
			t.Errorf("at %v: got %g and %g, want %g", levels, plain, factored, want)
		}
	}
}
