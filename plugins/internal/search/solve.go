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

// Method is one read of a solver in each form. It leaves its state at the best point it has; a descent follows.
type Method struct {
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

// job is the search on one problem.
type job struct {
	seed    uint64
	stopped func() bool
	plan    plan
	scale   Scale
	// run makes one read from the first local minimum.
	run func(read *Read) sample

	started atomic.Int64
	best    podium
}

// Solve runs a method on all problems of a request, on all cores.
func Solve(ctx context.Context, request plugin.SolveRequest, options Options, method Method) ([]plugin.Solution, error) {
	deadline := time.Now().Add(options.timeLimit)
	stopped := func() bool { return ctx.Err() != nil || options.timeLimit > 0 && time.Until(deadline) <= 0 }
	seeds := rand.New(rand.NewPCG(request.Seed, 0))
	jobs := make([]job, len(request.Problems))
	for i := range jobs {
		jobs[i].seed, jobs[i].stopped = seeds.Uint64(), stopped
	}

	var prepared atomic.Int64
	onCores(len(jobs), func() {
		for i := prepared.Add(1) - 1; i < int64(len(jobs)); i = prepared.Add(1) - 1 {
			jobs[i].prepare(request.Problems[i], options, method)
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

func (j *job) newRead(number int) *Read {
	stream := uint64(number+2) * 0x9e3779b97f4a7c15 //nolint:gosec // Numbers start at −1.
	return &Read{Number: number, Scale: j.scale, Rand: rand.New(rand.NewPCG(j.seed, stream)), Stopped: j.stopped}
}

func (j *job) nextRead() bool {
	number := j.started.Add(1) - 1
	if number >= int64(j.plan.reads) || j.stopped() {
		return false
	}
	read := j.newRead(int(number))
	read.Sweeps = j.plan.sweepsOf(read.Number)
	result := j.run(read)
	result.read = read.Number
	j.best.add(result)
	return true
}

// prepare chooses the form of the model and descends to the first local minimum, which is the first sample.
func (j *job) prepare(problem plugin.Problem, options Options, method Method) {
	model, first := problem.Model, j.newRead(-1)
	start := problem.Start
	if start == nil {
		start = make([]int, len(model.Linear))
		for i, linear := range model.Linear {
			start[i] = first.Rand.IntN(len(linear))
		}
	}
	j.plan = options.plan(len(start), factoredSweepWork(model))
	if plan, pays := options.densePlan(problem, j.plan); pays {
		if m := newMatrix(model); m != nil {
			j.plan = plan
			j.prepareDense(m.newBits(start), method)
			return
		}
	}
	j.prepareFactored(newLandscape(model).newWalker(start), first, method)
	if len(start) <= 1 {
		j.plan.reads = 0 // The descent has tried every point.
	}
}

func (j *job) prepareDense(origin *Bits, method Method) {
	origin.descend()
	cost := make([]float64, 1)
	j.scale = measureScale(len(origin.linear), func(bit int) []float64 {
		cost[0] = float64(origin.costs[bit])
		return cost
	})
	j.addFirst(origin.sample())
	j.run = func(read *Read) sample {
		bits := origin.clone()
		method.Dense(bits, read)
		bits.descend()
		return bits.sample()
	}
}

func (j *job) prepareFactored(origin *Walker, first *Read, method Method) {
	origin.descend(first)
	j.scale = measureScale(len(origin.levels), origin.Costs)
	j.addFirst(sample{levels: origin.levels, energy: origin.energy})
	j.run = func(read *Read) sample {
		walker := origin.clone()
		method.Factored(walker, read)
		walker.descend(read)
		return sample{levels: walker.levels, energy: walker.energy}
	}
}

func (j *job) addFirst(s sample) {
	s.read = -1
	j.best.add(s)
}
