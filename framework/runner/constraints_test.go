package runner

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// Of the points in the bounds, one in 5,040 has a sum of at most 1.
func TestSevenSharesMeetTheirSumFromTheFirstTrialOn(t *testing.T) {
	t.Parallel()
	const shares = "variable \"x\" {\ntype = \"real\"\ncount = 7\nmin = 0\nmax = 1\n}"
	for relation, least := range map[string]float64{"<=": 0, "==": 1} {
		trials := newLab(t, bowl).run(StopBudget, settings("budget = 15"), shares, blackBox, `constraint "c" { condition = sum(var.x) `+relation+` 1 }`).Trials
		for _, each := range trials {
			if sum := floats.Sum(each.Point); sum < least-1e-8 || sum > 1+1e-8 || floats.Min(each.Point) < 0 {
				t.Errorf("with %s, trial %d lies at %v", relation, each.Number, each.Point)
			}
		}
		checkDistinct(t, trials)
	}
}

func TestProgressShowsOnlyAFeasibleBest(t *testing.T) {
	t.Parallel()
	// Each trial is better than the last, and only the third is feasible.
	l := newLab(t, byNumber(func(n float64) plugin.Results { return plugin.Results{"value": -n, "miss": (n - 3) * (n - 3)} }))
	config := l.config(settings("budget = 5"), grid, blackBox, `constraint "c" { condition = result.miss <= 0 }`)
	var shown [6]int
	_, err := Run(t.Context(), config, func(progress Progress) {
		if progress.Best != nil {
			shown[progress.Evaluations] = progress.Best.Number
		}
	})
	if err != nil || shown != [6]int{0, 0, 0, 3, 3, 3} {
		t.Errorf("the best after each trial: %v; error %v", shown, err)
	}
}
