package cholesky

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomVector(size int, rng *rand.Rand) []float64 {
	vector := make([]float64, size)
	for i := range vector {
		vector[i] = rng.NormFloat64()
	}
	return vector
}

func TestFactorEqualsGonums(t *testing.T) {
	const size = 37
	rng := rand.New(rand.NewPCG(1, 1))
	var matrix mat.SymDense
	matrix.SymOuterK(1, mat.NewDense(size, 2*size, randomVector(2*size*size, rng)))
	var oracle mat.Cholesky
	if !oracle.Factorize(&matrix) {
		t.Fatal("the test matrix is not positive definite")
	}
	var lower mat.TriDense
	oracle.LTo(&lower)

	for _, batch := range []int{1, 3, 4, 9, size} {
		var rows [][]float64
		for i := range size {
			rows = append(rows, mat.Row(nil, i, &matrix)[:i+1])
		}
		var factor Factor
		for chunk := range slices.Chunk(rows, batch) {
			factor.Append(0, chunk...)
		}
		for i, row := range factor.rows {
			if !floats.EqualApprox(row, mat.Row(nil, i, &lower)[:i+1], 1e-12) {
				t.Fatalf("batches of %d: row %d differs", batch, i)
			}
		}

		var vectors [][]float64
		wanted := make([]mat.VecDense, 6)
		for i := range wanted {
			vectors = append(vectors, randomVector(size, rng))
			if err := oracle.SolveVecTo(&wanted[i], mat.NewVecDense(size, vectors[i])); err != nil {
				t.Fatal(err)
			}
		}
		factor.Solve(vectors...)
		for i, vector := range vectors {
			if !floats.EqualApprox(vector, wanted[i].RawVector().Data, 1e-10) {
				t.Fatalf("batches of %d: solution %d differs", batch, i)
			}
		}
	}
}

func TestSingularRowKeepsTheFloor(t *testing.T) {
	var factor Factor
	factor.Append(0.25, []float64{4}, []float64{4, 4})
	if got := factor.rows[1]; !slices.Equal(got, []float64{2, 0.5}) {
		t.Errorf("second row = %v", got)
	}
}
