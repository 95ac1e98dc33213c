package main

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
)

// Other test files add to these from an init function.
var (
	// scriptPrograms are on a script's PATH, each as a process of its own.
	scriptPrograms = map[string]func(){"kqa": main}
	// scriptCommands run inside the test.
	scriptCommands = map[string]func(ts *testscript.TestScript, negated bool, args []string){"exits": exits}
)

func TestMain(m *testing.M) { testscript.Main(m, scriptPrograms) }

// TestScript runs testdata/script/*.txtar. A script finds the checkout in $ROOT.
func TestScript(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: scriptCommands,
		Setup: func(env *testscript.Env) error {
			directory, err := os.Getwd()
			env.Setenv("ROOT", directory+"/../..")
			// The race detector would otherwise hold every process for a second as it exits.
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return err
		},
	})
}

// exits runs a program and checks its exit status: exits 2 kqa run missing.hcl.
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits STATUS PROGRAM [ARGUMENT...]")
	}
	status := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, exited := errors.AsType[*exec.ExitError](err)
		if !exited {
			ts.Fatalf("%v", err)
		}
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	var check func(command *cobra.Command)
	check = func(command *cobra.Command) {
		if command.Hidden {
			return
		}
		if !strings.Contains(command.Example, command.CommandPath()) {
			t.Errorf("the help of %q has no example of it", command.CommandPath())
		}
		for _, child := range command.Commands() {
			check(child)
		}
	}
	check(newRoot())
}
