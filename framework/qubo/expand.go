package qubo

import (
	"fmt"
	"slices"
)

// Encoding lays the codewords of a model's variables end to end, and so turns the model into a polynomial of bits.
type Encoding struct {
	variables []encodedVariable
	bits      int
}

type encodedVariable struct {
	codebook          *Codebook
	first, end        int
	linear, quadratic *basis
}

// NotQuadraticError means that a model has terms of higher degree than 2 in the bits of a variable's codebook.
type NotQuadraticError struct{ Variable int }

func (e *NotQuadraticError) Error() string {
	return "the model is not quadratic in the bits of a variable's encoder, so it has no QUBO: " +
		`set encoder = "domain_wall" or "one_hot", which work with every model`
}

// NewEncoding takes one codebook per variable. Variables may share one.
func NewEncoding(codebooks []*Codebook) (*Encoding, error) {
	encoding := &Encoding{}
	known := map[*Codebook]encodedVariable{}
	for _, codebook := range codebooks {
		variable, found := known[codebook]
		if !found {
			if err := checkCodebook(codebook); err != nil {
				return nil, err
			}
			linear := newBasis(codebook, false)
			variable = encodedVariable{codebook: codebook, linear: linear, quadratic: linear}
			if len(linear.checks) > 0 {
				variable.quadratic = newBasis(codebook, true)
			}
			known[codebook] = variable
		}
		variable.first, variable.end = encoding.bits, encoding.bits+codebook.Penalty.Bits
		encoding.bits = variable.end
		encoding.variables = append(encoding.variables, variable)
	}
	return encoding, nil
}

func checkCodebook(codebook *Codebook) error {
	bits := codebook.Penalty.Bits
	for _, word := range codebook.Words {
		if len(word) != bits {
			return fmt.Errorf("a codebook of %d bits has a codeword of %d bits", bits, len(word))
		}
	}
	for _, entry := range codebook.Penalty.Entries {
		if entry.I < 0 || entry.I > entry.J || int(entry.J) >= bits {
			return fmt.Errorf("a codebook of %d bits has a penalty on bits %d and %d", bits, entry.I, entry.J)
		}
	}
	return nil
}

// Bits is the length of all codewords together.
func (e *Encoding) Bits() int { return e.bits }

// Span gives the bits of a variable: first ≤ bit < end.
func (e *Encoding) Span(variable int) (first, end int) {
	return e.variables[variable].first, e.variables[variable].end
}

// Encode returns the bits of one level per variable.
func (e *Encoding) Encode(levels []int) []bool {
	bits := make([]bool, 0, e.bits)
	for j, level := range levels {
		bits = append(bits, e.variables[j].codebook.Words[level]...)
	}
	return bits
}

// Penalty returns a variable's penalty for bits that are no codeword, at that variable's place among all bits.
func (e *Encoding) Penalty(variable int) *QUBO {
	v := &e.variables[variable]
	penalty := &QUBO{Bits: e.bits, Constant: v.codebook.Penalty.Constant, Entries: slices.Clone(v.codebook.Penalty.Entries)}
	for i := range penalty.Entries {
		penalty.Entries[i].I += int32(v.first)
		penalty.Entries[i].J += int32(v.first)
	}
	return penalty
}

// Expand returns the QUBO that equals the model on all codewords. It has no penalties.
// Its entries are in order, one per pair, and none is 0. The error is a [*NotQuadraticError].
func (e *Encoding) Expand(model *Model) (*QUBO, error) {
	x := &expansion{Encoding: e, qubo: &QUBO{Bits: e.bits, Constant: model.Constant}}
	for _, linear := range model.Linear {
		x.unary = append(x.unary, slices.Clone(linear))
	}
	for _, step := range []func(*Model) error{x.addCouplings, x.addUnary, x.addSquares} {
		if err := step(model); err != nil {
			return nil, err
		}
	}
	return x.qubo, nil
}

// ExpandConstraint returns the QUBO that equals the constraint's sum on all codewords, as [Encoding.Expand] does.
func (e *Encoding) ExpandConstraint(constraint *Constraint) (*QUBO, error) {
	model := &Model{}
	for _, variable := range e.variables {
		model.Linear = append(model.Linear, make([]float64, len(variable.codebook.Words)))
	}
	for _, product := range constraint.Products {
		switch len(product) {
		case 0:
			model.Constant++
		case 1:
			for level, value := range product[0].Values {
				model.Linear[product[0].Variable][level] += value
			}
		default:
			model.Couplings = append(model.Couplings, outerProduct(product[0], product[1])...)
		}
	}
	return e.Expand(model)
}

func outerProduct(f, g Factor) []Coupling {
	var couplings []Coupling
	for a, left := range f.Values {
		for b, right := range g.Values {
			if weight := left * right; weight != 0 {
				couplings = append(couplings, Coupling{int32(f.Variable), int32(a), int32(g.Variable), int32(b), weight})
			}
		}
	}
	return couplings
}
