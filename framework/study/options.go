package study

import (
	"errors"
	"fmt"
	"time"

	"github.com/zclconf/go-cty/cty"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/study/internal/expr"
)

// Options checks the block's attributes against the plugin's description, and adds the defaults.
// From then on, the block's errors do not show the options that the description calls secret.
func (b *Block) Options(description plugin.Description) (plugin.Options, error) {
	b.hideSecrets(description)
	a := b.written.draft()
	var names []string
	for _, option := range description.Options {
		names = append(names, option.Name)
	}
	spelledRight := a.allow("option", append(names, b.Kind.HostAttributes()...)...)
	given := plugin.Options{}
	for _, option := range description.Options {
		var value any
		if read(a, option.Name, func(written cty.Value) (any, error) { return optionValue(option, written) }, &value) {
			given[option.Name] = value
		} else if option.Required && !a.has(option.Name) && spelledRight {
			a.addf(a.header, fmt.Sprintf("Set %s (%s) in a %s block. %s", option.Name, option.Type, a.title, option.Doc), "%s needs the option %q", a.title, option.Name)
		}
	}
	if a.failed() {
		return nil, a.asError()
	}
	return description.WithDefaults(given), nil
}

// Blame turns an error about the block's plugin into an [*Error] at the block, or at the option that a [*plugin.OptionError] names.
// It returns nil and an [*Error] as they are.
func (b *Block) Blame(err error) error {
	if _, placed := errors.AsType[*Error](err); placed || err == nil {
		return err
	}
	a := b.written.draft()
	if blamed, ok := errors.AsType[*plugin.OptionError](err); ok {
		a.addf(a.place(blamed.Option), fmt.Sprintf("See the options with: kqa plugins describe %s %s", b.Kind, b.Name), "%s: %v", a.title, blamed)
	} else {
		a.addf(a.header, "", "%v", err)
	}
	return a.causedBy(err)
}

func (b *Block) hideSecrets(description plugin.Description) {
	for _, option := range description.Options {
		if option.Secret && b.written.has(option.Name) {
			content, place := []byte(b.written.content), b.written.place(option.Name)
			mask(content[place.Start.Byte:min(place.End.Byte, len(content))])
			b.written.content = string(content)
		}
	}
}

func optionValue(option plugin.Option, written cty.Value) (any, error) {
	value, err := convertOption(option, written)
	if err == nil {
		err = checkRange(option, value)
	}
	if err != nil && option.Secret {
		err = mistake(nowhere, option.Doc, "this is not a valid %s for the option", option.Type)
	}
	return value, err
}

func convertOption(option plugin.Option, value cty.Value) (any, error) {
	switch option.Type {
	case plugin.Bool:
		return expr.Bool(value)
	case plugin.Int:
		return expr.Whole(value)
	case plugin.Float:
		return expr.Float(value)
	case plugin.Duration:
		return duration(value)
	case plugin.StringList:
		return expr.Strings(value)
	case plugin.StringMap:
		return stringMap(value)
	case plugin.String:
		if len(option.Choices) > 0 {
			return oneOf(option.Choices...)(value)
		}
		return expr.String(value)
	default:
		return nil, fmt.Errorf("the plugin gives this option the unknown type %q", option.Type)
	}
}

func stringMap(value cty.Value) (map[string]string, error) {
	if !expr.IsMap(value) {
		return nil, mistake(nowhere, `A map goes in braces, as in { name = "text" }.`, "expected a map of strings, not %s", expr.Describe(value))
	}
	texts := map[string]string{}
	for key, member := range value.Elements() {
		var err error
		if texts[key.AsString()], err = expr.String(member); err != nil {
			return nil, err
		}
	}
	return texts, nil
}

func checkRange(option plugin.Option, value any) error {
	var number float64
	show := func(bound float64) any { return bound }
	switch value := value.(type) {
	case int64:
		number, show = float64(value), func(bound float64) any { return int64(bound) }
	case float64:
		number = value
	case time.Duration:
		number, show = value.Seconds(), func(bound float64) any { return time.Duration(bound * float64(time.Second)) }
	default:
		return nil
	}
	switch {
	case option.Min != nil && number < *option.Min:
		return mistake(nowhere, option.Doc, "must be at least %v, not %v", show(*option.Min), value)
	case option.Max != nil && number > *option.Max:
		return mistake(nowhere, option.Doc, "must be at most %v, not %v", show(*option.Max), value)
	default:
		return nil
	}
}
