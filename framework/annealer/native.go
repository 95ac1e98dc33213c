package annealer

import (
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// largestWholeWeight keeps the sums of a rescaled constraint exact in 32-bit floats.
const largestWholeWeight = 1 << 14

// nativeConstraints states the codewords and the known constraints for a solver that enforces them itself.
func (p *encodedProblem) nativeConstraints() (constraints []plugin.BitConstraint, unexpressed []string) {
	for j, codebook := range p.codebooks {
		if len(codebook.Penalty.Entries) > 0 {
			constraints = append(constraints, p.validity(j))
		}
	}
	for i := range p.Constraints {
		constraint := &p.Constraints[i]
		expression, err := p.encoding.ExpandConstraint(constraint)
		switch {
		case err != nil:
			unexpressed = append(unexpressed, constraint.Name)
		case len(expression.Entries) > 0:
			constraints = append(constraints, inWholeNumbers(expression, constraint.Lower, constraint.Upper))
		}
	}
	return constraints, unexpressed
}

// validity is the constraint that a variable's word is a codeword: its penalty is 0.
// One-hot words get the form Σ bits = 1 instead, which is linear and far shorter.
func (p *encodedProblem) validity(variable int) plugin.BitConstraint {
	first, end := p.encoding.Span(variable)
	words := p.codebooks[variable].Words
	if len(words) != end-first || slices.ContainsFunc(words, isNotOneHot) {
		return plugin.BitConstraint{Expression: p.encoding.Penalty(variable)}
	}
	sum := &qubo.QUBO{Bits: p.encoding.Bits()}
	for bit := int32(first); bit < int32(end); bit++ {
		sum.Entries = append(sum.Entries, qubo.Entry{I: bit, J: bit, Weight: 1})
	}
	return plugin.BitConstraint{Expression: sum, Lower: 1, Upper: 1}
}

func isNotOneHot(word []bool) bool {
	first := slices.Index(word, true)
	return first < 0 || slices.Contains(word[first+1:], true)
}

// inWholeNumbers rescales a constraint to whole weights and bounds, if its weights have a common divisor.
// An equality then needs no tolerance, and survives a service's single precision.
func inWholeNumbers(expression *qubo.QUBO, lower, upper float64) plugin.BitConstraint {
	var weights []float64
	for _, entry := range expression.Entries {
		weights = append(weights, math.Abs(entry.Weight))
	}
	unit := commonDivisor(weights)
	low := math.Ceil((lower-expression.Constant)/unit - roundingSlack)
	high := math.Floor((upper-expression.Constant)/unit + roundingSlack)
	if slices.Max(weights) > largestWholeWeight*unit || low > high {
		return plugin.BitConstraint{Expression: expression, Lower: lower, Upper: upper}
	}
	whole := &qubo.QUBO{Bits: expression.Bits}
	for _, entry := range expression.Entries {
		if entry.Weight = math.Round(entry.Weight / unit); entry.Weight != 0 {
			whole.Entries = append(whole.Entries, entry)
		}
	}
	return plugin.BitConstraint{Expression: whole, Lower: low, Upper: high}
}

// commonDivisor is Euclid's algorithm on numbers that are not negative and carry rounding errors.
func commonDivisor(values []float64) float64 {
	var divisor float64
	noise := 1e-9 * slices.Max(values)
	for _, value := range values {
		for value > noise {
			divisor, value = value, math.Abs(math.Remainder(divisor, value))
		}
	}
	return divisor
}
