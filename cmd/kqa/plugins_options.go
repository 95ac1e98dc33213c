package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// parseOptions reads a plugin's options from the NAME=VALUE pairs of --option.
func parseOptions(description plugin.Description, pairs []string) (plugin.Options, error) {
	options := plugin.Options{}
	for _, pair := range pairs {
		name, text, hasValue := strings.Cut(pair, "=")
		at := slices.IndexFunc(description.Options, func(option plugin.Option) bool { return option.Name == name })
		if !hasValue {
			return nil, usagef("write --option as NAME=VALUE")
		}
		if at < 0 {
			return nil, usagef("%s has no option %q; kqa plugins describe lists its options", description.Name, name)
		}
		option := description.Options[at]
		value, err := parseOption(option.Type, text)
		if err != nil {
			return nil, usagef("option %s needs a value of type %s, such as %s", name, option.Type, optionExamples[option.Type])
		}
		if !option.Allows(value) {
			return nil, usagef("option %s must be %s", name, rangeOf(option))
		}
		options[name] = value
	}
	for _, option := range description.Options {
		if option.Required && !options.Has(option.Name) {
			return nil, usagef("%s needs --option %s=VALUE. %s", description.Name, option.Name, option.Doc)
		}
	}
	return options, nil
}

var optionExamples = map[plugin.OptionType]string{
	plugin.Bool: "true", plugin.Int: "10", plugin.Float: "0.5", plugin.Duration: "1m30s",
	plugin.StringList: `["a", "b"]`, plugin.StringMap: `{"name": "text"}`,
}

func parseOption(optionType plugin.OptionType, text string) (any, error) {
	switch optionType {
	case plugin.String:
		return text, nil
	case plugin.Duration:
		return time.ParseDuration(text)
	case plugin.Bool:
		return fromJSON[bool](text)
	case plugin.Int:
		return fromJSON[int64](text)
	case plugin.Float:
		return fromJSON[float64](text)
	case plugin.StringList:
		return fromJSON[[]string](text)
	case plugin.StringMap:
		return fromJSON[map[string]string](text)
	default:
		return nil, fmt.Errorf("unknown type %q", optionType)
	}
}

func fromJSON[T any](text string) (any, error) {
	var value *T
	if err := json.Unmarshal([]byte(text), &value); err != nil || value == nil {
		return nil, errors.Join(err, errors.New("no value"))
	}
	return *value, nil
}

// rangeOf says which values an option allows, or nothing if all of its type.
func rangeOf(option plugin.Option) string {
	bound := func(value *float64) string {
		if option.Type == plugin.Duration {
			return optionLiteral(time.Duration(*value * float64(time.Second)))
		}
		return literal(*value)
	}
	switch {
	case len(option.Choices) > 0:
		return "one of " + strings.Trim(literal(option.Choices), "[]")
	case option.Min != nil && option.Max != nil:
		return bound(option.Min) + " to " + bound(option.Max)
	case option.Min != nil:
		return "at least " + bound(option.Min)
	case option.Max != nil:
		return "at most " + bound(option.Max)
	default:
		return ""
	}
}

// optionLiteral writes the value of an option as a study file does.
func optionLiteral(value any) string {
	switch value := value.(type) {
	case time.Duration:
		return literal(value.String())
	case map[string]string:
		var pairs []string
		for _, key := range slices.Sorted(maps.Keys(value)) {
			pairs = append(pairs, literal(key)+" = "+literal(value[key]))
		}
		return "{" + strings.Join(pairs, ", ") + "}"
	default:
		return literal(value)
	}
}
