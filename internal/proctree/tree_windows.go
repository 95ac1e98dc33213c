package proctree

import (
	"errors"
	"os/exec"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// Tree is a running process and its offspring. Windows ends them when the job's handle closes, also by the caller's death.
type Tree struct {
	job, process windows.Handle
	leader       uint32
	once         sync.Once
}

// Start starts a command as the root of a tree, where the console's Ctrl-C does not reach it.
func Start(cmd *exec.Cmd) (*Tree, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	tree := &Tree{job: job}
	if err := tree.start(cmd); err != nil {
		tree.Kill()
		return nil, err
	}
	return tree, nil
}

func (t *Tree) start(cmd *exec.Cmd) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err := windows.SetInformationJobObject(t.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return err
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		return err
	}
	t.leader = uint32(cmd.Process.Pid)
	t.process, err = windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE|windows.SYNCHRONIZE, false, t.leader)
	if err == nil {
		err = windows.AssignProcessToJobObject(t.job, t.process)
	}
	// A process that has ended already cannot join a job, and need not.
	if err != nil && !t.exitsWithin(0) {
		return errors.Join(err, cmd.Process.Kill(), cmd.Wait())
	}
	return nil
}

func (t *Tree) exitsWithin(wait time.Duration) bool {
	event, _ := windows.WaitForSingleObject(t.process, uint32(wait.Milliseconds()))
	return event == windows.WAIT_OBJECT_0
}

// Kill ends all processes of the tree.
func (t *Tree) Kill() {
	t.once.Do(func() {
		_ = windows.TerminateJobObject(t.job, 1)
		_ = windows.CloseHandle(t.process)
		_ = windows.CloseHandle(t.job)
	})
}

// Stopped is always false, since Windows has no stop signal.
func (*Tree) Stopped() bool { return false }

// KillSessions does nothing, since a job object needs no other process to end it.
func KillSessions(...int) {}
