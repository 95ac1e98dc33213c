package engine

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

// history holds the trials, and the views of them that the search needs on every trial.
type history struct {
	goals  trial.Goals
	trials []trial.Trial
	// visits counts the trials at each point.
	visits map[pointKey]int
	// pending and finished hold trial numbers; finished ones are not yet among the observations.
	pending, finished []int
	observed          observations
}

// observations are the finished trials that say something about their point, in the order in which the models get them.
type observations struct {
	// edition changes when the lists were rebuilt rather than appended to.
	edition int
	// attempted also has the trials that failed.
	complete, attempted []*observation
}

type observation struct {
	number int
	point  space.Point
	// costs and excesses, one per measured constraint, are nil if the trial failed.
	costs, excesses []float64
	// allowed points lie in the space; feasible ones also meet the measured constraints.
	allowed, feasible bool
}

type pointKey [sha256.Size]byte

func keyOf(point space.Point) pointKey {
	bytes := make([]byte, 8*len(point))
	for j, coordinate := range point {
		binary.LittleEndian.PutUint64(bytes[8*j:], math.Float64bits(coordinate+0)) // −0 + 0 is 0
	}
	return sha256.Sum256(bytes)
}

func newHistory(goals trial.Goals) history {
	return history{goals: goals, visits: map[pointKey]int{}}
}

func (h *history) find(number int) (index int, found bool) {
	return slices.BinarySearchFunc(h.trials, number, func(t trial.Trial, number int) int { return cmp.Compare(t.Number, number) })
}

func (h *history) trial(number int) *trial.Trial {
	index, _ := h.find(number)
	return &h.trials[index]
}

func (h *history) lastNumber() int {
	if len(h.trials) == 0 {
		return 0
	}
	return h.trials[len(h.trials)-1].Number
}

func (h *history) has(point space.Point) bool { return h.visits[keyOf(point)] > 0 }

func (h *history) record(t trial.Trial) {
	index, found := h.find(t.Number)
	if found {
		h.remove(&h.trials[index])
		h.trials[index] = t
	} else {
		h.trials = slices.Insert(h.trials, index, t)
	}
	if t.Point == nil {
		return
	}
	h.visits[keyOf(t.Point)]++
	if t.State == trial.Pending {
		h.pending = append(h.pending, t.Number)
	} else {
		h.finished = append(h.finished, t.Number)
	}
}

// withdraw forgets the last few trials.
func (h *history) withdraw(count int) {
	for range count {
		h.remove(&h.trials[len(h.trials)-1])
		h.trials = h.trials[:len(h.trials)-1]
	}
}

// remove takes a trial out of the views.
func (h *history) remove(t *trial.Trial) {
	if t.Point == nil {
		return
	}
	key := keyOf(t.Point)
	if h.visits[key]--; h.visits[key] == 0 {
		delete(h.visits, key)
	}
	isThis := func(number int) bool { return number == t.Number }
	if t.State == trial.Pending {
		h.pending = slices.DeleteFunc(h.pending, isThis)
		return
	}
	for _, o := range h.observed.attempted {
		h.finished = append(h.finished, o.number)
	}
	h.finished = slices.DeleteFunc(h.finished, isThis)
	h.observed = observations{edition: h.observed.edition + 1}
}

// observations takes in the trials that finished since the last call. It does so in the order of their numbers,
// so that the order in which a batch finishes has no effect.
func (h *history) observations() *observations {
	slices.Sort(h.finished)
	for _, number := range h.finished {
		o := h.observe(h.trial(number))
		if o == nil {
			continue
		}
		h.observed.attempted = append(h.observed.attempted, o)
		if o.costs != nil {
			h.observed.complete = append(h.observed.complete, o)
		}
	}
	h.finished = h.finished[:0]
	return &h.observed
}

// observe returns nil for a trial that says nothing: a transient failure, or one that lacks a result which an edit of
// the study has since come to need.
func (h *history) observe(t *trial.Trial) *observation {
	o := &observation{number: t.Number, point: t.Point, allowed: h.goals.Space.Allows(t.Point), feasible: h.goals.Feasible(t)}
	if t.State == trial.Failed {
		if t.Transient {
			return nil
		}
		return o
	}
	o.costs = h.goals.Costs(t.Results)
	for i := range h.goals.Measured {
		o.excesses = append(o.excesses, h.goals.Measured[i].Excess(t.Point, t.Results))
	}
	if o.costs == nil || slices.ContainsFunc(o.costs, math.IsNaN) || slices.ContainsFunc(o.excesses, math.IsNaN) {
		return nil
	}
	return o
}

// maxPending bounds the pending points that a model takes into account, which costs their number squared.
const maxPending = 32

// pendingPoints returns the points of the latest pending trials.
func (h *history) pendingPoints() []space.Point {
	slices.Sort(h.pending)
	var points []space.Point
	for _, number := range h.pending[max(0, len(h.pending)-maxPending):] {
		points = append(points, h.trial(number).Point)
	}
	return points
}

// awaitingRepeat returns the latest proposed point if it has had fewer trials than each point is to have.
func (h *history) awaitingRepeat(repeats int) space.Point {
	if repeats < 2 {
		return nil
	}
	for i := len(h.trials) - 1; i >= 0; i-- {
		t := &h.trials[i]
		if t.Origin == trial.Imported {
			continue
		}
		if t.State != trial.Failed && h.goals.Space.Allows(t.Point) && h.visits[keyOf(t.Point)] < repeats {
			return t.Point
		}
		break
	}
	return nil
}
