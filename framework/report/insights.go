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
// However many studies and goals a page has, they share the effort of two analyses.
func analyze(ctx context.Context, snapshot *store.Snapshot, studies int) ([]insight, error) {
	goals := goalsOf(snapshot.Goals)
	effort := min(1, 2/float64(studies*len(goals)))
	// A trial that breaks a constraint still tells of the result, but one beyond the bounds tells of another space.
	bounds := space.Space{Dimensions: snapshot.Goals.Space.Dimensions}
	var insights []insight
	for _, goal := range goals {
		var points []space.Point
		var results []float64
		for i := range snapshot.Trials {
			t := &snapshot.Trials[i]
			if result, found := resultsOf(snapshot.Goals, t)[goal.Name]; found && t.State == trial.Complete && bounds.Allows(t.Point) {
				points, results = append(points, t.Point), append(results, result)
			}
		}
		analysis, err := anova.Analyze(ctx, snapshot.Goals.Space, points, results, effort)
		if err != nil {
			insights = append(insights, insight{Obstacle: err.Error()})
		} else {
			insights = append(insights, insight{Analysis: analysis})
		}
	}
	return insights, ctx.Err()
}
