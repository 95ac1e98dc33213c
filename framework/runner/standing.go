package runner

import (
	"cmp"
	"slices"

	"github.com/kernel-qa/kqa/framework/trial"
)

// standing sums up finished trials, whatever order they are added in.
type standing struct {
	goals trial.Goals
	// complete and failed count evaluations, which leaves imported trials out.
	complete, failed int
	best             *trial.Trial
	// front is kept only where keepsFront is set, since it costs more. No two members have equal costs.
	front      []trial.Trial
	keepsFront bool
}

func (s *standing) add(t *trial.Trial) {
	switch {
	case t.Origin == trial.Imported:
	case t.State == trial.Complete:
		s.complete++
	case t.State == trial.Failed:
		s.failed++
	}
	if !s.goals.Feasible(t) {
		return
	}
	costs := s.goals.Costs(t.Results)
	if s.best == nil || cmp.Or(slices.Compare(costs, s.goals.Costs(s.best.Results)), t.Number-s.best.Number) < 0 {
		best := *t
		s.best = &best
	}
	if !s.keepsFront {
		return
	}
	twin := slices.IndexFunc(s.front, func(member trial.Trial) bool { return slices.Equal(costs, s.goals.Costs(member.Results)) })
	if twin < 0 {
		s.front = s.goals.Front(append(s.front, *t))
	} else if t.Number < s.front[twin].Number {
		s.front[twin] = *t
	}
}

// sinceImprovement counts the finished search trials after the latest one that is best or on the front.
func (s *standing) sinceImprovement(trials []trial.Trial) (count int) {
	latest := 0
	if s.best != nil {
		latest = s.best.Number
	}
	for i := range s.front {
		latest = max(latest, s.front[i].Number)
	}
	for i := latest; i < len(trials); i++ {
		if t := &trials[i]; t.State != trial.Pending && t.Origin == trial.Search {
			count++
		}
	}
	return count
}
