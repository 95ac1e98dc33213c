package host

import (
	"context"
	"fmt"
	"os/exec"
	"sync"
	"sync/atomic"
	"time"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/kernel-qa/kqa/framework/internal/wire"
	"github.com/kernel-qa/kqa/framework/plugin"
	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
	"github.com/kernel-qa/kqa/internal/proctree"
)

// process is one run of a plugin's executable.
type process struct {
	entry    Entry
	patience patience
	cmd      *exec.Cmd
	tree     *proctree.Tree
	output   *output
	// withheld counts the secrets that were kept from it.
	withheld int
	// exited is closed when the process and its children are gone.
	exited chan struct{}
	forget func()

	// client and conn are set once connected is.
	client    *goplugin.Client
	conn      *grpc.ClientConn
	connected atomic.Bool
	// busy says that it cannot be expected to answer a probe while it works.
	busy   bool
	frozen atomic.Bool

	discarding sync.Once
	lastOutput string
}

// crash is the end of a process during a call.
type crash struct {
	how    string
	frozen bool
	output string
}

func (c *crash) Error() string { return c.how + excerpt(c.output) }

func (p *process) connect(client *goplugin.Client, conn *grpc.ClientConn) {
	p.client, p.conn = client, conn
	p.connected.Store(true)
}

func (p *process) exitsWithin(wait time.Duration) bool {
	if wait > 0 {
		select {
		case <-p.exited:
		case <-time.After(wait):
		}
	}
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) exit() string {
	if !p.exitsWithin(0) {
		return "it cannot be killed"
	}
	return p.cmd.ProcessState.String()
}

// kill waits only so long, because a process that hangs on a network file system may not die.
func (p *process) kill() {
	if !p.exitsWithin(0) {
		p.tree.Kill()
		p.exitsWithin(10 * time.Second)
	}
}

// discard kills the process, frees what it held, and returns its last output.
func (p *process) discard() string {
	p.discarding.Do(func() {
		p.kill()
		p.lastOutput = p.output.take()
		p.output.close()
		if p.connected.Load() {
			p.conn.Close()
			go p.client.Kill()
		}
		p.forget()
	})
	return p.lastOutput
}

// close lets the plugin clean up before it is discarded.
func (p *process) close() error {
	defer p.discard()
	if !p.connected.Load() || p.exitsWithin(0) {
		return nil
	}
	// An evaluator may have cluster jobs to cancel.
	limit := 5 * time.Second
	if p.entry.Kind == plugin.KindEvaluator {
		limit = 15 * time.Second
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	_, err := kqav1.NewPluginServiceClient(p.conn).Close(ctx, &kqav1.CloseRequest{})
	switch status.Code(err) {
	case codes.OK, codes.Unimplemented, codes.Unavailable, codes.Canceled:
		return nil
	case codes.DeadlineExceeded:
		return fmt.Errorf("%s did not stop within %s, and was killed", p.entry, limit)
	default:
		return fmt.Errorf("closing %s: %w", p.entry, wire.Plain(err))
	}
}

// call runs requests, and kills the process if it freezes meanwhile. It returns a [*crash] if the process is gone.
func (p *process) call(ctx context.Context, requests func() error) error {
	watching, stopWatching := context.WithCancel(context.Background())
	defer stopWatching()
	defer time.AfterFunc(p.patience.probe, func() { p.watch(watching) }).Stop()
	err := requests()
	switch code := status.Code(err); {
	case err == nil:
		return nil
	case code == codes.Unimplemented:
		return fmt.Errorf("it lacks a call that every %s must serve: %w", p.entry.Kind, wire.Plain(err))
	case code == codes.Unavailable, code == codes.Canceled && ctx.Err() == nil && p.exitsWithin(time.Second):
		return p.crashed(err)
	default:
		return wire.Plain(err)
	}
}

func (p *process) crashed(err error) *crash {
	c := &crash{}
	switch exited := p.exitsWithin(2 * time.Second); {
	case p.frozen.Load():
		c.how, c.frozen = fmt.Sprintf("froze (no answer for %s)", frozenAfter*p.patience.probe), true
	case exited:
		c.how = fmt.Sprintf("crashed (%s)", p.exit())
	default:
		c.how = fmt.Sprintf("dropped the connection (%s)", wire.Plain(err))
	}
	c.output = p.discard()
	return c
}

// watch counts probes, not time, so that a machine that wakes from sleep does not find its plugins frozen.
func (p *process) watch(ctx context.Context) {
	for missed := 0; missed < frozenAfter; {
		probe, cancel := context.WithTimeout(ctx, p.patience.probe)
		if missed++; p.answers(probe) {
			missed = 0
		}
		<-probe.Done()
		cancel()
		if ctx.Err() != nil {
			return
		}
	}
	p.frozen.Store(true)
	p.kill()
}

func (p *process) answers(ctx context.Context) bool {
	if p.busy {
		return !p.tree.Stopped()
	}
	_, err := grpc_health_v1.NewHealthClient(p.conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: goplugin.GRPCServiceName})
	return status.Code(err) != codes.DeadlineExceeded
}
