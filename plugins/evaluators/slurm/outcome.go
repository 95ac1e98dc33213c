package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/job"
)

// output is the end of what the job printed. A job that never started has neither file.
func (b batchJob) output() *job.Tail {
	output := b.NewOutput()
	_ = output.ReadFile(b.path(stdoutFile))
	_ = output.ReadFile(b.path(logFile))
	return output
}

// What slurmstepd writes into the log when it ends a job, by the state that the job then has.
var lastWords = []struct {
	state   string
	message *regexp.Regexp
}{
	{"TIMEOUT", regexp.MustCompile(`\*\*\* JOB .* DUE TO TIME LIMIT`)},
	{"OUT_OF_MEMORY", regexp.MustCompile(`Detected \d+ oom[-_]kill event`)},
	{"PREEMPTED", regexp.MustCompile(`\*\*\* JOB .* DUE TO PREEMPTION`)},
	{"NODE_FAIL", regexp.MustCompile(`\*\*\* JOB .* DUE TO NODE FAILURE`)},
	{"CANCELLED", regexp.MustCompile(`\*\*\* JOB .* CANCELLED AT`)},
}

// loggedState tells how a job that Slurm has forgotten ended, or "" if Slurm did not end it.
func (b batchJob) loggedState() string {
	log := job.NewTail(64 << 10)
	_ = log.ReadFile(b.path(logFile)) // No log, no last words.
	for _, words := range lastWords {
		if words.message.MatchString(log.String()) {
			return words.state
		}
	}
	return ""
}

// outcome reads the results of a job that has ended, or tells a bad point from bad luck.
func (b batchJob) outcome(final entry) (plugin.Evaluation, error) {
	state, output := final.state, b.output()
	if state == "" {
		state = b.loggedState()
	}
	recorded, _ := os.ReadFile(b.path(statusFile))
	status, err := strconv.Atoi(strings.TrimSpace(string(recorded)))
	finished := err == nil

	reason, transient := "", true
	switch state {
	case "TIMEOUT":
		reason, transient = "reached its time limit", false
	case "OUT_OF_MEMORY":
		reason, transient = "ran out of memory", false
	case "PREEMPTED":
		reason = "was pre-empted"
	case "NODE_FAIL", "BOOT_FAIL":
		reason = "lost its node"
	case "CANCELLED", "DEADLINE":
		reason = "was cancelled"
	default:
		if finished {
			return b.finish(status, output)
		}
		reason = "left no exit status: the node failed, or it cannot write to the trial's folder"
	}
	if id, err := os.ReadFile(b.path(receiptFile)); err == nil {
		reason = fmt.Sprintf("(job %s) %s", strings.TrimSpace(string(id)), reason)
	}
	failure := b.Fail(reason, output)
	failure.Transient = transient
	return plugin.Evaluation{}, failure
}

func (b batchJob) finish(status int, output *job.Tail) (plugin.Evaluation, error) {
	stdout := job.NewTail(job.MaxResultBytes)
	if err := stdout.ReadFile(b.path(stdoutFile)); err != nil {
		return plugin.Evaluation{}, &plugin.Failure{Message: "cannot read the job's output: " + err.Error(), Transient: true}
	}
	evaluation, err := b.Finish(status, stdout, output)
	if err == nil {
		// The host may die before it has stored the result, so what the next run would read stays.
		resultEntry, _, _ := strings.Cut(filepath.Clean(b.ResultFile()), "/")
		b.Tidy(jobFolder, resultEntry)
	}
	return evaluation, err
}
