package space

import "math"

const (
	// A step compares at most so many dimensions that could help.
	stepChoices = 32
	// A step compares the moves of at most so many broken rows.
	stepRows = 3
	// So many local minima are left without a random move, which keeps an easy repair short.
	calmEscapes = 8
	// The strides are primes above MaxDimensions, so each visits the shares of any row once.
	firstStride, secondStride = 100_003, 1_000_003
)

// descent mends broken rows one dimension at a time. At a local minimum it makes the broken rows weigh more and
// forces a small move, which the next step may not take back. So it finds moves that only work in pairs or chains.
type descent struct {
	*state
	// A row's weight starts at, and grows by, the inverse of a typical change of its sum.
	weights, units []float64
	last, escapes  int
}

// choice is a move with its effect on the weighted misses, and its length on the dimension's scale.
type choice struct {
	dimension         int
	x, cost, distance float64
}

// descend reports whether it reached a point where the rows hold before the work ran out.
func (st *state) descend() bool {
	if st.refresh() {
		return true
	}
	d := &descent{state: st, weights: make([]float64, len(st.rows)), units: make([]float64, len(st.rows)), last: -1}
	for _, r := range st.group.rows {
		d.units[r.index] = 1 / st.typicalChange(r)
		d.weights[r.index] = d.units[r.index]
	}
	continuous := st.movable(st.continuous)
	for steps := 1; st.work > 0; steps++ {
		r, best := d.nextChoice()
		if r == nil {
			if st.refresh() {
				return true
			}
			continue
		}
		if best.cost < 0 {
			st.set(best.dimension, best.x)
			d.last = best.dimension
		} else {
			d.escape(r, best)
		}
		// Single moves only creep toward a point where several equalities on reals meet.
		if len(continuous) > 0 && steps%(4*len(st.group.rows)) == 0 && d.tryProjection(continuous) {
			return true
		}
	}
	return st.refresh()
}

func (st *state) typicalChange(r *row) float64 {
	var total float64
	for _, s := range r.shares {
		low, high := st.dimensions[s.dimension].Bounds()
		alone := s.over(interval{low, high})
		swing := alone.high - alone.low
		for i := range s.pairs {
			otherLow, otherHigh := st.dimensions[s.pairs[i].other.Dimension].Bounds()
			swing += s.pairs[i].over(interval{low, high}, interval{otherLow, otherHigh}).size()
		}
		total += swing
	}
	if total == 0 {
		return 1
	}
	return total / float64(len(r.shares))
}

func (d *descent) tryProjection(dimensions []int) bool {
	saved := d.save()
	if d.project(dimensions, stopAtEdges) {
		return true
	}
	d.restore(saved)
	return d.refresh()
}

// nextChoice returns a broken row, if any, and its best move. Unless a move gains at once, it takes the row with
// the fewest ways to be mended: that move has to be made anyway, and it settles which others are needed.
func (d *descent) nextChoice() (chosen *row, best choice) {
	rows := d.group.rows
	first, compared, fewest := d.rng.IntN(len(rows)), 0, math.MaxInt
	for i := 0; i < len(rows) && compared < stepRows; i++ {
		r := rows[(first+i)%len(rows)]
		if d.work--; !d.broken(r) {
			continue
		}
		compared++
		c, helpful := d.bestChoice(r)
		if c.cost < 0 {
			return r, c
		}
		if helpful < fewest {
			chosen, best, fewest = r, c, helpful
		}
	}
	return chosen, best
}

// bestChoice is the cheapest, then the shortest, of the moves that bring a row nearer. With none its cost is infinite.
func (d *descent) bestChoice(r *row) (best choice, helpful int) {
	best.cost = math.Inf(1)
	n := len(r.shares)
	if n == 0 {
		return best, 0
	}
	at, stride := d.rng.IntN(n), [...]int{firstStride, secondStride, 1}[d.rng.IntN(3)]%n
	for i := 0; i < n && helpful < stepChoices; i++ {
		if at += stride; at >= n {
			at -= n
		}
		if s := r.shares[at]; !d.kept[s.dimension] && s.dimension != d.last && d.consider(s, &best) {
			helpful++
		}
	}
	return best, helpful
}

// consider tries the promising coordinates of a share's dimension, and reports whether any brings its row nearer.
func (d *descent) consider(s *share, best *choice) (helps bool) {
	if n := len(s.table); n > 0 {
		first := d.rng.IntN(n)
		for i := range n {
			helps = d.try(s, float64((first+i)%n), best) || helps
		}
		return helps
	}
	v := d.dimensions[s.dimension]
	near, far := s.solve(d.point, -d.sums[s.row.index])
	for _, root := range [...]float64{near, far} {
		if math.IsNaN(root) {
			continue
		}
		x := v.Snap(root)
		helps = d.try(s, x, best) || helps
		if x != root && d.sizes[s.dimension] > 0 {
			helps = d.try(s, d.beside(s.dimension, x, int64(math.Copysign(1, root-x))), best) || helps
		}
		if near == far {
			break
		}
	}
	return helps
}

func (d *descent) try(s *share, x float64, best *choice) (helps bool) {
	j, sum := s.dimension, d.sums[s.row.index]
	d.work -= 1 + len(s.pairs)
	if x == d.point[j] || !(d.miss(s.row, sum+s.change(d.point, x)) < d.miss(s.row, sum)) {
		return false
	}
	c := choice{dimension: j, x: x, distance: 1}
	for _, other := range d.shares[j] {
		d.work -= 1 + len(other.pairs)
		r, before := other.row, d.sums[other.row.index]
		c.cost += d.weights[r.index] * (d.miss(r, before+other.change(d.point, x)) - d.miss(r, before))
	}
	if v := d.dimensions[j]; v.Ordered() && c.cost <= best.cost {
		c.distance = math.Abs(v.Unit(x) - v.Unit(d.point[j]))
	}
	if c.cost < best.cost || c.cost == best.cost && c.distance < best.distance {
		*best = c
	}
	return true
}

func (d *descent) escape(r *row, best choice) {
	d.weights[r.index] += d.units[r.index]
	if d.escapes++; math.IsInf(best.cost, 1) || d.escapes > calmEscapes && d.rng.IntN(4) == 0 {
		if len(r.shares) == 0 {
			return
		}
		best.dimension = r.shares[d.rng.IntN(len(r.shares))].dimension
		if d.kept[best.dimension] {
			d.last = -1
			return
		}
		best.x = d.nudge(best.dimension)
	}
	d.set(best.dimension, best.x)
	d.last = best.dimension
}

// nudge draws another coordinate, mostly a near one.
func (d *descent) nudge(j int) float64 {
	v, now := d.dimensions[j], d.point[j]
	switch {
	case v.Type == Binary:
		return 1 - now
	case !v.Ordered() || d.continuous(j):
		return v.Random(d.rng)
	}
	// The chance of a step of k levels or more is 1/k.
	levels := int64(1 / (1 - d.rng.Float64()))
	if d.rng.IntN(2) == 0 {
		levels = -levels
	}
	return d.beside(j, now, levels)
}

// beside is the coordinate so many levels from x, or the end of the grid.
func (st *state) beside(j int, x float64, levels int64) float64 {
	v := st.dimensions[j]
	return v.At(max(0, min(v.Nearest(x)+levels, st.sizes[j]-1)))
}
