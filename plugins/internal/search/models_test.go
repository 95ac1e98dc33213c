package search_test

import (
	"math"
	"math/rand/v2"

	"github.com/kernel-qa/kqa/framework/qubo"
)

func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func randomLevels(rng *rand.Rand, model *qubo.Model) []int {
	levels := make([]int, len(model.Linear))
	for j, linear := range model.Linear {
		levels[j] = rng.IntN(len(linear))
	}
	return levels
}

func linearModel(rng *rand.Rand, shape []int) *qubo.Model {
	model := &qubo.Model{Constant: rng.NormFloat64()}
	for _, levels := range shape {
		model.Linear = append(model.Linear, normals(rng, levels))
	}
	return model
}

// addSquares gives each variable a table of its own, with so many rows, or with one for each term if that is 0.
func addSquares(rng *rand.Rand, model *qubo.Model, terms int, rowCount func() int) {
	squares := qubo.Squares{Weights: normals(rng, terms), Offsets: normals(rng, terms)}
	for _, linear := range model.Linear {
		var rows []uint16
		count := rowCount()
		if count == 0 {
			count = terms
		} else {
			rows = make([]uint16, terms)
			for t := range rows {
				rows[t] = uint16(rng.IntN(count))
			}
		}
		squares.Rows = append(squares.Rows, rows)
		squares.Tables = append(squares.Tables, &qubo.Table{Levels: len(linear), Values: normals(rng, count*len(linear))})
	}
	model.Squares = append(model.Squares, squares)
}

func addBlock(rng *rand.Rand, model *qubo.Model, i, j int) {
	for a := range model.Linear[i] {
		for b := range model.Linear[j] {
			model.Couplings = append(model.Couplings, qubo.Coupling{I: int32(i), LevelI: int32(a), J: int32(j), LevelJ: int32(b), Weight: 2 * rng.NormFloat64()})
		}
	}
}

// smallModel has up to about 4,000 points, and any mix of the forms that a model can hold.
func smallModel(rng *rand.Rand) *qubo.Model {
	var shape []int
	levelsOf := []func() int{func() int { return 2 }, func() int { return 1 + rng.IntN(6) }}[rng.IntN(2)]
	for points, most := 1, 1<<rng.IntN(12); points <= most; points *= shape[len(shape)-1] {
		shape = append(shape, levelsOf())
	}
	model := linearModel(rng, shape)
	for range rng.IntN(3) {
		addSquares(rng, model, rng.IntN(20), func() int { return rng.IntN(6) })
	}
	density := float64(rng.IntN(3)) / 2
	for i := range shape {
		for j := range shape {
			if i != j && rng.Float64() < density*density {
				addBlock(rng, model, i, j)
			}
		}
	}
	return model
}

// sumOfLevels constrains Σ_j x_j.
func sumOfLevels(model *qubo.Model, lower, upper float64) qubo.Constraint {
	constraint := qubo.Constraint{Lower: lower, Upper: upper}
	for j, linear := range model.Linear {
		values := make([]float64, len(linear))
		for level := range values {
			values[level] = float64(level)
		}
		constraint.Products = append(constraint.Products, qubo.Product{{Variable: j, Values: values}})
	}
	return constraint
}

// randomConstraints are met by at least one point: a fixed sum, a quadratic inequality, or both.
func randomConstraints(rng *rand.Rand, model *qubo.Model) []qubo.Constraint {
	witness := randomLevels(rng, model)
	equality, inequality := sumOfLevels(model, 0, 0), qubo.Constraint{Lower: math.Inf(-1)}
	for range 4 {
		var product qubo.Product
		for _, j := range rng.Perm(len(witness))[:min(len(witness), 1+rng.IntN(2))] {
			product = append(product, qubo.Factor{Variable: j, Values: normals(rng, len(model.Linear[j]))})
		}
		inequality.Products = append(inequality.Products, product)
	}
	equality.Lower, equality.Upper = equality.Sum(witness), equality.Sum(witness)
	inequality.Upper = inequality.Sum(witness) + 1e-9
	return [][]qubo.Constraint{{equality}, {inequality}, {equality, inequality}}[rng.IntN(3)]
}

func spinGlass(rng *rand.Rand, bits int) *qubo.Model {
	q := &qubo.QUBO{Bits: bits}
	for j := range int32(bits) {
		for i := range j + 1 {
			q.Entries = append(q.Entries, qubo.Entry{I: i, J: j, Weight: rng.NormFloat64()})
		}
	}
	return q.Model()
}
