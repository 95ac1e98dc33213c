package main

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kernel-qa/kqa/framework/host"
	"github.com/kernel-qa/kqa/framework/runner"
	"github.com/kernel-qa/kqa/framework/store"
	"github.com/kernel-qa/kqa/framework/study"
)

// inheritInputs fills in the inputs that the stored study was resolved with, and that are not given again.
// It leaves them all out if the study file no longer takes them.
func (f *studyFlags) inheritInputs(studyPath string, stored *store.Study) {
	inheriting := f.overrides
	for _, name := range slices.Sorted(maps.Keys(stored.Inputs)) {
		if !slices.ContainsFunc(f.overrides.Inputs, func(input string) bool { return strings.HasPrefix(input, name+"=") }) {
			inheriting.Inputs = append(inheriting.Inputs, name+"="+stored.Inputs[name])
		}
	}
	if _, err := study.Load(studyPath, inheriting); err == nil {
		f.overrides = inheriting
	}
}

// publicInputs keeps numbers and truth values. Any other input may be a token.
func (f *studyFlags) publicInputs() map[string]string {
	public := map[string]string{}
	for _, input := range f.overrides.Inputs {
		name, value, _ := strings.Cut(input, "=")
		if _, err := strconv.ParseFloat(value, 64); err == nil || value == "true" || value == "false" {
			public[name] = value
		}
	}
	return public
}

// with loads a study file, and runs work with a host for its plugins, which ends with it.
func (f *studyFlags) with(global *globals, studyPath string, notify func(string), work func(runner.Config) error) error {
	loaded, err := study.Load(studyPath, f.overrides)
	if err != nil {
		return err
	}
	config := host.Config{Directory: loaded.Directory, Notify: notify}
	for _, command := range loaded.Commands {
		config.Commands = append(config.Commands, host.Command(command))
	}
	return withHost(global, config, func(plugins *host.Host) error {
		return work(runner.Config{Study: loaded, Inputs: f.publicInputs(), Store: f.storePath(studyPath), Open: plugins.Open, Notify: notify})
	})
}
