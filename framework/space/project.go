package space

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	newtonSteps = 40
	// A projection goes on until the rows are met this much more closely than their slack asks.
	polish = 1e-5
)

// edges says what a projection does with a dimension that it drives across a bound.
type edges int

const (
	// stopAtEdges leaves it on the bound, which gives the nearest point.
	stopAtEdges edges = iota
	// avoidEdges slows it down as it nears the bound, which gives a point inside.
	avoidEdges
	// failAtEdges gives up, so that a walk along the constraints does not gather on the bounds.
	failAtEdges
)

// project moves numeric dimensions, heedless of their grids, until the rows hold, and reports whether they do.
// Each Newton step is the shortest, on the dimensions' own scales, that meets the linearized rows.
func (st *state) project(dimensions []int, mode edges) bool {
	if len(dimensions) == 0 {
		return st.refresh()
	}
	pinned := make([]bool, len(dimensions))
	active := make([]bool, len(st.rows))
	for range newtonSteps {
		holds := st.refresh()
		var rows []*row
		settled := true
		for _, r := range st.group.rows {
			missed := r.Relation.miss(st.sums[r.index]) > polish*st.slack[r.index]
			settled = settled && !missed
			// An inequality that was broken once stays on its boundary, or two would undo each other's steps.
			if active[r.index] = active[r.index] || missed || r.Relation == Equal; active[r.index] {
				rows = append(rows, r)
			}
		}
		if settled || st.work < 0 {
			return holds
		}
		scales := st.scales(dimensions, pinned, mode)
		moved := false
		for i, step := range st.shortestStep(rows, dimensions, scales) {
			j := dimensions[i]
			now, v := st.point[j], st.dimensions[j]
			x := now + step*scales[i]
			inside := max(v.Min, min(x, v.Max))
			switch {
			case math.IsNaN(x) || x != inside && mode == failAtEdges:
				return false
			case x != inside && mode == avoidEdges:
				inside += (now - inside) / 10
			case x != inside:
				pinned[i], moved = true, true
			}
			st.point[j], moved = inside, moved || inside != now
		}
		if !moved {
			return holds
		}
	}
	return st.refresh()
}

// scales gives the change of each dimension that counts as a step of length 1.
func (st *state) scales(dimensions []int, pinned []bool, mode edges) []float64 {
	scales := make([]float64, len(dimensions))
	for i, j := range dimensions {
		v, x := st.dimensions[j], st.point[j]
		switch {
		case pinned[i]:
		case v.Log:
			scales[i] = x * math.Log(v.Max/v.Min)
		default:
			scales[i] = v.Max - v.Min
		}
		if mode == avoidEdges {
			unit := v.Unit(x)
			scales[i] *= math.Sqrt(max(0, unit*(1-unit)))
		}
	}
	return scales
}

// shortestStep solves gradient·step = −sum for each row by Gram–Schmidt, which skips rows that depend on earlier ones.
func (st *state) shortestStep(rows []*row, dimensions []int, scales []float64) []float64 {
	const dependent = 1e-9
	n := len(dimensions)
	place := make([]int, len(st.rows))
	for i, r := range rows {
		place[r.index] = i + 1
	}
	st.work -= st.group.entries + n*len(rows)*len(rows)/16
	if st.work < 0 {
		return nil
	}
	gradients := make([]float64, n*len(rows))
	for i, j := range dimensions {
		for _, s := range st.shares[j] {
			if at := place[s.row.index]; at > 0 {
				gradients[(at-1)*n+i] = s.slope(st.point) * scales[i]
			}
		}
	}
	step := make([]float64, n)
	var basis [][]float64
	for i, r := range rows {
		gradient := gradients[i*n : (i+1)*n]
		length := floats.Norm(gradient, 2)
		needed := -st.sums[r.index] - floats.Dot(gradient, step)
		for _, direction := range basis {
			floats.AddScaled(gradient, -floats.Dot(gradient, direction), direction)
		}
		if left := floats.Norm(gradient, 2); left > dependent*length {
			floats.Scale(1/left, gradient)
			floats.AddScaled(step, needed/left, gradient)
			basis = append(basis, gradient)
		}
	}
	return step
}
