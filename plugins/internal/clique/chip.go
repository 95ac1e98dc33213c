// Package clique embeds complete graphs in the working graphs of Pegasus and Zephyr chips.
//
// On both, qubits are line segments on a square grid, and two perpendicular ones are coupled where they cross.
// Each bit becomes an L-shaped chain, and the Ls are nested so that every two cross
// (Boothby, King and Roy, arXiv:1507.04774).
package clique

import (
	"fmt"
	"slices"
)

// The two directions of a line.
const (
	vertical = iota
	horizontal
)

const (
	dead = -1
	// largestShape is far above any chip's, and bounds the tables that a faulty description could ask for.
	largestShape = 32
)

// Chip is a working graph.
type Chip struct {
	neighbors map[int][]int
	// lines holds, for each direction, the lines in each column or row of cells.
	lines [2][][]line
}

// line is a run of qubits, end to end.
type line struct {
	// qubits gives the qubit in each cell along the line, or dead.
	qubits []int
	// reach gives, for each cell, the last cell that working qubits and couplers connect it to, or dead.
	reach []int
}

func (l *line) spans(cells interval) bool { return l.reach[cells.first] >= cells.last }

// interval is a range of cells, with both ends included.
type interval struct{ first, last int }

// segment places a qubit: its direction, the column or row and the line in it, and the cells that it crosses.
type segment struct {
	direction, position, line int
	cells                     interval
}

// pegasus takes the qubit number ((u·m + w)·12 + k)·(m−1) + z apart. A cell is two lines wide.
func pegasus(m, qubit int) segment {
	z, k, w, u := qubit%(m-1), qubit/(m-1)%12, qubit/(m-1)/12%m, qubit/(m-1)/12/m
	first := 6*z + [2][3]int{{1, 5, 3}, {3, 1, 5}}[u%2][k/4]
	return segment{u, 6*w + k/2, k % 2, interval{first, first + 5}}
}

// zephyr takes the qubit number (((u·(2m+1) + w)·t + k)·2 + j)·m + z apart. A cell is 2t lines wide.
func zephyr(m, t, qubit int) segment {
	z, kj, w, u := qubit%m, qubit/m%(2*t), qubit/m/(2*t)%(2*m+1), qubit/m/(2*t)/(2*m+1)
	first := 2*z + kj%2
	return segment{u, w, kj, interval{first, first + 1}}
}

// NewChip takes a QPU's topology, and its working qubits and couplers.
func NewChip(topology string, shape, qubits []int, couplers [][2]int) (*Chip, error) {
	var cells, width int
	var place func(qubit int) segment
	switch sane := len(shape) > 0 && slices.Min(shape) > 0 && slices.Max(shape) <= largestShape; {
	case sane && topology == "pegasus" && len(shape) == 1 && shape[0] > 1:
		cells, width = 6*shape[0], 2
		place = func(qubit int) segment { return pegasus(shape[0], qubit) }
	case sane && topology == "zephyr" && len(shape) == 2:
		cells, width = 2*shape[0]+1, 2*shape[1]
		place = func(qubit int) segment { return zephyr(shape[0], shape[1], qubit) }
	default:
		return nil, fmt.Errorf("its topology is %q of shape %v, and only pegasus and zephyr are supported", topology, shape)
	}

	chip := &Chip{neighbors: map[int][]int{}}
	for _, coupler := range couplers {
		chip.neighbors[coupler[0]] = append(chip.neighbors[coupler[0]], coupler[1])
		chip.neighbors[coupler[1]] = append(chip.neighbors[coupler[1]], coupler[0])
	}
	for direction := range chip.lines {
		for range cells {
			bundle := make([]line, width)
			for i := range bundle {
				bundle[i] = line{qubits: slices.Repeat([]int{dead}, cells), reach: slices.Repeat([]int{dead}, cells)}
			}
			chip.lines[direction] = append(chip.lines[direction], bundle)
		}
	}
	for _, qubit := range qubits {
		s := place(max(qubit, 0))
		if qubit < 0 || s.direction > horizontal {
			return nil, fmt.Errorf("qubit %d is outside a %s graph of shape %v", qubit, topology, shape)
		}
		for cell := s.cells.first; cell <= s.cells.last; cell++ {
			chip.lines[s.direction][s.position][s.line].qubits[cell] = qubit
		}
	}
	for _, l := range slices.Concat(slices.Concat(chip.lines[:]...)...) {
		chip.findReach(l)
	}
	return chip, nil
}

func (c *Chip) findReach(l line) {
	next := dead
	for cell, qubit := range slices.Backward(l.qubits) {
		switch {
		case qubit == dead:
		case qubit == next || c.coupled(qubit, next):
			l.reach[cell] = l.reach[cell+1]
		default:
			l.reach[cell] = cell
		}
		next = qubit
	}
}

func (c *Chip) coupled(a, b int) bool { return slices.Contains(c.neighbors[a], b) }

// cells is the side of the grid.
func (c *Chip) cells() int { return len(c.lines[vertical]) }
