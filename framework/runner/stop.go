package runner

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kernel-qa/kqa/framework/trial"
)

// The reasons why a run stops, as the summary spells them. A solver's cap stops it too, under the name of its attribute.
const (
	StopBudget      = "budget"
	StopTarget      = "target"
	StopMaxTime     = "max_time"
	StopPatience    = "patience"
	StopMaxFailures = "max_failures"
	StopExhausted   = "exhausted"
	// StopEvaluatorFailing is a long series of failures, or a run with nothing else.
	StopEvaluatorFailing = "evaluator_failing"
	StopInterrupted      = "interrupted"
	StopError            = "error"
)

// So many failures in a row stop a run. An evaluator that has worked before gets more trust, since the search
// may only have entered a region where points fail.
const (
	failuresBeforeFirstResult = 10
	failuresAfterFirstResult  = 30
)

// stopReason returns the rule that forbids another proposal, or "".
// All but max_time and a series of failures depend on the history alone, so a resumed run stops where an unbroken one does.
func (r *run) stopReason(ctx context.Context) (string, error) {
	if reached, err := r.reachedTarget(ctx); err != nil {
		return "", err
	} else if reached {
		return StopTarget, nil
	}
	limit := failuresAfterFirstResult
	if r.standing.complete == 0 {
		limit = min(failuresBeforeFirstResult, max(r.settings.Budget/2, 3))
	}
	switch settings := r.settings; {
	case settings.MaxFailures > 0 && r.standing.failed >= settings.MaxFailures:
		return StopMaxFailures, nil
	case r.failuresInARow >= limit:
		return StopEvaluatorFailing, nil
	case r.spent >= settings.Budget:
		return StopBudget, nil
	case settings.Patience > 0 && r.standing.sinceImprovement(r.history.Trials) >= settings.Patience:
		return StopPatience, nil
	case settings.MaxTime > 0 && time.Since(r.started) >= settings.MaxTime:
		return StopMaxTime, nil
	}
	return "", ctx.Err()
}

func (r *run) reachedTarget(ctx context.Context) (bool, error) {
	goals := r.history.Goals
	reaches := func(t *trial.Trial) bool {
		if t == nil || r.settings.Target == nil {
			return false
		}
		target := *r.settings.Target
		if len(goals.Objectives) == 1 {
			target = goals.Objectives[0].Cost(target)
		}
		return goals.Costs(t.Results)[0] <= target
	}
	if !reaches(r.standing.best) {
		return false, nil
	}
	// One lucky draw does not end a noisy study.
	err := r.recommend(ctx)
	return reaches(r.history.Best()), err
}

func (r *run) countFailures(t *trial.Trial) {
	if t.State == trial.Failed {
		r.failuresInARow, r.lastFailed = r.failuresInARow+1, t
	} else {
		r.failuresInARow = 0
	}
}

// failure returns the error of a run that ended for its failures, or had nothing else.
func (r *run) failure(reason string) (string, error) {
	var cause string
	switch {
	case reason == StopMaxFailures:
		cause = fmt.Sprintf("%d trials have failed, and max_failures is %d: raise it to go on", r.standing.failed, r.settings.MaxFailures)
	case reason == StopEvaluatorFailing || (r.lastFailed != nil && r.standing.complete == 0):
		reason = StopEvaluatorFailing
		cause = "the evaluator keeps failing: try one point with kqa validate --evaluate"
	default:
		return reason, nil
	}
	if r.lastFailed != nil {
		cause += "\n" + r.explainFailure(r.lastFailed)
	}
	return reason, errors.New(cause)
}
