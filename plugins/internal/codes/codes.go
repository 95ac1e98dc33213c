// Package codes makes an encoder plugin from the arithmetic of a code.
package codes

import (
	"context"
	"fmt"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// maxCodebookBits bounds levels × bits, the size of a codebook.
const maxCodebookBits = 1 << 25

// Encoder is an encoder without options.
type Encoder struct {
	Name, Summary string
	// Bits is the length of a codeword.
	Bits func(levels int) int
	// Write sets the ones of a level's codeword in a word of zeros.
	Write func(word []bool, level, levels int)
	// Read finds the level of any word.
	Read func(word []bool, levels int) plugin.Decoded
	// Penalty is nil if the code needs none.
	Penalty func(bits int) (constant float64, entries []qubo.Entry)
}

// Describe implements [plugin.Plugin].
func (e *Encoder) Describe() plugin.Description {
	return plugin.Description{Name: e.Name, Summary: e.Summary}
}

// Configure implements [plugin.Plugin].
func (*Encoder) Configure(context.Context, plugin.Config) error { return nil }

// Encode implements [plugin.Encoder].
func (e *Encoder) Encode(_ context.Context, levels int) (*qubo.Codebook, error) {
	if levels < 1 {
		return nil, fmt.Errorf("a variable cannot have %d levels", levels)
	}
	bits := e.Bits(levels)
	if bits > maxCodebookBits/levels {
		return nil, fmt.Errorf("%d levels of %d bits each are too many; use fewer levels, or a continuous variable", levels, bits)
	}
	codebook := &qubo.Codebook{Words: make([][]bool, levels), Penalty: qubo.QUBO{Bits: bits}}
	for level := range codebook.Words {
		codebook.Words[level] = make([]bool, bits)
		e.Write(codebook.Words[level], level, levels)
	}
	if e.Penalty != nil {
		codebook.Penalty.Constant, codebook.Penalty.Entries = e.Penalty(bits)
	}
	return codebook, nil
}

// Decode implements [plugin.Encoder].
func (e *Encoder) Decode(_ context.Context, levels int, words [][]bool) ([]plugin.Decoded, error) {
	if levels < 1 {
		return nil, fmt.Errorf("a variable cannot have %d levels", levels)
	}
	decoded := make([]plugin.Decoded, len(words))
	for i, word := range words {
		if len(word) != e.Bits(levels) {
			return nil, fmt.Errorf("a word for %d levels has %d bits, not %d", levels, e.Bits(levels), len(word))
		}
		decoded[i] = e.Read(word, levels)
	}
	return decoded, nil
}
