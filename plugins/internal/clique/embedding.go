package clique

import (
	"cmp"
	"slices"
)

// Embeddings holds a chip's cliques of all widths. The narrower ones have fewer and shorter chains.
type Embeddings struct {
	// cliques have their chains sorted by length.
	cliques [][][]int
}

// Embed finds the chip's cliques. The same chip always gives the same ones.
func (c *Chip) Embed() *Embeddings {
	verticals, horizontals := c.countIntact(vertical), c.countIntact(horizontal)
	embeddings := &Embeddings{}
	for width := 1; width <= c.cells(); width++ {
		chains := c.dropUncoupled(c.pairLines(bestNesting(width, verticals, horizontals)))
		slices.SortStableFunc(chains, func(a, b []int) int { return cmp.Compare(len(a), len(b)) })
		embeddings.cliques = append(embeddings.cliques, chains)
	}
	return embeddings
}

// Largest is the size of the largest clique.
func (e *Embeddings) Largest() int {
	largest := 0
	for _, chains := range e.cliques {
		largest = max(largest, len(chains))
	}
	return largest
}

// Chains returns the qubits of each of so many bits, from the clique where the longest chain is shortest.
// It returns nil if no clique is large enough.
func (e *Embeddings) Chains(bits int) [][]int {
	var best [][]int
	for _, chains := range e.cliques {
		if bits > 0 && len(chains) >= bits && (best == nil || len(chains[bits-1]) < len(best[bits-1])) {
			best = chains[:bits]
		}
	}
	return best
}

// arm is a line that a nesting may use, at the stage that has its column or row.
type arm struct {
	*line
	stage stage
	// usable counts the stages across whose rows or columns the line is intact.
	usable int
}

// pairLines joins vertical and horizontal lines into as many Ls as it can. Any pairing that keeps both orders is a
// clique, so a line whose partner in the stage is broken can still pair with a spare line of a nearby stage.
// The best such pairing is a longest common subsequence.
func (c *Chip) pairLines(stages []stage) [][]int {
	verticals, horizontals := c.arms(stages, vertical), c.arms(stages, horizontal)
	joins := func(v, h arm) bool {
		return v.spans(h.stage.rows) && h.spans(v.stage.columns) && c.coupled(v.qubits[h.stage.row], h.qubits[v.stage.column])
	}
	// most[i][j] counts the Ls that verticals[i:] and horizontals[j:] can form.
	most := make([][]int, len(verticals)+1)
	for i := len(verticals); i >= 0; i-- {
		most[i] = make([]int, len(horizontals)+1)
		for j := len(horizontals) - 1; j >= 0 && i < len(verticals); j-- {
			if most[i][j] = max(most[i+1][j], most[i][j+1]); joins(verticals[i], horizontals[j]) {
				most[i][j] = most[i+1][j+1] + 1
			}
		}
	}
	var chains [][]int
	for i, j := 0, 0; most[i][j] > 0; {
		switch v, h := verticals[i], horizontals[j]; {
		case joins(v, h):
			chains = append(chains, append(v.along(h.stage.rows), h.along(v.stage.columns)...))
			i, j = i+1, j+1
		case most[i+1][j] > most[i][j+1] || most[i+1][j] == most[i][j+1] && i < j:
			i++
		default:
			j++
		}
	}
	return chains
}

// arms lists a direction's lines in the order of the stages. Within a stage, the vertical lines that break soonest
// come first, and the horizontal lines that are whole latest come last.
func (c *Chip) arms(stages []stage, direction int) []arm {
	var arms []arm
	for _, own := range stages {
		bundle := c.lines[direction][[2]int{own.column, own.row}[direction]]
		for i := range bundle {
			a := arm{line: &bundle[i], stage: own}
			for _, other := range stages {
				if a.spans([2]interval{other.rows, other.columns}[direction]) {
					a.usable++
				}
			}
			arms = append(arms, a)
		}
		added := arms[len(arms)-len(bundle):]
		slices.SortStableFunc(added, func(a, b arm) int { return cmp.Compare(a.usable, b.usable) })
		if direction == horizontal {
			slices.Reverse(added)
		}
	}
	return arms
}

func (l *line) along(cells interval) []int {
	return slices.Compact(slices.Clone(l.qubits[cells.first : cells.last+1]))
}

// dropUncoupled removes chains until every two share a working coupler, the one that misses the most first.
func (c *Chip) dropUncoupled(chains [][]int) [][]int {
	owner := map[int]int{}
	for i, chain := range chains {
		for _, qubit := range chain {
			owner[qubit] = i
		}
	}
	misses := make([][]int, len(chains))
	for i, chain := range chains {
		touched := make([]bool, len(chains))
		for _, qubit := range chain {
			for _, neighbor := range c.neighbors[qubit] {
				if j, used := owner[neighbor]; used {
					touched[j] = true
				}
			}
		}
		for j := range chains {
			if j != i && !touched[j] {
				misses[i] = append(misses[i], j)
			}
		}
	}
	for range chains {
		worst := 0
		for i := range misses {
			if len(misses[i]) > len(misses[worst]) {
				worst = i
			}
		}
		if len(misses[worst]) == 0 {
			break
		}
		for _, j := range misses[worst] {
			misses[j] = slices.DeleteFunc(misses[j], func(i int) bool { return i == worst })
		}
		chains[worst], misses[worst] = nil, nil
	}
	return slices.DeleteFunc(chains, func(chain []int) bool { return chain == nil })
}
