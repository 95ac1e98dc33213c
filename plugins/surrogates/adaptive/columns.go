package adaptive

import (
	"math"
	"slices"

	"github.com/kernel-qa/kqa/plugins/internal/vec"
)

// columns holds a block's features at the observed points. A search changes few variables at a time, so most
// points repeat a row, and each distinct row is stored once.
type columns struct {
	// index gives each point's row.
	index []uint16
	// features has one entry per feature and row.
	features [][]float64
	rows     map[uint64]uint16
}

// A block of signs has the rows −1 and 1 from the start.
func newColumns(features int, signs bool) columns {
	if signs {
		return columns{features: [][]float64{{-1, 1}}}
	}
	return columns{features: make([][]float64, features), rows: map[uint64]uint16{}}
}

func (c *columns) rowCount() int {
	if len(c.features) == 0 {
		return 0
	}
	return len(c.features[0])
}

// add appends a point.
func (c *columns) add(features []float64) {
	if c.rows == nil {
		c.index = append(c.index, uint16(max(0, math.Copysign(1, features[0]))))
		return
	}
	var key uint64
	for _, feature := range features {
		key = mix(key, math.Float64bits(feature))
	}
	row, found := c.rows[key]
	if !found {
		row = uint16(len(c.rows))
		c.rows[key] = row
		for f, feature := range features {
			c.features[f] = append(c.features[f], feature)
		}
	}
	c.index = append(c.index, row)
}

// mix folds a word into a hash.
func mix(hash, word uint64) uint64 {
	hash = (hash ^ word) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29
}

// workspace holds buffers for one goroutine.
type workspace struct {
	table, ones, coefficients []float64
}

func resized(buffer *[]float64, length int) []float64 {
	*buffer = slices.Grow((*buffer)[:0], length)[:length]
	clear(*buffer)
	return *buffer
}

// combine returns Σ_f coefficients[f] · feature f at each of the first rows.
func (c *columns) combine(coefficients []float64, rows int, w *workspace) []float64 {
	table := resized(&w.table, rows)
	for f, coefficient := range coefficients {
		if coefficient != 0 {
			vec.Axpy(coefficient, c.features[f][:rows], table)
		}
	}
	return table
}

// spread adds each point's row of a table to its sum.
func (c *columns) spread(sums, table []float64, w *workspace) {
	index := c.index[:len(sums)]
	if len(table) == 2 {
		for len(w.ones) < len(sums) {
			w.ones = append(w.ones, 1)
		}
		vec.AddLine(sums, w.ones, index, table[0], table[1]-table[0])
		return
	}
	for ; len(index) >= 4 && len(sums) >= 4; index, sums = index[4:], sums[4:] {
		sums[0] += table[index[0]]
		sums[1] += table[index[1]]
		sums[2] += table[index[2]]
		sums[3] += table[index[3]]
	}
	for t, row := range index {
		sums[t] += table[row]
	}
}

// evaluate adds Σ_f coefficients[f] · feature f at each point to its sum.
func (c *columns) evaluate(sums, coefficients []float64, w *workspace) {
	if slices.ContainsFunc(coefficients, func(coefficient float64) bool { return coefficient != 0 }) {
		c.spread(sums, c.combine(coefficients, c.rowCount(), w), w)
	}
}

// dual is a coefficient for each observed point, and their sum.
type dual struct {
	values []float64
	total  float64
}

// project writes Σ_t dual_t · feature f at point t, for as many features as fit.
func (c *columns) project(projections []float64, d dual, w *workspace) {
	if len(projections) == 0 {
		return
	}
	if c.rowCount() == 2 {
		second := vec.DotCounts(d.values, c.index)
		for f := range projections {
			projections[f] = (d.total-second)*c.features[f][0] + second*c.features[f][1]
		}
		return
	}
	// Neighbouring points often share a row, so two sets of buckets keep each sum from waiting for the last.
	both := resized(&w.table, 2*c.rowCount())
	buckets, others := both[:len(both)/2], both[len(both)/2:]
	index, values := c.index, d.values
	for ; len(index) > 1 && len(values) > 1; index, values = index[2:], values[2:] {
		buckets[index[0]] += values[0]
		others[index[1]] += values[1]
	}
	if len(index) > 0 {
		buckets[index[0]] += values[0]
	}
	vec.Axpy(1, others, buckets)
	for f := range projections {
		projections[f] = vec.Dot(buckets, c.features[f])
	}
}
