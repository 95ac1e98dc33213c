package fm

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// machine evaluates a factorization machine by level instead of by bit. Since b² = b,
//
//	y = w_0 + Σ_i (w_i − ½ |v_i|²) b_i + ½ |Σ_i v_i b_i|²
//
// and each level of each dimension adds a fixed amount to both sums. Neighbouring levels differ in few bits, in one
// under domain-wall encoding, so those amounts are prefix sums, and a point costs its dimensions and not its bits.
type machine struct {
	// width is 1 + the rank: the length of every row below.
	width int
	// weights has the row (w_i, v_i) for each bit, and ends with w_0.
	weights []float64
	// amounts has, for each level, what it adds to the first sum and to the second.
	amounts []float64
	// firstLevels gives each dimension's first row of amounts, and ends with the number of rows.
	firstLevels []int32
	// switches lists, for each row of amounts, the bits in which its codeword differs from that of the level before.
	switches [][]bitSwitch
	// slopes is scratch space for the derivatives by amounts.
	slopes []float64
}

// bitSwitch turns a bit on, with the sign 1, or off, with −1.
type bitSwitch struct {
	bit  int
	sign float64
}

// sample is a point as its row of amounts in each dimension.
type sample []int32

func newMachine(dimensions []plugin.Dimension, rank int) *machine {
	m := &machine{width: 1 + rank, firstLevels: []int32{0}}
	bits := 0
	for _, dimension := range dimensions {
		m.addDimension(dimension.Codebook, bits)
		bits += len(dimension.Codebook.Words[0])
	}
	m.weights = make([]float64, bits*m.width+1)
	m.amounts = make([]float64, len(m.switches)*m.width)
	m.slopes = make([]float64, len(m.amounts))
	return m
}

func (m *machine) addDimension(codebook *qubo.Codebook, firstBit int) {
	previous := make([]bool, len(codebook.Words[0]))
	for _, word := range codebook.Words {
		var switches []bitSwitch
		for i, on := range word {
			switch {
			case on && !previous[i]:
				switches = append(switches, bitSwitch{firstBit + i, 1})
			case previous[i] && !on:
				switches = append(switches, bitSwitch{firstBit + i, -1})
			}
		}
		m.switches, previous = append(m.switches, switches), word
	}
	m.firstLevels = append(m.firstLevels, int32(len(m.switches)))
}

func (m *machine) row(matrix []float64, i int) []float64 { return matrix[i*m.width:][:m.width] }

func (m *machine) bias() float64 { return m.weights[len(m.weights)-1] }

// tabulate brings the amounts up to date with the weights.
func (m *machine) tabulate() {
	running := make([]float64, m.width)
	for j, first := range m.firstLevels[:len(m.firstLevels)-1] {
		clear(running)
		for level := int(first); level < int(m.firstLevels[j+1]); level++ {
			for _, s := range m.switches[level] {
				weights := m.row(m.weights, s.bit)
				linear := weights[0]
				for f := 1; f < len(weights); f++ {
					linear -= weights[f] * weights[f] / 2
					running[f] += s.sign * weights[f]
				}
				running[0] += s.sign * linear
			}
			copy(m.row(m.amounts, level), running)
		}
	}
}

// predict returns y, and leaves the two sums in sums.
func (m *machine) predict(x sample, sums []float64) float64 {
	clear(sums)
	for _, level := range x {
		for f, amount := range m.row(m.amounts, int(level))[:len(sums)] {
			sums[f] += amount
		}
	}
	y := m.bias() + sums[0]
	for _, sum := range sums[1:] {
		y += sum * sum / 2
	}
	return y
}

// differentiate writes the gradient, by the weights, of half the mean squared error.
func (m *machine) differentiate(samples []sample, targets, gradient []float64) {
	clear(gradient)
	clear(m.slopes)
	sums := make([]float64, m.width)
	for t, x := range samples {
		residual := (m.predict(x, sums) - targets[t]) / float64(len(samples))
		gradient[len(gradient)-1] += residual
		sums[0] = 1
		for f := range sums {
			sums[f] *= residual
		}
		for _, level := range x {
			slopes := m.row(m.slopes, int(level))[:len(sums)]
			for f, slope := range sums {
				slopes[f] += slope
			}
		}
	}
	// A switch reaches its own level and all above it, so the prefix sums turn into suffix sums.
	for j, first := range m.firstLevels[:len(m.firstLevels)-1] {
		clear(sums)
		for level := int(m.firstLevels[j+1]) - 1; level >= int(first); level-- {
			for f, slope := range m.row(m.slopes, level) {
				sums[f] += slope
			}
			for _, s := range m.switches[level] {
				weights, slopes := m.row(m.weights, s.bit), m.row(gradient, s.bit)
				slopes[0] += s.sign * sums[0]
				for f := 1; f < len(weights); f++ {
					slopes[f] += s.sign * (sums[f] - sums[0]*weights[f])
				}
			}
		}
	}
}
