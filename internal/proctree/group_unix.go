//go:build unix

package proctree

import (
	"bytes"
	"syscall"
	"time"
)

// group is a trial's program and its offspring.
type group struct {
	guard  *Guard
	leader int
	mark   []byte
}

func (g *group) release() {
	g.guard.mutex.Lock()
	defer g.guard.mutex.Unlock()
	delete(g.guard.groups, g.leader)
	g.guard.report()
}

func (g *group) hasLeftovers() bool { return syscall.Kill(-g.leader, 0) == nil }

// end sends TERM to the tree, and KILL to what is left of it after the grace period.
func (g *group) end() {
	known := map[int]bool{}
	signal := func(signal syscall.Signal) (found bool) {
		members := g.members(known)
		for _, pid := range members {
			_ = syscall.Kill(pid, signal) // It may have ended since.
		}
		return len(members) > 0
	}
	signal(syscall.SIGTERM)
	for deadline := time.Now().Add(grace); time.Now().Before(deadline) && signal(0); {
		time.Sleep(20 * time.Millisecond)
	}
	// A member may fork between the listing and the kill.
	for attempt := 0; attempt < 50 && signal(syscall.SIGKILL); attempt++ {
		time.Sleep(20 * time.Millisecond)
	}
}

// members lists the live processes of the tree: those in its group, those with its mark, and their descendants.
// It adds them to known, which holds on to a process whose parent has ended. Without /proc it gives the process group.
func (g *group) members(known map[int]bool) []int {
	all := processes()
	if len(all) == 0 {
		if g.hasLeftovers() {
			return []int{-g.leader}
		}
		return nil
	}
	for _, p := range all {
		if !known[p.id] && (p.group == g.leader || bytes.Contains(environment(p.id), g.mark)) {
			known[p.id] = true
		}
	}
	var members []int
	for grew := true; grew; {
		grew, members = false, nil
		for _, p := range all {
			if !known[p.id] && known[p.parent] {
				known[p.id], grew = true, true
			}
			if known[p.id] {
				members = append(members, p.id)
			}
		}
	}
	return members
}
