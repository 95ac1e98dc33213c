package engine

import (
	"context"
	"fmt"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// Encoders gives access to a study's encoders by name, and caches their codebooks.
type Encoders struct {
	byName    map[string]plugin.Encoder
	codebooks map[codebookKey]*qubo.Codebook
}

type codebookKey struct {
	encoder string
	levels  int
}

// NewEncoders wraps configured encoders. The result is not safe for concurrent use.
func NewEncoders(byName map[string]plugin.Encoder) *Encoders {
	return &Encoders{byName: byName, codebooks: map[codebookKey]*qubo.Codebook{}}
}

// Codebook returns an encoder's codebook for so many levels, the same pointer each time.
func (e *Encoders) Codebook(ctx context.Context, encoder string, levels int) (*qubo.Codebook, error) {
	key := codebookKey{encoder, levels}
	if codebook, found := e.codebooks[key]; found {
		return codebook, nil
	}
	if e.byName[encoder] == nil {
		return nil, fmt.Errorf("encoder %q is not loaded", encoder)
	}
	codebook, err := e.byName[encoder].Encode(ctx, levels)
	if err != nil {
		return nil, fmt.Errorf("encoder %q: %w", encoder, err)
	}
	if len(codebook.Words) != levels {
		return nil, fmt.Errorf("encoder %q gave %d codewords for %d levels", encoder, len(codebook.Words), levels)
	}
	e.codebooks[key] = codebook
	return codebook, nil
}

// Decode returns the level of each word. The encoder must have given its codebook for these levels.
func (e *Encoders) Decode(ctx context.Context, encoder string, levels int, words [][]bool) ([]plugin.Decoded, error) {
	decoded, err := e.byName[encoder].Decode(ctx, levels, words)
	if err != nil {
		return nil, fmt.Errorf("encoder %q: %w", encoder, err)
	}
	if len(decoded) != len(words) {
		return nil, fmt.Errorf("encoder %q decoded %d of %d words", encoder, len(decoded), len(words))
	}
	for _, word := range decoded {
		if word.Level < 0 || word.Level >= levels {
			return nil, fmt.Errorf("encoder %q decoded level %d of a variable with %d levels", encoder, word.Level, levels)
		}
	}
	return decoded, nil
}
