package proctree

import (
	"os/exec"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// Tree is a running process and its offspring. Windows ends them when the job's handle closes, also by the caller's death.
type Tree struct {
	job  windows.Handle
	once sync.Once
}

// Start starts a command as the root of a tree, where the console's Ctrl-C does not reach it.
func Start(cmd *exec.Cmd) (*Tree, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	tree := &Tree{job: job}
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		tree.Kill()
		return nil, err
	}
	if err := tree.adopt(cmd.Process.Pid); err != nil {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		tree.Kill()
		return nil, err
	}
	return tree, nil
}

func (t *Tree) adopt(id int) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err := windows.SetInformationJobObject(t.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return err
	}
	process, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE, false, uint32(id))
	if err != nil {
		return err
	}
	defer windows.CloseHandle(process)
	return windows.AssignProcessToJobObject(t.job, process)
}

// Kill ends all processes of the tree.
func (t *Tree) Kill() { t.once.Do(func() { _ = windows.CloseHandle(t.job) }) }

// Stopped is always false, since Windows has no stop signal.
func (*Tree) Stopped() bool { return false }

// KillSessions does nothing, since a job object needs no other process to end it.
func KillSessions(...int) {}
