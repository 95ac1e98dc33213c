package qubo_test

import (
	"errors"
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kernel-qa/kqa/framework/qubo"
)

// spellings give the length and each bit of a level's codeword. Expansion needs no penalty.
var spellings = map[string]struct {
	length func(levels int) int
	bit    func(level, i int) bool
}{
	"domain_wall": {func(n int) int { return n - 1 }, func(level, i int) bool { return i < level }},
	"zeros_first": {func(n int) int { return n - 1 }, func(level, i int) bool { return i >= level }},
	"one_hot":     {func(n int) int { return n }, func(level, i int) bool { return i == level }},
	"binary":      {func(n int) int { return bits.Len(uint(n - 1)) }, func(level, i int) bool { return level>>i&1 == 1 }},
}

func spelledCodebook(name string, levels int) *qubo.Codebook {
	codebook := &qubo.Codebook{Penalty: qubo.QUBO{Bits: spellings[name].length(levels)}}
	for level := range levels {
		word := make([]bool, codebook.Penalty.Bits)
		for i := range word {
			word[i] = spellings[name].bit(level, i)
		}
		codebook.Words = append(codebook.Words, word)
	}
	return codebook
}

func encodingOf(tb testing.TB, codebooks ...*qubo.Codebook) *qubo.Encoding {
	tb.Helper()
	encoding, err := qubo.NewEncoding(codebooks)
	if err != nil {
		tb.Fatal(err)
	}
	return encoding
}

// linearInBits draws a function of the level that is linear in the bits. For all but binary words, that is any function.
func linearInBits(rng *rand.Rand, codebook *qubo.Codebook) []float64 {
	values := slices.Repeat([]float64{rng.NormFloat64()}, len(codebook.Words))
	for i := range codebook.Penalty.Bits {
		weight := rng.NormFloat64()
		for level, word := range codebook.Words {
			if word[i] {
				values[level] += weight
			}
		}
	}
	return values
}

func squaresInBits(rng *rand.Rand, codebooks []*qubo.Codebook, terms, rows int) qubo.Squares {
	var squares qubo.Squares
	for range terms {
		squares.Weights = append(squares.Weights, rng.NormFloat64())
		squares.Offsets = append(squares.Offsets, rng.NormFloat64())
	}
	for _, codebook := range codebooks {
		table := &qubo.Table{Levels: len(codebook.Words)}
		for range rows {
			table.Values = append(table.Values, linearInBits(rng, codebook)...)
		}
		var picks []uint16
		for t := 0; rows != terms && t < terms; t++ {
			picks = append(picks, uint16(rng.IntN(rows)))
		}
		squares.Tables, squares.Rows = append(squares.Tables, table), append(squares.Rows, picks)
	}
	return squares
}

func modelInBits(rng *rand.Rand, codebooks []*qubo.Codebook) *qubo.Model {
	model := &qubo.Model{Constant: rng.NormFloat64()}
	for j, codebook := range codebooks {
		linear := linearInBits(rng, codebook)
		for level, factor := range linearInBits(rng, codebook) {
			linear[level] *= factor
		}
		model.Linear = append(model.Linear, linear)
		if k := rng.IntN(len(codebooks)); k != j {
			right := linearInBits(rng, codebooks[k])
			for a, left := range linearInBits(rng, codebook) {
				for b := range right {
					model.Couplings = append(model.Couplings, qubo.Coupling{I: int32(j), LevelI: int32(a), J: int32(k), LevelJ: int32(b), Weight: left * right[b]})
				}
			}
		}
	}
	all := []qubo.Squares{squaresInBits(rng, codebooks, 7, 3), squaresInBits(rng, codebooks, 2, 2), squaresInBits(rng, codebooks, 0, 0)}
	model.Squares = all[:rng.IntN(4)]
	return model
}

func everyAssignment(codebooks []*qubo.Codebook) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for number := 0; ; number++ {
			levels, rest := make([]int, len(codebooks)), number
			for j, codebook := range codebooks {
				levels[j], rest = rest%len(codebook.Words), rest/len(codebook.Words)
			}
			if rest > 0 || !yield(levels) {
				return
			}
		}
	}
}

func checkExpansion(t *testing.T, codebooks []*qubo.Codebook, expanded *qubo.QUBO, want func([]int) float64) {
	t.Helper()
	previous := qubo.Entry{I: -1}
	for _, entry := range expanded.Entries {
		if entry.Weight == 0 || entry.I > entry.J || entry.I < previous.I || entry.I == previous.I && entry.J <= previous.J {
			t.Fatalf("entry %v follows %v", entry, previous)
		}
		previous = entry
	}
	encoding := encodingOf(t, codebooks...)
	for levels := range everyAssignment(codebooks) {
		if got := expanded.Energy(encoding.Encode(levels)); !(math.Abs(got-want(levels)) < 1e-8) {
			t.Fatalf("at levels %v the QUBO gives %v, want %v", levels, got, want(levels))
		}
	}
}

func TestExpansionEqualsModelAndConstraintOnEveryCodeword(t *testing.T) {
	mixes := [][]string{{"domain_wall"}, {"zeros_first"}, {"one_hot"}, {"binary"}, {"domain_wall", "one_hot", "binary"}}
	for _, names := range mixes {
		t.Run(strings.Join(names, "+"), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			for range 40 {
				codebooks := make([]*qubo.Codebook, 1+rng.IntN(3))
				for j := range codebooks {
					codebooks[j] = spelledCodebook(names[j%len(names)], 1+rng.IntN(9))
				}
				encoding, model := encodingOf(t, codebooks...), modelInBits(rng, codebooks)
				expanded, err := encoding.Expand(model)
				if err != nil {
					t.Fatal(err)
				}
				checkExpansion(t, codebooks, expanded, model.Energy)

				factor := func(j int) qubo.Factor { return qubo.Factor{Variable: j, Values: linearInBits(rng, codebooks[j])} }
				constraint := &qubo.Constraint{Products: []qubo.Product{{factor(0)}, {}}}
				for j := 1; j < len(codebooks); j++ {
					constraint.Products = append(constraint.Products, qubo.Product{factor(j), factor(0)})
				}
				if expanded, err = encoding.ExpandConstraint(constraint); err != nil {
					t.Fatal(err)
				}
				checkExpansion(t, codebooks, expanded, constraint.Sum)
			}
		})
	}
}

func TestExpansionRefusesWhatIsNotQuadraticInBinaryBits(t *testing.T) {
	wall := spelledCodebook("domain_wall", 8)
	encoding := encodingOf(t, wall, spelledCodebook("binary", 8))
	rng := rand.New(rand.NewPCG(3, 4))
	zero := make([]float64, 8)
	for name, model := range map[string]*qubo.Model{
		"linear":   {Linear: [][]float64{zero, linearInBits(rng, wall)}},
		"squares":  {Linear: [][]float64{zero, zero}, Squares: []qubo.Squares{squaresInBits(rng, []*qubo.Codebook{wall, wall}, 2, 2)}},
		"coupling": {Linear: [][]float64{zero, zero}, Couplings: []qubo.Coupling{{I: 0, LevelI: 1, J: 1, LevelJ: 5, Weight: 1}}},
	} {
		_, err := encoding.Expand(model)
		var refusal *qubo.NotQuadraticError
		if !errors.As(err, &refusal) || refusal.Variable != 1 || !strings.Contains(err.Error(), `"domain_wall" or "one_hot"`) {
			t.Errorf("%s: got %v, want a refusal of variable 1 that names the encoders that work", name, err)
		}
	}
}

func TestOneHotTestOfALevelIsOneBit(t *testing.T) {
	encoding := encodingOf(t, spelledCodebook("one_hot", 4))
	for level := range 4 {
		values := make([]float64, 4)
		values[level] = 1
		expanded, err := encoding.ExpandConstraint(&qubo.Constraint{Products: []qubo.Product{{{Values: values}}}})
		if want := []qubo.Entry{{I: int32(level), J: int32(level), Weight: 1}}; err != nil || !slices.Equal(expanded.Entries, want) {
			t.Errorf("level %d: got %v, %v, want %v", level, expanded, err, want)
		}
	}
}

func TestEncodingRefusesAFaultyCodebook(t *testing.T) {
	for _, codebook := range []*qubo.Codebook{
		{Words: [][]bool{{true}}, Penalty: qubo.QUBO{Bits: 2}},
		{Words: [][]bool{{true}}, Penalty: qubo.QUBO{Bits: 1, Entries: []qubo.Entry{{I: 0, J: 1, Weight: 1}}}},
	} {
		if _, err := qubo.NewEncoding([]*qubo.Codebook{codebook}); err == nil {
			t.Errorf("%v was accepted", codebook)
		}
	}
}

func TestPlusMergesEntries(t *testing.T) {
	a := &qubo.QUBO{Bits: 2, Constant: 1, Entries: []qubo.Entry{{I: 1, J: 1, Weight: 4}, {I: 0, J: 1, Weight: 1}, {I: 0, J: 1, Weight: 1}}}
	b := &qubo.QUBO{Bits: 3, Constant: 1, Entries: []qubo.Entry{{I: 2, J: 2, Weight: 1}, {I: 1, J: 1, Weight: -2}}}
	sum := a.Plus(2, b)
	want := []qubo.Entry{{I: 0, J: 1, Weight: 2}, {I: 2, J: 2, Weight: 2}}
	if sum.Bits != 3 || sum.Constant != 3 || !slices.Equal(sum.Entries, want) || a.Entries[0].Weight != 4 || b.Entries[0].I != 2 {
		t.Errorf("got %v from %v and %v", sum, a, b)
	}
}

// BenchmarkExpand has the shape of the paper's largest case: 80 variables of 61 levels, and 1,000 observed points.
func BenchmarkExpand(b *testing.B) {
	wall := spelledCodebook("domain_wall", 61)
	codebooks := slices.Repeat([]*qubo.Codebook{wall}, 80)
	model := &qubo.Model{
		Linear:  slices.Repeat([][]float64{make([]float64, 61)}, 80),
		Squares: []qubo.Squares{squaresInBits(rand.New(rand.NewPCG(5, 6)), codebooks, 1000, 61)},
	}
	for b.Loop() {
		if _, err := encodingOf(b, codebooks...).Expand(model); err != nil {
			b.Fatal(err)
		}
	}
}
