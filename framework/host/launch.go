package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"

	"github.com/kernel-qa/kqa/framework/internal/proctree"
	"github.com/kernel-qa/kqa/framework/internal/wire"
)

// command builds the command that starts a plugin.
func (h *Host) command(entry Entry, withheld, added []string) (*exec.Cmd, error) {
	var cmd *exec.Cmd
	switch {
	case entry.Builtin != nil:
		if !servesChildren.Load() {
			return nil, errors.New("the program must call host.ServeChild before it opens a built-in plugin")
		}
		self, err := os.Executable()
		if err != nil {
			return nil, err
		}
		cmd = exec.Command(self, pluginArgument, string(entry.Kind), entry.Name)
	case len(entry.Arguments) == 0 || entry.Arguments[0] == "":
		return nil, errors.New("the command is empty")
	default:
		path, err := findProgram(entry.Arguments[0], h.config.Directory)
		if err != nil {
			return nil, err
		}
		cmd = exec.Command(path, entry.Arguments[1:]...)
		// Python would otherwise hold back what it prints, and lose it in a crash.
		cmd.Env = []string{"PYTHONUNBUFFERED=1"}
	}
	// These would make a Go plugin expect TLS or multiplexing.
	withheld = slices.Concat(withheld, []string{"PLUGIN_CLIENT_CERT", "PLUGIN_MULTIPLEX_GRPC", "PLUGIN_UNIX_SOCKET_GROUP"})
	cmd.Dir = h.config.Directory
	inherited := slices.DeleteFunc((&exec.Cmd{Dir: cmd.Dir}).Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.ContainsFunc(withheld, func(secret string) bool { return strings.EqualFold(secret, name) })
	})
	cmd.Env = slices.Concat(cmd.Env, inherited, added)
	return cmd, nil
}

func findProgram(name, directory string) (string, error) {
	local, err := name, error(nil)
	if !filepath.IsAbs(name) {
		if local, err = filepath.Abs(filepath.Join(directory, name)); err != nil {
			return "", err
		}
	}
	if filepath.Base(name) == name {
		path, err := exec.LookPath(name)
		if err == nil {
			return path, nil
		}
		if _, err := os.Stat(local); err == nil {
			return "", fmt.Errorf("%s is not on the PATH; write ./%s for the file in %s", name, name, filepath.Dir(local))
		}
		return "", fmt.Errorf("%q is not on the PATH; give the program and each argument as a string of its own", name)
	}
	path, err := exec.LookPath(local)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s does not exist", local)
	case errors.Is(err, fs.ErrPermission) && runtime.GOOS != "windows":
		return "", fmt.Errorf("%s is not executable; run chmod +x on it", local)
	}
	return path, err
}

// spawn starts a process that the host and its guard know of.
func (h *Host) spawn(entry Entry, cmd *exec.Cmd) (*process, error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.closed {
		return nil, errClosed
	}
	output, err := newOutput(func(line []byte) { h.log(entry, line) })
	if err != nil {
		return nil, err
	}
	cmd.Stdout, cmd.Stderr = output.writer, output.writer
	tree, err := proctree.Start(cmd)
	if err != nil {
		output.close()
		if errors.Is(err, fs.ErrNotExist) {
			err = fmt.Errorf("%w; if it is a script, check the interpreter on its first line, and that lines end without CR", err)
		}
		return nil, err
	}
	p := &process{entry: entry, patience: h.patience, cmd: cmd, tree: tree, output: output, exited: make(chan struct{})}
	guard := h.guard
	guard.watch(cmd.Process.Pid)
	h.processes[p] = true
	p.forget = func() {
		h.mutex.Lock()
		defer h.mutex.Unlock()
		delete(h.processes, p)
	}
	go func() {
		_ = cmd.Wait()
		tree.Kill()
		guard.forget(cmd.Process.Pid)
		close(p.exited)
	}()
	return p, nil
}

func (h *Host) log(entry Entry, line []byte) {
	// An evaluator that is still waiting has no answer in which to say why.
	if warning, isWarning := strings.CutPrefix(string(line), "[WARN] "); isWarning && entry.Builtin != nil {
		h.notify(fmt.Sprintf("%s: %s", entry, strings.TrimSpace(warning)))
	}
	if h.config.Log != nil {
		h.logMutex.Lock()
		defer h.logMutex.Unlock()
		fmt.Fprintf(h.config.Log, "[%s %s] %s\n", entry.Kind, entry.Name, strings.TrimRight(string(line), "\r\n"))
	}
}

func (h *Host) socketFolder() (_ string, err error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.closed {
		return "", errClosed
	}
	if h.guard == nil {
		if h.guard, err = startGuard(); err != nil {
			return "", err
		}
	}
	return h.guard.sockets, nil
}

// launch starts a plugin and connects to it. When ctx ends first, the error is its cause.
func (h *Host) launch(ctx context.Context, entry Entry, environment []string) (*process, error) {
	withheld := h.withheld(entry)
	cmd, err := h.command(entry, withheld, environment)
	if err != nil {
		return nil, err
	}
	sockets, err := h.socketFolder()
	if err != nil {
		return nil, err
	}
	r := &processRunner{}
	client := goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig:  wire.Handshake,
		Plugins:          wire.Plugins(nil),
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		GRPCDialOptions:  wire.DialOptions(),
		Logger:           hclog.NewNullLogger(),
		SkipHostEnv:      true,
		StartTimeout:     1<<63 - 1,
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: sockets},
		RunnerFunc: func(_ hclog.Logger, template *exec.Cmd, _ string) (_ runner.Runner, err error) {
			cmd.Env = append(cmd.Env, template.Env...)
			if r.process, err = h.spawn(entry, cmd); err == nil {
				r.disarm = context.AfterFunc(ctx, r.process.kill)
			}
			return r, err
		},
	})
	protocol, err := client.Client()
	p := r.process
	if p == nil {
		return nil, err
	}
	r.disarm()
	p.withheld = len(withheld)
	if err == nil {
		p.connect(client, protocol.(*goplugin.GRPCClient).Conn)
		return p, nil
	}
	printed := p.discard()
	client.Kill()
	switch {
	case ctx.Err() != nil:
		err = context.Cause(ctx)
	case !r.greeted:
		err = fmt.Errorf("it ended (%s) before it served; a plugin must call its SDK's serve function, or print the handshake", p.exit())
	}
	return nil, fmt.Errorf("%w%s", err, excerpt(printed))
}

// processRunner lets go-plugin connect to a process that is already running. It shows go-plugin nothing of the
// output but the handshake, so that no other line can break the start, and no child can hold a pipe open.
type processRunner struct {
	process *process
	disarm  func() bool
	greeted bool
}

func (r *processRunner) Stdout() io.ReadCloser {
	reader, writer := io.Pipe()
	go func() {
		defer writer.Close()
		select {
		case line := <-r.process.output.handshakes:
			r.greeted = true
			fmt.Fprintln(writer, line)
		case <-r.process.exited:
		}
	}()
	return reader
}

func (r *processRunner) Wait(context.Context) error {
	<-r.process.exited
	return nil
}

func (r *processRunner) Kill(context.Context) error {
	r.process.kill()
	return nil
}

func (*processRunner) PluginToHost(network, address string) (string, string, error) {
	if host, _, _ := net.SplitHostPort(address); network == "tcp" && host != "localhost" && !net.ParseIP(host).IsLoopback() {
		return "", "", fmt.Errorf("it listens on %s, but a plugin must stay on loopback, such as 127.0.0.1", address)
	}
	return network, address, nil
}

func (*processRunner) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}

func (*processRunner) Start(context.Context) error     { return nil }
func (*processRunner) Diagnose(context.Context) string { return "" }
func (*processRunner) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (r *processRunner) Name() string                  { return r.process.entry.Name }
func (r *processRunner) ID() string                    { return strconv.Itoa(r.process.cmd.Process.Pid) }
