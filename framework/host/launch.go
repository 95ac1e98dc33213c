package host

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os/exec"
	"strings"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"

	"github.com/kernel-qa/kqa/framework/internal/wire"
	"github.com/kernel-qa/kqa/internal/proctree"
)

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
