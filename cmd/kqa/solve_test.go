package main

import (
	"os/exec"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["buildexample"] = buildExample }

// buildExample compiles a folder of examples/ outside the script's environment, which has no build cache.
func buildExample(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: buildexample FOLDER EXECUTABLE")
	}
	if output, err := exec.Command("go", "build", "-o", ts.MkAbs(args[1]), "../../examples/"+args[0]).CombinedOutput(); err != nil {
		ts.Fatalf("%v\n%s", err, output)
	}
}
