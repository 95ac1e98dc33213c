package clique

import "slices"

// stage is one corner cell of a nesting: Ls there run along its column over the rows, and along its row over the columns.
// From stage to stage the rows grow by one and the columns shrink by one, so the rows of a later L cross every earlier one.
type stage struct {
	column, row   int
	columns, rows interval
}

// intact counts the lines of a direction that span an interval, as [position][first][last].
type intact struct {
	cells  int
	counts []uint8
}

func (c *Chip) countIntact(direction int) intact {
	n := c.cells()
	table := intact{n, make([]uint8, n*n*n)}
	for position, bundle := range c.lines[direction] {
		for _, l := range bundle {
			for first, reach := range l.reach {
				for last := first; last <= reach; last++ {
					table.counts[(position*n+first)*n+last]++
				}
			}
		}
	}
	return table
}

func (t intact) at(position int, cells interval) int {
	return int(t.counts[(position*t.cells+cells.first)*t.cells+cells.last])
}

// stageAt returns stage s of a nesting whose rectangle has its top left cell at (x, y), for one of its four corners.
func stageAt(width, s, x, y int, corner uint8) stage {
	result := stage{x, y, interval{x, x + width - s - 1}, interval{y, y + s}}
	if corner&right != 0 {
		result.column = result.columns.last
	}
	if corner&bottom != 0 {
		result.row = result.rows.last
	}
	return result
}

const (
	right = 1 << iota
	bottom
)

// bestNesting finds the nesting of a width that has the most intact Ls, by dynamic programming over its rectangles.
func bestNesting(width int, verticals, horizontals intact) []stage {
	n := verticals.cells
	side := n + 1
	// total[x·side + y] counts the Ls before a stage whose columns begin at x, when the rows so far begin at y.
	total, next := make([]int, side*side), make([]int, side*side)
	corners := make([]uint8, width*side*side)
	for s := range width {
		for i := range next {
			next[i] = -1
		}
		for x := range n - (width - s) + 1 {
			columns := interval{x, x + width - s - 1}
			for y := range n - s {
				rows := interval{y, y + s}
				leftLines, rightLines := verticals.at(x, rows), verticals.at(columns.last, rows)
				topLines, bottomLines := horizontals.at(y, columns), horizontals.at(rows.last, columns)
				// A new top row follows rows that began at y+1, and a used left column leaves columns from x+1.
				beforeTop, beforeBottom := total[x*side+y+1], total[x*side+y]
				offer := func(x, count int, corner uint8) {
					if count > next[x*side+y] {
						next[x*side+y], corners[(s*side+x)*side+y] = count, corner
					}
				}
				offer(x+1, beforeBottom+min(leftLines, bottomLines), bottom)
				offer(x+1, beforeTop+min(leftLines, topLines), 0)
				offer(x, beforeBottom+min(rightLines, bottomLines), right|bottom)
				offer(x, beforeTop+min(rightLines, topLines), right)
			}
		}
		total, next = next, total
	}

	best := slices.Index(total, slices.Max(total))
	x, y := best/side, best%side
	stages := make([]stage, width)
	for s := width - 1; s >= 0; s-- {
		corner := corners[(s*side+x)*side+y]
		if corner&right == 0 {
			x--
		}
		stages[s] = stageAt(width, s, x, y, corner)
		if corner&bottom == 0 {
			y++
		}
	}
	return stages
}
