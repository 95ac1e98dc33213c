package host

import (
	"context"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
)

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
