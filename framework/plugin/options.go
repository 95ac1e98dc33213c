package plugin

import (
	"slices"
	"time"
)

// OptionType is the type of an option. Its text is what users see.
type OptionType string

// The types of option, each with the Go type that holds its value.
const (
	Bool       OptionType = "bool"            // bool
	Int        OptionType = "integer"         // int64
	Float      OptionType = "number"          // float64
	String     OptionType = "string"          // string
	Duration   OptionType = "duration"        // time.Duration
	StringList OptionType = "list of strings" // []string
	StringMap  OptionType = "map of strings"  // map[string]string
)

// Option declares one attribute of the plugin's block.
type Option struct {
	Name string
	Type OptionType
	Doc  string
	// Default is nil or of the Go type for Type.
	Default  any
	Required bool
	// Min and Max, where set, bound a number, or a duration in seconds.
	Min, Max *float64
	// Choices, where set, lists the strings allowed.
	Choices []string
	// Secret keeps the value out of logs and the store.
	Secret bool
}

// Allows reports whether a value of the option's type lies within its bounds and choices.
func (o Option) Allows(value any) bool {
	var number float64
	switch value := value.(type) {
	case string:
		return len(o.Choices) == 0 || slices.Contains(o.Choices, value)
	case int64:
		number = float64(value)
	case float64:
		number = value
	case time.Duration:
		number = value.Seconds()
	default:
		return true
	}
	return (o.Min == nil || number >= *o.Min) && (o.Max == nil || number <= *o.Max)
}

// Options holds option values by name. Each getter returns the zero value for an option that is not set.
type Options map[string]any

func get[T any](options Options, name string) T {
	value, _ := options[name].(T)
	return value
}

// Has reports whether an option has a value, be it the default.
func (o Options) Has(name string) bool { return o[name] != nil }

// Bool returns an option of type [Bool].
func (o Options) Bool(name string) bool { return get[bool](o, name) }

// Int returns an option of type [Int].
func (o Options) Int(name string) int { return int(get[int64](o, name)) }

// Float returns an option of type [Float].
func (o Options) Float(name string) float64 { return get[float64](o, name) }

// String returns an option of type [String].
func (o Options) String(name string) string { return get[string](o, name) }

// Duration returns an option of type [Duration].
func (o Options) Duration(name string) time.Duration { return get[time.Duration](o, name) }

// Strings returns an option of type [StringList].
func (o Options) Strings(name string) []string { return get[[]string](o, name) }

// StringMap returns an option of type [StringMap].
func (o Options) StringMap(name string) map[string]string { return get[map[string]string](o, name) }

// WithDefaults returns the given options and the defaults of the others, ready for Configure.
func (d Description) WithDefaults(given Options) Options {
	options := Options{}
	for _, option := range d.Options {
		if given.Has(option.Name) {
			options[option.Name] = given[option.Name]
		} else if option.Default != nil {
			options[option.Name] = option.Default
		}
	}
	return options
}

// OptionError is a fault in one option. The host reports it at that option's line.
type OptionError struct {
	Option  string
	Message string
}

func (e *OptionError) Error() string { return e.Option + ": " + e.Message }
