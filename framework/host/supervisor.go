package host

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kernel-qa/kqa/framework/internal/wire"
	"github.com/kernel-qa/kqa/framework/plugin"
	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
)

// maxRestarts bounds the restarts that one call may cause.
const maxRestarts = 3

// supervisor keeps a plugin running, and is what the four kinds have in common.
type supervisor struct {
	host         *Host
	entry        Entry
	environment  []string
	startTimeout time.Duration

	description  plugin.Description
	solverTraits *kqav1.SolverTraits
	// configuration is repeated to each new process.
	configuration *kqav1.ConfigureRequest

	mutex   sync.Mutex
	process *process
}

func (s *supervisor) Describe() plugin.Description { return s.description }

// open starts the first process and takes the description from it.
func (s *supervisor) open(ctx context.Context) error {
	p, message, err := s.start(ctx)
	if err != nil {
		return err
	}
	if s.description, err = decodeDescription(message, s.entry.Kind); err != nil {
		p.discard()
		return s.startError(err)
	}
	s.process, s.solverTraits = p, message.GetSolver()
	if s.entry.Kind != plugin.KindEvaluator {
		s.host.withhold(s.description.SecretEnvironment)
	}
	return nil
}

// start returns a new process, configured if the plugin has been.
func (s *supervisor) start(ctx context.Context) (*process, *kqav1.DescribeResponse, error) {
	limited, cancel := s.limit(ctx)
	defer cancel()
	p, err := s.host.launch(limited, s.entry, s.environment)
	var description *kqav1.DescribeResponse
	if err == nil {
		err = p.call(limited, func() (err error) {
			description, err = kqav1.NewPluginServiceClient(p.conn).Describe(limited, &kqav1.DescribeRequest{})
			return err
		})
		p.busy = description.GetEvaluator().GetSerial()
		if err == nil && s.configuration != nil {
			err = configure(limited, p, s.configuration)
		}
		if err != nil {
			p.discard()
		}
	}
	switch {
	case err == nil:
		return p, description, nil
	case ctx.Err() != nil:
		return nil, nil, ctx.Err()
	case status.Code(err) == codes.DeadlineExceeded:
		return nil, nil, s.startError(s.notReady())
	default:
		return nil, nil, s.startError(err)
	}
}

func (s *supervisor) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, s.startTimeout, s.notReady())
}

func (s *supervisor) notReady() error { return fmt.Errorf("it was not ready after %s", s.startTimeout) }

func (s *supervisor) startError(err error) error {
	if s.entry.Builtin != nil {
		return fmt.Errorf("cannot start %s: %w", s.entry, err)
	}
	return fmt.Errorf("cannot start %s (%s): %w", s.entry, strings.Join(s.entry.Arguments, " "), err)
}

func (s *supervisor) Configure(ctx context.Context, config plugin.Config) error {
	request, err := encodeConfig(config)
	if err != nil {
		return err
	}
	limited, cancel := s.limit(ctx)
	defer cancel()
	if err := s.call(limited, func(p *process) error { return configure(limited, p, request) }); err != nil {
		if ctx.Err() == nil && errors.Is(err, context.DeadlineExceeded) {
			return s.startError(s.notReady())
		}
		return err
	}
	s.configuration = request
	return nil
}

func configure(ctx context.Context, p *process, request *kqav1.ConfigureRequest) error {
	response, err := kqav1.NewPluginServiceClient(p.conn).Configure(ctx, request)
	if fault := response.GetOptionError(); fault != nil {
		return &plugin.OptionError{Option: fault.GetOption(), Message: fault.GetMessage()}
	}
	if status.Code(err) == codes.Unimplemented {
		return nil
	}
	return wire.Plain(err)
}

// call runs requests on the plugin's process. If that crashes or freezes, it runs them again on a new one.
func (s *supervisor) call(ctx context.Context, requests func(*process) error) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for restarts := 0; ; restarts++ {
		if s.process == nil {
			var err error
			if s.process, _, err = s.start(ctx); err != nil {
				return err
			}
		}
		err := s.process.call(ctx, func() error { return requests(s.process) })
		crashed, isCrash := errors.AsType[*crash](err)
		if isCrash {
			s.process = nil
		}
		switch {
		case err != nil && ctx.Err() != nil:
			return ctx.Err()
		case status.Code(err) == codes.DeadlineExceeded && expired(ctx):
			return context.DeadlineExceeded
		case !isCrash:
			return err
		case restarts == maxRestarts:
			return fmt.Errorf("%s was restarted %d times in a row, and again %w", s.entry, maxRestarts, err)
		}
		s.host.notify(fmt.Sprintf("%s %s; restarting it", s.entry, crashed.how))
	}
}

// expired does not wait for the context's timer, which may fire after the other end's.
func expired(ctx context.Context) bool {
	deadline, limited := ctx.Deadline()
	return limited && !time.Now().Before(deadline)
}
