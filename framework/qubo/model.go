package qubo

import "slices"

// Model is an energy over variables that each take one of a few levels:
//
//	E(x) = Constant + Σ_j Linear[j][x_j] + Σ Squares + Σ Couplings
//
// Whoever receives a model must not change it, since models share their tables and rows.
type Model struct {
	Constant float64
	// Linear has one entry per variable and level, and so gives the model's shape.
	Linear    [][]float64
	Squares   []Squares
	Couplings []Coupling
}

// Squares is a sum of squared terms that share their tables:
//
//	Σ_t Weights[t] · (Offsets[t] + Σ_j Tables[j].Row(Rows[j][t])[x_j])²
type Squares struct {
	// Series, unless it is 0, promises that Tables and Rows are those of the previous Squares with this number,
	// with only table rows and terms appended. Then only the new part crosses a connection.
	Series  uint64
	Weights []float64
	Offsets []float64
	// Tables has one entry per variable. Variables may share a table.
	Tables []*Table
	// Rows has one entry per variable and term. Where Rows[j] is nil, term t uses row t.
	Rows [][]uint16
}

// Table is a row-major matrix with one column per level.
type Table struct {
	Levels int
	Values []float64
}

// Coupling adds Weight when variable I is at LevelI and a different variable J is at LevelJ.
type Coupling struct {
	I, LevelI int32
	J, LevelJ int32
	Weight    float64
}

// Row returns one row of the table.
func (t *Table) Row(row int) []float64 { return t.Values[row*t.Levels : (row+1)*t.Levels] }

// Row is what a variable adds, at each of its levels, to the inner sum of a term.
func (s *Squares) Row(variable, term int) []float64 {
	return s.Tables[variable].Row(s.rowNumber(variable, term))
}

// Accumulate adds scale times what a variable at a level contributes to each term's inner sum.
func (s *Squares) Accumulate(sums []float64, variable, level int, scale float64) {
	table, rows := s.Tables[variable], s.Rows[variable]
	column, stride := table.Values[min(level, len(table.Values)):], table.Levels
	if rows == nil {
		for t := range sums {
			sums[t] += scale * column[t*stride]
		}
		return
	}
	for t, row := range rows[:len(sums)] {
		sums[t] += scale * column[int(row)*stride]
	}
}

// Sums returns each term's inner sum at the given levels.
func (s *Squares) Sums(levels []int) []float64 {
	sums := slices.Clone(s.Offsets)
	for j, level := range levels {
		s.Accumulate(sums, j, level, 1)
	}
	return sums
}

// Energy evaluates the model at one level per variable.
func (m *Model) Energy(levels []int) float64 {
	energy := m.Constant
	for j, level := range levels {
		energy += m.Linear[j][level]
	}
	for i := range m.Squares {
		squares := &m.Squares[i]
		for t, sum := range squares.Sums(levels) {
			energy += squares.Weights[t] * sum * sum
		}
	}
	for _, c := range m.Couplings {
		if levels[c.I] == int(c.LevelI) && levels[c.J] == int(c.LevelJ) {
			energy += c.Weight
		}
	}
	return energy
}

func (s *Squares) rowNumber(variable, term int) int {
	if rows := s.Rows[variable]; rows != nil {
		return int(rows[term])
	}
	return term
}
