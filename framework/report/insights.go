package report

import (
	"context"

	"github.com/kernel-qa/kqa/framework/report/internal/anova"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/store"
	"github.com/kernel-qa/kqa/framework/trial"
)

// insight is the analysis of one goal, or the reason why there is none.
type insight struct {
	Analysis *anova.Analysis `json:"analysis,omitempty"`
	Obstacle string          `json:"obstacle,omitempty"`
}

// analyze returns one insight per goal. It fails only when ctx ends.
func analyze(ctx context.Context, snapshot *store.Snapshot) ([]insight, error) {
	// A trial that breaks a constraint still tells of the result, but one beyond the bounds tells of another space.
	bounds := space.Space{Dimensions: snapshot.Goals.Space.Dimensions}
	var insights []insight
	for _, goal := range goalsOf(snapshot.Goals) {
		var points []space.Point
		var results []float64
		for i := range snapshot.Trials {
			t := &snapshot.Trials[i]
			if result, found := resultsOf(snapshot.Goals, t)[goal.Name]; found && t.State == trial.Complete && bounds.Allows(t.Point) {
				points, results = append(points, t.Point), append(results, result)
			}
		}
		analysis, err := anova.Analyze(ctx, bounds.Dimensions, points, results)
		if err != nil {
			insights = append(insights, insight{Obstacle: err.Error()})
		} else {
			insights = append(insights, insight{Analysis: analysis})
		}
	}
	return insights, ctx.Err()
}
