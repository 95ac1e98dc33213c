package search

import (
	"math/bits"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// Work is estimated from a model's shape, never measured, so that results do not depend on the machine.
// Its unit is about a nanosecond of one core.
const (
	defaultWork = 300_000
	// A few variables need few sweeps, however cheap these are.
	defaultSweepsPerVariable = 8
	// The first read has between minSweeps and maxSweeps by default.
	minSweeps, maxSweeps = 2, 16
	// maxDenseBits keeps the matrix within 64 MB, and maxMultipliedBits the coefficients of its squares within 50 MB.
	maxDenseBits, maxMultipliedBits = 4096, 2048
)

// plan is how much search a problem gets.
type plan struct {
	// sweeps is the length of the first read.
	sweeps int
	// growing makes the lengths of the reads follow Luby's sequence, which suits any unknown best length within a logarithmic factor.
	growing   bool
	reads     int
	sweepWork float64
}

func (e effort) plan(variables int, sweepWork float64) plan {
	affordable := min(int(defaultWork/(sweepWork+1)), defaultSweepsPerVariable*variables)
	p := plan{sweeps: min(max(affordable/8, minSweeps), maxSweeps), growing: true, sweepWork: sweepWork}
	total := 0
	for ; p.reads == 0 || total+p.sweepsOf(p.reads) <= affordable; p.reads++ {
		total += p.sweepsOf(p.reads) + minSweeps // The descent at its end takes some too.
	}
	if e.sweeps > 0 {
		p.sweeps, p.growing = e.sweeps, false
	}
	switch {
	case e.reads > 0:
		p.reads = e.reads
	case e.timeLimit > 0:
		p.reads = unlimited
	}
	return p
}

func (p plan) sweepsOf(read int) int {
	if !p.growing {
		return p.sweeps
	}
	return p.sweeps * luby(read+1)
}

// luby returns element i, from 1, of 1, 1, 2, 1, 1, 2, 4, 1, …
func luby(i int) int {
	for {
		half := 1 << (bits.Len(uint(i)) - 1)
		if i == 2*half-1 {
			return half
		}
		i -= half - 1
	}
}

func factoredSweepWork(problem plugin.Problem) float64 {
	model := problem.Model
	work := float64(len(model.Couplings)) / 2
	for j, linear := range model.Linear {
		levels := float64(len(linear))
		work += 15 + 3*levels
		for i := range model.Squares {
			rows, terms := float64(rowCount(&model.Squares[i], j)), float64(len(model.Squares[i].Weights))
			if rows <= 2 {
				terms /= 6
			}
			work += 15 + terms + rows*(2+levels/10)
		}
	}
	if len(problem.Constraints) > 0 {
		work *= 2
	}
	return work
}

// densePlan returns the plan for the dense matrix, if the problem has one and building it pays.
func (e effort) densePlan(problem plugin.Problem, factored plan) (plan, bool) {
	model := problem.Model
	size := len(model.Linear)
	if len(problem.Constraints) > 0 || size < 2 || size > maxDenseBits || size > maxMultipliedBits && len(model.Squares) > 0 {
		return plan{}, false
	}
	for _, linear := range model.Linear {
		if len(linear) != 2 {
			return plan{}, false
		}
	}
	n := float64(size)
	// The couplings are read once on either path, so they are left out of the comparison.
	building, sweepWork := n*n/2, n*(2+n/100)
	for i := range model.Squares {
		building += n*n*4 + float64(len(model.Squares[i].Weights))*n*(3+n/20)
	}
	sweeps := float64(factored.reads+1) * float64(factored.sweeps+minSweeps)
	return e.plan(size, sweepWork), building+sweeps*sweepWork < sweeps*factored.sweepWork
}
