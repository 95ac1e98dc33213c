package search

import (
	"cmp"
	"slices"
	"sync"
)

// maxSamples is the number of distinct points returned for a problem.
const maxSamples = 8

type sample struct {
	levels []int
	energy float64
	read   int
}

func compareSamples(a, b sample) int {
	return cmp.Or(cmp.Compare(a.energy, b.energy), cmp.Compare(a.read, b.read))
}

// podium keeps the best distinct samples, and ends the same in whatever order they arrive.
type podium struct {
	mutex   sync.Mutex
	samples []sample
}

func (p *podium) add(s sample) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	place, _ := slices.BinarySearchFunc(p.samples, s, compareSamples)
	same := func(other sample) bool { return slices.Equal(other.levels, s.levels) }
	if place == maxSamples || slices.ContainsFunc(p.samples[:place], same) {
		return
	}
	p.samples = slices.Insert(slices.DeleteFunc(p.samples, same), place, s)
	p.samples = p.samples[:min(len(p.samples), maxSamples)]
}

func (p *podium) levels() [][]int {
	levels := make([][]int, len(p.samples))
	for i, s := range p.samples {
		levels[i] = s.levels
	}
	return levels
}
