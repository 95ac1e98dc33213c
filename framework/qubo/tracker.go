package qubo

import "slices"

// A tracker sums its constraints afresh after so many moves, so that rounding errors never add up.
const movesPerRefresh = 1 << 12

// Move puts one variable at a level.
type Move struct {
	Variable, Level int
}

// Tracker follows a local search and keeps the sum of each constraint, so that a move is judged by the terms of
// its own variable alone. With no constraints it allows every move. It is not safe for concurrent use.
type Tracker struct {
	constraints []Constraint
	levels      []int
	sums        []float64
	broken      int
	moves       int

	byVariable, byConstraint [][]*share
	chain, undo              []Move
}

// share is what one variable adds to one constraint.
type share struct {
	variable, constraint int
	alone                []float64
	pairs                []pair
}

type pair struct {
	own   []float64
	other Factor
}

// NewTracker starts at a copy of the levels, which need not meet the constraints.
func NewTracker(constraints []Constraint, levels []int) *Tracker {
	t := &Tracker{
		constraints:  constraints,
		levels:       slices.Clone(levels),
		sums:         make([]float64, len(constraints)),
		byVariable:   make([][]*share, len(levels)),
		byConstraint: make([][]*share, len(constraints)),
	}
	for c := range constraints {
		for _, product := range constraints[c].Products {
			for i, factor := range product {
				s := t.shareOf(c, factor)
				if len(product) == 2 {
					s.pairs = append(s.pairs, pair{factor.Values, product[1-i]})
					continue
				}
				for level, value := range factor.Values {
					s.alone[level] += value
				}
			}
		}
	}
	t.refresh()
	return t
}

// shareOf relies on the constraints being added in order.
func (t *Tracker) shareOf(constraint int, factor Factor) *share {
	shares := t.byVariable[factor.Variable]
	if len(shares) > 0 && shares[len(shares)-1].constraint == constraint {
		return shares[len(shares)-1]
	}
	s := &share{variable: factor.Variable, constraint: constraint, alone: make([]float64, len(factor.Values))}
	t.byVariable[s.variable] = append(shares, s)
	t.byConstraint[constraint] = append(t.byConstraint[constraint], s)
	return s
}

// Reset jumps to other levels.
func (t *Tracker) Reset(levels []int) {
	copy(t.levels, levels)
	t.refresh()
}

// Levels returns the current levels. The caller must not change them, and the next move does.
func (t *Tracker) Levels() []int { return t.levels }

// Feasible reports whether every constraint holds.
func (t *Tracker) Feasible() bool { return t.broken == 0 }

// Constrained reports whether any constraint involves the variable.
func (t *Tracker) Constrained(variable int) bool { return len(t.byVariable[variable]) > 0 }

// Allows reports whether every constraint that involves the variable would hold after this move alone.
func (t *Tracker) Allows(move Move) bool {
	for _, s := range t.byVariable[move.Variable] {
		if t.miss(s.constraint, t.sumAfter(s, move.Level)) > 0 {
			return false
		}
	}
	return true
}

// Apply makes a move, allowed or not.
func (t *Tracker) Apply(move Move) {
	for _, s := range t.byVariable[move.Variable] {
		sum := t.sumAfter(s, move.Level)
		t.broken += t.breaks(s.constraint, sum) - t.breaks(s.constraint, t.sums[s.constraint])
		t.sums[s.constraint] = sum
	}
	t.levels[move.Variable] = move.Level
	if t.moves++; t.moves > movesPerRefresh+len(t.levels) {
		t.refresh()
	}
}

func (t *Tracker) refresh() {
	t.broken, t.moves = 0, 0
	for c := range t.constraints {
		t.sums[c] = t.constraints[c].Sum(t.levels)
		t.broken += t.breaks(c, t.sums[c])
	}
}

func (t *Tracker) sumAfter(s *share, level int) float64 {
	now := t.levels[s.variable]
	change := s.alone[level] - s.alone[now]
	for i := range s.pairs {
		p := &s.pairs[i]
		change += (p.own[level] - p.own[now]) * p.other.Values[t.levels[p.other.Variable]]
	}
	return t.sums[s.constraint] + change
}

// miss is the distance from a sum to the constraint's bounds, and 0 between them.
func (t *Tracker) miss(constraint int, sum float64) float64 {
	switch c := &t.constraints[constraint]; {
	case sum < c.Lower:
		return c.Lower - sum
	case sum > c.Upper:
		return sum - c.Upper
	default:
		return 0
	}
}

func (t *Tracker) breaks(constraint int, sum float64) int {
	if t.miss(constraint, sum) > 0 {
		return 1
	}
	return 0
}
