// Package kernel is the surrogate of the kernel-QA paper: ridge regression on the bits x of a point, with
//
//	mean      μ(x) = Σ_t c_t (x·x_t + γ)²,  c = (K + λI)⁻¹ y
//	variance  σ(x) = x·x + γ − kᵀ (K' + λI)⁻¹ k,  k_t = x·x_t + γ
//
// K and K' are the Gram matrices of the squared and the linear kernel. The model is the bound μ − βσ.
package kernel

import (
	"context"
	"errors"

	"github.com/kernel-qa/kqa/framework/plugin"
)

type surrogate struct {
	lambda, gamma, beta float64
}

// New returns the unconfigured plugin.
func New() plugin.Surrogate { return &surrogate{} }

func (*surrogate) Describe() plugin.Description {
	return plugin.Description{
		Name:    "kernel",
		Version: "1",
		Summary: "The paper's method: ridge regression with a second-order polynomial kernel on the encoded bits.",
		Options: []plugin.Option{
			{Name: "lambda", Type: plugin.Float, Default: 1.0, Min: new(1e-9), Max: new(1e12), Doc: "Ridge penalty λ."},
			{Name: "gamma", Type: plugin.Float, Default: 0.0, Min: new(0.0), Max: new(1e6), Doc: "Offset γ in the kernel (x·z + γ)²."},
			{Name: "beta", Type: plugin.Float, Default: 0.0, Min: new(0.0), Max: new(1e12), Doc: "Weight β of the variance in the lower confidence bound. Above 0 it costs more time and memory."},
		},
		Surrogate: plugin.SurrogateTraits{Transform: "exponential"},
	}
}

func (s *surrogate) Configure(_ context.Context, config plugin.Config) error {
	s.lambda, s.gamma, s.beta = config.Options.Float("lambda"), config.Options.Float("gamma"), config.Options.Float("beta")
	return nil
}

func (s *surrogate) Fit(ctx context.Context, request plugin.FitRequest) (plugin.Regression, error) {
	for _, dimension := range request.Dimensions {
		if dimension.Codebook == nil {
			return nil, errors.New("the kernel surrogate needs a codebook for every dimension")
		}
	}
	r := newRegression(*s, request.Dimensions)
	return r, r.Update(ctx, request.Points, request.Targets)
}
