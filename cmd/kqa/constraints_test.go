package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const smallConstrainedStudy = `
study "small" { initial = 3 }
variable "bit" {
  type  = "binary"
  count = 4
}
variable "size" {
  type = "integer"
  min  = 1
  max  = 5
}
variable "share" {
  type = "real"
  min  = 0
  max  = 0.4
  step = 0.1
}
variable "kind" {
  type   = "category"
  values = [7, 2, 4]
}
constraint "two"   { condition = sum(var.bit) == 2 }
constraint "apart" { condition = var.bit[0] * var.bit[1] == 0 }
constraint "whole" { condition = 0.1 * var.size + var.share == 0.5 }
constraint "area"  { condition = var.size * var.share >= 0.5 }
constraint "kind"  { condition = var.kind == 7 || var.bit[3] == 1 }
evaluator "benchmark" { function = "rastrigin" }
`

// smallFeasibleSet states the constraints of smallConstrainedStudy again, in whole numbers.
func smallFeasibleSet() (points []string) {
	for mask := range 16 {
		bit := []int{mask & 1, mask >> 1 & 1, mask >> 2 & 1, mask >> 3}
		for size := 1; size <= 5; size++ {
			for tenths := range 5 {
				for _, kind := range []int{7, 2, 4} {
					if bit[0]+bit[1]+bit[2]+bit[3] == 2 && bit[0]*bit[1] == 0 && size+tenths == 5 && size*tenths >= 5 && (kind == 7 || bit[3] == 1) {
						points = append(points, fmt.Sprint(map[string]any{"bit": bit, "size": size, "share": float64(tenths) / 10, "kind": kind}))
					}
				}
			}
		}
	}
	slices.Sort(points)
	return points
}

func TestEveryMethodUsesUpTheFeasibleSetExactly(t *testing.T) {
	for _, surrogate := range []string{"adaptive", "kernel", "fm"} {
		for _, solver := range []string{"sa", "tabu", "exact"} {
			t.Run(surrogate+"/"+solver, func(t *testing.T) {
				t.Parallel()
				path := filepath.Join(t.TempDir(), "study.hcl")
				if err := os.WriteFile(path, []byte(smallConstrainedStudy), 0o644); err != nil {
					t.Fatal(err)
				}
				kqa := func(arguments ...string) []byte {
					var log strings.Builder
					command := exec.CommandContext(t.Context(), "kqa", append(arguments, path)...)
					command.Env, command.Stderr = append(os.Environ(), "GORACE=atexit_sleep_ms=0"), &log
					output, err := command.Output()
					if err != nil {
						t.Fatalf("%v\n%s", err, &log)
					}
					return output
				}
				if summary := kqa("run", "--json", "--surrogate", surrogate, "--solver", solver); !strings.Contains(string(summary), `"failed":0,"stop_reason":"exhausted"`) {
					t.Errorf("the run ended with %s", summary)
				}
				var trials []struct{ Variables map[string]any }
				if err := json.Unmarshal(kqa("export", "--format", "json"), &trials); err != nil {
					t.Fatal(err)
				}
				var tried []string
				for _, trial := range trials {
					tried = append(tried, fmt.Sprint(trial.Variables))
				}
				slices.Sort(tried)
				if diff := cmp.Diff(smallFeasibleSet(), tried); diff != "" {
					t.Error(diff)
				}
			})
		}
	}
}
