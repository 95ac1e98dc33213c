package host

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// family starts a plain child, an orphan, and a child in a session of its own, and then becomes the plugin.
const family = `
sleep 600 & echo $! >> pids
(sleep 600 & echo $! >> pids)
setsid sleep 600 & echo $! >> pids
echo $$ >> pids
exec "$0" foreign`

func init() {
	programs["host"] = func() {
		h := New(Config{Builtins: builtins(), Commands: []Command{{Kind: plugin.KindEvaluator, Name: "family", Arguments: []string{"sh", "-c", family, os.Args[0]}}}})
		if _, err := h.Open(context.Background(), plugin.KindEvaluator, "family"); err != nil {
			panic(err)
		}
		fmt.Println(h.guard.sockets)
		time.Sleep(time.Hour)
	}
}

func running(t *testing.T, pidFile string) (alive []string) {
	content, err := os.ReadFile(pidFile)
	if err != nil {
		t.Fatal(err)
	}
	for pid := range strings.FieldsSeq(string(content)) {
		if stat, err := os.ReadFile("/proc/" + pid + "/stat"); err == nil && !strings.Contains(string(stat), ") Z ") {
			alive = append(alive, pid)
		}
	}
	return alive
}

func TestNothingOutlivesAKilledHost(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	cmd := exec.CommandContext(t.Context(), self(t), "host")
	cmd.Dir, cmd.Stderr = f.config.Directory, os.Stderr
	stdout, err := cmd.StdoutPipe()
	f.check(err)
	f.check(cmd.Start())
	var sockets string
	_, err = fmt.Fscanln(stdout, &sockets)
	f.check(err)
	if alive := running(t, f.path("pids")); len(alive) != 4 {
		t.Fatalf("only %v are running", alive)
	}
	f.check(cmd.Process.Kill())
	_ = cmd.Wait()
	if !await(func() bool { return len(running(t, f.path("pids"))) == 0 && !exists(sockets) }) {
		t.Errorf("%v are still running; the sockets exist: %t", running(t, f.path("pids")), exists(sockets))
	}
}

func TestNothingOutlivesClose(t *testing.T) {
	t.Parallel()
	f := newFixture(t, Command{Kind: plugin.KindEvaluator, Name: "family", Arguments: []string{"sh", "-c", family, self(t)}})
	f.evaluator("family")
	f.check(f.Close())
	if alive := running(t, f.path("pids")); len(alive) > 0 {
		t.Errorf("%v are still running", alive)
	}
}

func TestFrozenSolverIsRestarted(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.patience.probe = testProbe
	s := f.open(plugin.KindSolver, "exact", nil).(*solver)
	f.check(s.process.cmd.Process.Signal(syscall.SIGSTOP))
	await(s.process.tree.Stopped)
	if f.solves(s, oneVariable()); len(f.notices) != 1 || !strings.Contains(f.notices[0], "froze") {
		t.Errorf("the notices are %q", f.notices)
	}
}

func TestFrozenEvaluatorFailsTransiently(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"serial", "concurrent"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			f.patience.probe = testProbe
			e := f.evaluator(name)
			f.check(e.process.cmd.Process.Signal(syscall.SIGSTOP))
			await(e.process.tree.Stopped)
			_, err := e.Evaluate(t.Context(), doing(""))
			wantFailure(t, err, "froze", "", true)
			f.processOf(e, "")
		})
	}
}

func TestFailedStartsSayWhy(t *testing.T) {
	t.Parallel()
	// Should the host accept an address beyond loopback, it reaches only this listener.
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	for i, c := range []struct {
		command []string
		want    string
	}{
		{[]string{}, "the command is empty"},
		{[]string{"python3 evaluator.py"}, "each argument as a string of its own"},
		{[]string{"plain-file"}, "write ./plain-file"},
		{[]string{"./plain-file"}, "chmod +x"},
		{[]string{"./missing"}, "missing does not exist"},
		{[]string{"sh", "-c", "echo last words; sleep 600 & exit 2"}, "(exit status 2) before it served"},
		{[]string{"sh", "-c", "echo '1|1|tcp|0.0.0.0:" + port + "|grpc'; sleep 600"}, "must stay on loopback"},
		{[]string{"sh", "-c", "echo \"1|2|unix|$PWD/nothing|grpc\"; sleep 600"}, "version"},
		{[]string{"sh", "-c", "echo \"1|1|unix|$PWD/nothing|grpc\"; sleep 600"}, "no such file"},
		{[]string{"sleep", "600"}, "not ready after 3s"},
	} {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			f.touch("plain-file")
			options := plugin.Options{"command": c.command}
			if strings.Contains(c.want, "not ready") {
				options["start_timeout"] = 3 * time.Second
			}
			e, err := f.Open(t.Context(), plugin.KindEvaluator, "plugin")
			f.check(err)
			wantError(t, e.Configure(t.Context(), plugin.Config{Options: options}), c.want)
			if len(f.processes) > 0 {
				t.Error("the process is left running")
			}
		})
	}
}
