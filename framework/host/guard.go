package host

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/kernel-qa/kqa/internal/proctree"
)

// guard cleans up after a host that is killed. It is a process that reads the ids of the plugins from a pipe,
// which the system closes however the host ends. So plugins need not watch their parent.
type guard struct {
	// sockets is the private folder that holds the plugins' sockets.
	sockets string
	pipe    io.Writer
	stop    func()
}

func startGuard() (*guard, error) {
	sockets, err := makeSocketFolder()
	if err != nil {
		return nil, err
	}
	g := &guard{sockets: sockets, pipe: io.Discard, stop: func() {}}
	if servesChildren.Load() {
		if err := g.start(); err != nil {
			g.dismiss()
			return nil, fmt.Errorf("cannot run this program again to guard the plugins: %w", err)
		}
	}
	return g, nil
}

func (g *guard) start() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.Command(self, guardArgument, g.sockets)
	if g.pipe, err = cmd.StdinPipe(); err != nil {
		return err
	}
	tree, err := proctree.Start(cmd)
	if err != nil {
		return err
	}
	g.stop = func() {
		tree.Kill()
		_ = cmd.Wait()
	}
	return nil
}

func (g *guard) watch(id int)  { fmt.Fprintln(g.pipe, id) }
func (g *guard) forget(id int) { fmt.Fprintln(g.pipe, -id) }

func (g *guard) dismiss() {
	g.stop()
	_ = os.RemoveAll(g.sockets)
}

func runGuard(sockets string) {
	// A signal sent to every kqa by name must leave the guard to do its job.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	watched := map[int]bool{}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		if id, _ := strconv.Atoi(lines.Text()); id > 0 {
			watched[id] = true
		} else {
			delete(watched, -id)
		}
	}
	proctree.KillSessions(slices.Collect(maps.Keys(watched))...)
	if strings.HasPrefix(filepath.Base(sockets), socketFolderPrefix) {
		_ = os.RemoveAll(sockets)
	}
}

const (
	socketFolderPrefix = "kqa-s"
	// A socket's path may have 103 bytes on macOS, of which the folders and the name below this one take up to 55.
	longestTempDir = 48
)

func makeSocketFolder() (string, error) {
	parent := os.TempDir()
	if runtime.GOOS != "windows" {
		if info, err := os.Stat(parent); err != nil || !info.IsDir() || len(parent) > longestTempDir || !filepath.IsAbs(parent) || strings.Contains(parent, "|") {
			parent = "/tmp"
		}
	}
	folder, err := os.MkdirTemp(parent, socketFolderPrefix)
	if err != nil {
		return "", fmt.Errorf("%w; set TMPDIR to a writable folder whose path has at most %d characters", err, longestTempDir)
	}
	return folder, nil
}
