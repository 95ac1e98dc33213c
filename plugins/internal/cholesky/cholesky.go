// Package cholesky keeps the factor L of a matrix A = L Lᵀ that grows by one row and column at a time.
//
// A new row costs O(n²), like a Woodbury update of the inverse, but is stable and copies nothing.
package cholesky

import (
	"math"

	"github.com/kernel-qa/kqa/plugins/internal/vec"
)

// Factor is lower triangular. The zero value is the factor of an empty matrix.
type Factor struct {
	rows [][]float64
}

// Size is the number of rows.
func (f *Factor) Size() int { return len(f.rows) }

// Append takes over the next rows of A, each up to and including its diagonal. A pivot never falls below floor:
// for A = K + λI that is λ, which only rounding can undercut.
func (f *Factor) Append(floor float64, rows ...[]float64) {
	for len(rows) > 0 {
		group, known := rows[:min(4, len(rows))], f.Size()
		f.Forward(group...)
		for _, row := range group {
			f.forward(row, known)
			n := f.Size()
			row[n] = math.Sqrt(max(row[n]-vec.Dot(row[:n], row), floor))
			f.rows = append(f.rows, row)
		}
		rows = rows[len(group):]
	}
}

// Forward replaces the first Size elements of each vector b with L⁻¹b.
func (f *Factor) Forward(vectors ...[]float64) {
	for ; len(vectors) >= 4; vectors = vectors[4:] {
		a, b, c, d := vectors[0], vectors[1], vectors[2], vectors[3]
		for i, row := range f.rows {
			da, db, dc, dd := vec.Dot4(row[:i], a, b, c, d)
			pivot := row[i]
			a[i], b[i], c[i], d[i] = (a[i]-da)/pivot, (b[i]-db)/pivot, (c[i]-dc)/pivot, (d[i]-dd)/pivot
		}
	}
	for i, row := range f.rows {
		for _, b := range vectors {
			b[i] = (b[i] - vec.Dot(row[:i], b)) / row[i]
		}
	}
}

func (f *Factor) forward(b []float64, from int) {
	for i := from; i < len(f.rows); i++ {
		b[i] = (b[i] - vec.Dot(f.rows[i][:i], b)) / f.rows[i][i]
	}
}

// Backward replaces each vector b with L⁻ᵀb.
func (f *Factor) Backward(vectors ...[]float64) {
	for i := len(f.rows) - 1; i >= 0; i-- {
		row := f.rows[i]
		for _, b := range vectors {
			b[i] /= row[i]
			vec.Axpy(-b[i], row[:i], b)
		}
	}
}

// Solve replaces each vector b with A⁻¹b.
func (f *Factor) Solve(vectors ...[]float64) {
	f.Forward(vectors...)
	f.Backward(vectors...)
}
