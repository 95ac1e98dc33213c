package search

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// Method is a local solver.
type Method struct {
	Name, Summary string
	// Factored and Dense make one read. They leave their state at the best point they have; a descent follows.
	Factored func(walker *Walker, read *Read)
	Dense    func(bits *Bits, read *Read)
}

// Read is one independent run on a problem.
type Read struct {
	// Number counts the reads of a problem from 0.
	Number int
	Sweeps int
	Scale  Scale
	Rand   *rand.Rand
	// Stopped reports that the time is up or the caller has gone. It may read the clock.
	Stopped func() bool
}

// Solve runs the method on all problems of a request, on all cores.
func (s *solver) Solve(ctx context.Context, request plugin.SolveRequest) ([]plugin.Solution, error) {
	deadline := time.Now().Add(s.effort.timeLimit)
	stopped := func() bool { return ctx.Err() != nil || s.effort.timeLimit > 0 && time.Until(deadline) <= 0 }
	seeds := rand.New(rand.NewPCG(request.Seed, 0))
	jobs := make([]job, len(request.Problems))
	for i := range jobs {
		jobs[i].seed, jobs[i].stopped = seeds.Uint64(), stopped
	}

	var prepared atomic.Int64
	onCores(len(jobs), func() {
		for i := prepared.Add(1) - 1; i < int64(len(jobs)); i = prepared.Add(1) - 1 {
			jobs[i].prepare(request.Problems[i], s.effort, s.method)
		}
	})
	reads := 0
	for i := range jobs {
		reads += min(jobs[i].plan.reads, runtime.GOMAXPROCS(0))
	}
	onCores(reads, func() {
		// Problems take turns, so that a time limit leaves none without reads.
		for busy := true; busy; {
			busy = false
			for i := range jobs {
				busy = jobs[i].nextRead() || busy
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	solutions := make([]plugin.Solution, len(jobs))
	for i := range jobs {
		solutions[i].Samples = jobs[i].best.levels()
	}
	return solutions, nil
}

// onCores runs a worker on each core, but on no more cores than there are tasks, and waits for all.
func onCores(tasks int, worker func()) {
	var others sync.WaitGroup
	for range min(tasks, runtime.GOMAXPROCS(0)) - 1 {
		others.Go(worker)
	}
	worker()
	others.Wait()
}
