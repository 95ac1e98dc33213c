package runner

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/trial"
)

func TestABadOutcomeFailsItsTrialAlone(t *testing.T) {
	t.Parallel()
	bad := map[int]struct {
		results plugin.Results
		err     error
		want    string
	}{
		1: {results: plugin.Results{"value": math.NaN(), "sum": 0}, want: `"value" is NaN`},
		4: {results: plugin.Results{"value": math.Inf(-1), "sum": 0}, want: `"value" is -Inf`},
		5: {results: plugin.Results{"valeu": -1, "sum": 0}, want: `"value" is missing: the study needs ["value" "sum"], and the evaluator gave ["sum" "valeu"]`},
		7: {results: plugin.Results{"value": -1}, want: `"sum" is missing`},
		8: {results: plugin.Results{"value": -1, "sum": math.Inf(1)}, want: `"sum" is +Inf`},
		9: {results: plugin.Results{"value": -1, "sum": 0}, err: errors.New("exit status 1"), want: "exit status 1"},
	}
	l := newLab(t, func(ctx context.Context, t plugin.Trial) (plugin.Results, error) {
		if outcome, found := bad[t.Number]; found {
			return outcome.results, outcome.err
		}
		results, err := bowl(ctx, t)
		results["unneeded"] = math.NaN()
		return results, err
	})
	ended := l.run(StopBudget, settings("budget = 16", "initial = 3"), grid, blackBox, `constraint "c" { condition = result.sum <= 99 }`)
	for _, got := range ended.Trials {
		outcome, failed := bad[got.Number]
		if failed != (got.State == trial.Failed) || failed != (got.Results == nil) || !strings.Contains(got.Failure, outcome.want) || got.Output == "" {
			t.Errorf("trial %d: %s with %v, failure %q, output %q", got.Number, got.State, got.Results, got.Failure, got.Output)
		}
	}
	if best := ended.Best(); best.Results["value"] < 0 {
		t.Errorf("the best is %+v", best)
	}
}

func TestATimeOutFailsOneTrialAndKeepsItsOutput(t *testing.T) {
	t.Parallel()
	l := newLab(t, func(ctx context.Context, t plugin.Trial) (plugin.Results, error) {
		if t.Number != 2 {
			return bowl(ctx, t)
		}
		<-ctx.Done()
		return nil, &plugin.Failure{Message: "timed out", Output: strings.Repeat("é", maxOutput) + "step 7."}
	})
	ended := l.run(StopBudget, settings("budget = 3"), grid, `evaluator "test" { timeout = "20ms" }`)
	hung := ended.Trials[1]
	if hung.Failure != "timed out (timeout = 20ms)" || !strings.HasSuffix(hung.Output, "step 7.") || len(hung.Output) > maxOutput+3 || ended.Counts().Failed != 1 {
		t.Errorf("failure %q, %d bytes of output, %+v", hung.Failure, len(hung.Output), ended.Counts())
	}
}

func TestOnlyTransientFailuresAreRetried(t *testing.T) {
	t.Parallel()
	var calls [][2]int
	l := newLab(t, nil)
	l.evaluate = func(ctx context.Context, asked plugin.Trial) (plugin.Results, error) {
		calls = append(calls, [2]int{asked.Number, asked.Attempt})
		if stored := l.read().Trials[asked.Number-1]; stored.State != trial.Pending || stored.Attempt != asked.Attempt {
			t.Errorf("attempt %d began with this in the store: %+v", asked.Attempt, stored)
		}
		if asked.Number == 1 && asked.Attempt == 2 {
			return bowl(ctx, asked)
		}
		return nil, &plugin.Failure{Message: "lost", Transient: asked.Number < 3}
	}
	trials := l.run(StopBudget, settings("budget = 3"), grid, `evaluator "test" { retries = 1 }`).Trials
	if want := [][2]int{{1, 1}, {1, 2}, {2, 1}, {2, 2}, {3, 1}}; !slices.Equal(calls, want) {
		t.Errorf("calls %v, want %v", calls, want)
	}
	if trials[0].State != trial.Complete || trials[0].Failure != "" || !trials[1].Transient || trials[2].Transient {
		t.Errorf("%+v", trials)
	}
}
