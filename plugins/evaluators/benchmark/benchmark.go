// Package benchmark is the evaluator "benchmark": test functions with a known minimum of 0.
package benchmark

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// maxRotated bounds the variables of a rotation, whose set-up takes cubic time.
const maxRotated = 1000

type evaluator struct {
	landscape landscape
	// variables are the names of the inputs, in the study's order.
	variables []string
	objective string
	seed      uint64
	noise     float64
	sleep     time.Duration
}

// New returns an unconfigured evaluator.
func New() plugin.Evaluator { return &evaluator{} }

func (*evaluator) Describe() plugin.Description {
	zero := new(0.0)
	return plugin.Description{
		Name:    "benchmark",
		Version: "1.0.0",
		Summary: "Computes a test function of all the study's variables, whose minimum is 0.",
		Options: []plugin.Option{
			{Name: "function", Type: plugin.String, Required: true, Choices: slices.Sorted(maps.Keys(functions)),
				Doc: "The formula. Its minimum lies where every variable is 1 for rosenbrock, and 0 for the others."},
			{Name: "invert", Type: plugin.Bool, Default: false,
				Doc: "Replaces x by 1 − x in a random half of the variables, as the paper does with bits."},
			{Name: "shift", Type: plugin.Float, Default: 0.0, Min: zero,
				Doc: "Moves the minimum along each axis by a random distance up to this."},
			{Name: "shift_step", Type: plugin.Float, Default: 0.0, Min: zero,
				Doc: "Rounds each shift to a multiple of this, which keeps the minimum on a grid. 0 does not round."},
			{Name: "rotate", Type: plugin.Bool, Default: false,
				Doc: "Rotates the axes at random about the minimum, so that all variables interact."},
			{Name: "noise", Type: plugin.Float, Default: 0.0, Min: zero,
				Doc: "The standard deviation of normal noise added to each result."},
			{Name: "sleep", Type: plugin.Duration, Default: time.Duration(0), Min: zero,
				Doc: "How long each evaluation waits, to stand in for an expensive one."},
			{Name: "seed", Type: plugin.Int, Default: int64(0), Min: zero,
				Doc: "Chooses the inverted half, the shift, the rotation and the noise."},
		},
	}
}

func (e *evaluator) Configure(_ context.Context, config plugin.Config) error {
	options, dimensions := config.Options, len(config.Variables)
	name := options.String("function")
	switch {
	case functions[name].at == nil:
		return &plugin.OptionError{Option: "function", Message: fmt.Sprintf("there is no function %q", name)}
	case dimensions == 0:
		return errors.New("the study has no variables")
	case name == "rosenbrock" && dimensions < 2:
		return &plugin.OptionError{Option: "function", Message: "rosenbrock needs at least 2 variables: give the variable a count"}
	case options.Bool("rotate") && dimensions > maxRotated:
		return &plugin.OptionError{Option: "rotate", Message: fmt.Sprintf("at most %d variables can be rotated, and the study has %d", maxRotated, dimensions)}
	case len(config.Objectives) > 1:
		return fmt.Errorf("a test function gives one result, but the study has %d objectives: keep one, or use another evaluator", len(config.Objectives))
	}
	*e = evaluator{
		landscape: newLandscape(options, dimensions),
		objective: "value",
		seed:      uint64(options.Int("seed")),
		noise:     options.Float("noise"),
		sleep:     options.Duration("sleep"),
	}
	if len(config.Objectives) == 1 {
		e.objective = config.Objectives[0]
	}
	for _, label := range config.Variables {
		variable, _, _ := strings.Cut(label, "[")
		e.variables = append(e.variables, variable)
	}
	e.variables = slices.Compact(e.variables)
	return nil
}

func (e *evaluator) Evaluate(ctx context.Context, trial plugin.Trial) (plugin.Evaluation, error) {
	x, err := e.inputs(trial)
	if err != nil {
		return plugin.Evaluation{}, err
	}
	if e.sleep > 0 {
		select {
		case <-time.After(e.sleep):
		case <-ctx.Done():
			return plugin.Evaluation{}, ctx.Err()
		}
	}
	noise := e.noise * random(e.seed, noiseStream+uint64(trial.Number)).NormFloat64()
	return plugin.Evaluation{Results: plugin.Results{e.objective: e.landscape.value(x) + noise}}, nil
}

func (e *evaluator) inputs(trial plugin.Trial) ([]float64, error) {
	dimensions := len(e.landscape.shift)
	x := make([]float64, 0, dimensions)
	for _, name := range e.variables {
		numbers := trial.Floats(name)
		if numbers == nil {
			return nil, &plugin.Failure{Message: fmt.Sprintf("a test function takes only numbers, but variable %q is %v", name, trial.Variables[name])}
		}
		x = append(x, numbers...)
	}
	if len(x) != dimensions {
		return nil, &plugin.Failure{Message: fmt.Sprintf("the trial has %d numbers, but the study has %d variables", len(x), dimensions)}
	}
	return x, nil
}
