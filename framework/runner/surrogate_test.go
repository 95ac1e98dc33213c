package runner

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// witness is the kernel surrogate, and counts what it is given.
type witness struct {
	plugin.Surrogate
	t *testing.T
	// points counts, for each regression, the points sent to it in all.
	points map[string]int
}

type witnessedRegression struct {
	plugin.Regression
	witness *witness
	name    string
}

func (w *witness) note(name string, points [][]float64, targets []float64) {
	w.points[name] += len(points)
	if slices.ContainsFunc(targets, func(target float64) bool { return !finite(target) }) {
		w.t.Errorf("%s got the targets %v", name, targets)
	}
}

func (w *witness) Fit(ctx context.Context, request plugin.FitRequest) (plugin.Regression, error) {
	w.note(request.Name, request.Points, request.Targets)
	regression, err := w.Surrogate.Fit(ctx, request)
	return witnessedRegression{regression, w, request.Name}, err
}

func (r witnessedRegression) Update(ctx context.Context, added [][]float64, targets []float64) error {
	r.witness.note(r.name, added, targets)
	return r.Regression.Update(ctx, added, targets)
}

func TestWhatTheSurrogateLearnsFromEachOutcome(t *testing.T) {
	t.Parallel()
	// The last of 15 trials is proposed from the 14 before it, and trials 3 and 7 have the outcome.
	for name, c := range map[string]struct {
		results plugin.Results
		err     error
		// want has the points of the objective's regression, and those of the one that learns where trials fail.
		want []int
	}{
		"a result is sent once":           {plugin.Results{"value": 1}, nil, []int{14}},
		"NaN is no number":                {plugin.Results{"value": math.NaN()}, nil, []int{12, 14}},
		"nor is infinity":                 {plugin.Results{"value": math.Inf(1)}, nil, []int{12, 14}},
		"a missing result is not 0":       {plugin.Results{}, nil, []int{12, 14}},
		"a failure marks its region":      {nil, &plugin.Failure{Message: "diverged"}, []int{12, 14}},
		"a transient one teaches nothing": {nil, &plugin.Failure{Message: "lost", Transient: true}, []int{12}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := newLab(t, func(ctx context.Context, asked plugin.Trial) (plugin.Results, error) {
				if asked.Number == 3 || asked.Number == 7 {
					return c.results, c.err
				}
				return bowl(ctx, asked)
			})
			kernel, _ := l.open(t.Context(), plugin.KindSurrogate, "kernel")
			w := &witness{Surrogate: kernel.(plugin.Surrogate), t: t, points: map[string]int{}}
			l.surrogate = w
			l.run(StopBudget, settings("budget = 15"), grid, `surrogate "test" {}`, `evaluator "test" { retries = 0 }`)
			if got := slices.Sorted(maps.Values(w.points)); !slices.Equal(got, c.want) {
				t.Errorf("the regressions got %v points, want %v", w.points, c.want)
			}
		})
	}
}
