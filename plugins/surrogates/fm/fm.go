// Package fm is the surrogate "fm": the factorization machine of FMQA, over the bits b of the codewords.
//
//	y(b) = w_0 + Σ_i w_i b_i + Σ_{i<k} ⟨v_i, v_k⟩ b_i b_k
//
// It is fitted to standardized targets by full-batch Adam.
package fm

import (
	"cmp"
	"context"
	"errors"

	"github.com/kernel-qa/kqa/framework/plugin"
)

const (
	// warmEpochs is the default for a fit that goes on from the last one.
	warmEpochs = 8
	// coldFactor is how many times as long a fit from random weights trains.
	coldFactor = 50
)

type surrogate struct {
	rank, window int
	// epochs is for a warm fit, and coldEpochs for one from random weights.
	epochs, coldEpochs int
	learningRate       float64
	warmStart          bool
}

// New returns an unconfigured surrogate.
func New() plugin.Surrogate { return &surrogate{} }

func (*surrogate) Describe() plugin.Description {
	return plugin.Description{
		Name:    "fm",
		Version: "1.0.0",
		Summary: "FMQA's factorization machine: a quadratic model of low rank, fitted by gradient descent.",
		Options: []plugin.Option{
			{Name: "rank", Type: plugin.Int, Default: int64(8), Min: new(1.0), Max: new(256.0),
				Doc: "The length of each bit's vector of factors."},
			{Name: "epochs", Type: plugin.Int, Min: new(1.0), Max: new(1e6),
				Doc: "Steps of Adam for each fit: by default 8 with a warm start, whose fits from random weights take 50 times as many, and 400 without."},
			{Name: "learning_rate", Type: plugin.Float, Default: 0.002, Min: new(1e-9), Max: new(1.0),
				Doc: "Adam's step size, for targets scaled to a standard deviation of 1."},
			{Name: "warm_start", Type: plugin.Bool, Default: true,
				Doc: "Starts a fit from the weights of the last one. It starts afresh whenever the trials have doubled. Turn it off with the rank transform, which changes earlier targets and so has the fits since then repeated."},
			{Name: "window", Type: plugin.Int, Default: int64(0), Min: new(0.0),
				Doc: "Fits only so many of the latest trials; 0 fits all."},
		},
		Surrogate: plugin.SurrogateTraits{Transform: "exponential"},
	}
}

func (s *surrogate) Configure(_ context.Context, config plugin.Config) error {
	options := config.Options
	*s = surrogate{
		rank:         options.Int("rank"),
		coldEpochs:   cmp.Or(options.Int("epochs"), coldFactor*warmEpochs),
		window:       options.Int("window"),
		learningRate: options.Float("learning_rate"),
		warmStart:    options.Bool("warm_start"),
	}
	if s.warmStart {
		s.epochs = cmp.Or(options.Int("epochs"), warmEpochs)
		s.coldEpochs = coldFactor * s.epochs
	}
	if s.window == 1 {
		return &plugin.OptionError{Option: "window", Message: "one trial alone shows no trend: use at least 2, or 0 for all"}
	}
	return nil
}

func (s *surrogate) Fit(ctx context.Context, request plugin.FitRequest) (plugin.Regression, error) {
	for _, dimension := range request.Dimensions {
		if dimension.Codebook == nil || len(dimension.Codebook.Words) != len(dimension.Grid) {
			return nil, errors.New("each dimension needs a codeword for each level of its grid")
		}
	}
	r := &regression{surrogate: s, dimensions: request.Dimensions, seed: request.Seed, machine: newMachine(request.Dimensions, s.rank)}
	if err := r.Update(ctx, request.Points, request.Targets); err != nil {
		return nil, err
	}
	return r, nil
}
