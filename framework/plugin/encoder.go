package plugin

import (
	"context"

	"github.com/kernel-qa/kqa/framework/qubo"
)

// Encoder writes the levels of a variable as bits.
type Encoder interface {
	Plugin
	// Encode returns the codebook of a variable with so many levels, at least 1. The host caches it.
	Encode(ctx context.Context, levels int) (*qubo.Codebook, error)
	// Decode returns the level of each word. A word that is no codeword is repaired to a level near it.
	Decode(ctx context.Context, levels int, words [][]bool) ([]Decoded, error)
}

// Decoded is the level of a word, and whether the word was that level's codeword.
type Decoded struct {
	Level int
	Valid bool
}
