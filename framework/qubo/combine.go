package qubo

import "slices"

// Restrict returns the model over the free variables, in the order given, with the others fixed at their levels.
func (m *Model) Restrict(free, levels []int) *Model {
	position := slices.Repeat([]int32{-1}, len(m.Linear))
	restricted := &Model{Constant: m.Constant}
	for i, j := range free {
		position[j] = int32(i)
		restricted.Linear = append(restricted.Linear, slices.Clone(m.Linear[j]))
	}
	for _, squares := range m.Squares {
		part := Squares{Series: squares.Series, Weights: squares.Weights, Offsets: slices.Clone(squares.Offsets)}
		for _, j := range free {
			part.Tables = append(part.Tables, squares.Tables[j])
			part.Rows = append(part.Rows, squares.Rows[j])
		}
		restricted.Squares = append(restricted.Squares, part)
	}
	for j, level := range levels {
		if position[j] >= 0 {
			continue
		}
		restricted.Constant += m.Linear[j][level]
		for i := range m.Squares {
			m.Squares[i].Accumulate(restricted.Squares[i].Offsets, j, level, 1)
		}
	}
	for _, c := range m.Couplings {
		i, j := position[c.I], position[c.J]
		onI, onJ := levels[c.I] == int(c.LevelI), levels[c.J] == int(c.LevelJ)
		switch {
		case i >= 0 && j >= 0:
			restricted.Couplings = append(restricted.Couplings, Coupling{i, c.LevelI, j, c.LevelJ, c.Weight})
		case i >= 0 && onJ:
			restricted.Linear[i][c.LevelI] += c.Weight
		case j >= 0 && onI:
			restricted.Linear[j][c.LevelJ] += c.Weight
		case i < 0 && j < 0 && onI && onJ:
			restricted.Constant += c.Weight
		}
	}
	return restricted
}

// Blend returns Σ weights[i] · models[i]. The models must have one shape.
func Blend(models []*Model, weights []float64) *Model {
	blend := &Model{}
	for _, linear := range models[0].Linear {
		blend.Linear = append(blend.Linear, make([]float64, len(linear)))
	}
	for i, model := range models {
		weight := weights[i]
		blend.Constant += weight * model.Constant
		for j, linear := range model.Linear {
			for level, value := range linear {
				blend.Linear[j][level] += weight * value
			}
		}
		for _, squares := range model.Squares {
			squares.Weights = slices.Clone(squares.Weights)
			for t := range squares.Weights {
				squares.Weights[t] *= weight
			}
			blend.Squares = append(blend.Squares, squares)
		}
		for _, coupling := range model.Couplings {
			coupling.Weight *= weight
			blend.Couplings = append(blend.Couplings, coupling)
		}
	}
	return blend
}
