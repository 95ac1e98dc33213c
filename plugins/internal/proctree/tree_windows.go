package proctree

import (
	"errors"
	"os/exec"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// Guard runs programs and ends their trees when this process dies. The zero value is ready.
type Guard struct{}

// Close does nothing: Windows ends a job object's processes when its handle closes.
func (*Guard) Close() error { return nil }

type tree struct {
	job, process windows.Handle
	leader       uint32
}

func (*Guard) start(command *exec.Cmd) (*tree, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	started := &tree{job: job}
	if err := started.adopt(command); err != nil {
		started.release()
		return nil, err
	}
	return started, nil
}

func (t *tree) adopt(command *exec.Cmd) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err := windows.SetInformationJobObject(t.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return err
	}
	command.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	if err := command.Start(); err != nil {
		return err
	}
	t.leader = uint32(command.Process.Pid)
	t.process, err = windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE|windows.SYNCHRONIZE, false, t.leader)
	if err == nil {
		err = windows.AssignProcessToJobObject(t.job, t.process)
	}
	if err != nil && !t.exitsWithin(0) {
		return errors.Join(err, command.Process.Kill(), command.Wait())
	}
	return nil
}

func (t *tree) exitsWithin(wait time.Duration) bool {
	event, _ := windows.WaitForSingleObject(t.process, uint32(wait.Milliseconds()))
	return event == windows.WAIT_OBJECT_0
}

func (t *tree) release() {
	_ = windows.CloseHandle(t.process)
	_ = windows.CloseHandle(t.job)
}

// hasLeftovers assumes so, because ending an empty job costs nothing.
func (*tree) hasLeftovers() bool { return true }

// end sends Ctrl-Break, and ends the job after the grace period.
func (t *tree) end() {
	if !t.exitsWithin(0) && windows.GenerateConsoleCtrlEvent(windows.CTRL_BREAK_EVENT, t.leader) == nil {
		t.exitsWithin(grace)
	}
	_ = windows.TerminateJobObject(t.job, 1)
}
