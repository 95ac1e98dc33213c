package study_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/study"
)

var everyOption = plugin.Description{Options: []plugin.Option{
	{Name: "command", Type: plugin.StringList, Required: true},
	{Name: "verbose", Type: plugin.Bool},
	{Name: "sweeps", Type: plugin.Int, Min: new(1.0), Default: int64(10)},
	{Name: "lambda", Type: plugin.Float, Max: new(2.0)},
	{Name: "mode", Type: plugin.String, Choices: []string{"qpu", "hybrid"}},
	{Name: "time_limit", Type: plugin.Duration, Max: new(60.0)},
	{Name: "environment", Type: plugin.StringMap},
	{Name: "login", Type: plugin.String, Secret: true},
}}

func evaluator(t *testing.T, lines ...string) *study.Block {
	return parse(t, minimal+"evaluator \"e\" {\n"+strings.Join(lines, "\n")+"\n}", study.Overrides{}).Evaluator
}

func TestOptions(t *testing.T) {
	options, err := evaluator(t, `command = ["a", 1]`, `verbose = true`, `lambda = 0.1`, `mode = "qpu"`, `time_limit = "1.5s"`,
		`environment = { A = 4 }`, `timeout = "1m"`, `sweeps = null`).Options(everyOption)
	if err != nil {
		t.Fatal(err)
	}
	same(t, "options", options, plugin.Options{
		"command": []string{"a", "1"}, "verbose": true, "sweeps": int64(10), "lambda": 0.1, "mode": "qpu",
		"time_limit": 1500 * time.Millisecond, "environment": map[string]string{"A": "4"},
	})
}

func TestWrongOptions(t *testing.T) {
	for line, want := range map[string]string{
		`lamda = 1`:             `Did you mean "lambda"?`,
		`timout = "1s"`:         `Did you mean "timeout"?`,
		`sweeps = 0`:            "at least 1",
		`sweeps = 1.5`:          "whole number",
		`lambda = 3`:            "at most 2",
		`mode = "hybird"`:       `Did you mean "hybrid"?`,
		`time_limit = "2m"`:     "at most 1m0s",
		`verbose = 1`:           "true or false",
		`environment = ["A=1"]`: "braces",
	} {
		_, err := evaluator(t, `command = ["a"]`, line).Options(everyOption)
		refused(t, err, "study.hcl:5:", want)
	}
	_, err := evaluator(t).Options(everyOption)
	refused(t, err, "study.hcl:3:", `needs the option "command"`)
}

func TestBlame(t *testing.T) {
	block := evaluator(t, `command = ["a"]`)
	refused(t, block.Blame(fmt.Errorf("configure: %w", &plugin.OptionError{Option: "command", Message: "not found"})), "study.hcl:4:11:", "command: not found")
	cause := errors.New("no such plugin")
	refused(t, block.Blame(cause), "study.hcl:3:1: no such plugin")
	same(t, "cause is kept", errors.Is(block.Blame(cause), cause), true)
	refused(t, parse(t, minimal, study.Overrides{Solver: "other"}).Solver.Blame(cause), "study.hcl: no such plugin")
}

func TestErrorsHideCredentials(t *testing.T) {
	const secret = "hunter2"
	block := evaluator(t, `command = ["a"]`, `login = "hunter2"`)
	if _, err := block.Options(everyOption); err != nil {
		t.Fatal(err)
	}
	_, misspelt := evaluator(t, `api_token = "hunter2"`).Options(everyOption)
	_, syntax := study.Parse("study.hcl", []byte(minimal+`solver "s" { token = "hunter2", a = 1 }`), study.Overrides{})
	for _, err := range []error{block.Blame(&plugin.OptionError{Option: "login", Message: "too short"}), misspelt, syntax} {
		if refused(t, err, "*****"); strings.Contains(err.Error(), secret) {
			t.Errorf("the secret shows in:\n%v", err)
		}
	}
}
