package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// checkCommands is not part of Configure, so that a study also validates away from the cluster.
func checkCommands() error {
	for _, program := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return &plugin.Failure{Message: program + " is not on the PATH: run kqa on a machine from which you can submit jobs", Transient: true}
		}
	}
	return nil
}

// call runs one of Slurm's commands. It is not interrupted, so that what it did is always known.
func call(program string, arguments ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, program, arguments...)
	command.WaitDelay = 5 * time.Second // A site's wrapper script may leave a child that holds the pipes.
	// A user's defaults for these commands could hide our jobs from them.
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "SQUEUE_") || strings.HasPrefix(setting, "SCANCEL_")
	})
	var complaint bytes.Buffer
	command.Stderr = &complaint
	printed, err := command.Output()
	switch {
	case err == nil, errors.Is(err, exec.ErrWaitDelay):
		return printed, nil
	case complaint.Len() == 0:
		return nil, fmt.Errorf("%s failed: %w", program, err)
	default:
		return nil, errors.New(strings.ReplaceAll(strings.TrimSpace(complaint.String()), "\n", "; "))
	}
}

// submit returns what sbatch printed: the job's number. Slurm does not requeue the job, since the host counts the attempts.
func (b batchJob) submit(flags []string) ([]byte, error) {
	return call("sbatch", slices.Concat(flags, []string{
		"--parsable", "--no-requeue", "--job-name=" + b.Name, "--chdir=" + b.path("."), "--output=" + logFile, b.path(scriptFile),
	})...)
}

// cancelJobs withdraws jobs, so that their trials are submitted anew if they come again.
// A job that has already ended keeps its outcome.
func cancelJobs(batches ...batchJob) error {
	if len(batches) == 0 {
		return nil
	}
	jobs, err := listJobs()
	if err != nil {
		return err
	}
	var ids, marks []string
	for _, batch := range batches {
		if listed, found := jobs[batch.Name]; found && !listed.ended() {
			ids, marks = append(ids, fmt.Sprint(listed.id)), append(marks, batch.path(withdrawnFile))
		}
	}
	if len(ids) == 0 {
		return nil
	}
	if _, err := call("scancel", append([]string{"--quiet"}, ids...)...); err != nil {
		return err
	}
	for _, mark := range marks {
		_ = os.WriteFile(mark, nil, 0o666) // Without it the next run sees a cancelled job, and tries again.
	}
	return nil
}
