package slurm

import (
	"fmt"
	"os"
	"path/filepath"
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
