package proctree

import (
	"os/exec"

	"golang.org/x/sys/windows"
)

// Guard runs programs and ends their trees when this process dies. The zero value is ready.
type Guard struct{}

// Close does nothing: Windows ends a job object's processes when its handle closes.
func (*Guard) Close() error { return nil }

func (*Guard) start(command *exec.Cmd) (*Tree, error) { return Start(command) }

func (t *Tree) release() { t.Kill() }

// hasLeftovers assumes so, because ending an empty job costs nothing.
func (*Tree) hasLeftovers() bool { return true }

// end sends Ctrl-Break, and ends the job after the grace period.
func (t *Tree) end() {
	if !t.exitsWithin(0) && windows.GenerateConsoleCtrlEvent(windows.CTRL_BREAK_EVENT, t.leader) == nil {
		t.exitsWithin(grace)
	}
	t.Kill()
}
