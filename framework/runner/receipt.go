package runner

import (
	"context"
	"slices"
	"time"

	"github.com/kernel-qa/kqa/framework/store"
	"github.com/kernel-qa/kqa/framework/trial"
)

// Receipt counts what became of the rows given to [Tell] or [Import].
type Receipt struct {
	// Extended counts the stored trials that an import gave further results.
	Recorded, Corrected, Extended int
	// Known rows say what the store already holds, and Blank ones have no result yet. Both change nothing.
	Known, Blank int
	// Infeasible counts the recorded results that break a bound or a constraint. They teach the model, but are never the best.
	Infeasible int
	// Study is the state of the study afterwards.
	Study *store.Snapshot
}

// withOutcome gives a stored trial the outcome that a person reports.
func withOutcome(t trial.Trial, told *trial.Trial) trial.Trial {
	if !slices.Equal(t.Point, told.Point) {
		t.Predicted = nil
	}
	if t.State != trial.Complete {
		t.Owner, t.Finished = trial.Person, time.Now()
	}
	t.State, t.Variables, t.Point = told.State, told.Variables, told.Point
	t.Results, t.Failure, t.Transient = told.Results, told.Failure, told.Transient
	return t
}

// adoptGoals takes up edits to the variables and goals. The rest stays as the last run or ask left it,
// since their flags are not repeated here. Only a noisy study needs its plugins, to choose the best trial.
func (s *session) adoptGoals(ctx context.Context) error {
	resolved := s.resolved()
	if s.history != nil {
		resolved.Settings, resolved.Transform = s.history.Study.Settings, s.history.Study.Transform
		resolved.Settings.Noisy = s.Study.Settings.Noisy
	}
	if resolved.Settings.Noisy {
		if err := s.startEngine(ctx); err != nil {
			return err
		}
	}
	return s.adopt(ctx, resolved)
}

// enter stores the trials that a person has given, and completes the receipt.
func (s *session) enter(ctx context.Context, trials []trial.Trial, receipt *Receipt) error {
	if err := s.store.Save(ctx, trials...); err != nil {
		return err
	}
	s.remember(trials...)
	for i := range trials {
		if trials[i].State == trial.Complete && !s.history.Goals.Feasible(&trials[i]) {
			receipt.Infeasible++
		}
	}
	receipt.Study = s.history
	return s.recommend(ctx)
}
