package qubo

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// maxChain bounds a compound move. Exchanging two rows of an assignment matrix takes four.
	maxChain = 6
	// restoreSteps bounds [Tracker.Restore], per variable and constraint.
	restoreSteps = 50
	// One step in so many of [Tracker.Restore] is random, which frees it from local minima.
	restoreNoise = 8
)

// Partners appends to moves each move of another variable that, made together with first, leaves every constraint met.
// It appends none if first needs no partner.
func (t *Tracker) Partners(moves []Move, first Move) []Move {
	back := Move{first.Variable, t.levels[first.Variable]}
	t.Apply(first)
	if !t.Feasible() {
		for _, s := range t.byConstraint[t.brokenFrom(0)] {
			for level := range s.alone {
				if move := (Move{s.variable, level}); s.variable != first.Variable && t.mendsAll(s, move) {
					moves = append(moves, move)
				}
			}
		}
	}
	t.Apply(back)
	return moves
}

// Complete returns first, followed by the random moves of other variables that it takes to meet every constraint:
// none, one partner, or a short chain. It returns nil if it finds none. It makes none of the moves,
// and the result lasts until the next call.
func (t *Tracker) Complete(first Move, rng *rand.Rand) []Move {
	t.chain, t.undo = t.chain[:0], t.undo[:0]
	for move, found := first, true; found; {
		t.chain = append(t.chain, move)
		t.undo = append(t.undo, Move{move.Variable, t.levels[move.Variable]})
		t.Apply(move)
		if t.Feasible() || len(t.chain) == maxChain {
			break
		}
		move, found = t.extend(rng)
	}
	feasible := t.Feasible()
	for _, move := range slices.Backward(t.undo) {
		t.Apply(move)
	}
	if !feasible {
		return nil
	}
	return t.chain
}

// extend mends, of the constraints that the chain broke, the one with the fewest ways to be mended:
// that move has to be made anyway, and it settles which others are needed.
func (t *Tracker) extend(rng *rand.Rand) (best Move, found bool) {
	fewest := math.MaxInt
	for _, made := range t.chain {
		for _, s := range t.byVariable[made.Variable] {
			if t.miss(s.constraint, t.sums[s.constraint]) == 0 {
				continue
			}
			move, ways := t.mend(s.constraint, t.chain, rng)
			if ways == 0 || t.brokenAfter(move) == 0 {
				return move, ways > 0
			}
			if ways < fewest {
				best, found, fewest = move, true, ways
			}
		}
	}
	return best, found
}

// Restore makes moves until every constraint holds, and reports whether it got there within a bounded effort.
func (t *Tracker) Restore(rng *rand.Rand) bool {
	var last []Move
	for range restoreSteps * (len(t.levels) + len(t.constraints)) {
		if t.Feasible() {
			break
		}
		constraint := t.brokenFrom(rng.IntN(len(t.constraints)))
		shares := t.byConstraint[constraint]
		if len(shares) == 0 {
			break
		}
		move, ways := t.mend(constraint, last, rng)
		if ways == 0 || rng.IntN(restoreNoise) == 0 && t.brokenAfter(move) > 0 {
			s := shares[rng.IntN(len(shares))]
			move = Move{s.variable, rng.IntN(len(s.alone))}
		}
		t.Apply(move)
		last = append(last[:0], move)
	}
	return t.Feasible()
}

// mend finds a move that brings a broken constraint nearer its bounds and leaves the variables of fixed alone.
// It takes the first that mends everything, or else the one that leaves the fewest broken, and this one nearest.
// It also counts the moves that it compared.
func (t *Tracker) mend(constraint int, fixed []Move, rng *rand.Rand) (best Move, ways int) {
	shares := t.byConstraint[constraint]
	now := t.miss(constraint, t.sums[constraint])
	fewest, nearest := math.MaxInt, now
	i, stride := rng.IntN(len(shares)), coprime(len(shares), rng)
	for range shares {
		if i += stride; i >= len(shares) {
			i -= len(shares)
		}
		s := shares[i]
		if slices.ContainsFunc(fixed, func(m Move) bool { return m.Variable == s.variable }) {
			continue
		}
		level := rng.IntN(len(s.alone))
		for range s.alone {
			if level++; level == len(s.alone) {
				level = 0
			}
			miss := t.miss(constraint, t.sumAfter(s, level))
			if miss >= now {
				continue
			}
			move := Move{s.variable, level}
			broken := t.brokenAfter(move)
			if ways++; broken == 0 {
				return move, ways
			}
			if broken < fewest || broken == fewest && miss < nearest {
				best, fewest, nearest = move, broken, miss
			}
		}
	}
	return best, ways
}

func (t *Tracker) mendsAll(s *share, move Move) bool {
	return t.miss(s.constraint, t.sumAfter(s, move.Level)) == 0 && t.brokenAfter(move) == 0
}

func (t *Tracker) brokenAfter(move Move) int {
	broken := t.broken
	for _, s := range t.byVariable[move.Variable] {
		broken += t.breaks(s.constraint, t.sumAfter(s, move.Level)) - t.breaks(s.constraint, t.sums[s.constraint])
	}
	return broken
}

// brokenFrom returns the next broken constraint. There must be one.
func (t *Tracker) brokenFrom(constraint int) int {
	for t.miss(constraint, t.sums[constraint]) == 0 {
		constraint = (constraint + 1) % len(t.constraints)
	}
	return constraint
}

// coprime draws a stride that visits each of n places once, so that no variable is favoured for its neighbours.
func coprime(n int, rng *rand.Rand) int {
	for {
		stride := 1 + rng.IntN(n)
		a, b := n, stride
		for b > 0 {
			a, b = b, a%b
		}
		if a == 1 {
			return stride
		}
	}
}
