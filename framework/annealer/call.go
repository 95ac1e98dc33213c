package annealer

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// errAnswerLost means that an earlier run paid for a job whose answer cannot be had.
var errAnswerLost = errors.New("the answer is lost")

func (a *Annealer) solveAll(ctx context.Context, job engine.Job) ([]plugin.Solution, error) {
	if err := a.connect(ctx); err != nil {
		return nil, err
	}
	solutions := make([]plugin.Solution, len(job.Problems))
	for i, problem := range job.Problems {
		samples, err := a.solve(ctx, job, i)
		if errors.Is(err, errAnswerLost) {
			a.notify("solver %q may have been paid for trial %d by an earlier run, but %v. "+
				"The job is not sent again: a local descent proposes this trial", a.name, job.Trial, err)
			samples, err = [][]int{descend(problem)}, nil
		}
		if err != nil {
			return nil, err
		}
		solutions[i].Samples = rank(problem, samples)
	}
	return solutions, nil
}

// solve takes a problem's samples from the ledger, from a job that an earlier run sent, or from a new job.
func (a *Annealer) solve(ctx context.Context, job engine.Job, index int) ([][]int, error) {
	encoded, err := encode(ctx, a.config.Encoders, job.Problems[index], job.Encoders[index])
	if err != nil {
		return nil, err
	}
	if bits := encoded.encoding.Bits(); bits == 0 {
		return [][]int{make([]int, len(encoded.encoders))}, nil
	} else if limit := a.capacity.MaxBits; limit > 0 && bits > limit {
		return nil, fmt.Errorf("the model has %d bits, and the solver takes %d: use fewer variables or levels", bits, limit)
	}
	request, unexpressed := encoded.request(*a.capacity)
	for _, name := range unexpressed {
		a.notify("solver %q cannot express constraint %q, so its samples are repaired afterwards", a.name, name)
	}
	request.Seed = job.Seed + uint64(index)

	digest := jobDigest(job, index, request.Objective.Bits)
	call := a.account.latest(digest)
	if call.Answer != nil {
		return call.Answer, nil
	}
	if request.Resumed = call.State == Sent; !request.Resumed {
		call = Call{Key: "kqa-" + strings.ToLower(rand.Text()), Solver: a.name, Trial: job.Trial, Job: digest, State: Sent}
		if err := a.prepare(ctx, call); err != nil {
			return nil, err
		}
	}
	request.Key = call.Key
	return a.send(ctx, call, encoded, request)
}

// jobDigest leaves the coefficients out: a result that arrived while the job ran changes them,
// and the answer is still the one that the unbroken run would have used.
func jobDigest(job engine.Job, index, bits int) string {
	hash := sha256.New()
	_, _ = fmt.Fprintln(hash, job.Trial, job.Seed, index, bits, job.Encoders[index])
	for _, levels := range job.Problems[index].Model.Linear {
		_, _ = fmt.Fprintln(hash, len(levels))
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:12])
}

// prepare checks the caps, and records a paid call before it is sent.
func (a *Annealer) prepare(ctx context.Context, call Call) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := a.account.checkCaps(a.config.MaxCalls, a.config.MaxSolverTime); err != nil || !a.paid {
		return err
	}
	if err := a.account.dropAnswersBefore(ctx, call.Trial); err != nil {
		return err
	}
	return a.account.record(ctx, call)
}

// send runs the job and records its outcome.
func (a *Annealer) send(ctx context.Context, call Call, encoded *encodedProblem, request plugin.QUBORequest) ([][]int, error) {
	solution, err := a.config.Solver.SolveQUBO(ctx, request)
	for _, warning := range solution.Warnings {
		a.notify("solver %q: %s", a.name, warning)
	}
	if solution.Time > 0 {
		call.Time = solution.Time
	}
	var samples [][]int
	if err == nil {
		solution.Fate = plugin.FateFailed
		samples, call.Repaired, err = encoded.decode(context.WithoutCancel(ctx), a.config.Encoders, solution.Samples, request.Objective.Bits)
	}
	switch {
	case err == nil:
		call.State, call.Samples = Answered, len(samples)
		if a.paid {
			call.Answer = rank(encoded.Problem, samples)
		}
	case solution.Fate == plugin.FateRefused && !request.Resumed:
		call.State = Refused
	case solution.Fate == plugin.FateFailed && request.Resumed && ctx.Err() == nil:
		call.State, err = Failed, fmt.Errorf("%w: %w", errAnswerLost, err)
	case solution.Fate == plugin.FateFailed && !request.Resumed, !a.paid:
		call.State = Failed
	}
	if recordErr := a.account.record(ctx, call); recordErr != nil {
		return nil, errors.Join(err, recordErr)
	}
	return samples, err
}

// isEncodingError tells a fault of the study, which a fallback must not hide, from a fault of the service.
func isEncodingError(err error) bool {
	var notQuadratic *qubo.NotQuadraticError
	return errors.As(err, &notQuadratic)
}

func withoutAdvice(cause error) string {
	var reached *CapError
	if errors.As(cause, &reached) {
		return reached.reached()
	}
	return cause.Error()
}
