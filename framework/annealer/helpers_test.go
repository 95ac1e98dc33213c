package annealer_test

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/annealer"
	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/encoders/binary"
	"github.com/kernel-qa/kqa/plugins/encoders/domainwall"
	"github.com/kernel-qa/kqa/plugins/encoders/onehot"
)

// service is a paid solver that returns the true minimum of what it gets, unless reply says otherwise.
type service struct {
	capacity      plugin.Capacity
	capacityError error
	reply         func(plugin.QUBORequest) (plugin.QUBOSolution, error)
	requests      []plugin.QUBORequest
}

func (*service) Describe() plugin.Description {
	return plugin.Description{Name: "service", Solver: plugin.SolverTraits{Paid: true}}
}

func (*service) Configure(context.Context, plugin.Config) error { return nil }

func (s *service) Capacity(context.Context) (plugin.Capacity, error) {
	return s.capacity, s.capacityError
}

func (s *service) SolveQUBO(_ context.Context, request plugin.QUBORequest) (plugin.QUBOSolution, error) {
	s.requests = append(s.requests, request)
	if s.reply != nil {
		return s.reply(request)
	}
	bits, lowest := make([]bool, request.Objective.Bits), math.Inf(1)
	var best []bool
	for number := range 1 << len(bits) {
		for i := range bits {
			bits[i] = number>>i&1 == 1
		}
		if slices.ContainsFunc(request.Constraints, func(c plugin.BitConstraint) bool {
			return c.Expression.Energy(bits) < c.Lower || c.Expression.Energy(bits) > c.Upper
		}) {
			continue
		}
		if energy := request.Objective.Energy(bits); energy < lowest {
			best, lowest = slices.Clone(bits), energy
		}
	}
	return plugin.QUBOSolution{Samples: [][]bool{best}, Time: time.Second}, nil
}

// ledger keeps calls as JSON, as a store does.
type ledger struct {
	keys    []string
	records map[string][]byte
}

func (l *ledger) Calls(context.Context) ([]annealer.Call, error) {
	calls := make([]annealer.Call, len(l.keys))
	for i, key := range l.keys {
		if err := json.Unmarshal(l.records[key], &calls[i]); err != nil {
			return nil, err
		}
	}
	return calls, nil
}

func (l *ledger) RecordCall(ctx context.Context, call annealer.Call) (err error) {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if l.records[call.Key] == nil {
		l.keys = append(l.keys, call.Key)
	}
	l.records[call.Key], err = json.Marshal(call)
	return err
}

// study holds what outlasts a run.
type study struct {
	service
	annealer.Config
	remarks []string
}

func newStudy() *study {
	s := &study{}
	s.Config = annealer.Config{
		Solver: &s.service, Encoders: newEncoders(), Ledger: &ledger{records: map[string][]byte{}},
		Notify: func(message string) { s.remarks = append(s.remarks, message) },
	}
	return s
}

func newEncoders() *engine.Encoders {
	return engine.NewEncoders(map[string]plugin.Encoder{"domain_wall": domainwall.New(), "one_hot": onehot.New(), "binary": binary.New()})
}

// run solves one job in a run of its own.
func (s *study) run(t *testing.T, job engine.Job) ([][]int, error) {
	t.Helper()
	solutions, err := annealer.New(s.Config).Solve(t.Context(), job)
	if err != nil {
		return nil, err
	}
	return solutions[0].Samples, nil
}

func (s *study) mustRun(t *testing.T, job engine.Job) [][]int {
	t.Helper()
	samples, err := s.run(t, job)
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

func (s *study) calls(t *testing.T) []annealer.Call {
	t.Helper()
	calls, err := s.Ledger.Calls(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return calls
}

func (s *study) said(text string) bool { return strings.Contains(strings.Join(s.remarks, "\n"), text) }

func jobOf(trial int, encoder string, problem plugin.Problem) engine.Job {
	return engine.Job{
		SolveRequest: plugin.SolveRequest{Problems: []plugin.Problem{problem}, Seed: uint64(trial)},
		Trial:        trial, Encoders: [][]string{slices.Repeat([]string{encoder}, len(problem.Model.Linear))},
	}
}

// roughModel has tables without any order, the hardest case for a penalty weight.
func roughModel(rng *rand.Rand, variables, levels int, scale float64) *qubo.Model {
	const terms = 6
	draw := func(count int, scale float64) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = scale * rng.NormFloat64()
		}
		return values
	}
	model := &qubo.Model{Constant: 10 * scale}
	squares := qubo.Squares{Weights: draw(terms, scale), Offsets: draw(terms, 1), Rows: make([][]uint16, variables)}
	for range variables {
		model.Linear = append(model.Linear, draw(levels, scale))
		squares.Tables = append(squares.Tables, &qubo.Table{Levels: levels, Values: draw(terms*levels, 1)})
	}
	model.Squares = []qubo.Squares{squares}
	return model
}

// optimum enumerates the levels that meet the constraints.
func optimum(problem plugin.Problem) []int {
	var best []int
	for number := 0; ; number++ {
		levels, rest := make([]int, len(problem.Model.Linear)), number
		for j, linear := range problem.Model.Linear {
			levels[j], rest = rest%len(linear), rest/len(linear)
		}
		if rest > 0 {
			return best
		}
		feasible := !slices.ContainsFunc(problem.Constraints, func(c qubo.Constraint) bool { return !c.Holds(levels) })
		if feasible && (best == nil || problem.Model.Energy(levels) < problem.Model.Energy(best)) {
			best = levels
		}
	}
}
