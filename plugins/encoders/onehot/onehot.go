// Package onehot writes level k of L as L bits, of which only bit k is set. All levels are equally far apart.
package onehot

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/codes"
)

// New returns the encoder.
func New() plugin.Encoder {
	return &codes.Encoder{
		Name:    "one_hot",
		Summary: "Gives each level a bit of its own; the default for categories.",
		Bits:    func(levels int) int { return levels },
		Write:   func(word []bool, level, _ int) { word[level] = true },
		Read:    read,
		Penalty: penalty,
	}
}

// read repairs a word with several ones to the middle one of them, and a word with none to the middle level.
func read(word []bool, levels int) plugin.Decoded {
	var ones []int
	for level, bit := range word {
		if bit {
			ones = append(ones, level)
		}
	}
	if len(ones) == 0 {
		return plugin.Decoded{Level: levels / 2}
	}
	return plugin.Decoded{Level: ones[len(ones)/2], Valid: len(ones) == 1}
}

// penalty is (1 − Σ b)² = 1 − Σ b[i] + 2 Σ_{i<j} b[i] · b[j].
func penalty(bits int) (constant float64, entries []qubo.Entry) {
	for i := range int32(bits) {
		entries = append(entries, qubo.Entry{I: i, J: i, Weight: -1})
		for j := i + 1; j < int32(bits); j++ {
			entries = append(entries, qubo.Entry{I: i, J: j, Weight: 2})
		}
	}
	return 1, entries
}
