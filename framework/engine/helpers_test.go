package engine_test

import (
	"errors"
	"testing"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
	"github.com/kernel-qa/kqa/plugins/encoders/domainwall"
	"github.com/kernel-qa/kqa/plugins/encoders/onehot"
	"github.com/kernel-qa/kqa/plugins/solvers/sa"
	"github.com/kernel-qa/kqa/plugins/surrogates/adaptive"
	"github.com/kernel-qa/kqa/plugins/surrogates/kernel"
)

var surrogates = map[string]func() plugin.Surrogate{"adaptive": adaptive.New, "kernel": kernel.New}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func configured[P plugin.Plugin](t testing.TB, p P) P {
	must(0, p.Configure(t.Context(), plugin.Config{Options: p.Describe().WithDefaults(nil)}))
	return p
}

func newConfig(t testing.TB, surrogate plugin.Surrogate, variables ...space.Variable) engine.Config {
	return engine.Config{
		Goals:     trial.Goals{Space: must(space.New(variables)), Objectives: []trial.Objective{{Name: "value"}}},
		Seed:      1,
		Initial:   5,
		Surrogate: configured(t, surrogate),
		Solver:    engine.Direct(configured(t, sa.New())),
		Encoders:  engine.NewEncoders(map[string]plugin.Encoder{"domain_wall": domainwall.New(), "one_hot": onehot.New()}),
	}
}

func bits(count int) space.Variable {
	return space.Variable{Name: "b", Type: space.Binary, Count: count}
}

func reals(count int, levels int64) space.Variable {
	return space.Variable{Name: "x", Type: space.Real, Count: count, Min: -1, Max: 1, Levels: levels}
}

// blackBox fails a trial by returning nil.
type blackBox func(space.Point) map[string]float64

func valueOf(f func(space.Point) float64) blackBox {
	return func(x space.Point) map[string]float64 { return map[string]float64{"value": f(x)} }
}

func bowl(x space.Point) (sum float64) {
	for j, coordinate := range x {
		offset := coordinate - 0.7/float64(j+2)
		sum += offset * offset
	}
	return sum
}

func finished(t trial.Trial, f blackBox) trial.Trial {
	if t.State, t.Results = trial.Complete, f(t.Point); t.Results == nil {
		t.State = trial.Failed
	}
	return t
}

// runTo evaluates one trial at a time, until there are so many or the space is used up.
func runTo(t testing.TB, e *engine.Engine, count int, f blackBox) []trial.Trial {
	t.Helper()
	for len(e.Trials()) < count {
		asked, err := e.Ask(t.Context(), 1)
		if errors.Is(err, engine.ErrExhausted) {
			break
		}
		if err != nil {
			t.Fatal(err)
		}
		e.Tell(finished(asked[0], f))
	}
	return e.Trials()
}

func run(t testing.TB, config engine.Config, count int, f blackBox) []trial.Trial {
	t.Helper()
	return runTo(t, must(engine.New(t.Context(), config)), count, f)
}

func pointsOf(trials []trial.Trial) (points []space.Point) {
	for _, t := range trials {
		points = append(points, t.Point)
	}
	return points
}
