package engine

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

// ErrExhausted means that no feasible point is left that has not been proposed.
var ErrExhausted = errors.New("every feasible point has been tried")

// Engine proposes the trials of one study. It is not safe for concurrent use.
type Engine struct {
	config   Config
	space    *space.Space
	adaptive bool
	// grids has each dimension's own levels, as coordinates; dimensions is the same for the surrogate.
	grids      [][]float64
	dimensions []plugin.Dimension

	history history
	descent descent
	// objectives has one target per cost. Each of limits must not be above 0.
	objectives, limits []*target
	failure            *target
	notified           map[string]bool
}

// New returns an engine with no history, or says why the study has no feasible point.
func New(ctx context.Context, config Config) (*Engine, error) {
	traits := config.Surrogate.Describe().Surrogate
	if config.Transform.Name == "" {
		config.Transform.Name = traits.Transform
	}
	if err := config.Transform.check(); err != nil {
		return nil, err
	}
	e := &Engine{
		config:   config,
		space:    config.Goals.Space,
		adaptive: traits.Adaptive,
		history:  newHistory(config.Goals),
		notified: map[string]bool{},
	}
	if err := e.space.CheckFeasible(e.random(0, pointStream)); err != nil {
		return nil, err
	}
	if err := e.describeDimensions(ctx); err != nil {
		return nil, err
	}
	e.declareTargets()
	return e, nil
}

// Tell records a trial, in place of any with the same number.
func (e *Engine) Tell(t trial.Trial) { e.history.record(t) }

// Trials returns the history in the order of numbers. The caller must not change it.
func (e *Engine) Trials() []trial.Trial { return e.history.trials }

// Ask proposes up to count pending trials and records them. It returns fewer if the space runs out, and
// [ErrExhausted] if none is left. After any other error it has recorded none.
func (e *Engine) Ask(ctx context.Context, count int) ([]trial.Trial, error) {
	var asked []trial.Trial
	var shared round
	for range count {
		began := time.Now()
		next := trial.Trial{Number: e.history.lastNumber() + 1, State: trial.Pending, Owner: trial.Run, Attempt: 1}
		err := e.propose(ctx, &next, &shared)
		if errors.Is(err, ErrExhausted) && len(asked) > 0 {
			break
		}
		if err != nil {
			e.history.withdraw(len(asked))
			return nil, err
		}
		next.Variables = e.space.Values(next.Point)
		next.Proposing = time.Since(began)
		e.history.record(next)
		asked = append(asked, next)
	}
	return asked, nil
}

// propose fills in a trial's point and where it came from.
func (e *Engine) propose(ctx context.Context, next *trial.Trial, shared *round) (err error) {
	if point := e.history.awaitingRepeat(e.config.Repeats); point != nil {
		next.Point, next.Origin = point, trial.Repeat
		return nil
	}
	for _, start := range e.config.Starts {
		if !e.history.has(start) {
			next.Point, next.Origin = start, trial.Start
			return nil
		}
	}
	if len(e.history.visits) < e.config.Initial || len(e.history.observations().complete) == 0 {
		next.Origin = trial.Initial
		next.Point, err = e.randomNew(e.random(next.Number, pointStream))
		return err
	}
	next.Origin = trial.Search
	return e.search(ctx, next, shared)
}

// Streams of random numbers that do not disturb each other.
const (
	pointStream = iota
	fitStream
)

func (e *Engine) random(number int, stream uint64) *rand.Rand {
	var key [32]byte
	for i, word := range []uint64{e.config.Seed, uint64(number), stream} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	return rand.New(rand.NewChaCha8(key))
}

func (e *Engine) notify(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if e.config.Notify != nil && !e.notified[message] {
		e.notified[message] = true
		e.config.Notify(message)
	}
}
