package engine

import (
	"context"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
)

// describeDimensions lays out each dimension's own grid. The elements of a list share theirs.
func (e *Engine) describeDimensions(ctx context.Context) error {
	for i := range e.space.Variables {
		variable := &e.space.Variables[i]
		grid, partial := variable.Grid()
		dimension := plugin.Dimension{Ordered: variable.Ordered(), Grid: unitsOf(variable, grid), Partial: partial}
		if !e.adaptive {
			var err error
			if dimension.Codebook, err = e.config.Encoders.Codebook(ctx, variable.EncoderName(), len(grid)); err != nil {
				return err
			}
			if partial {
				e.notify("surrogate %q works on a fixed grid, so its model has %d levels of %q",
					e.config.Surrogate.Describe().Name, len(grid), variable.Name)
			}
		}
		for range max(variable.Count, 1) {
			e.grids = append(e.grids, grid)
			e.dimensions = append(e.dimensions, dimension)
		}
	}
	return nil
}

func unitsOf(variable *space.Variable, coordinates []float64) []float64 {
	units := make([]float64, len(coordinates))
	for i, coordinate := range coordinates {
		units[i] = variable.Unit(coordinate)
	}
	return units
}

// units returns points as a surrogate sees them.
func (e *Engine) units(points ...space.Point) [][]float64 {
	all := make([][]float64, len(points))
	for i, point := range points {
		all[i] = make([]float64, len(point))
		for j, coordinate := range point {
			all[i][j] = e.space.Dimensions[j].Unit(coordinate)
		}
	}
	return all
}

// snapped returns the nearest point on the grid and within the bounds, which an imported one need not be.
func (e *Engine) snapped(point space.Point) space.Point {
	snapped := make(space.Point, len(point))
	for j, coordinate := range point {
		snapped[j] = e.space.Dimensions[j].Snap(coordinate)
	}
	return snapped
}
