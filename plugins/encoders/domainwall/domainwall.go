// Package domainwall writes level k of L as k ones followed by zeros, in L − 1 bits.
//
// Neighbouring levels differ in one bit, and the dot product of the codewords of a and b is min(a, b).
package domainwall

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/codes"
)

// New returns the encoder.
func New() plugin.Encoder {
	return &codes.Encoder{
		Name:    "domain_wall",
		Summary: "Writes level k of L as k ones, then zeros, in L − 1 bits; the default except for categories.",
		Bits:    func(levels int) int { return levels - 1 },
		Write:   write,
		Read:    read,
		Penalty: penalty,
	}
}

func write(word []bool, level, _ int) {
	for i := range level {
		word[i] = true
	}
}

// read counts the ones, which also repairs a word with several walls.
func read(word []bool, _ int) plugin.Decoded {
	decoded := plugin.Decoded{Valid: true}
	for i, bit := range word {
		if bit {
			decoded.Valid = decoded.Valid && i == decoded.Level
			decoded.Level++
		}
	}
	return decoded
}

// penalty is Σ b[i] · (1 − b[i−1]), the number of ones that follow a zero.
func penalty(bits int) (constant float64, entries []qubo.Entry) {
	for i := int32(1); i < int32(bits); i++ {
		entries = append(entries, qubo.Entry{I: i, J: i, Weight: 1}, qubo.Entry{I: i - 1, J: i, Weight: -1})
	}
	return 0, entries
}
