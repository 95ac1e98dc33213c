package kernel

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/cholesky"
	"github.com/kernel-qa/kqa/plugins/internal/vec"
)

// variance writes kᵀ (K' + λI)⁻¹ k as Σ_t u_t(x)², where u = L⁻¹k and K' + λI = L Lᵀ.
// Each u_t is a sum over the variables, and a new point only appends one.
type variance struct {
	factor  cholesky.Factor
	squares qubo.Squares
}

func newVariance(overlaps []*qubo.Table) *variance {
	v := &variance{squares: qubo.Squares{Series: lastSeries.Add(1), Rows: make([][]uint16, len(overlaps))}}
	for _, table := range overlaps {
		v.squares.Tables = append(v.squares.Tables, &qubo.Table{Levels: table.Levels})
	}
	return v
}

// add takes a point's row of K', and appends u_n = (k_n − Σ_{t<n} L_nt u_t) / L_nn.
func (v *variance) add(row []float64, overlaps []*qubo.Table, levels []int, settings surrogate) {
	n := len(row) - 1
	row[n] += settings.lambda
	v.factor.Append(settings.lambda, row)
	weights := floats.ScaleTo(make([]float64, n), -1/row[n], row[:n])
	for j, table := range v.squares.Tables {
		u := floats.ScaleTo(make([]float64, table.Levels), 1/row[n], overlaps[j].Row(levels[j]))
		vec.AddRows(u, weights, table.Values)
		table.Values = append(table.Values, u...)
	}
	v.squares.Offsets = append(v.squares.Offsets, settings.gamma/row[n]+floats.Dot(weights, v.squares.Offsets))
}

// subtractFrom adds −βσ(x) = −β (x·x + γ) + β Σ u_t² to a model.
func (v *variance) subtractFrom(model *qubo.Model, overlaps []*qubo.Table, settings surrogate) {
	model.Constant -= settings.beta * settings.gamma
	for j, table := range overlaps {
		for level := range table.Levels {
			model.Linear[j][level] -= settings.beta * table.Row(level)[level]
		}
	}
	squares := v.squares
	squares.Weights = slices.Repeat([]float64{settings.beta}, len(squares.Offsets))
	model.Squares = append(model.Squares, squares)
}
