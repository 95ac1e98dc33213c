package main

import (
	"os"

	"github.com/kernel-qa/kqa/framework/host"
	"github.com/kernel-qa/kqa/plugins/builtin"
)

// withHost runs work with a host for the built-in plugins and those on the search path, which ends with it.
func withHost(global *globals, config host.Config, work func(*host.Host) error) error {
	config.Builtins, config.SearchPath = builtin.Plugins(), host.SearchPath(global.pluginDirectories)
	if os.Getenv("KQA_PLUGIN_LOG") != "" {
		config.Log = os.Stderr
	}
	plugins := host.New(config)
	// The work is done by then, so a plugin that fails to clean up does not fail the command.
	defer func() {
		if err := plugins.Close(); err != nil {
			config.Notify("Warning: " + err.Error())
		}
	}()
	return work(plugins)
}
