package search

import (
	"slices"

	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/vec"
)

// landscape is a model prepared for moves. All walkers on it share it, and none changes it.
// A slot numbers one level of one variable.
type landscape struct {
	// firstSlot has an entry for each variable, and then the number of slots.
	firstSlot []int
	// linear holds, by slot, all energy that depends on one variable alone.
	linear  []float64
	squares []squares
	// links holds the couplings of each slot; it is nil if the model has none.
	links [][]link
	// forest is nil unless the couplings are sparse.
	forest      *forest
	constraints []qubo.Constraint
}

type link struct {
	slot   int
	weight float64
}

func newLandscape(model *qubo.Model, sparse *forest, constraints []qubo.Constraint) *landscape {
	l := &landscape{firstSlot: make([]int, len(model.Linear)+1), linear: slices.Concat(model.Linear...), forest: sparse, constraints: constraints}
	for j, linear := range model.Linear {
		l.firstSlot[j+1] = l.firstSlot[j] + len(linear)
	}
	for i := range model.Squares {
		if len(model.Squares[i].Weights) == 0 {
			continue
		}
		s := newSquares(&model.Squares[i])
		for j, table := range s.Tables {
			vec.AddSquaredRows(l.of(j, l.linear), s.rowWeights[j], table.Values)
		}
		l.squares = append(l.squares, s)
	}
	if len(model.Couplings) > 0 {
		l.link(model.Couplings)
	}
	return l
}

func (l *landscape) link(couplings []qubo.Coupling) {
	slots := func(c *qubo.Coupling) (int, int) {
		return l.firstSlot[c.I] + int(c.LevelI), l.firstSlot[c.J] + int(c.LevelJ)
	}
	counts := make([]int, len(l.linear))
	for i := range couplings {
		a, b := slots(&couplings[i])
		counts[a]++
		counts[b]++
	}
	store := make([]link, 2*len(couplings))
	l.links = make([][]link, len(counts))
	for slot, count := range counts {
		l.links[slot], store = store[:0], store[count:]
	}
	for i := range couplings {
		a, b := slots(&couplings[i])
		l.links[a] = append(l.links[a], link{b, couplings[i].Weight})
		l.links[b] = append(l.links[b], link{a, couplings[i].Weight})
	}
}

func (l *landscape) levelsOf(variable int) int {
	return l.firstSlot[variable+1] - l.firstSlot[variable]
}

// solvedByDescent reports whether one descent is sure to end at the minimum.
func (l *landscape) solvedByDescent() bool {
	variables := len(l.firstSlot) - 1
	return variables <= 1 || len(l.squares) == 0 && len(l.constraints) == 0 && (l.links == nil || l.forest != nil && l.forest.complete)
}

// of returns one variable's part of a slice by slot.
func (l *landscape) of(variable int, bySlot []float64) []float64 {
	return bySlot[l.firstSlot[variable]:l.firstSlot[variable+1]]
}

// couple adds sign times the couplings of a variable at a level to the fields.
func (l *landscape) couple(fields []float64, variable, level int, sign float64) {
	if l.links == nil {
		return
	}
	for _, link := range l.links[l.firstSlot[variable]+level] {
		fields[link.slot] += sign * link.weight
	}
}
