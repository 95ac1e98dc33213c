package qubo

import (
	"cmp"
	"slices"
)

// expansion is a QUBO in the making.
type expansion struct {
	*Encoding
	qubo *QUBO
	// unary collects what depends on one variable alone, by level.
	unary [][]float64
	// sparse collects entries in any order. Only addSquares writes to the QUBO's own.
	sparse []Entry
}

func (x *expansion) add(i, j int, weight float64) {
	if weight != 0 {
		x.sparse = append(x.sparse, Entry{int32(i), int32(j), weight})
	}
}

// addPolynomial adds a function of one variable, and reports whether it is quadratic in the bits.
func (x *expansion) addPolynomial(variable int, values []float64) bool {
	v := &x.variables[variable]
	coefficients, exact := v.quadratic.fit(values)
	for m, monomial := range v.quadratic.monomials {
		if monomial.i < 0 {
			x.qubo.Constant += coefficients[m]
		} else {
			x.add(v.first+monomial.i, v.first+monomial.j, coefficients[m])
		}
	}
	return exact
}

func (x *expansion) addUnary(*Model) error {
	for j, values := range x.unary {
		if !x.addPolynomial(j, values) {
			return &NotQuadraticError{j}
		}
	}
	return nil
}

func (x *expansion) addCouplings(model *Model) error {
	couplings := slices.Clone(model.Couplings)
	for n, c := range couplings {
		if c.I > c.J {
			couplings[n] = Coupling{c.J, c.LevelJ, c.I, c.LevelI, c.Weight}
		}
	}
	slices.SortStableFunc(couplings, func(a, b Coupling) int { return cmp.Or(cmp.Compare(a.I, b.I), cmp.Compare(a.J, b.J)) })
	for len(couplings) > 0 {
		i, j := couplings[0].I, couplings[0].J
		pair := Table{Levels: len(x.unary[j]), Values: make([]float64, len(x.unary[i])*len(x.unary[j]))}
		for ; len(couplings) > 0 && couplings[0].I == i && couplings[0].J == j; couplings = couplings[1:] {
			pair.Row(int(couplings[0].LevelI))[couplings[0].LevelJ] += couplings[0].Weight
		}
		if err := x.addPair(int(i), int(j), &pair); err != nil {
			return err
		}
	}
	return nil
}

// addPair adds a function of the levels of variables i < j: it fits each row in j's bits, then each column in i's.
func (x *expansion) addPair(i, j int, pair *Table) error {
	left, right := &x.variables[i], &x.variables[j]
	levels := len(x.unary[i])
	byBit := Table{Levels: levels, Values: make([]float64, right.linear.bits*levels)}
	for level := range levels {
		coefficients, exact := right.linear.fit(pair.Row(level))
		if !exact {
			return &NotQuadraticError{j}
		}
		x.unary[i][level] += coefficients[right.linear.bits]
		for q := range right.linear.bits {
			byBit.Row(q)[level] = coefficients[q]
		}
	}
	for q := range right.linear.bits {
		coefficients, exact := left.linear.fit(byBit.Row(q))
		if !exact {
			return &NotQuadraticError{i}
		}
		x.add(right.first+q, right.first+q, coefficients[left.linear.bits])
		for p := range left.linear.bits {
			x.add(left.first+p, right.first+q, coefficients[p])
		}
	}
	return nil
}
