package main

import "github.com/kernel-qa/kqa/framework/host"

// withHost runs work with a host for the built-in plugins and those on the search path, which ends with it.
func withHost(global *globals, config host.Config, work func(*host.Host) error) error {
	found := global.hostConfig()
	config.Builtins, config.SearchPath, config.Log = found.Builtins, found.SearchPath, found.Log
	plugins := host.New(config)
	// The work is done by then, so a plugin that fails to clean up does not fail the command.
	defer func() {
		if err := plugins.Close(); err != nil {
			config.Notify("Warning: " + err.Error())
		}
	}()
	return work(plugins)
}
