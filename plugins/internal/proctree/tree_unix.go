//go:build unix

package proctree

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"syscall"
	"time"
)

// markName is an environment variable that a tree inherits. On Linux it finds the members that left the process group.
const markName = "KQA_PROCESS_TREE"

// watchdogScript ends the trees once its input closes, which happens however this process dies. Each line of input
// lists the process groups that are running. It is a shell so that it is small and needs no program of ours.
// It sees only numbers and our mark, never a trial's values.
const watchdogScript = `
trap '' HUP INT TERM
while read -r line; do groups=$line; done
family() {
	for member; do
		echo "$member"
		family $(cat /proc/"$member"/task/*/children)
	done
}
signal() {
	found=1
	targets="$targets $(family $(grep -lsz "^$2" /proc/[0-9]*/environ </dev/null | cut -d/ -f3))"
	for target in $groups $targets; do
		kill -s "$1" -- "$target" && found=0
	done
	return $found
}
signal TERM "$1" && sleep 1 && signal KILL "$1"
`

// Guard runs programs and ends their trees when this process dies. The zero value is ready.
type Guard struct {
	mutex    sync.Mutex
	watchdog *exec.Cmd
	lifeline io.WriteCloser
	mark     string
	started  int
	groups   map[int]bool
}

type tree struct {
	guard  *Guard
	leader int
	mark   []byte
}

func (g *Guard) start(command *exec.Cmd) (*tree, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.watchdog == nil {
		if err := g.startWatchdog(); err != nil {
			return nil, fmt.Errorf("cannot start the watchdog: %w", err)
		}
	}
	g.started++
	mark := g.mark + strconv.Itoa(g.started)
	command.Env = append(command.Environ(), mark)
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := command.Start(); err != nil {
		return nil, err
	}
	g.groups[command.Process.Pid] = true
	g.report()
	return &tree{guard: g, leader: command.Process.Pid, mark: []byte(mark + "\x00")}, nil
}

func (g *Guard) startWatchdog() error {
	mark := markName + "=" + rand.Text() + "-"
	watchdog := exec.Command("/bin/sh", "-c", watchdogScript, "kqa-watchdog", mark)
	watchdog.Dir, watchdog.Env = "/", []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	// A session of its own keeps it out of a kill that is aimed at our process group.
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	lifeline, err := watchdog.StdinPipe()
	if err != nil {
		return err
	}
	if err := watchdog.Start(); err != nil {
		return err
	}
	g.watchdog, g.lifeline, g.mark, g.groups = watchdog, lifeline, mark, map[int]bool{}
	return nil
}

func (g *Guard) report() {
	var line []byte
	for group := range g.groups {
		line = fmt.Appendf(line, "-%d ", group)
	}
	_, _ = g.lifeline.Write(append(line, '\n')) // Trials can go on without the watchdog.
}

// Close ends whatever is still running.
func (g *Guard) Close() error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.watchdog == nil {
		return nil
	}
	err := g.lifeline.Close()
	_ = g.watchdog.Wait() // Its status only tells whether it found anything to end.
	g.watchdog = nil
	return err
}

func (t *tree) release() {
	t.guard.mutex.Lock()
	defer t.guard.mutex.Unlock()
	delete(t.guard.groups, t.leader)
	t.guard.report()
}

func (t *tree) hasLeftovers() bool { return syscall.Kill(-t.leader, 0) == nil }

// end sends TERM to the tree, and KILL to what is left of it after the grace period.
func (t *tree) end() {
	known := map[int]bool{}
	signal := func(signal syscall.Signal) (found bool) {
		members := t.members(known)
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
func (t *tree) members(known map[int]bool) []int {
	processes := listProcesses()
	if len(processes) == 0 {
		if t.hasLeftovers() {
			return []int{-t.leader}
		}
		return nil
	}
	for _, p := range processes {
		if !known[p.pid] && (p.group == t.leader || bytes.Contains(procFile(p.pid, "environ"), t.mark)) {
			known[p.pid] = true
		}
	}
	var members []int
	for grew := true; grew; {
		grew, members = false, nil
		for _, p := range processes {
			if !known[p.pid] && known[p.parent] {
				known[p.pid], grew = true, true
			}
			if known[p.pid] {
				members = append(members, p.pid)
			}
		}
	}
	return members
}

type process struct{ pid, parent, group int }

func listProcesses() []process {
	entries, _ := os.ReadDir("/proc")
	var processes []process
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		// The fields after the program's name, which may hold any character: state, parent, group.
		stat := procFile(pid, "stat")
		p, state := process{pid: pid}, ""
		_, err = fmt.Sscan(string(stat[bytes.LastIndexByte(stat, ')')+1:]), &state, &p.parent, &p.group)
		if err == nil && state != "Z" {
			processes = append(processes, p)
		}
	}
	return processes
}

// procFile is empty for a process that has ended or belongs to another user.
func procFile(pid int, name string) []byte {
	content, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, name))
	return content
}
