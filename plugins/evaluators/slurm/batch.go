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

// The files of a job, in this subfolder of its trial's folder.
const (
	jobFolder = "slurm"

	scriptFile  = "job.sh"
	inputFile   = "input.json"
	receiptFile = "job-id"
	stdoutFile  = "stdout.txt"
	// logFile has the program's standard error and Slurm's own messages.
	logFile    = "stderr.txt"
	statusFile = "exit-status"
	// withdrawnFile marks a job that kqa itself cancelled.
	withdrawnFile = "withdrawn"
)

// batchJob is a trial's job and its files.
type batchJob struct{ *job.Job }

func (b batchJob) path(name string) string { return filepath.Join(b.Folder, jobFolder, name) }

func (b batchJob) has(name string) bool {
	_, err := os.Stat(b.path(name))
	return err == nil
}

func (b batchJob) prepare() error {
	if err := b.CreateFolder(); err != nil {
		return err
	}
	err := os.MkdirAll(b.path("."), 0o777)
	if err == nil {
		err = os.WriteFile(b.path(inputFile), b.Input, 0o666)
	}
	if err == nil {
		err = os.WriteFile(b.path(scriptFile), []byte(b.script()), 0o666)
	}
	if err != nil {
		return &plugin.Failure{Message: "cannot write the job's files: " + err.Error(), Transient: true}
	}
	return nil
}

// script is the only shell that Slurm makes unavoidable. Every value in it is quoted, and so stays text.
// It records the exit status because Slurm forgets a job minutes after its end.
func (b batchJob) script() string {
	run := "cd " + quote(b.Directory)
	if len(b.Environment) > 0 {
		run += " && export " + quote(b.Environment...)
	}
	return fmt.Sprintf(`#!/bin/sh
(%s && exec %s) <%s >%s
status=$?
echo $status >%[5]s.new && mv %[5]s.new %[5]s
exit $status
`, run, quote(b.Arguments...), inputFile, stdoutFile, statusFile)
}

func quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return strings.Join(quoted, " ")
}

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
