package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small whole numbers keep every sum exact in any order, so kernel and twin must agree to the bit.
func wholeNumbers[T float64 | uint16 | int32](rng *rand.Rand, n, low, high int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(low + rng.IntN(high-low+1))
	}
	return values
}

// fenced returns a copy between two NaNs, which spoil a stray read, and a check that they are still there.
func fenced(values []float64) (inside []float64, intact func() bool) {
	all := slices.Concat([]float64{math.NaN()}, values, []float64{math.NaN()})
	last := len(all) - 1
	return all[1:last], func() bool { return math.IsNaN(all[0]) && math.IsNaN(all[last]) }
}

func TestFloatKernelsEqualTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	vector := func(n int) []float64 {
		inside, _ := fenced(wholeNumbers[float64](rng, n, -99, 99))
		return inside
	}
	for n := range 70 {
		x, a, b, c, d := vector(n), vector(n), vector(n), vector(n), vector(n)
		counts := wholeNumbers[uint16](rng, n, 0, math.MaxUint16)
		xa, xb, xc, xd := Dot4(x, a, b, c, d)
		got := []float64{Dot(x, a), DotCounts(x, counts), xa, xb, xc, xd}
		xa, xb, xc, xd = dot4Go(x, a, b, c, d)
		if want := []float64{dotGo(x, a), dotCountsGo(x, counts), xa, xb, xc, xd}; !slices.Equal(got, want) {
			t.Errorf("length %d: Dot, DotCounts and Dot4 give %v, want %v", n, got, want)
		}

		weights := vector(n % 7)
		matrix := vector(n * len(weights))
		for name, pair := range map[string][2]func(y []float64){
			"Axpy":    {func(y []float64) { Axpy(3, a, y) }, func(y []float64) { axpyGo(3, a, y) }},
			"AddRows": {func(y []float64) { AddRows(y, weights, matrix) }, func(y []float64) { addRowsGo(y, weights, matrix, false) }},
			"AddSquaredRows": {
				func(y []float64) { AddSquaredRows(y, weights, matrix) },
				func(y []float64) { addRowsGo(y, weights, matrix, true) },
			},
			"AddLine": {func(y []float64) { AddLine(y, a, counts, 2, -5) }, func(y []float64) { addLineGo(y, a, counts, 2, -5) }},
		} {
			got, intact := fenced(x)
			want := slices.Clone(x)
			pair[0](got)
			pair[1](want)
			if !slices.Equal(got, want) || !intact() {
				t.Errorf("length %d: %s gives %v, want %v; fence intact: %t", n, name, got, want, intact())
			}
		}
	}
}

func TestAddSignedEqualsItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := IntLanes; n <= 64*IntLanes; n += IntLanes {
		got := wholeNumbers[int32](rng, n, -1e6, 1e6)
		x, signs := wholeNumbers[int32](rng, n, -1e6, 1e6), wholeNumbers[int32](rng, n, -1, 1)
		want := slices.Clone(got)
		if least, wantLeast := addSigned(got, x, signs, 1023), addSignedGo(want, x, signs, 1023); least != wantLeast || !slices.Equal(got, want) {
			t.Errorf("length %d: got %v and %d, want %v and %d", n, got, least, want, wantLeast)
		}
		if at := AddSigned(got, x, signs); int(got[at]-slices.Min(got)) >= 2*n {
			t.Errorf("length %d: found %d, and the least is %d", n, got[at], slices.Min(got))
		}
	}
}

func TestShortOperandPanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("Dot read past the end of its second operand")
		}
	}()
	Dot(make([]float64, 8), make([]float64, 7, 8))
}

func BenchmarkDot1000(b *testing.B) {
	x := make([]float64, 1000)
	for b.Loop() {
		Dot(x, x)
	}
}
