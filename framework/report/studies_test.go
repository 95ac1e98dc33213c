package report_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/report"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/store"
	"github.com/kernel-qa/kqa/framework/study"
	"github.com/kernel-qa/kqa/framework/trial"
)

// evaluation gives the results of a point, or the reason for its failure.
type evaluation func(x space.Point) (results map[string]float64, failure string)

// searched makes up the history of a study by a local search, four trials at a time.
func searched(t testing.TB, declared store.Study, trials int, evaluate evaluation) *store.Snapshot {
	t.Helper()
	declared.Settings.Budget, declared.Surrogate.Name = trials, "adaptive"
	goals, err := declared.Goals()
	if err != nil {
		t.Fatal(err)
	}
	s := &store.Snapshot{Study: declared, Goals: goals}
	rng := rand.New(rand.NewPCG(declared.Settings.Seed, 0))
	start := time.Date(2026, 1, 2, 9, 0, 0, 0, time.UTC)
	free := slices.Repeat([]time.Time{start}, 4)
	var best []trial.Trial
	for i := range trials {
		next := trial.Trial{Number: i + 1, State: trial.Complete, Origin: trial.Initial, Owner: trial.Run, Point: goals.Space.Random(rng)}
		if i >= 10 && len(best) > 0 {
			next.Origin = trial.Search
			for j, x := range best[rng.IntN(len(best))].Point {
				if rng.Float64() > 0.1+1/float64(len(next.Point)) {
					next.Point[j] = x
				}
			}
		}
		if next.Results, next.Failure = evaluate(next.Point); next.Failure != "" {
			next.State, next.Output = trial.Failed, "step 41: residual 3.2e+08\n"+next.Failure
		} else if next.Origin == trial.Search {
			next.Predicted = map[string]float64{}
			for _, objective := range goals.Objectives {
				next.Predicted[objective.Name] = next.Results[objective.Name] * (1 + 0.05*rng.NormFloat64())
			}
		}
		next.Proposing = time.Duration(1+rng.Float64()*float64(i)) * time.Millisecond
		next.Started = free[i%4].Add(next.Proposing)
		next.Finished = next.Started.Add(time.Duration(20+rng.IntN(40)) * time.Second)
		free[i%4] = next.Finished
		s.Trials, best = append(s.Trials, next), goals.Front(append(best, next))
		best = best[max(0, len(best)-20):]
	}
	s.Runs = []store.Run{{Started: start, Finished: slices.MaxFunc(free, time.Time.Compare), StopReason: "budget"}}
	return s
}

func sources(snapshots ...*store.Snapshot) (list []report.Source) {
	for i, snapshot := range snapshots {
		list = append(list, report.Source{Name: fmt.Sprintf("%d.db", i), Snapshot: snapshot})
	}
	return list
}

// recipe has every type of variable, a measured constraint that rules out its highest yields, and failures.
func recipe(t *testing.T, trials int, solver string, seed uint64) *store.Snapshot {
	t.Helper()
	return searched(t, store.Study{
		Name: "recipe", Solver: store.Plugin{Name: solver}, Settings: study.Settings{Seed: seed},
		Variables: []space.Variable{
			{Name: "temperature", Type: space.Real, Min: 20, Max: 120, Step: 0.5},
			{Name: "catalyst", Type: space.Real, Min: 0.001, Max: 1, Log: true},
			{Name: "solvent", Type: space.Category, Values: []any{"water", "ethanol", "toluene"}},
			{Name: "minutes", Type: space.Integer, Min: 5, Max: 90},
			{Name: "flask", Type: space.Ordinal, Values: []any{50.0, 100.0, 250.0}},
			{Name: "stirred", Type: space.Binary},
		},
		Objectives: []trial.Objective{{Name: "yield", Maximize: true}},
		Measured: []space.Constraint{{Name: "safe", Relation: space.AtMost, Terms: []space.Term{
			{Coefficient: 1, Factors: []space.Factor{{Result: "pressure"}}}, {Coefficient: -2},
		}}},
	}, trials, func(x space.Point) (map[string]float64, string) {
		if x[3] > 80 {
			return nil, fmt.Sprintf("exit status 1: the mixture dried out after %.1f minutes", x[3])
		}
		yield := 70 - 0.012*(x[0]-85)*(x[0]-85) + 3*math.Log10(x[1]) + []float64{0, 8, 3}[int(x[2])] + 0.004*(x[0]-70)*(x[3]-45)
		return map[string]float64{"yield": yield, "pressure": x[0] / 40}, ""
	})
}

func minimized(name string, variable space.Variable) store.Study {
	return store.Study{Name: name, Variables: []space.Variable{variable}, Objectives: []trial.Objective{{Name: "value"}}}
}

func bowl(x space.Point) (map[string]float64, string) {
	return map[string]float64{"value": floats.Dot(x, x)}, ""
}

func tradeOff(t *testing.T, weight float64) *store.Snapshot {
	t.Helper()
	declared := minimized("trade-off", space.Variable{Name: "x", Type: space.Real, Count: 4, Max: 1})
	declared.Objectives = []trial.Objective{{Name: "cost", Weight: weight}, {Name: "strength", Maximize: true, Weight: weight}}
	return searched(t, declared, 80, func(x space.Point) (map[string]float64, string) {
		return map[string]float64{"cost": x[0] + x[1]*x[2], "strength": math.Sqrt(x[0]) - x[3]/3}, ""
	})
}
