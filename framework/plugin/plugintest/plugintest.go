// Package plugintest checks that a plugin of any kind keeps its contract. It is what kqa plugins test runs.
package plugintest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
)

// Config holds what a plugin needs in order to work. The zero value suits most.
type Config struct {
	// Options are given to the plugin, with the defaults of the others.
	Options plugin.Options
	// Directory is what the plugin's paths are relative to, by default the working directory.
	Directory string
	// Space gives an evaluator's points. By default it is x, a list of 3 reals from −1 to 1.
	Space *space.Space
	// Objectives are the results that an evaluator must give, by default "value".
	Objectives []string
	// Paid allows the checks that send jobs to a paid solver, about a dozen small ones.
	Paid bool
	// Timeout bounds each check, by default to two minutes.
	Timeout time.Duration
}

// Result is the outcome of one check. It passed if Err is nil and it was not skipped.
type Result struct {
	Name    string
	Err     error
	Skipped bool
}

// T is the part of [testing.T] that [Run] uses.
type T interface {
	Helper()
	Context() context.Context
	Errorf(format string, args ...any)
	Logf(format string, args ...any)
}

// Run checks a Go plugin inside a test. Each call of create returns a new, unconfigured instance.
func Run(t T, create func() plugin.Plugin, config Config) {
	t.Helper()
	var created []plugin.Plugin
	open := func(context.Context) (plugin.Plugin, error) {
		created = append(created, create())
		return created[len(created)-1], nil
	}
	for result := range Check(t.Context(), open, config) {
		if result.Skipped {
			t.Logf("skipped: %s", result.Name)
		} else if result.Err != nil {
			t.Errorf("%s: %v", result.Name, result.Err)
		}
	}
	for _, p := range created {
		if closer, ok := p.(io.Closer); ok {
			if err := closer.Close(); err != nil {
				t.Errorf("closing: %v", err)
			}
		}
	}
}

// Check runs the suite for a plugin's kind. Each call of open returns a new, unconfigured instance.
// The checks end early if the plugin cannot be started or does not answer in time.
func Check(ctx context.Context, open func(context.Context) (plugin.Plugin, error), config Config) iter.Seq[Result] {
	return func(yield func(Result) bool) {
		s := &suite{Config: config, open: open}
		defer func() { _ = os.RemoveAll(s.workDirectory) }()
		first := s.run(ctx, check{"starts and takes its options", s.prepare})
		if !yield(first) || first.Err != nil {
			return
		}
		for _, c := range slices.Concat([]check{{"describes itself and its options", s.describes}}, s.checks()) {
			result := s.run(ctx, c)
			if ctx.Err() != nil || !yield(result) || errors.Is(result.Err, errTooSlow) {
				return
			}
		}
	}
}

type check struct {
	name string
	run  func(context.Context) error
}

var (
	errSkipped = errors.New("skipped")
	errTooSlow = errors.New("no answer in time")
)

type suite struct {
	Config
	open          func(context.Context) (plugin.Plugin, error)
	workDirectory string
	subject       plugin.Plugin
}

// parallel is how many trials an evaluator gets at once.
const parallel = 4

func (s *suite) prepare(ctx context.Context) (err error) {
	if s.Space == nil {
		if s.Space, err = space.New([]space.Variable{{Name: "x", Type: space.Real, Count: 3, Min: -1, Max: 1}}); err != nil {
			return err
		}
	}
	if len(s.Objectives) == 0 {
		s.Objectives = []string{"value"}
	}
	if s.Directory == "" {
		if s.Directory, err = os.Getwd(); err != nil {
			return err
		}
	}
	if s.workDirectory, err = os.MkdirTemp("", "kqa-test"); err != nil {
		return err
	}
	s.subject, err = s.start(ctx)
	return err
}

// start returns a new, configured instance.
func (s *suite) start(ctx context.Context) (plugin.Plugin, error) {
	p, err := s.open(ctx)
	if err != nil {
		return nil, err
	}
	if plugin.KindOf(p) == "" {
		return nil, fmt.Errorf("%T implements the interface of no kind of plugin", p)
	}
	description := p.Describe()
	for _, option := range description.Options {
		if option.Required && !s.Options.Has(option.Name) {
			return nil, fmt.Errorf("the test needs a value for the option %s", option.Name)
		}
	}
	config := plugin.Config{
		Options: description.WithDefaults(s.Options), Directory: s.Directory, WorkDirectory: s.workDirectory,
		Objectives: s.Objectives, Parallel: parallel,
	}
	for _, dimension := range s.Space.Dimensions {
		config.Variables = append(config.Variables, dimension.Label)
	}
	return p, p.Configure(ctx, config)
}

func (s *suite) checks() []check {
	switch p := s.subject.(type) {
	case plugin.Encoder:
		return encoderSuite{p}.checks()
	case plugin.Surrogate:
		return newSurrogateSuite(s, p).checks()
	case plugin.Solver:
		return solverSuite{p}.checks()
	case plugin.QUBOSolver:
		return (&quboSuite{solver: p, mayPay: s.Paid}).checks()
	default:
		return newEvaluatorSuite(s, p.(plugin.Evaluator)).checks()
	}
}

// run does not wait for a plugin that ignores the end of its context.
func (s *suite) run(ctx context.Context, c check) Result {
	timeout := cmp.Or(s.Timeout, 2*time.Minute)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- fmt.Errorf("panic: %v", cause)
			}
		}()
		done <- c.run(ctx)
	}()
	select {
	case err := <-done:
		if errors.Is(err, errSkipped) {
			return Result{Name: c.name, Skipped: true}
		}
		return Result{Name: c.name, Err: err}
	case <-time.After(timeout):
		return Result{Name: c.name, Err: fmt.Errorf("%w (%s)", errTooSlow, timeout)}
	}
}

func random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x6b7161)) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*(1+math.Abs(a)+math.Abs(b)) }

// assignments yields every choice of one level per variable, in one slice that it overwrites.
func assignments(shape []int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for levels := make([]int, len(shape)); yield(levels); {
			j := 0
			for ; j < len(shape) && levels[j] == shape[j]-1; j++ {
				levels[j] = 0
			}
			if j == len(shape) {
				return
			}
			levels[j]++
		}
	}
}

func allWords(bits int) (words [][]bool) {
	for number := range 1 << bits {
		word := make([]bool, bits)
		for i := range word {
			word[i] = number>>i&1 == 1
		}
		words = append(words, word)
	}
	return words
}
