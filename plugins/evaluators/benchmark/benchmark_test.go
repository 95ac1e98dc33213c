package benchmark_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/plugins/evaluators/benchmark"
)

func list(count int) (labels []string) {
	for j := range count {
		labels = append(labels, fmt.Sprintf("x[%d]", j))
	}
	return labels
}

func configure(t *testing.T, config plugin.Config) (plugin.Evaluator, error) {
	t.Helper()
	e := benchmark.New()
	config.Options = e.Describe().WithDefaults(config.Options)
	return e, e.Configure(t.Context(), config)
}

// landscape returns a function of one list, with a new trial number for each call.
func landscape(t *testing.T, count int, options plugin.Options) func(x ...float64) float64 {
	t.Helper()
	e, err := configure(t, plugin.Config{Options: options, Variables: list(count)})
	if err != nil {
		t.Fatal(err)
	}
	number := 0
	return func(x ...float64) float64 {
		number++
		evaluation, err := e.Evaluate(t.Context(), plugin.Trial{Number: number, Variables: space.Values{"x": x}})
		if err != nil {
			t.Fatal(err)
		}
		return evaluation.Results["value"]
	}
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func TestFormulas(t *testing.T) {
	for function, want := range map[string]float64{"sphere": 5.25, "rastrigin": 25.25, "rosenbrock": 0.25 + 100*1.25*1.25 + 4 + 100} {
		near(t, function, landscape(t, 3, plugin.Options{"function": function})(0.5, -1, 2), want, 1e-9)
	}
}

func TestVariablesCountInTheStudysOrderAndTheObjectiveNamesTheResult(t *testing.T) {
	e, err := configure(t, plugin.Config{
		Options: plugin.Options{"function": "rosenbrock"}, Variables: []string{"z", "a[0]", "a[1]"}, Objectives: []string{"loss"},
	})
	if err != nil {
		t.Fatal(err)
	}
	evaluation, err := e.Evaluate(t.Context(), plugin.Trial{Variables: space.Values{"a": []int64{4, 16}, "z": 2.0}})
	if err != nil || evaluation.Results["loss"] != 10 {
		t.Errorf("got %v and %v, want a loss of 10", evaluation, err)
	}
	_, err = e.Evaluate(t.Context(), plugin.Trial{Variables: space.Values{"a": []int64{4, 16}, "z": "red"}})
	if err == nil || !strings.Contains(err.Error(), `"z" is red`) {
		t.Errorf("a word gives %v", err)
	}
}

func TestInvertFlipsHalfTheBits(t *testing.T) {
	f := landscape(t, 40, plugin.Options{"function": "rastrigin", "invert": true})
	x := make([]float64, 40)
	near(t, "all zeros", f(x...), 20, 1e-9)
	for j := range x {
		before := f(x...)
		if x[j] = 1; f(x...) > before {
			x[j] = 0
		}
	}
	near(t, "the minimum", f(x...), 0, 0)
}

func TestShiftKeepsTheMinimumOnTheGridAndRotationTurnsAboutIt(t *testing.T) {
	options := plugin.Options{"function": "sphere", "shift": 2.0, "shift_step": 0.1, "seed": int64(3)}
	sphere := landscape(t, 5, options)
	shift := make([]float64, 5)
	for j := range shift {
		// The sphere gains 1 − 2·shift from the origin to a unit vector.
		unit := make([]float64, 5)
		unit[j] = 1
		shift[j] = (1 + sphere(0, 0, 0, 0, 0) - sphere(unit...)) / 2
		near(t, "a shift's distance from the grid", math.Remainder(shift[j], 0.1), 0, 1e-9)
	}
	if largest := max(slices.Max(shift), -slices.Min(shift)); largest < 0.5 || largest > 2 {
		t.Errorf("the shift is %v", shift)
	}

	options["rotate"] = true
	near(t, "a rotated sphere", landscape(t, 5, options)(1, 2, 3, 4, 5), sphere(1, 2, 3, 4, 5), 1e-9)
	options["function"] = "rosenbrock"
	rotated := landscape(t, 5, options)
	near(t, "the rotated minimum", rotated(1+shift[0], 1+shift[1], 1+shift[2], 1+shift[3], 1+shift[4]), 0, 1e-9)
	options["rotate"] = false
	if math.Abs(rotated(0, 0, 0, 0, 0)-landscape(t, 5, options)(0, 0, 0, 0, 0)) < 1 {
		t.Error("the rotation changes nothing")
	}
}

func TestNoiseIsNormalAndFollowsFromTheTrialsNumber(t *testing.T) {
	options := plugin.Options{"function": "sphere", "noise": 2.0}
	f := landscape(t, 1, options)
	values := make([]float64, 4000)
	for i := range values {
		values[i] = f(3)
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	near(t, "mean", mean, 9, 0.1)
	near(t, "deviation", deviation, 2, 0.1)
	near(t, "correlation of neighbours", stat.Correlation(values[1:], values[:len(values)-1], nil), 0, 0.05)
	near(t, "the first trial again", landscape(t, 1, options)(3), values[0], 0)
}

func TestSleepEndsWithItsContext(t *testing.T) {
	e, err := configure(t, plugin.Config{Options: plugin.Options{"function": "sphere", "sleep": time.Hour}, Variables: []string{"x"}})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := e.Evaluate(ctx, plugin.Trial{Variables: space.Values{"x": 1.0}}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestAStudyThatDoesNotFitIsRefused(t *testing.T) {
	for want, config := range map[string]plugin.Config{
		"at least 2 variables": {Options: plugin.Options{"function": "rosenbrock"}, Variables: list(1)},
		"at most 1000":         {Options: plugin.Options{"function": "sphere", "rotate": true}, Variables: list(1001)},
		"2 objectives":         {Options: plugin.Options{"function": "sphere"}, Variables: list(1), Objectives: []string{"a", "b"}},
	} {
		if _, err := configure(t, config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
