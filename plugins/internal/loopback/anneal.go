package loopback

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// group is a set of bits that only ever takes one of a few words. A word lists its bits that are set.
type group struct {
	words [][]int32
	// own is each word's energy from terms inside the group.
	own []float64
}

type neighbor struct {
	bit    int32
	weight float64
}

// annealer is a heat bath over groups. One-hot and domain-wall constraints become groups, and any other is a penalty.
// It shares no code with the solvers that it tests.
type annealer struct {
	groups    []group
	neighbors [][]neighbor
	others    []plugin.BitConstraint
	// scale is about the most that one group changes the energy.
	scale float64
	rng   *rand.Rand
}

func newAnnealer(objective *qubo.QUBO, constraints []plugin.BitConstraint) *annealer {
	a := &annealer{neighbors: make([][]neighbor, objective.Bits), rng: rand.New(rand.NewPCG(1, uint64(len(objective.Entries))))}
	groupOf := slices.Repeat([]int{-1}, objective.Bits)
	for _, constraint := range constraints {
		bits, words := recognize(constraint)
		if words == nil || slices.ContainsFunc(bits, func(bit int32) bool { return groupOf[bit] >= 0 }) {
			a.others = append(a.others, constraint)
			continue
		}
		for _, bit := range bits {
			groupOf[bit] = len(a.groups)
		}
		a.groups = append(a.groups, group{words, make([]float64, len(words))})
	}
	for bit := range groupOf {
		if groupOf[bit] < 0 {
			groupOf[bit] = len(a.groups)
			a.groups = append(a.groups, group{[][]int32{nil, {int32(bit)}}, make([]float64, 2)})
		}
	}
	squares := make([]float64, len(a.groups))
	for _, entry := range objective.Entries {
		squares[groupOf[entry.I]] += entry.Weight * entry.Weight
		if groupOf[entry.I] != groupOf[entry.J] {
			squares[groupOf[entry.J]] += entry.Weight * entry.Weight
			a.neighbors[entry.I] = append(a.neighbors[entry.I], neighbor{entry.J, entry.Weight})
			a.neighbors[entry.J] = append(a.neighbors[entry.J], neighbor{entry.I, entry.Weight})
			continue
		}
		g := a.groups[groupOf[entry.I]]
		for w, word := range g.words {
			if slices.Contains(word, entry.I) && slices.Contains(word, entry.J) {
				g.own[w] += entry.Weight
			}
		}
	}
	a.scale = math.Sqrt(slices.Max(append(squares, math.SmallestNonzeroFloat64)))
	return a
}

// recognize returns the bits and the words of a one-hot or domain-wall constraint, or no words.
func recognize(constraint plugin.BitConstraint) (bits []int32, words [][]int32) {
	products := 0
	for _, entry := range constraint.Expression.Entries {
		if bits = append(bits, entry.I, entry.J); entry.I != entry.J {
			products++
		}
	}
	slices.Sort(bits)
	bits = slices.Compact(bits)
	var single, prefixes, suffixes [][]int32
	for i := range len(bits) + 1 {
		prefixes, suffixes = append(prefixes, bits[:i]), append(suffixes, bits[i:])
		if i < len(bits) {
			single = append(single, bits[i:i+1])
		}
	}
	broken := func(word []int32) bool {
		state := make([]bool, constraint.Expression.Bits)
		for _, bit := range word {
			state[bit] = true
		}
		return excess(constraint, state) > 0
	}
	families := [][][]int32{prefixes, suffixes}
	if products == 0 && broken(nil) {
		families = [][][]int32{single}
	} else if products != len(bits)-1 || products == 0 {
		return nil, nil
	}
	for _, family := range families {
		if constraint.Lower == constraint.Upper && !slices.ContainsFunc(family, broken) {
			return bits, family
		}
	}
	return nil, nil
}

func excess(constraint plugin.BitConstraint, bits []bool) float64 {
	value := constraint.Expression.Energy(bits)
	return max(constraint.Lower-value-1e-9, value-constraint.Upper-1e-9, 0)
}

// sample anneals once, from the energy's scale down to a thousandth of it and then to 0.
func (a *annealer) sample(sweeps int) []bool {
	bits, fields := make([]bool, len(a.neighbors)), make([]float64, len(a.neighbors))
	current := make([][]int32, len(a.groups))
	for sweep := range sweeps {
		temperature := a.scale * math.Pow(1e-3, float64(sweep)/float64(sweeps))
		if sweep >= sweeps-2 {
			temperature = 0
		}
		for i, g := range a.groups {
			set(bits, current[i], false)
			chosen := a.draw(g, bits, fields, temperature)
			for _, bit := range chosen {
				if !slices.Contains(current[i], bit) {
					a.spread(fields, bit, 1)
				}
			}
			set(bits, chosen, true)
			for _, bit := range current[i] {
				if !bits[bit] {
					a.spread(fields, bit, -1)
				}
			}
			current[i] = chosen
		}
	}
	return bits
}

// draw picks a word by its Boltzmann weight, as the lowest energy under Gumbel noise. The group's bits must be clear.
func (a *annealer) draw(g group, bits []bool, fields []float64, temperature float64) []int32 {
	best, lowest := 0, math.Inf(1)
	for w, word := range g.words {
		energy := g.own[w] + temperature*math.Log(a.rng.ExpFloat64())
		for _, bit := range word {
			energy += fields[bit]
		}
		for _, constraint := range a.others {
			set(bits, word, true)
			energy += 4 * a.scale * excess(constraint, bits)
			set(bits, word, false)
		}
		if energy < lowest {
			best, lowest = w, energy
		}
	}
	return g.words[best]
}

func (a *annealer) spread(fields []float64, bit int32, sign float64) {
	for _, n := range a.neighbors[bit] {
		fields[n.bit] += sign * n.weight
	}
}

func set(bits []bool, word []int32, value bool) {
	for _, bit := range word {
		bits[bit] = value
	}
}
