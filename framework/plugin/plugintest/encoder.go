package plugintest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

type encoderSuite struct{ encoder plugin.Encoder }

func (s encoderSuite) checks() []check {
	return []check{
		{"gives each level a codeword of its own, always the same", s.each(s.distinct)},
		{"decodes any word, and knows its codewords", s.each(s.decodes)},
		{"has a penalty of 0 on codewords and at least 1 elsewhere, or none", s.each(penalizes)},
	}
}

func (s encoderSuite) each(test func(context.Context, *qubo.Codebook) error) func(context.Context) error {
	return func(ctx context.Context) error {
		for _, levels := range []int{1, 2, 3, 4, 5, 8, 11, 61} {
			codebook, err := s.encoder.Encode(ctx, levels)
			if err == nil && len(codebook.Words) != levels {
				err = fmt.Errorf("it gave %d codewords", len(codebook.Words))
			}
			if err == nil {
				err = test(ctx, codebook)
			}
			if err != nil {
				return fmt.Errorf("for %d levels: %w", levels, err)
			}
		}
		return nil
	}
}

func levelOf(codebook *qubo.Codebook, word []bool) int {
	return slices.IndexFunc(codebook.Words, func(codeword []bool) bool { return slices.Equal(codeword, word) })
}

// wordsToTry are all words if they are few, and otherwise the codewords and those one bit away.
func wordsToTry(codebook *qubo.Codebook) [][]bool {
	if codebook.Penalty.Bits <= 11 {
		return allWords(codebook.Penalty.Bits)
	}
	words := slices.Clone(codebook.Words)
	for _, codeword := range codebook.Words {
		for i := range codeword {
			word := slices.Clone(codeword)
			word[i] = !word[i]
			words = append(words, word)
		}
	}
	return words
}

func (s encoderSuite) distinct(ctx context.Context, codebook *qubo.Codebook) error {
	for level, word := range codebook.Words {
		if len(word) != codebook.Penalty.Bits {
			return fmt.Errorf("level %d has %d bits, but the penalty has %d", level, len(word), codebook.Penalty.Bits)
		}
		if first := levelOf(codebook, word); first != level {
			return fmt.Errorf("levels %d and %d have one codeword", first, level)
		}
	}
	again, err := s.encoder.Encode(ctx, len(codebook.Words))
	if err == nil && !slices.EqualFunc(again.Words, codebook.Words, slices.Equal) {
		return errors.New("a second call gave other codewords")
	}
	return err
}

func (s encoderSuite) decodes(ctx context.Context, codebook *qubo.Codebook) error {
	words := wordsToTry(codebook)
	decoded, err := s.encoder.Decode(ctx, len(codebook.Words), words)
	if err != nil {
		return err
	}
	if len(decoded) != len(words) {
		return fmt.Errorf("it decoded %d of %d words", len(decoded), len(words))
	}
	for i, word := range words {
		switch level, got := levelOf(codebook, word), decoded[i]; {
		case got.Level < 0 || got.Level >= len(codebook.Words):
			return fmt.Errorf("%v decodes to level %d, which does not exist", word, got.Level)
		case level >= 0 && got.Level != level:
			return fmt.Errorf("the codeword of level %d decodes to level %d", level, got.Level)
		case got.Valid != (level >= 0):
			return fmt.Errorf("%v decodes with valid = %t", word, got.Valid)
		}
	}
	return nil
}

func penalizes(_ context.Context, codebook *qubo.Codebook) error {
	for _, word := range wordsToTry(codebook) {
		penalty, isCodeword := codebook.Penalty.Energy(word), levelOf(codebook, word) >= 0
		if isCodeword && !near(penalty, 0) {
			return fmt.Errorf("the codeword %v has the penalty %g", word, penalty)
		}
		if !isCodeword && len(codebook.Penalty.Entries) > 0 && penalty < 1 && !near(penalty, 1) {
			return fmt.Errorf("%v is no codeword, but has the penalty %g", word, penalty)
		}
	}
	return nil
}
