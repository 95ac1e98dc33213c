package space

import "slices"

// A surrogate with a fixed grid uses every level of a variable up to MaxValues, and otherwise this many.
const defaultLevels = 101

// Grid lists the coordinates that a surrogate with a fixed grid works on. They are all the levels, unless the variable
// is continuous or has more than [MaxValues]: then the grid is partial, and has 101 spread evenly over its scale.
func (v *Variable) Grid() (coordinates []float64, partial bool) {
	if size := v.Size(); size > 0 && size <= MaxValues {
		for level := range size {
			coordinates = append(coordinates, v.At(level))
		}
		return coordinates, false
	}
	even := Variable{Type: Real, Min: v.Min, Max: v.Max, Levels: defaultLevels, Log: v.Log}
	for level := range even.Levels {
		coordinates = append(coordinates, v.Snap(even.At(level)))
	}
	return slices.Compact(coordinates), true
}

// NearestIn is the position in a sorted grid that is closest to a coordinate.
func NearestIn(grid []float64, coordinate float64) int {
	level, _ := slices.BinarySearch(grid, coordinate)
	if level == len(grid) || level > 0 && coordinate-grid[level-1] < grid[level]-coordinate {
		return level - 1
	}
	return level
}
