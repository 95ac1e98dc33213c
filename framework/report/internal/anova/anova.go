// Package anova tells which variables and pairs move a result, from a quadratic model of the trials:
//
//	f(x) = c + Σ_j f_j(x_j) + Σ_{i<j} f_ij(x_i, x_j)
//
// Each part averages to 0 over each of its variables, so the variance of f over the space is the sum of theirs.
package anova

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kernel-qa/kqa/framework/space"
)

const (
	// TrustedSkill is the held-out skill below which an analysis may be mostly noise.
	TrustedSkill = 0.5

	minTrials     = 10
	maxTrials     = 600
	maxDimensions = 5000
	// maxWork bounds trials² × dimensions, the cost of one pass of the fit.
	maxWork = 60_000_000
)

// Analysis splits the variance of the model over the space. All shares are of that variance.
type Analysis struct {
	// Trials is how many the model was fitted to.
	Trials int `json:"trials"`
	// Skill is the R², on held-out trials, of the change from one trial to the next: 1 is perfect, 0 no use.
	Skill   float64 `json:"skill"`
	Trusted bool    `json:"trusted"`
	// Effects has one entry per dimension, the most important first.
	Effects []Effect `json:"effects"`
	// Pairs holds the strongest, in order.
	Pairs []Pair `json:"pairs"`
}

// Effect is what one dimension does to the result.
type Effect struct {
	Dimension int `json:"dimension"`
	// Alone is its own share, and Paired half the share of its pairs. Over all dimensions they add up to 1.
	Alone  float64 `json:"alone"`
	Paired float64 `json:"paired"`
	// Means gives the result at each of Coordinates, averaged over the other dimensions.
	Coordinates []float64 `json:"coordinates"`
	Means       []float64 `json:"means"`
}

// Pair is the share that two dimensions have only together.
type Pair struct {
	Dimensions [2]int  `json:"dimensions"`
	Share      float64 `json:"share"`
}

// Analyze fits the results of trials, given in the order in which they were made.
// Unless ctx has ended, an error tells the user why there is nothing to analyze.
func Analyze(ctx context.Context, dimensions []space.Dimension, points []space.Point, results []float64) (*Analysis, error) {
	if len(points) < minTrials {
		return nil, fmt.Errorf("this takes %d complete trials, and the study has %d", minTrials, len(points))
	}
	if len(dimensions) > maxDimensions {
		return nil, fmt.Errorf("the study has more than %d variables, the limit of this analysis", maxDimensions)
	}
	chosen := spread(len(points), min(maxTrials, int(math.Sqrt(maxWork/float64(len(dimensions))))))
	points, targets := pick(points, chosen), pick(results, chosen)
	if slices.Min(targets) == slices.Max(targets) {
		return nil, errors.New("the trials all gave the same result")
	}
	// Dividing by the largest first keeps the squares of huge and tiny results finite.
	largest := floats.Norm(targets, math.Inf(1))
	for i := range targets {
		targets[i] /= largest
	}
	mean, deviation := stat.MeanStdDev(targets, nil)
	for i := range targets {
		targets[i] = (targets[i] - mean) / deviation
	}

	all := newData(dimensions, points, targets)
	var whole *model
	var skill float64
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) { whole, err = fit(ctx, all); return err })
	group.Go(func() (err error) { skill, err = heldOutSkill(ctx, all); return err })
	if err := group.Wait(); err != nil {
		return nil, err
	}
	effects, pairs, err := whole.decompose()
	if err != nil {
		return nil, err
	}
	for _, effect := range effects {
		for i, standard := range effect.Means {
			effect.Means[i] = max(-math.MaxFloat64, min(largest*(mean+deviation*standard), math.MaxFloat64))
		}
	}
	return &Analysis{Trials: len(chosen), Skill: skill, Trusted: skill >= TrustedSkill, Effects: effects, Pairs: pairs}, nil
}

// spread chooses at most limit of n trials: the earliest, which range widest, and the rest at even intervals.
func spread(n, limit int) []int {
	chosen, early := make([]int, min(n, limit)), limit/4
	for i := range chosen {
		if chosen[i] = i; n > limit && i > early {
			chosen[i] = early + (i-early)*(n-1-early)/(limit-1-early)
		}
	}
	return chosen
}

func pick[T any](list []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = list[index]
	}
	return picked
}

// heldOutSkill repeats the whole fit without each fold. A search drifts toward better results in small steps,
// so copying a neighbour would already give a high plain R². Folds are therefore runs of consecutive trials,
// and the skill is that of predicting changes. For independent trials it equals the plain R².
func heldOutSkill(ctx context.Context, all *data) (float64, error) {
	n, folds := len(all.targets), 5
	if n > maxTrials/3 {
		folds = 3
	}
	run := max(1, n/50)
	residuals := slices.Clone(all.targets)
	for fold := range folds {
		var training, held []int
		for p := range n {
			if p/run%folds == fold {
				held = append(held, p)
			} else {
				training = append(training, p)
			}
		}
		m, err := fit(ctx, all.subset(training))
		if err != nil {
			return 0, err
		}
		for _, p := range held {
			residuals[p] -= m.predict(all, p)
		}
	}
	missed := floats.Distance(residuals[1:], residuals[:n-1], 2) / floats.Distance(all.targets[1:], all.targets[:n-1], 2)
	return 1 - missed*missed, nil
}
