package adaptive

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// prune saves the work of the parts that have faded out: it removes such pairs, which can be found again, and keeps
// such curvature out of the models. A small design keeps everything, since there the work is slight.
func (d *design) prune() {
	const smallDesign = 8000 // points times dimensions
	const fadedShare = 0.01  // of the variance of the median dimension
	dimensions := len(d.bases)
	if d.size*dimensions < smallDesign {
		return
	}
	variances := make([]float64, len(d.blocks))
	for i, b := range d.blocks {
		variances[i] = floats.Sum(d.weights[b.start:b.end])
	}
	faded := fadedShare * slices.Sorted(slices.Values(variances[:dimensions]))[dimensions/2]
	d.curved = d.curved && floats.Sum(d.variances[allPairsPart:noisePart]) > faded*float64(dimensions)

	pairs, columns := slices.Clone(d.blocks[dimensions:]), slices.Clone(d.columns[dimensions:])
	d.blocks, d.columns, d.features = d.blocks[:dimensions], d.columns[:dimensions], d.blocks[dimensions-1].end
	clear(d.touching)
	for i, pair := range pairs {
		if variances[dimensions+i] > faded {
			d.addBlock(pair)
			d.columns = append(d.columns, columns[i])
		}
	}
	d.refresh()
}
