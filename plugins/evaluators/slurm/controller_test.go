//go:build unix

package slurm

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// standIn puts scripts in place of Slurm's commands. Its sbatch runs the job at once, and then does what afterJob says.
// The file $NAMES lists the jobs submitted.
func standIn(t *testing.T, afterJob, squeue string) (e plugin.Evaluator, submissions func() int) {
	t.Helper()
	folder := t.TempDir()
	for name, script := range map[string]string{
		"sbatch": `for a; do case $a in --chdir=*) cd "${a#*=}";; --job-name=*) echo "${a#*=}" >>"$NAMES";; esac; done; sh job.sh; ` + afterJob,
		"squeue": squeue, "scancel": "",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\n"+script+"\n"), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
	t.Setenv("NAMES", filepath.Join(folder, "names"))
	e = New()
	options := e.Describe().WithDefaults(plugin.Options{"command": []string{"echo", "2"}, "poll_interval": 10 * time.Millisecond})
	if err := e.Configure(t.Context(), plugin.Config{Options: options, Directory: folder, WorkDirectory: folder, Objectives: []string{"y"}}); err != nil {
		t.Fatal(err)
	}
	return e, func() int {
		names, _ := os.ReadFile(os.Getenv("NAMES"))
		return strings.Count(string(names), "\n")
	}
}

var firstTrial = plugin.Trial{Study: "s", Number: 1, Attempt: 1}

func TestAJobIsFoundAfterTheControllerTookItInSilence(t *testing.T) {
	e, submissions := standIn(t, "echo Socket timed out >&2; exit 1",
		`[ -e "$0.back" ] || { touch "$0.back"; exit 1; }; echo "7|COMPLETED|$(cat "$NAMES")"`)
	if evaluation, err := e.Evaluate(t.Context(), firstTrial); err != nil || evaluation.Results["y"] != 2 || submissions() != 1 {
		t.Errorf("got %+v, %v after %d submissions", evaluation, err, submissions())
	}
}

func TestAJobThatFinishedUnnoticedOutlivesItsTimeOut(t *testing.T) {
	e, _ := standIn(t, "echo 7", `echo "7|RUNNING|$(cat "$NAMES")"`)
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if evaluation, err := e.Evaluate(ctx, firstTrial); err != nil || evaluation.Results["y"] != 2 {
		t.Errorf("got %+v, %v", evaluation, err)
	}
}

func TestAJobThatHasEndedIsNotWithdrawn(t *testing.T) {
	standIn(t, "", `echo "7|COMPLETED|kqa-1.1-s"`)
	batch := ranJob(t, "echo 2")
	if err := cancelJobs(batch); err != nil || batch.has(withdrawnFile) {
		t.Errorf("the next run would submit it again: %v", err)
	}
}
