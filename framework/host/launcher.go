package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

const launcherName = "plugin"

// launcher is evaluator "plugin", which becomes the plugin that its options name.
type launcher struct {
	host    *Host
	started *evaluator
}

func (e Entry) isLauncher() bool {
	return e.Builtin != nil && e.Kind == plugin.KindEvaluator && e.Name == launcherName
}

func (*launcher) Describe() plugin.Description {
	return plugin.Description{
		Name:    launcherName,
		Summary: "Starts a long-lived evaluator that is written with an SDK or speaks the plugin protocol.",
		Options: []plugin.Option{
			{Name: "command", Type: plugin.StringList, Required: true, Doc: "The program and its arguments. It runs in the study file's folder, not through a shell."},
			{Name: "environment", Type: plugin.StringMap, Doc: "Variables to add to the program's environment."},
			{Name: "start_timeout", Type: plugin.Duration, Default: 5 * time.Minute, Min: new(0.001), Doc: "How long the program may take until it serves, such as to load a model."},
		},
	}
}

func (l *launcher) Configure(ctx context.Context, config plugin.Config) error {
	options := l.Describe().WithDefaults(config.Options)
	s := &supervisor{
		host:         l.host,
		entry:        Entry{Kind: plugin.KindEvaluator, Name: launcherName, Arguments: options.Strings("command")},
		startTimeout: options.Duration("start_timeout"),
	}
	for name, value := range options.StringMap("environment") {
		s.environment = append(s.environment, name+"="+value)
	}
	if err := s.open(ctx); err != nil {
		if ctx.Err() != nil {
			return err
		}
		return &plugin.OptionError{Option: "command", Message: err.Error()}
	}
	for _, option := range s.description.Options {
		if option.Required {
			return &plugin.OptionError{Option: "command", Message: fmt.Sprintf(
				`this evaluator needs its option %s. Declare it in a block plugin "evaluator" "NAME", and give the option in evaluator "NAME"`, option.Name)}
		}
	}
	config.Options = s.description.WithDefaults(nil)
	l.started = newEvaluator(s)
	return l.started.Configure(ctx, config)
}

func (l *launcher) Evaluate(ctx context.Context, trial plugin.Trial) (plugin.Evaluation, error) {
	if l.started == nil {
		return plugin.Evaluation{}, errors.New(`evaluator "plugin" has not been configured`)
	}
	return l.started.Evaluate(ctx, trial)
}
