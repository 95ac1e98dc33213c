package annealer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// descentSweeps bounds a local descent, which rounding could otherwise keep going.
const descentSweeps = 20

// decode returns the levels of each sample, and how many samples had a word that the encoder repaired.
// Variables with one codebook share one call of its encoder.
func (p *encodedProblem) decode(ctx context.Context, encoders *engine.Encoders, samples [][]bool, bits int) ([][]int, int, error) {
	if len(samples) == 0 {
		return nil, 0, errors.New("the answer has no sample")
	}
	levels := make([][]int, len(samples))
	for s, sample := range samples {
		if len(sample) != bits {
			return nil, 0, fmt.Errorf("the answer has a sample of %d bits for a problem of %d", len(sample), bits)
		}
		levels[s] = make([]int, len(p.codebooks))
	}
	sharing := map[*qubo.Codebook][]int{}
	for j, codebook := range p.codebooks {
		sharing[codebook] = append(sharing[codebook], j)
	}
	repaired := map[int]bool{}
	for codebook, variables := range sharing {
		var words [][]bool
		for _, j := range variables {
			first, end := p.encoding.Span(j)
			for _, sample := range samples {
				words = append(words, sample[first:end])
			}
		}
		decoded, err := encoders.Decode(ctx, p.encoders[variables[0]], len(codebook.Words), words)
		if err != nil {
			return nil, 0, err
		}
		for w, word := range decoded {
			s := w % len(samples)
			levels[s][variables[w/len(samples)]] = word.Level
			if !word.Valid {
				repaired[s] = true
			}
		}
	}
	return levels, len(repaired), nil
}

// score orders samples by the constraints that they break, and then by the model's own energy.
type score struct {
	broken int
	energy float64
}

func (s score) compare(other score) int {
	return cmp.Or(cmp.Compare(s.broken, other.broken), cmp.Compare(s.energy, other.energy))
}

func brokenConstraints(problem plugin.Problem, levels []int) int {
	broken := 0
	for i := range problem.Constraints {
		if !problem.Constraints[i].Holds(levels) {
			broken++
		}
	}
	return broken
}

// rank returns the distinct samples, best first. The solver's energies are not used: they have penalties and less precision.
func rank(problem plugin.Problem, samples [][]int) [][]int {
	type scored struct {
		score
		levels []int
	}
	var all []scored
	for _, levels := range slices.CompactFunc(slices.SortedFunc(slices.Values(samples), slices.Compare), slices.Equal) {
		all = append(all, scored{score{brokenConstraints(problem, levels), problem.Model.Energy(levels)}, levels})
	}
	slices.SortStableFunc(all, func(a, b scored) int { return a.compare(b.score) })
	ranked := make([][]int, len(all))
	for i, sample := range all {
		ranked[i] = sample.levels
	}
	return ranked
}

// descend moves one variable at a time to its best level, from the start until nothing improves.
func descend(problem plugin.Problem) []int {
	levels := make([]int, len(problem.Model.Linear))
	copy(levels, problem.Start)
	for range descentSweeps {
		before := slices.Clone(levels)
		for j, linear := range problem.Model.Linear {
			alone := problem.Model.Restrict([]int{j}, levels)
			scoreAt := func(level int) score {
				levels[j] = level
				return score{brokenConstraints(problem, levels), alone.Energy([]int{level})}
			}
			bestLevel, best := before[j], scoreAt(before[j])
			for level := range linear {
				if candidate := scoreAt(level); candidate.compare(best) < 0 {
					bestLevel, best = level, candidate
				}
			}
			levels[j] = bestLevel
		}
		if slices.Equal(levels, before) {
			break
		}
	}
	return levels
}
