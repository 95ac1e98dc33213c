package plugintest

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"

	"github.com/kernel-qa/kqa/framework/internal/wire"
	"github.com/kernel-qa/kqa/framework/plugin"
)

var optionName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

func (s *suite) describes(context.Context) error {
	description := s.subject.Describe()
	switch {
	case description.Name == "":
		return errors.New("it has no name")
	case !reflect.DeepEqual(description, s.subject.Describe()):
		return errors.New("its description changes between calls")
	case !slices.Contains([]string{"", "none", "exponential", "rank"}, description.Surrogate.Transform):
		return fmt.Errorf("there is no transform %q", description.Surrogate.Transform)
	}
	taken := plugin.KindOf(s.subject).HostAttributes()
	for _, option := range description.Options {
		if slices.Contains(taken, option.Name) {
			return fmt.Errorf("the name of option %s is taken, by another option or by the host", option.Name)
		}
		taken = append(taken, option.Name)
		if err := checkOption(option); err != nil {
			return fmt.Errorf("option %q %w", option.Name, err)
		}
	}
	return nil
}

func checkOption(option plugin.Option) error {
	declared, known := wire.OptionTypes[string(option.Type)]
	_, actual, _ := wire.EncodeOption(option.Default)
	switch {
	case !optionName.MatchString(option.Name):
		return errors.New("must be named in lower case, with underscores")
	case !known:
		return errors.New("has no type")
	case option.Doc == "":
		return errors.New("has no documentation")
	case option.Default == nil:
		return nil
	case option.Required:
		return errors.New("is required and also has a default")
	case actual != declared:
		return fmt.Errorf("is of type %s, but its default is a %T", option.Type, option.Default)
	case !option.Allows(option.Default):
		return fmt.Errorf("does not allow its own default, %v", option.Default)
	default:
		return nil
	}
}
