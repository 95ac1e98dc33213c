package main

import (
	"strconv"
	"strings"

	"github.com/kernel-qa/kqa/framework/host"
	"github.com/kernel-qa/kqa/framework/runner"
	"github.com/kernel-qa/kqa/framework/study"
)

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
