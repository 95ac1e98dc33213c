//go:build unix

package proctree

import (
	"os"
	"os/exec"
	"syscall"
	"time"
)

// Tree is a running process and its offspring.
type Tree struct{ leader int }

// Start starts a command as the root of a tree, where the terminal's Ctrl-C does not reach it.
func Start(cmd *exec.Cmd) (*Tree, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return &Tree{cmd.Process.Pid}, nil
}

// Kill ends all processes of the tree.
func (t *Tree) Kill() { KillSessions(t.leader) }

// Stopped reports whether a signal such as SIGSTOP holds the root of the tree.
func (t *Tree) Stopped() bool {
	root, found := inspect(t.leader)
	return found && root.stopped
}

type process struct {
	id, parent, group, session int
	stopped                    bool
}

// KillSessions ends the trees whose roots have or had these process ids, except for the calling process.
func KillSessions(leaders ...int) {
	sessions := map[int]bool{}
	for _, leader := range leaders {
		sessions[leader] = true
	}
	// A process may fork while it is being killed, or be slow to die.
	for range 100 {
		members := membersOf(sessions)
		if len(members) == 0 {
			return
		}
		for _, id := range members {
			_ = syscall.Kill(id, syscall.SIGKILL)
		}
		time.Sleep(2 * time.Millisecond)
	}
}

// membersOf lists the processes of the sessions, after adding to these the sessions that their children have opened.
func membersOf(sessions map[int]bool) (members []int) {
	all, found := processes(), map[int]bool{}
	for grown := true; grown; {
		grown = false
		for _, p := range all {
			if !found[p.id] && (sessions[p.session] || found[p.parent]) {
				found[p.id], sessions[p.session], grown = true, true, true
				if p.id != os.Getpid() {
					members = append(members, p.id)
				}
			}
		}
	}
	return members
}
