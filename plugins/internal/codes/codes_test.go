package codes_test

import (
	"strings"
	"testing"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/encoders/binary"
	"github.com/kernel-qa/kqa/plugins/encoders/domainwall"
	"github.com/kernel-qa/kqa/plugins/encoders/onehot"
)

func parse(text string) (word []bool) {
	for _, digit := range text {
		word = append(word, digit == '1')
	}
	return word
}

func TestKnownWords(t *testing.T) {
	for _, c := range []struct {
		encoder plugin.Encoder
		levels  int
		words   map[string]plugin.Decoded
	}{
		{domainwall.New(), 5, map[string]plugin.Decoded{"0000": {Valid: true}, "1110": {Level: 3, Valid: true}, "0101": {Level: 2}}},
		{onehot.New(), 4, map[string]plugin.Decoded{"0001": {Level: 3, Valid: true}, "1101": {Level: 1}, "0000": {Level: 2}}},
		{binary.New(), 8, map[string]plugin.Decoded{"011": {Level: 6, Valid: true}, "100": {Level: 1, Valid: true}}},
		{binary.New(), 6, map[string]plugin.Decoded{"111": {Level: 5, Valid: true}, "010": {Level: 2, Valid: true}, "001": {Level: 2}}},
	} {
		for text, want := range c.words {
			if got, err := c.encoder.Decode(t.Context(), c.levels, [][]bool{parse(text)}); err != nil || got[0] != want {
				t.Errorf("%s decodes %s as %v, %v; want %v", c.encoder.Describe().Name, text, got, err, want)
			}
		}
	}
}

func TestEveryLevelRoundTrips(t *testing.T) {
	for _, encoder := range []plugin.Encoder{domainwall.New(), onehot.New(), binary.New()} {
		for levels := 1; levels <= 70; levels++ {
			codebook, err := encoder.Encode(t.Context(), levels)
			if err != nil {
				t.Fatal(err)
			}
			decoded, err := encoder.Decode(t.Context(), levels, codebook.Words)
			if err != nil || len(decoded) != levels {
				t.Fatal(decoded, err)
			}
			for level, got := range decoded {
				if got != (plugin.Decoded{Level: level, Valid: true}) || codebook.Penalty.Energy(codebook.Words[level]) != 0 {
					t.Fatalf("%s gives %v for level %d of %d, or penalizes it", encoder.Describe().Name, got, level, levels)
				}
			}
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	if _, err := domainwall.New().Encode(t.Context(), 1_000_000_000); err == nil || !strings.Contains(err.Error(), "fewer levels") {
		t.Errorf("a billion levels gave %v", err)
	}
	if _, err := onehot.New().Decode(t.Context(), 3, [][]bool{parse("01")}); err == nil {
		t.Error("a short word was decoded")
	}
}
