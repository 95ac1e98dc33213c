package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/store"
	"github.com/kernel-qa/kqa/framework/trial"
)

// studyFolder is a folder with a study.hcl, in which a test runs kqa.
type studyFolder struct {
	testing.TB
	path    string
	program string
}

func newStudyFolder(t testing.TB, study string) *studyFolder {
	f := &studyFolder{TB: t, path: t.TempDir(), program: "kqa"}
	f.write("study.hcl", study)
	return f
}

func (f *studyFolder) write(name, content string) {
	if err := os.WriteFile(filepath.Join(f.path, name), []byte(content), 0o644); err != nil {
		f.Fatal(err)
	}
}

// kqaProcess is a kqa in a process group of its own, as a shell would start it.
type kqaProcess struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (f *studyFolder) start(command string, args ...string) *kqaProcess {
	p := &kqaProcess{Cmd: exec.CommandContext(f.Context(), f.program, append([]string{command, "study.hcl"}, args...)...)}
	p.Dir, p.Stdout, p.Stderr = f.path, &p.stdout, &p.stderr
	p.Env, p.SysProcAttr = append(p.Environ(), "GORACE=atexit_sleep_ms=0"), &syscall.SysProcAttr{Setpgid: true}
	if err := p.Start(); err != nil {
		f.Fatal(err)
	}
	return p
}

// finish waits for a process, which must end with this status.
func (f *studyFolder) finish(p *kqaProcess, status int) *kqaProcess {
	f.Helper()
	if err := p.Wait(); p.ProcessState.ExitCode() != status {
		f.Fatalf("%v: %v, want status %d\n%s", p.Args, err, status, &p.stderr)
	}
	return p
}

// output runs a command that must succeed.
func (f *studyFolder) output(command string, args ...string) string {
	f.Helper()
	return f.finish(f.start(command, args...), 0).stdout.String()
}

func (f *studyFolder) trials() []trial.Trial {
	snapshot, err := store.Read(f.Context(), filepath.Join(f.path, "study.db"))
	if errors.Is(err, store.ErrEmpty) {
		return nil
	} else if err != nil {
		f.Fatal(err)
	}
	return snapshot.Trials
}

func (f *studyFolder) await(what string, holds func() bool) {
	f.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.Fatalf("waited in vain for %s", what)
		}
	}
}

func (f *studyFolder) awaitEnd(pids []int) {
	f.Helper()
	for _, pid := range pids {
		f.await(fmt.Sprintf("the end of %q", procFile(pid, "cmdline")), func() bool { return hasEnded(pid) })
	}
}

// awaitIn waits for something that a process is to bring about.
func (f *studyFolder) awaitIn(p *kqaProcess, what string, holds func() bool) {
	f.Helper()
	f.await(what, func() bool { return holds() || hasEnded(p.Process.Pid) })
	if !holds() {
		f.Fatalf("%v ended before %s: %v\n%s", p.Args, what, p.Wait(), &p.stderr)
	}
}

func hasEnded(pid int) bool {
	status := procFile(pid, "status")
	return status == "" || strings.Contains(status, "State:\tZ")
}

// procFile is empty for a process that has ended.
func procFile(pid int, name string) string {
	content, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, name))
	return string(content)
}

func descendants(pid int) (pids []int) {
	threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", pid))
	for _, thread := range threads {
		for _, field := range strings.Fields(procFile(pid, "task/"+thread.Name()+"/children")) {
			child, _ := strconv.Atoi(field)
			pids = append(append(pids, child), descendants(child)...)
		}
	}
	return pids
}
