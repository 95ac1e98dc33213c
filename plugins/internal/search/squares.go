package search

import (
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/vec"
)

// squares is a qubo.Squares prepared for moves.
//
// A walker keeps the pull w_t·s_t of each term, where s_t is its inner sum. Terms that use row r of variable j's
// table T act as one, with the sum P_r of their pulls and W_r of their weights. With j now at level a,
// the energy of level l is, up to a constant,
//
//	Σ_r 2·(P_r − W_r·T[r][a])·T[r][l] + Σ_r W_r·T[r][l]²
//
// The second sum never changes, so it is added to the linear part once.
type squares struct {
	*qubo.Squares
	// rowWeights holds W for each variable.
	rowWeights [][]float64
	// maxRows is the length of the longest of them.
	maxRows int
}

// lanes is the number of partial sums kept for each row. Neighbouring terms mostly use the same row,
// and with a single sum each addition would wait for the one before.
const lanes = 4

func rowCount(source *qubo.Squares, variable int) int {
	if source.Rows[variable] == nil {
		return len(source.Weights)
	}
	return len(source.Tables[variable].Values) / source.Tables[variable].Levels
}

func newSquares(source *qubo.Squares) squares {
	s := squares{Squares: source, rowWeights: make([][]float64, len(source.Tables))}
	allRows := 0
	for j, rows := range source.Rows {
		s.maxRows = max(s.maxRows, rowCount(source, j))
		if rows != nil {
			allRows += rowCount(source, j)
		}
	}
	store, scratch := make([]float64, allRows), make([][lanes]float64, s.maxRows)
	total := sum(source.Weights)
	for j, rows := range source.Rows {
		if rows == nil {
			s.rowWeights[j] = source.Weights
			continue
		}
		count := rowCount(source, j)
		s.rowWeights[j], store = store[:count], store[count:]
		sumByRow(s.rowWeights[j], source.Weights, total, rows, scratch)
	}
	return s
}

// sumByRow sets sums[r] to the sum of the values of the terms that use row r. The values add up to total.
func sumByRow(sums, values []float64, total float64, rows []uint16, scratch [][lanes]float64) {
	switch {
	case rows == nil:
		copy(sums, values)
	case len(sums) == 1:
		sums[0] = total
	case len(sums) == 2:
		sums[1] = vec.DotCounts(values, rows)
		sums[0] = total - sums[1]
	default:
		partial := scratch[:len(sums)]
		clear(partial)
		for ; len(values) >= lanes && len(rows) >= lanes; values, rows = values[lanes:], rows[lanes:] {
			partial[rows[0]][0] += values[0]
			partial[rows[1]][1] += values[1]
			partial[rows[2]][2] += values[2]
			partial[rows[3]][3] += values[3]
		}
		for t, value := range values {
			partial[rows[t]][0] += value
		}
		for r := range partial {
			p := &partial[r]
			sums[r] = p[0] + p[1] + p[2] + p[3]
		}
	}
}

// addByRow adds weights[t] · byRow[the row of term t] to each pull.
func addByRow(pulls, weights, byRow []float64, rows []uint16) {
	weights = weights[:len(pulls)]
	switch {
	case rows == nil:
		for t, value := range byRow[:len(pulls)] {
			pulls[t] += weights[t] * value
		}
	case len(byRow) <= 2:
		vec.AddLine(pulls, weights, rows, byRow[0], byRow[len(byRow)-1]-byRow[0])
	default:
		for t, row := range rows[:len(pulls)] {
			pulls[t] += weights[t] * byRow[row]
		}
	}
}

func sum(values []float64) float64 {
	var total float64
	for _, value := range values {
		total += value
	}
	return total
}

// pulls is one walker's side of a squares.
type pulls struct {
	*squares
	values []float64
	total  float64

	byRow   []float64
	partial [][lanes]float64
}

func (s *squares) newPulls() pulls {
	return pulls{
		squares: s,
		values:  make([]float64, len(s.Weights)),
		byRow:   make([]float64, s.maxRows),
		partial: make([][lanes]float64, s.maxRows),
	}
}

func (p *pulls) place(levels []int) {
	for t, weight := range p.Weights {
		p.values[t] = weight * p.Offsets[t]
	}
	for j, level := range levels {
		table, byRow := p.Tables[j], p.byRow[:len(p.rowWeights[j])]
		for r := range byRow {
			byRow[r] = table.Values[r*table.Levels+level]
		}
		addByRow(p.values, p.Weights, byRow, p.Rows[j])
	}
	p.total = sum(p.values)
}

// addEnergies adds the part of each level's energy that depends on the other variables.
func (p *pulls) addEnergies(energies []float64, variable, level int) {
	values, weights := p.Tables[variable].Values, p.rowWeights[variable]
	byRow := p.byRow[:len(weights)]
	sumByRow(byRow, p.values, p.total, p.Rows[variable], p.partial)
	if len(energies) == 2 {
		var difference float64
		for r, weight := range weights {
			row := values[2*r : 2*r+2]
			difference += (byRow[r] - weight*row[level]) * (row[1] - row[0])
		}
		energies[1] += 2 * difference
		return
	}
	for r, weight := range weights {
		byRow[r] = 2 * (byRow[r] - weight*values[r*len(energies)+level])
	}
	vec.AddRows(energies, byRow, values)
}

func (p *pulls) move(variable, from, to int) {
	table, weights := p.Tables[variable], p.rowWeights[variable]
	byRow, total := p.byRow[:len(weights)], p.total
	for r, weight := range weights {
		byRow[r] = table.Values[r*table.Levels+to] - table.Values[r*table.Levels+from]
		total += weight * byRow[r]
	}
	p.total = total
	addByRow(p.values, p.Weights, byRow, p.Rows[variable])
}
