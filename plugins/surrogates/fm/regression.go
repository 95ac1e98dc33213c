package fm

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// initialSpread is the standard deviation of a random factor summed over all bits: the interactions start small.
const initialSpread = 0.1

type regression struct {
	*surrogate
	dimensions []plugin.Dimension
	seed       uint64
	machine    *machine
	optimizer  *adam
	samples    []sample
	// trained has the targets of the points that the weights have taken in.
	trained []float64
	// A target is mean + scale · y.
	mean, scale float64
}

func (r *regression) Update(ctx context.Context, added [][]float64, targets []float64) error {
	if points := len(r.samples) + len(added); points != len(targets) || points == 0 {
		return fmt.Errorf("there are %d targets for %d points", len(targets), points)
	}
	for _, point := range added {
		r.samples = append(r.samples, r.sample(point))
	}
	// The weights are those of a fit from random ones at the last restart, and one warm fit for each point since.
	// So they depend only on the points and the latest targets, and a resumed study repeats an unbroken one.
	restart := len(targets)
	if r.warmStart {
		restart = 1 << (bits.Len(uint(len(targets))) - 1)
	}
	if known := len(r.trained); known < restart || !slices.Equal(r.trained, targets[:known]) {
		r.randomize(restart)
		if err := r.train(ctx, targets[:restart], r.coldEpochs); err != nil {
			return err
		}
	}
	for len(r.trained) < len(targets) {
		if err := r.train(ctx, targets[:len(r.trained)+1], r.epochs); err != nil {
			return err
		}
	}
	return nil
}

func (r *regression) randomize(points int) {
	rng, m := rand.New(rand.NewPCG(r.seed, uint64(points))), r.machine
	clear(m.weights)
	count := len(m.weights) / m.width
	for bit := range count {
		for f := 1; f < m.width; f++ {
			m.row(m.weights, bit)[f] = initialSpread * rng.NormFloat64() / math.Sqrt(float64(count))
		}
	}
	r.optimizer = newAdam(len(m.weights))
	m.tabulate()
}

func (r *regression) standardize(targets []float64) []float64 {
	standard, count := slices.Clone(targets), float64(len(targets))
	r.mean = floats.Sum(targets) / count
	floats.AddConst(-r.mean, standard)
	if r.scale = floats.Norm(standard, 2) / math.Sqrt(count); r.scale > 0 {
		for t := range standard {
			standard[t] /= r.scale
		}
	}
	return standard
}

// train fits the first points, as many as there are targets.
func (r *regression) train(ctx context.Context, targets []float64, epochs int) error {
	first := 0
	if r.window > 0 {
		first = max(0, len(targets)-r.window)
	}
	m, samples, standard := r.machine, r.samples[first:len(targets)], r.standardize(targets[first:])
	r.trained = nil // in case this fit is cancelled
	gradient := make([]float64, len(m.weights))
	for range epochs {
		if err := ctx.Err(); err != nil {
			return err
		}
		m.differentiate(samples, standard, gradient)
		r.optimizer.step(m.weights, gradient, r.learningRate)
		m.tabulate()
	}
	r.trained = slices.Clone(targets)
	return nil
}

func (r *regression) sample(point []float64) sample {
	x := make(sample, len(point))
	for j, coordinate := range point {
		x[j] = r.row(j, coordinate)
	}
	return x
}

// row is the machine's row for the level nearest to a coordinate.
func (r *regression) row(dimension int, coordinate float64) int32 {
	return r.machine.firstLevels[dimension] + int32(r.dimensions[dimension].Nearest(coordinate))
}

func (r *regression) Predict(_ context.Context, request plugin.PredictRequest) ([]plugin.Prediction, error) {
	predictions, sums := make([]plugin.Prediction, len(request.Points)), make([]float64, r.machine.width)
	for i, point := range request.Points {
		predictions[i].Mean = r.mean + r.scale*r.machine.predict(r.sample(point), sums)
	}
	return predictions, nil
}

func (r *regression) Acquire(_ context.Context, request plugin.AcquireRequest) ([]*qubo.Model, error) {
	models := make([]*qubo.Model, len(request.Candidates))
	for i, candidate := range request.Candidates {
		models[i] = r.model(candidate)
	}
	return models, nil
}

// model has one squared term for each factor. The dimensions that are not free go into its offsets and constant.
func (r *regression) model(candidate plugin.Candidate) *qubo.Model {
	m := r.machine
	fixed := make([]float64, m.width)
	for j, coordinate := range candidate.Center {
		if _, free := slices.BinarySearch(candidate.Free, j); !free {
			floats.Add(fixed, m.row(m.amounts, int(r.row(j, coordinate))))
		}
	}
	model := &qubo.Model{Constant: r.mean + r.scale*(m.bias()+fixed[0])}
	squares := qubo.Squares{
		Weights: slices.Repeat([]float64{r.scale / 2}, r.rank),
		Offsets: fixed[1:],
		Rows:    make([][]uint16, len(candidate.Free)),
	}
	for i, j := range candidate.Free {
		grid := r.dimensions[j].Grid
		if i < len(candidate.Grids) && candidate.Grids[i] != nil {
			grid = candidate.Grids[i]
		}
		linear, table := make([]float64, len(grid)), &qubo.Table{Levels: len(grid), Values: make([]float64, r.rank*len(grid))}
		for level, coordinate := range grid {
			amounts := m.row(m.amounts, int(r.row(j, coordinate)))
			linear[level] = r.scale * amounts[0]
			for f, amount := range amounts[1:] {
				table.Row(f)[level] = amount
			}
		}
		model.Linear, squares.Tables = append(model.Linear, linear), append(squares.Tables, table)
	}
	model.Squares = []qubo.Squares{squares}
	return model
}
