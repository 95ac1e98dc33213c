package search

import (
	"cmp"
	"slices"

	"github.com/kernel-qa/kqa/framework/qubo"
)

const (
	// Couplings are sparse if they join at most so many pairs for each variable,
	maxPairsPerVariable = 4
	// and the blocks of those pairs have at most so many entries for each coupling.
	maxEntriesPerCoupling = 64
)

// forest is a spanning forest of the most strongly coupled pairs of variables, on which dynamic programming finds
// the exact minimum. It removes what moves of one variable cannot, such as a domain wall in a chain.
type forest struct {
	// branches lists each parent before its children.
	branches []block
	// complete means that every coupling is in the forest.
	complete bool
}

// block holds the couplings of two variables, with a row for each level of the parent.
type block struct {
	parent, child int
	qubo.Table
	strength float64
}

// newForest returns nil unless the model has couplings and they are sparse.
func newForest(model *qubo.Model) *forest {
	blocks := gatherBlocks(model)
	if blocks == nil {
		return nil
	}
	for i := range blocks {
		blocks[i].strength = blocks[i].interaction()
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(b.strength, a.strength) })

	// Kruskal's algorithm.
	groups := make([]int, len(model.Linear))
	for j := range groups {
		groups[j] = j
	}
	groupOf := func(j int) int {
		for ; groups[j] != j; j = groups[j] {
			groups[j] = groups[groups[j]]
		}
		return j
	}
	touching := make([][]*block, len(groups))
	for i := range blocks {
		b := &blocks[i]
		if one, other := groupOf(b.parent), groupOf(b.child); one != other {
			groups[one] = other
			touching[b.parent], touching[b.child] = append(touching[b.parent], b), append(touching[b.child], b)
		}
	}
	branches := orient(touching)
	return &forest{branches: branches, complete: len(branches) == len(blocks)}
}

func gatherBlocks(model *qubo.Model) []block {
	widest := 0
	for _, linear := range model.Linear {
		widest = max(widest, len(linear))
	}
	if len(model.Couplings) > maxPairsPerVariable*len(model.Linear)*widest*widest {
		return nil // More than even full blocks would hold.
	}
	var blocks []block
	places := map[[2]int]int{}
	place, entries := 0, 0
	for _, c := range model.Couplings {
		if c.I > c.J {
			c.I, c.LevelI, c.J, c.LevelJ = c.J, c.LevelJ, c.I, c.LevelI
		}
		pair := [2]int{int(c.I), int(c.J)}
		if blocks == nil || pair != [2]int{blocks[place].parent, blocks[place].child} {
			var known bool
			if place, known = places[pair]; !known {
				rows, columns := len(model.Linear[c.I]), len(model.Linear[c.J])
				entries += rows * columns
				if len(blocks) == maxPairsPerVariable*len(model.Linear) || entries > maxEntriesPerCoupling*len(model.Couplings) {
					return nil
				}
				place, places[pair] = len(blocks), len(blocks)
				blocks = append(blocks, block{parent: pair[0], child: pair[1], Table: qubo.Table{Levels: columns, Values: make([]float64, rows*columns)}})
			}
		}
		blocks[place].Row(int(c.LevelI))[c.LevelJ] += c.Weight
	}
	return blocks
}

func (b *block) rows() int { return len(b.Values) / b.Levels }

// interaction is the variance of the block that neither variable explains alone.
func (b *block) interaction() float64 {
	var squares, rowSquares, columnSquares float64
	columns := make([]float64, b.Levels)
	for r := range b.rows() {
		var row float64
		for c, value := range b.Row(r) {
			squares += value * value
			row += value
			columns[c] += value
		}
		rowSquares += row * row
	}
	for _, column := range columns {
		columnSquares += column * column
	}
	total, size := sum(columns), float64(len(b.Values))
	return (squares - rowSquares/float64(b.Levels) - columnSquares/float64(b.rows()) + total*total/size) / size
}

// orient walks each tree breadth first from its lowest variable.
func orient(touching [][]*block) []block {
	branches := make([]block, 0, len(touching))
	reached := make([]bool, len(touching))
	grow := func(parent int) {
		reached[parent] = true
		for _, b := range touching[parent] {
			if !reached[b.child] {
				branches = append(branches, *b)
			} else if !reached[b.parent] {
				branches = append(branches, b.reversed())
			}
		}
	}
	for root, next := 0, 0; root < len(touching); root++ {
		if !reached[root] {
			grow(root)
		}
		for ; next < len(branches); next++ {
			grow(branches[next].child)
		}
	}
	return branches
}

func (b *block) reversed() block {
	table := qubo.Table{Levels: b.rows(), Values: make([]float64, len(b.Values))}
	for r := range b.rows() {
		for c, value := range b.Row(r) {
			table.Values[c*table.Levels+r] = value
		}
	}
	return block{parent: b.child, child: b.parent, Table: table}
}

// minimize returns the minimum of the forest's couplings and a field on each variable, by min-sum message passing.
// The fields are what is left of the costs, by slot at the given levels, without those couplings. Ties keep their level.
func (f *forest) minimize(l *landscape, costs []float64, levels []int) []int {
	below := slices.Clone(costs) // In the end, the least energy of a variable's subtree at each of its levels.
	for i := range slices.Backward(f.branches) {
		b := &f.branches[i]
		parent, child := l.of(b.parent, below), l.of(b.child, below)
		for level, value := range b.Row(levels[b.parent]) {
			child[level] -= value
		}
		for level := range parent {
			row := b.Row(level)
			_, least := leastSum(child, row, 0)
			parent[level] += least - row[levels[b.child]]
		}
	}
	best := make([]int, len(levels))
	for j, level := range levels {
		best[j] = leastLevel(l.of(j, below), level)
	}
	for i := range f.branches {
		b := &f.branches[i]
		best[b.child], _ = leastSum(l.of(b.child, below), b.Row(best[b.parent]), levels[b.child])
	}
	return best
}

// leastSum returns the least a[i] + b[i] and its index, which is preferred on a tie.
func leastSum(a, b []float64, preferred int) (int, float64) {
	least := a[preferred] + b[preferred]
	for i, value := range b[:len(a)] {
		if value += a[i]; value < least {
			preferred, least = i, value
		}
	}
	return preferred, least
}

// stretches splits the moves from one point to another into groups that are connected in the forest.
func (f *forest) stretches(from, to []int) [][]qubo.Move {
	var groups [][]qubo.Move
	groupOf := slices.Repeat([]int{-1}, len(from))
	for i := range f.branches {
		parent, child := f.branches[i].parent, f.branches[i].child
		if from[parent] == to[parent] || from[child] == to[child] {
			continue // A variable that moves alone is left to the descent.
		}
		if groupOf[parent] < 0 {
			groupOf[parent], groups = len(groups), append(groups, []qubo.Move{{Variable: parent, Level: to[parent]}})
		}
		group := groupOf[parent]
		groupOf[child], groups[group] = group, append(groups[group], qubo.Move{Variable: child, Level: to[child]})
	}
	return groups
}
