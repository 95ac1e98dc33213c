package annealer

import (
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/qubo"
)

const (
	// resolution bounds the units of a constraint within one variable's range. Finer ones would drown the objective.
	resolution = 128
	// usualSlackBits is the room that an inequality is expected to need.
	usualSlackBits = 8
	// roundingSlack, in units, absorbs rounding and the tolerance in a constraint's bounds.
	roundingSlack = 1e-4
)

// penalty is a sum of terms that are 0 where a rule holds, and about 1 or more where it is broken.
type penalty struct {
	sum          *qubo.QUBO
	slackAtStart []bool
}

func (p *penalty) add(term *qubo.QUBO) {
	p.sum.Constant += term.Constant
	p.sum.Entries = append(p.sum.Entries, term.Entries...)
}

func (p *encodedProblem) codewordPenalty() *penalty {
	total := &penalty{sum: &qubo.QUBO{Bits: p.encoding.Bits()}}
	for j := range p.codebooks {
		total.add(p.encoding.Penalty(j))
	}
	return total
}

// penalty covers the codewords and each constraint that is linear in the bits and whose slack fits within maxBits.
func (p *encodedProblem) penalty(maxBits int) (total *penalty, unexpressed []string) {
	total = p.codewordPenalty()
	for i := range p.Constraints {
		if !p.addConstraint(total, &p.Constraints[i], maxBits) {
			unexpressed = append(unexpressed, p.Constraints[i].Name)
		}
	}
	return total, unexpressed
}

// addConstraint adds (sum − lowest allowed − slack)², in the constraint's units. It reports whether that was possible.
func (p *encodedProblem) addConstraint(total *penalty, constraint *qubo.Constraint, maxBits int) bool {
	expression, err := p.encoding.ExpandConstraint(constraint)
	if err != nil || slices.ContainsFunc(expression.Entries, func(entry qubo.Entry) bool { return entry.I != entry.J }) {
		return false
	}
	coefficients := make([]float64, p.encoding.Bits())
	for _, entry := range expression.Entries {
		coefficients[entry.I] = entry.Weight
	}
	least, most, unit := p.lattice(coefficients)
	least, most = least+expression.Constant, most+expression.Constant
	if unit == 0 || constraint.Lower <= least && most <= constraint.Upper {
		return true
	}
	// The sums allowed are least + unit·(low … high). Where no such sum is allowed, the nearest one is the target.
	low := math.Ceil((max(constraint.Lower, least)-least)/unit - roundingSlack)
	high := math.Floor((min(constraint.Upper, most)-least)/unit + roundingSlack)
	if low > high {
		low = ((max(constraint.Lower, least)+min(constraint.Upper, most))/2 - least) / unit
		high = low
	}
	slack := slackWeights(int(high - low))
	if maxBits > 0 && total.sum.Bits+len(slack) > maxBits {
		return false
	}

	residual := &qubo.QUBO{Constant: (expression.Constant-least)/unit - low}
	for _, entry := range expression.Entries {
		residual.Entries = append(residual.Entries, qubo.Entry{I: entry.I, J: entry.I, Weight: entry.Weight / unit})
	}
	if p.Start != nil {
		total.slackAtStart = append(total.slackAtStart, slackBits(slack, residual.Energy(p.encoding.Encode(p.Start)))...)
	}
	for _, weight := range slack {
		bit := int32(total.sum.Bits)
		residual.Entries = append(residual.Entries, qubo.Entry{I: bit, J: bit, Weight: -weight})
		total.sum.Bits++
	}
	total.add(square(residual))
	return true
}

// lattice returns the range of a linear function over all codewords, and the step between its values:
// their greatest common divisor, unless that is finer than the resolution.
func (p *encodedProblem) lattice(coefficients []float64) (least, most, unit float64) {
	var widest float64
	steps := []float64{0}
	for j := range p.codebooks {
		values := p.levelValues(j, coefficients)
		low, high := slices.Min(values), slices.Max(values)
		least, most, widest = least+low, most+high, max(widest, high-low)
		for _, value := range values {
			steps = append(steps, value-low)
		}
	}
	return least, most, max(commonDivisor(steps), widest/resolution)
}

// levelValues evaluates Σ coefficient · bit over one variable's bits, at each of its codewords.
func (p *encodedProblem) levelValues(variable int, coefficients []float64) []float64 {
	first, _ := p.encoding.Span(variable)
	values := make([]float64, len(p.codebooks[variable].Words))
	for level, word := range p.codebooks[variable].Words {
		for i, bit := range word {
			if bit {
				values[level] += coefficients[first+i]
			}
		}
	}
	return values
}

// slackWeights returns 1, 2, 4, … and a remainder, whose subsets add up to exactly 0 … width.
func slackWeights(width int) []float64 {
	var weights []float64
	for weight := 1; width > 0; weight *= 2 {
		weights = append(weights, float64(min(weight, width)))
		width -= weight
	}
	return weights
}

// slackBits picks weights that add up to the value as nearly as they can.
func slackBits(weights []float64, value float64) []bool {
	bits := make([]bool, len(weights))
	for i, weight := range slices.Backward(weights) {
		if bits[i] = value > weight-0.5; bits[i] {
			value -= weight
		}
	}
	return bits
}

// square squares a linear polynomial whose entries are in order.
func square(linear *qubo.QUBO) *qubo.QUBO {
	squared := &qubo.QUBO{Constant: linear.Constant * linear.Constant}
	for n, a := range linear.Entries {
		squared.Entries = append(squared.Entries, qubo.Entry{I: a.I, J: a.I, Weight: a.Weight * (a.Weight + 2*linear.Constant)})
		for _, b := range linear.Entries[n+1:] {
			squared.Entries = append(squared.Entries, qubo.Entry{I: a.I, J: b.I, Weight: 2 * a.Weight * b.Weight})
		}
	}
	return squared
}
