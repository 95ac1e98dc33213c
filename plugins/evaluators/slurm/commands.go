package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// call runs one of Slurm's commands. It is not interrupted, so that what it did is always known.
func call(program string, arguments ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, program, arguments...)
	// A user's defaults for these commands could hide our jobs from them.
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "SQUEUE_") || strings.HasPrefix(setting, "SCANCEL_")
	})
	var complaint bytes.Buffer
	command.Stderr = &complaint
	printed, err := command.Output()
	switch {
	case err == nil:
		return printed, nil
	case errors.Is(err, exec.ErrNotFound):
		return nil, fmt.Errorf("%s is not on the PATH: run kqa on a machine from which you can submit jobs", program)
	case complaint.Len() == 0:
		return nil, fmt.Errorf("%s failed: %w", program, err)
	default:
		return nil, errors.New(strings.ReplaceAll(strings.TrimSpace(complaint.String()), "\n", "; "))
	}
}

var (
	memorySize = regexp.MustCompile(`^(?i)(\d+[KMGT]?)(?:i?B)?$`)
	// These would take away the job's name, its files, or the one run that it stands for.
	reservedFlag = regexp.MustCompile(`^(?:--(?:job-name|output|error|input|chdir|wrap|array|wait|requeue|clusters?|test-only)(?:=|$)|-[JoeiDaWM])`)
)

func sbatchFlags(options plugin.Options) ([]string, error) {
	var flags []string
	if options.Has("partition") {
		flags = append(flags, "--partition="+options.String("partition"))
	}
	if options.Has("cpus") {
		flags = append(flags, fmt.Sprintf("--cpus-per-task=%d", options.Int("cpus")))
	}
	if options.Has("memory") {
		size := memorySize.FindStringSubmatch(options.String("memory"))
		if size == nil {
			return nil, &plugin.OptionError{Option: "memory", Message: `must be a whole number and a unit, such as "500M" or "4G"`}
		}
		flags = append(flags, "--mem="+size[1])
	}
	if options.Has("time") {
		flags = append(flags, fmt.Sprintf("--time=%.0f", math.Ceil(options.Duration("time").Minutes())))
	}
	for i, flag := range options.Strings("flags") {
		name, _, _ := strings.Cut(flag, "=")
		var fault string
		switch {
		case reservedFlag.MatchString(flag):
			fault = "is not available, because kqa must be able to follow the job"
		case strings.HasPrefix(flag, "-") && strings.Contains(name, " "), i == 0 && !strings.HasPrefix(flag, "-"):
			fault = `is not one argument of sbatch: write each like "--account=lab"`
		default:
			flags = append(flags, flag)
			continue
		}
		return nil, &plugin.OptionError{Option: "flags", Message: fmt.Sprintf("%q %s", flag, fault)}
	}
	return flags, nil
}

// submit returns what sbatch printed: the job's number. Slurm does not requeue the job, since the host counts the attempts.
func (b batchJob) submit(flags []string) ([]byte, error) {
	return call("sbatch", slices.Concat(flags, []string{
		"--parsable", "--no-requeue", "--job-name=" + b.Name, "--chdir=" + b.path("."), "--output=" + logFile, b.path(scriptFile),
	})...)
}

// cancelJobs withdraws jobs, so that their trials are submitted anew if they come again.
func cancelJobs(batches ...batchJob) error {
	if len(batches) == 0 {
		return nil
	}
	jobs, err := listJobs()
	if err != nil {
		return err
	}
	var ids []string
	for _, batch := range batches {
		if listed, found := jobs[batch.Name]; found && !listed.ended() {
			ids = append(ids, fmt.Sprint(listed.id))
		}
	}
	if len(ids) > 0 {
		if _, err := call("scancel", append([]string{"--quiet"}, ids...)...); err != nil {
			return err
		}
	}
	for _, batch := range batches {
		_ = os.WriteFile(batch.path(withdrawnFile), nil, 0o666) // Without it the next run sees a cancelled job, and tries again.
	}
	return nil
}
