package annealer

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	weightProbes = 8
	weightSweeps = 4
	// weightMargin covers the points that no probe visits.
	weightMargin = 2
)

// penaltyWeight estimates the most that the objective gains from breaking a rule by one unit. A proven bound would be
// the sum of all coefficients, which leaves the objective below an annealer's precision. So it takes the larger of
//   - the widest range of energy over one variable's levels, at the start and at some random points, and
//   - the gain per unit of penalty at the invalid bits that a descent without penalties reaches.
func (p *encodedProblem) penaltyWeight() float64 {
	rng := rand.New(rand.NewPCG(0, 0))
	var gain float64
	lowest := math.Inf(1)
	var probes [][]bool
	for probe := range weightProbes {
		levels := p.Start
		if probe > 0 || levels == nil {
			levels = make([]int, len(p.codebooks))
			for j, codebook := range p.codebooks {
				levels[j] = rng.IntN(len(codebook.Words))
			}
		}
		bits := p.encoding.Encode(levels)
		probes = append(probes, bits)
		gain, lowest = max(gain, p.widestRange(bits)), min(lowest, p.objective.Energy(bits))
	}
	codewords := p.codewordPenalty().sum
	for _, bits := range probes[:2] {
		for range weightSweeps {
			p.sweep(bits)
		}
		if broken := codewords.Energy(bits); broken >= 1 {
			gain = max(gain, (lowest-p.objective.Energy(bits))/broken)
		}
	}
	if gain == 0 {
		return 1
	}
	return weightMargin * gain
}

// widestRange is the most that one variable changes the energy, with the others held at these bits.
// Clearing a word counts as a level, since that is how a one-hot word breaks.
func (p *encodedProblem) widestRange(bits []bool) float64 {
	fields := make([]float64, len(bits))
	for _, entry := range p.objective.Entries {
		if entry.I == entry.J || bits[entry.J] {
			fields[entry.I] += entry.Weight
		}
		if entry.I != entry.J && bits[entry.I] {
			fields[entry.J] += entry.Weight
		}
	}
	var widest float64
	for j := range p.codebooks {
		values := p.levelValues(j, fields)
		widest = max(widest, max(slices.Max(values), 0)-min(slices.Min(values), 0))
	}
	return widest
}

// sweep sets each bit in turn to its better value. It needs only the upper triangle, whose entries are in order.
func (p *encodedProblem) sweep(bits []bool) {
	fields := make([]float64, len(bits))
	entries := p.objective.Entries
	for i := range bits {
		end := 0
		for ; end < len(entries) && int(entries[end].I) == i; end++ {
			if j := int(entries[end].J); j == i || bits[j] {
				fields[i] += entries[end].Weight
			}
		}
		if bits[i] = fields[i] < 0; bits[i] {
			for _, entry := range entries[:end] {
				fields[entry.J] += entry.Weight
			}
		}
		entries = entries[end:]
	}
}
