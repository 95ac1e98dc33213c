package qubo

import (
	"math"
	"slices"
)

// fitTolerance is how far, relative to its size, a function may miss the span of a basis through rounding.
const fitTolerance = 1e-8

// monomial is the product of bits i ≤ j of a word, or the constant 1 where i is negative.
type monomial struct{ i, j int }

// functional is a linear combination of a function's values at a few levels.
type functional []weightedLevel

type weightedLevel struct {
	level  int
	weight float64
}

func (f functional) of(values []float64) float64 {
	var sum float64
	for _, term := range f {
		sum += term.weight * values[term.level]
	}
	return sum
}

// basis writes functions of a variable's level as polynomials that agree with them on every codeword.
type basis struct {
	// monomials lists the bits, the constant and then any products.
	monomials    []monomial
	coefficients []functional
	// checks all vanish on exactly those functions that the monomials span.
	checks []functional
	bits   int
	// ones is the number of bits that every codeword sets, or 0 if it varies.
	ones int
}

// newBasis solves Σ_m c_m · m(word of level) = f(level) for any f, by Gauss-Jordan elimination of [M | I].
// Products come last, so they get no weight in a function that is linear in the bits.
func newBasis(codebook *Codebook, withProducts bool) *basis {
	b := &basis{bits: codebook.Penalty.Bits, ones: commonOnes(codebook.Words)}
	for i := range b.bits {
		b.monomials = append(b.monomials, monomial{i, i})
	}
	b.monomials = append(b.monomials, monomial{-1, -1})
	for i := 0; withProducts && i < b.bits; i++ {
		for j := i + 1; j < b.bits; j++ {
			b.monomials = append(b.monomials, monomial{i, j})
		}
	}
	columns := len(b.monomials)
	rows := make([][]float64, len(codebook.Words))
	for level, word := range codebook.Words {
		rows[level] = make([]float64, columns+len(rows))
		rows[level][columns+level] = 1
		for column, m := range b.monomials {
			if m.i < 0 || word[m.i] && word[m.j] {
				rows[level][column] = 1
			}
		}
	}
	pivots := eliminate(rows, columns)
	b.coefficients = make([]functional, columns)
	for r, row := range rows {
		if pivots[r] < 0 {
			b.checks = append(b.checks, nonZeros(row[columns:]))
		} else {
			b.coefficients[pivots[r]] = nonZeros(row[columns:])
		}
	}
	return b
}

// eliminate reduces the first columns of the rows, and returns each row's pivot column or -1.
func eliminate(rows [][]float64, columns int) []int {
	pivots := slices.Repeat([]int{-1}, len(rows))
	for column := range columns {
		pivot, size := -1, fitTolerance
		for r, row := range rows {
			if pivots[r] < 0 && math.Abs(row[column]) > size {
				pivot, size = r, math.Abs(row[column])
			}
		}
		if pivot < 0 {
			continue
		}
		pivots[pivot] = column
		divisor := rows[pivot][column]
		for c := range rows[pivot] {
			rows[pivot][c] /= divisor
		}
		terms := nonZeros(rows[pivot])
		for r, row := range rows {
			if factor := row[column]; r != pivot && factor != 0 {
				for _, term := range terms {
					row[term.level] -= factor * term.weight
				}
			}
		}
	}
	return pivots
}

func nonZeros(row []float64) functional {
	var terms functional
	for level, weight := range row {
		if weight != 0 {
			terms = append(terms, weightedLevel{level, weight})
		}
	}
	return terms
}

func commonOnes(words [][]bool) int {
	common := 0
	for level, word := range words {
		ones := 0
		for _, bit := range word {
			if bit {
				ones++
			}
		}
		if level > 0 && ones != common {
			return 0
		}
		common = ones
	}
	return common
}

// fit returns the coefficient of each monomial, and whether that polynomial equals the function.
func (b *basis) fit(values []float64) (coefficients []float64, exact bool) {
	coefficients = make([]float64, len(b.monomials))
	for m, coefficient := range b.coefficients {
		coefficients[m] = coefficient.of(values)
	}
	if b.ones > 0 {
		// The bits add up to a constant, so any shift of their coefficients fits. The median makes them smallest.
		median := slices.Sorted(slices.Values(coefficients[:b.bits]))[(b.bits-1)/2]
		for i := range b.bits {
			coefficients[i] -= median
		}
		coefficients[b.bits] += median * float64(b.ones)
	}
	if len(b.checks) == 0 {
		return coefficients, true
	}
	size := max(slices.Max(values), -slices.Min(values))
	return coefficients, !slices.ContainsFunc(b.checks, func(check functional) bool {
		return math.Abs(check.of(values)) > fitTolerance*size
	})
}
