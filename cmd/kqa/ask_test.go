package main

import (
	"os"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["fill"] = fill }

// fill writes results into the empty cells at the end of each row of a sheet from kqa ask: fill FILE RESULTS...
func fill(ts *testscript.TestScript, _ bool, args []string) {
	rows := strings.Split(ts.ReadFile(args[0]), "\n")
	for i, results := range args[1:] {
		if results != "" {
			rows[i+1] = strings.TrimRight(rows[i+1], ",") + "," + results
		}
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Join(rows, "\n")), 0o644))
}
