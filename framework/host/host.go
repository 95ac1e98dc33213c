// Package host finds, starts, supervises and stops plugins.
//
// Every plugin, built-in or not, is a subprocess that speaks gRPC through hashicorp/go-plugin. The values that
// [Host.Open] returns implement the interfaces of package plugin, and restart their process when it crashes or freezes.
package host

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// Config says where plugins come from. A name is looked up in Commands, then Builtins, then SearchPath.
type Config struct {
	Commands []Command
	// Builtins are the plugins that this executable hands to [ServeChild].
	Builtins []plugin.Plugin
	// SearchPath lists the folders that may hold executables named kqa-KIND-NAME.
	SearchPath []string
	// Directory is where plugins run, and what the paths in Commands are relative to.
	Directory string
	// Notify, if set, gets remarks for the user, such as that a plugin was restarted.
	Notify func(message string)
	// Log, if set, gets all that plugins print.
	Log io.Writer
}

// Command declares a plugin by the command line that starts it.
type Command struct {
	Kind      plugin.Kind
	Name      string
	Arguments []string
}

// patience is how long the host waits for a plugin.
type patience struct {
	// start covers the handshake, Describe and Configure.
	start time.Duration
	// A plugin is frozen when it has missed frozenAfter probes in a row, each of which waits this long.
	probe time.Duration
	// grace is what a concurrent evaluator gets, after a time-out, to answer with its output.
	grace time.Duration
}

const frozenAfter = 10

var errClosed = errors.New("the plugins have been stopped")

// Host owns the plugin processes of one study. It is safe for concurrent use.
type Host struct {
	config   Config
	patience patience

	mutex     sync.Mutex
	guard     *guard
	processes map[*process]bool
	// secrets names the environment variables that evaluators do not get.
	secrets []string
	closed  bool

	logMutex sync.Mutex
}

// New returns a host that has started nothing yet.
func New(config Config) *Host {
	h := &Host{
		config:    config,
		patience:  patience{start: time.Minute, probe: 3 * time.Second, grace: 10 * time.Second},
		processes: map[*process]bool{},
	}
	for _, builtin := range config.Builtins {
		h.secrets = append(h.secrets, builtin.Describe().SecretEnvironment...)
	}
	return h
}

// Open starts a plugin, which the caller then configures. The result implements the interface of its kind:
// for a solver that is [plugin.Solver] or [plugin.QUBOSolver]. An unknown name gives a [*NotFoundError].
func (h *Host) Open(ctx context.Context, kind plugin.Kind, name string) (plugin.Plugin, error) {
	entry, err := h.find(kind, name)
	if err != nil {
		return nil, err
	}
	if entry.isLauncher() {
		return &launcher{host: h}, nil
	}
	s := &supervisor{host: h, entry: entry, startTimeout: h.patience.start}
	if err := s.open(ctx); err != nil {
		return nil, err
	}
	switch {
	case kind == plugin.KindEncoder:
		return &encoder{s}, nil
	case kind == plugin.KindSurrogate:
		return &surrogate{supervisor: s, latest: map[string]*regression{}}, nil
	case kind == plugin.KindEvaluator:
		return newEvaluator(s), nil
	case s.solverTraits.GetQubo():
		return &quboSolver{s}, nil
	default:
		return &solver{supervisor: s}, nil
	}
}

// Close lets each plugin clean up, and then ends it with all its children.
func (h *Host) Close() error {
	h.mutex.Lock()
	processes, guard := slices.Collect(maps.Keys(h.processes)), h.guard
	h.closed, h.guard = true, nil
	h.mutex.Unlock()

	errs := make([]error, len(processes))
	var closing sync.WaitGroup
	for i, p := range processes {
		closing.Go(func() { errs[i] = p.close() })
	}
	closing.Wait()
	if guard != nil {
		guard.dismiss()
	}
	return errors.Join(errs...)
}

func (h *Host) notify(message string) {
	if h.config.Notify != nil {
		h.config.Notify(message)
	}
}

func (h *Host) withhold(secrets []string) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, secret := range secrets {
		if !slices.Contains(h.secrets, secret) {
			h.secrets = append(h.secrets, secret)
		}
	}
}

// withheld lists the environment variables that a plugin must not see.
func (h *Host) withheld(entry Entry) []string {
	if entry.Kind != plugin.KindEvaluator {
		return nil
	}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(h.secrets), func(secret string) bool {
		return entry.Builtin != nil && slices.Contains(entry.Builtin.SecretEnvironment, secret)
	})
}
