package search

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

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

func (j *job) newRead(number int) *Read {
	stream := uint64(number+2) * 0x9e3779b97f4a7c15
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
func (j *job) prepare(problem plugin.Problem, effort effort, method Method) {
	first := j.newRead(-1)
	start, feasible := startOf(problem, first.Rand)
	if !feasible {
		j.addFirst(sample{levels: start}) // The host repairs it.
		return
	}
	j.plan = effort.plan(len(start), factoredSweepWork(problem))
	sparse := newForest(problem.Model)
	if plan, pays := effort.densePlan(problem, j.plan); pays && sparse == nil {
		if m := newMatrix(problem.Model); m != nil {
			j.plan = plan
			j.prepareDense(m.newBits(start), method)
			return
		}
	}
	j.prepareFactored(newLandscape(problem.Model, sparse, problem.Constraints).newWalker(start), first, method)
}

// startOf returns the given start or a random one, made feasible if possible.
func startOf(problem plugin.Problem, rng *rand.Rand) (start []int, feasible bool) {
	if start = problem.Start; start == nil {
		start = make([]int, len(problem.Model.Linear))
		for i, linear := range problem.Model.Linear {
			start[i] = rng.IntN(len(linear))
		}
	}
	if len(problem.Constraints) == 0 {
		return start, true
	}
	tracker := qubo.NewTracker(problem.Constraints, start)
	feasible = tracker.Restore(rng)
	return slices.Clone(tracker.Levels()), feasible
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
	j.scale = measureScale(len(origin.levels), origin.freeCosts)
	j.addFirst(sample{levels: origin.levels, energy: origin.energy})
	if origin.solvedByDescent() {
		j.plan.reads = 0
	}
	j.run = func(read *Read) sample {
		walker := origin.clone()
		if walker.tracker != nil && read.Number%2 == 1 {
			walker.Scatter(1, read.Rand) // Feasible moves may not connect all feasible points.
		}
		method.Factored(walker, read)
		walker.descend(read)
		return sample{levels: walker.levels, energy: walker.energy}
	}
}

func (j *job) addFirst(s sample) {
	s.read = -1
	j.best.add(s)
}
