package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

const (
	timeLimitOption  = "time_limit"
	defaultTimeLimit = time.Second
)

// solverOptions checks --option and --time-limit against what the solver declares.
func (f *solveFlags) solverOptions(description plugin.Description) (plugin.Options, error) {
	declared := map[string]plugin.Option{}
	for _, option := range description.Options {
		declared[option.Name] = option
	}
	assignments, timed := f.options, declared[timeLimitOption].Type == plugin.Duration
	if f.timeLimit != "" && timed {
		assignments = append(slices.Clip(assignments), timeLimitOption+"="+f.timeLimit)
	} else if f.timeLimit != "" {
		remark(fmt.Sprintf("Warning: solver %q has no time limit, so --time-limit has no effect.", f.solver))
	}

	given := plugin.Options{}
	for _, assignment := range assignments {
		name, text, assigned := strings.Cut(assignment, "=")
		option, known := declared[name]
		if !assigned {
			return nil, errors.New("--option takes NAME=VALUE")
		}
		if !known {
			return nil, fmt.Errorf("solver %q has no option %q", f.solver, name)
		}
		var err error
		if given[name], err = solverOption(option, text); err != nil {
			return nil, err
		}
	}
	for _, option := range description.Options {
		if option.Required && !given.Has(option.Name) {
			return nil, fmt.Errorf("solver %q needs --option %s=VALUE", f.solver, option.Name)
		}
	}
	// The default effort of a local solver suits one trial of a study, and is too little for a problem of its own.
	options := description.WithDefaults(given)
	if timed && !description.Solver.Paid && !options.Has(timeLimitOption) && !given.Has("reads") {
		options[timeLimitOption] = defaultTimeLimit
	}
	return options, nil
}

// solverOption never repeats the text in an error, since it may be a secret.
func solverOption(option plugin.Option, text string) (value any, err error) {
	var size float64
	var unit, example string
	switch option.Type {
	case plugin.Bool:
		value, err = decodeOption[bool](text)
		example = "true"
	case plugin.Int:
		value, err = decodeOption[int64](text)
		size, example = float64(value.(int64)), "10"
	case plugin.Float:
		size, err = decodeOption[float64](text)
		value, example = size, "0.5"
	case plugin.Duration:
		value, err = time.ParseDuration(text)
		size, unit, example = value.(time.Duration).Seconds(), "s", "500ms or 2s"
	case plugin.StringList:
		value, err = decodeOption[[]string](text)
		example = `["a", "b"]`
	case plugin.StringMap:
		value, err = decodeOption[map[string]string](text)
		example = `{"a": "b"}`
	case plugin.String:
		value = text
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s must be of type %s, such as %s", option.Name, option.Type, example)
	case len(option.Choices) > 0 && !slices.Contains(option.Choices, text):
		return nil, fmt.Errorf("%s must be %s", option.Name, strings.Join(option.Choices, " or "))
	case option.Min != nil && size < *option.Min:
		return nil, fmt.Errorf("%s must be at least %s%s", option.Name, literal(*option.Min), unit)
	case option.Max != nil && size > *option.Max:
		return nil, fmt.Errorf("%s must be at most %s%s", option.Name, literal(*option.Max), unit)
	}
	return value, nil
}

func decodeOption[T any](text string) (value T, err error) {
	err = json.Unmarshal([]byte(text), &value)
	return value, err
}
