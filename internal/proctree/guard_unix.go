//go:build unix

package proctree

import (
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"syscall"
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

func (g *Guard) start(command *exec.Cmd) (*group, error) {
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
	return &group{guard: g, leader: command.Process.Pid, mark: []byte(mark + "\x00")}, nil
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
	for leader := range g.groups {
		line = fmt.Appendf(line, "-%d ", leader)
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
