package qubo

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// linearSquares is a Squares in bits: Σ_t weights[t] · (offsets[t] + terms.Row(t) · bits)².
type linearSquares struct {
	*Squares
	offsets []float64
	terms   Table
	// fits holds, for each variable and table row in use, the coefficients of its bits and then the constant.
	fits []map[int][]float64
}

func (x *expansion) linearize(squares *Squares) (*linearSquares, error) {
	s := &linearSquares{Squares: squares, offsets: slices.Clone(squares.Offsets)}
	s.terms = Table{Levels: x.bits, Values: make([]float64, len(squares.Weights)*x.bits)}
	for j := range x.variables {
		v, fits := &x.variables[j], map[int][]float64{}
		for t, weight := range squares.Weights {
			row := squares.rowNumber(j, t)
			if fits[row] == nil {
				coefficients, exact := v.linear.fit(squares.Tables[j].Row(row))
				if !exact && weight == 0 {
					continue
				}
				if !exact && len(x.variables) > 1 {
					return nil, &NotQuadraticError{j}
				}
				fits[row] = coefficients
			}
			copy(s.terms.Row(t)[v.first:v.end], fits[row])
			s.offsets[t] += fits[row][v.linear.bits]
		}
		s.fits = append(s.fits, fits)
	}
	return s, nil
}

// addSquares uses (o + Σ_j u_j)² = o² + Σ_j u_j·(2o + u_j) + 2·Σ_{j<k} u_j·u_k, where u_j is linear in j's bits.
func (x *expansion) addSquares(model *Model) error {
	var all []*linearSquares
	for i := range model.Squares {
		s, err := x.linearize(&model.Squares[i])
		if err != nil {
			return err
		}
		all = append(all, s)
		for t, weight := range s.Weights {
			x.qubo.Constant += weight * s.offsets[t] * s.offsets[t]
		}
		for j := range x.variables {
			// The square of a linear function is quadratic, and linearize has checked all but a lone variable.
			if !x.addPolynomial(j, s.ownPart(j)) && len(x.variables) == 1 {
				return &NotQuadraticError{j}
			}
		}
	}
	x.writeEntries(all)
	return nil
}

// ownPart returns Σ_t w_t · u_j·(2·o_t + u_j) at each level of variable j.
func (s *linearSquares) ownPart(j int) []float64 {
	values := make([]float64, s.Tables[j].Levels)
	for t, weight := range s.Weights {
		if weight == 0 {
			continue
		}
		fit := s.fits[j][s.rowNumber(j, t)]
		constant := fit[len(fit)-1]
		for level, value := range s.Row(j, t) {
			u := value - constant
			values[level] += weight * u * (2*s.offsets[t] + u)
		}
	}
	return values
}

// addCross adds 2·Σ_t w_t·u_j·u_k for all k > j to the rows of j's bits. Terms that share a table row are summed first,
// which takes the cost from terms·bits down to terms + rows·bits for each later bit.
func (s *linearSquares) addCross(block *Table, j, later int) {
	byRow := map[int][]int{}
	var rows []int
	for t, weight := range s.Weights {
		if row := s.rowNumber(j, t); weight != 0 {
			if byRow[row] == nil {
				rows = append(rows, row)
			}
			byRow[row] = append(byRow[row], t)
		}
	}
	sum := make([]float64, block.Levels-later)
	for _, row := range rows {
		clear(sum)
		for _, t := range byRow[row] {
			floats.AddScaled(sum, 2*s.Weights[t], s.terms.Row(t)[later:])
		}
		fit := s.fits[j][row]
		for p, coefficient := range fit[:len(fit)-1] {
			if coefficient != 0 {
				floats.AddScaled(block.Row(p)[later:], coefficient, sum)
			}
		}
	}
}

// writeEntries merges the cross terms of the squares with the sparse entries, one variable's rows at a time.
func (x *expansion) writeEntries(all []*linearSquares) {
	sparse := mergeEntries(x.sparse)
	if len(all) == 0 {
		x.qubo.Entries = sparse
		return
	}
	x.qubo.Entries = make([]Entry, 0, x.bits*(x.bits+1)/2)
	block := &Table{Levels: x.bits}
	for j, v := range x.variables {
		size := (v.end - v.first) * x.bits
		block.Values = slices.Grow(block.Values[:0], size)[:size]
		clear(block.Values)
		for _, s := range all {
			s.addCross(block, j, v.end)
		}
		for ; len(sparse) > 0 && int(sparse[0].I) < v.end; sparse = sparse[1:] {
			block.Row(int(sparse[0].I) - v.first)[sparse[0].J] += sparse[0].Weight
		}
		for i := v.first; i < v.end; i++ {
			for k, weight := range block.Row(i - v.first)[i:] {
				if weight != 0 {
					x.qubo.Entries = append(x.qubo.Entries, Entry{int32(i), int32(i + k), weight})
				}
			}
		}
	}
}
