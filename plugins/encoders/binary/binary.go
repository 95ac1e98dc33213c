// Package binary writes a level as a sum of weighted bits, in the fewest bits possible.
//
// The weights are 1, 2, 4, …, except that the last is cut so that all add up to the top level.
// So every word is worth some level, and no penalty is needed.
package binary

import (
	"math/bits"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/codes"
)

// New returns the encoder.
func New() plugin.Encoder {
	return &codes.Encoder{
		Name:    "binary",
		Summary: "Writes a level as a binary number, in the fewest bits and with no penalty.",
		Bits:    func(levels int) int { return bits.Len(uint(levels - 1)) },
		Write:   write,
		Read:    read,
	}
}

// topWeight is what the last of so many bits is worth: the top level, less the sum of the other weights.
func topWeight(length, levels int) int { return levels - 1<<(length-1) }

// write sets the last bit only for the levels that the others cannot reach.
func write(word []bool, level, levels int) {
	if last := len(word) - 1; last >= 0 && level >= 1<<last {
		word[last], level = true, level-topWeight(len(word), levels)
	}
	for i := range bits.Len(uint(level)) {
		word[i] = level>>i&1 == 1
	}
}

func read(word []bool, levels int) plugin.Decoded {
	level, last := 0, len(word)-1
	for i := range last {
		if word[i] {
			level += 1 << i
		}
	}
	if last < 0 || !word[last] {
		return plugin.Decoded{Level: level, Valid: true}
	}
	level += topWeight(len(word), levels)
	return plugin.Decoded{Level: level, Valid: level >= 1<<last}
}
