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
	buckets := resized(&w.table, c.rowCount())
	if len(buckets) == 2 {
		buckets[1] = vec.DotCounts(d.values, c.index)
		buckets[0] = d.total - buckets[1]
	} else if len(buckets) > 0 {
		for t, row := range c.index {
			buckets[row] += d.values[t]
		}
	}
	for f := range projections {
		projections[f] = vec.Dot(buckets, c.features[f])
	}
}

// addGram adds Σ_f weights[f] · feature f at t · feature f at u to the lower triangle.
func (c *columns) addGram(gram [][]float64, weights []float64, w *workspace) {
	if !slices.ContainsFunc(weights, func(weight float64) bool { return weight != 0 }) {
		return
	}
	points := make([][]int, c.rowCount())
	// A row of the triangle needs only the rows that the points up to it have used.
	needed, used := make([]int, c.rowCount()), min(2, c.rowCount())
	for t, row := range c.index {
		used = max(used, int(row)+1)
		points[row], needed[row] = append(points[row], t), used
	}
	for row := range points {
		coefficients := resized(&w.coefficients, len(weights))
		for f, weight := range weights {
			coefficients[f] = weight * c.features[f][row]
		}
		table := c.combine(coefficients, needed[row], w)
		for _, t := range points[row] {
			c.spread(gram[t], table, w)
		}
	}
}
