// Package adaptive is the default surrogate: a Gaussian process that fits its own settings and explores by
// posterior draws. Its kernel is a second-order polynomial in features of the variables, plus a remainder:
//
//	k(x, z) = constant
//	        + Σ_j   effect of variable j              (blocks of one dimension)
//	        + Σ_ij  joint effect of a chosen pair     (blocks of two: neighbours, and pairs that the data point to)
//	        + w · s(x, z)²                            (all pairs; s is the inner product of the slopes)
//	        + Σ_r ρ_r · exp(−distance² / ℓ_r)         (whatever is of higher order)
//
// Every part's variance is set by marginal likelihood, so the parts that a problem lacks fade out.
// Models are exact in the polynomial, and hold the remainder to second order around the candidate's center.
package adaptive

import (
	"context"
	"errors"

	"github.com/kernel-qa/kqa/framework/plugin"
)

type surrogate struct{}

// New returns the unconfigured plugin.
func New() plugin.Surrogate { return surrogate{} }

func (surrogate) Describe() plugin.Description {
	return plugin.Description{
		Name:      "adaptive",
		Version:   "1",
		Summary:   "The default: a second-order kernel that fits its own settings and the noise, and explores by posterior draws.",
		Surrogate: plugin.SurrogateTraits{Adaptive: true},
	}
}

func (surrogate) Configure(context.Context, plugin.Config) error { return nil }

func (surrogate) Fit(ctx context.Context, request plugin.FitRequest) (plugin.Regression, error) {
	if len(request.Points) == 0 || len(request.Points) != len(request.Targets) {
		return nil, errors.New("a fit needs at least one point, and one target for each")
	}
	if len(request.Points) > maxPoints {
		return nil, errTooManyPoints
	}
	return learn(ctx, request)
}
