package kernel

import (
	"math/bits"

	"github.com/kernel-qa/kqa/framework/qubo"
)

// overlaps is the table of dot products between codewords: min(a, b) for domain-wall, [a = b] for one-hot.
func overlaps(codebook *qubo.Codebook) *qubo.Table {
	packed := make([][]uint64, len(codebook.Words))
	for level, word := range codebook.Words {
		packed[level] = make([]uint64, (len(word)+63)/64)
		for i, bit := range word {
			if bit {
				packed[level][i/64] |= 1 << (i % 64)
			}
		}
	}
	table := &qubo.Table{Levels: len(packed), Values: make([]float64, 0, len(packed)*len(packed))}
	for _, a := range packed {
		for _, b := range packed {
			var shared int
			for i := range a {
				shared += bits.OnesCount64(a[i] & b[i])
			}
			table.Values = append(table.Values, float64(shared))
		}
	}
	return table
}
