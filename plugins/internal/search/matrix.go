package search

import (
	"math"

	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/vec"
)

const (
	// costBits bounds the cost of any flip to ±2^costBits, which leaves room in an int32 to bar a bit.
	costBits = 29
	// A coefficient below coarseUnits is rounded by up to 1%.
	coarseUnits = 50
)

// matrix is a model of two-level variables as Σ linear[i]·x_i + Σ_{i<j} pairs[i][j]·x_i·x_j, scaled by a power of two
// and rounded. Whole numbers do not drift however long a search runs, and give one result on every processor.
type matrix struct {
	linear []int32
	// pairs is symmetric. Its rows are padded to width elements, and begin stride apart.
	pairs         []int32
	width, stride int
}

func (m *matrix) row(bit int) []int32 { return m.pairs[bit*m.stride:][:m.width] }

// newMatrix returns nil if rounding would blur more than 1% of the linear or of the pair coefficients.
func newMatrix(model *qubo.Model) *matrix {
	linear, couplings := polynomial(model)
	reach := make([]float64, len(linear))
	for i := range couplings {
		c := &couplings[i]
		reach[c.I] += math.Abs(c.Weight)
		reach[c.J] += math.Abs(c.Weight)
		// [x = 0] is 1 − x, which leaves a linear term on the other bit.
		if c.LevelJ == 0 {
			linear[c.I] += float64(2*c.LevelI-1) * c.Weight
		}
		if c.LevelI == 0 {
			linear[c.J] += float64(2*c.LevelJ-1) * c.Weight
		}
	}
	var largest float64
	for i, value := range linear {
		largest = max(largest, reach[i]+math.Abs(value))
	}
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(1, costBits-exponent)
	if math.IsNaN(largest*scale) || math.IsInf(largest*scale, 0) {
		return nil
	}

	bits := len(linear)
	width := (bits + vec.IntLanes - 1) / vec.IntLanes * vec.IntLanes
	stride := width | vec.IntLanes // An odd number of cache lines, so that a column spreads over the whole cache.
	m := &matrix{linear: make([]int32, bits), pairs: make([]int32, bits*stride), width: width, stride: stride}
	blurredLinear, blurredPairs := 0, 0
	for i, value := range linear {
		m.linear[i] = quantize(value*scale, &blurredLinear)
	}
	for i := range couplings {
		c := &couplings[i]
		units := quantize(c.Weight*scale, &blurredPairs) * (1 - 2*(c.LevelI^c.LevelJ))
		m.pairs[int(c.I)*stride+int(c.J)] += units
		m.pairs[int(c.J)*stride+int(c.I)] += units
	}
	if 100*blurredLinear > bits || 100*blurredPairs > len(couplings) {
		return nil
	}
	return m
}

// quantize rounds toward zero, so that no sum of coefficients outgrows its bound.
func quantize(value float64, blurred *int) int32 {
	units := int32(value)
	if uint32(units+coarseUnits) < 2*coarseUnits && float64(units) != value { // One test for both signs.
		*blurred++
	}
	return units
}

// polynomial multiplies the squares out, up to a constant. With bit j adding d_j to a term whose sum is s at all zeros,
//
//	w·(s + Σ d_j·x_j)² = w·s² + Σ w·d_j·(2s + d_j)·x_j + Σ_{i<j} 2w·d_i·d_j·x_i·x_j
func polynomial(model *qubo.Model) (linear []float64, couplings []qubo.Coupling) {
	bits := len(model.Linear)
	linear = make([]float64, bits)
	for j, levels := range model.Linear {
		linear[j] = levels[1] - levels[0]
	}
	if len(model.Squares) == 0 {
		return linear, model.Couplings
	}
	couplings = make([]qubo.Coupling, 0, bits*(bits-1)/2+len(model.Couplings))
	for j := range int32(bits) {
		for i := range j {
			couplings = append(couplings, qubo.Coupling{I: i, LevelI: 1, J: j, LevelJ: 1})
		}
	}
	for k := range model.Squares {
		s := &model.Squares[k]
		terms, sums := len(s.Weights), s.Sums(make([]int, bits))
		steps, weighted := make([]float64, bits*terms), make([]float64, terms)
		for j := range bits {
			for t, weight := range s.Weights {
				row := s.Row(j, t)
				step := row[1] - row[0]
				steps[j*terms+t], weighted[t] = step, weight*step
			}
			linear[j] += 2*vec.Dot(weighted, sums) + vec.Dot(weighted, steps[j*terms:])
			for i := range j {
				couplings[j*(j-1)/2+i].Weight += 2 * vec.Dot(weighted, steps[i*terms:])
			}
		}
	}
	return linear, append(couplings, model.Couplings...)
}
