package plugintest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/kernel-qa/kqa/framework/internal/wire"
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// leastCorrelation is far below what any sound regression reaches on the test function.
const leastCorrelation = 0.7

type surrogateSuite struct {
	*suite
	surrogate  plugin.Surrogate
	adaptive   bool
	dimensions []plugin.Dimension
	// seen points are fitted, and unseen ones predicted.
	seen, unseen [][]float64
}

func newSurrogateSuite(base *suite, surrogate plugin.Surrogate) *surrogateSuite {
	s := &surrogateSuite{suite: base, surrogate: surrogate, adaptive: surrogate.Describe().Surrogate.Adaptive}
	ordered := s.dimension(true, []float64{0, 0.25, 0.5, 1}, func(level, bit int) bool { return bit < level }, 3)
	category := s.dimension(false, []float64{0, 1, 2}, func(level, bit int) bool { return bit == level }, 3)
	binary := s.dimension(false, []float64{0, 1}, func(level, _ int) bool { return level == 1 }, 1)
	s.dimensions = []plugin.Dimension{ordered, category, ordered, binary, ordered}
	points := s.pointsOf(s.whole())
	random(1).Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
	s.seen, s.unseen = points[:60], points[60:100]
	return s
}

func (s *surrogateSuite) dimension(ordered bool, grid []float64, isSet func(level, bit int) bool, bits int) plugin.Dimension {
	dimension := plugin.Dimension{Ordered: ordered, Grid: grid}
	if s.adaptive {
		return dimension
	}
	dimension.Codebook = &qubo.Codebook{Penalty: qubo.QUBO{Bits: bits}}
	for level := range grid {
		word := make([]bool, bits)
		for bit := range word {
			word[bit] = isSet(level, bit)
		}
		dimension.Codebook.Words = append(dimension.Codebook.Words, word)
	}
	return dimension
}

func (s *surrogateSuite) checks() []check {
	return []check{
		{"learns a simple function", s.learns},
		{"builds models that follow its predictions", s.acquires},
		{"takes new points and replaced targets", s.updates},
		{"keeps regressions of different names apart", s.separates},
		{"answers alike in a new instance, however updates are batched", s.replays},
		{"takes a single point and constant targets", s.takesEdgeCases},
	}
}

func testFunction(x []float64) float64 { return 3*x[0] - 2*x[2] + x[0]*x[4] + x[1]*x[1]/2 - x[3] }

func negated(x []float64) float64 { return -testFunction(x) }

func (s *surrogateSuite) fit(ctx context.Context, surrogate plugin.Surrogate, name string, points [][]float64, target func([]float64) float64) (plugin.Regression, error) {
	return surrogate.Fit(ctx, plugin.FitRequest{
		Name: name, Dimensions: s.dimensions, Points: slices.Clone(points), Targets: wire.Map(points, target), Seed: 1<<63 + 7,
	})
}

func (s *surrogateSuite) whole() plugin.Candidate {
	return plugin.Candidate{Center: []float64{0.25, 2, 1, 1, 0.5}, Free: []int{0, 1, 2, 3, 4}, Grids: make([][]float64, 5)}
}

func (s *surrogateSuite) gridsOf(candidate plugin.Candidate) (grids [][]float64, shape []int) {
	for i, grid := range candidate.Grids {
		if grid == nil {
			grid = s.dimensions[candidate.Free[i]].Grid
		}
		grids, shape = append(grids, grid), append(shape, len(grid))
	}
	return grids, shape
}

// pointsOf lists a candidate's points in the order of [assignments].
func (s *surrogateSuite) pointsOf(candidate plugin.Candidate) (points [][]float64) {
	grids, shape := s.gridsOf(candidate)
	for levels := range assignments(shape) {
		point := slices.Clone(candidate.Center)
		for i, level := range levels {
			point[candidate.Free[i]] = grids[i][level]
		}
		points = append(points, point)
	}
	return points
}

func predict(ctx context.Context, regression plugin.Regression, points, pending [][]float64) (means []float64, err error) {
	predictions, err := regression.Predict(ctx, plugin.PredictRequest{Points: points, Pending: pending})
	if err != nil {
		return nil, err
	}
	if len(predictions) != len(points) {
		return nil, fmt.Errorf("it gave %d predictions for %d points", len(predictions), len(points))
	}
	for _, p := range predictions {
		if !finite(p.Mean+p.Deviation+p.Noise) || p.Deviation < 0 || p.Noise < 0 {
			return nil, fmt.Errorf("it predicted %+v", p)
		}
		means = append(means, p.Mean)
	}
	return means, nil
}

// energies returns the model of each candidate, as its energy at each of the candidate's points.
func (s *surrogateSuite) energies(ctx context.Context, regression plugin.Regression, request plugin.AcquireRequest) ([][]float64, error) {
	models, err := regression.Acquire(ctx, request)
	if err != nil {
		return nil, err
	}
	if len(models) != len(request.Candidates) {
		return nil, fmt.Errorf("it gave %d models for %d candidates", len(models), len(request.Candidates))
	}
	energies := make([][]float64, len(models))
	for i, model := range models {
		_, shape := s.gridsOf(request.Candidates[i])
		if !slices.Equal(shapeOf(model), shape) {
			return nil, fmt.Errorf("a model has %v levels, but its candidate has %v", shapeOf(model), shape)
		}
		for levels := range assignments(shape) {
			energy := model.Energy(levels)
			if !finite(energy) {
				return nil, fmt.Errorf("a model has the energy %g", energy)
			}
			energies[i] = append(energies[i], energy)
		}
	}
	return energies, nil
}

func correlated(what string, got, want []float64) error {
	if r := stat.Correlation(got, want, nil); !(r >= leastCorrelation) {
		return fmt.Errorf("the correlation of %s is %.2f", what, r)
	}
	return nil
}

func (s *surrogateSuite) knows(ctx context.Context, regression plugin.Regression, target func([]float64) float64) error {
	means, err := predict(ctx, regression, s.unseen, nil)
	if err != nil {
		return err
	}
	return correlated("predictions and true values", means, wire.Map(s.unseen, target))
}

func (s *surrogateSuite) learns(ctx context.Context) error {
	regression, err := s.fit(ctx, s.surrogate, "value", s.seen, testFunction)
	if err != nil {
		return err
	}
	return s.knows(ctx, regression, testFunction)
}

func (s *surrogateSuite) acquires(ctx context.Context) error {
	regression, err := s.fit(ctx, s.surrogate, "value", s.seen, testFunction)
	if err != nil {
		return err
	}
	part := plugin.Candidate{Center: s.whole().Center, Free: []int{1, 2}, Grids: make([][]float64, 2)}
	if s.adaptive {
		part.Grids[1] = []float64{0.1, 0.3, 0.4, 0.7, 0.9}
	}
	for _, candidate := range []plugin.Candidate{s.whole(), part} {
		energies, acquireErr := s.energies(ctx, regression, plugin.AcquireRequest{Candidates: []plugin.Candidate{candidate}})
		means, predictErr := predict(ctx, regression, s.pointsOf(candidate), nil)
		if err := errors.Join(acquireErr, predictErr); err != nil {
			return err
		}
		if err := correlated(fmt.Sprintf("energies and predictions over dimensions %v", candidate.Free), energies[0], means); err != nil {
			return err
		}
	}
	return nil
}

func (s *surrogateSuite) updates(ctx context.Context) error {
	regression, err := s.fit(ctx, s.surrogate, "value", s.seen[:45], testFunction)
	if err == nil {
		err = regression.Update(ctx, s.seen[45:], wire.Map(s.seen, negated))
	}
	if err != nil {
		return err
	}
	return s.knows(ctx, regression, negated)
}

func (s *surrogateSuite) separates(ctx context.Context) error {
	first, firstErr := s.fit(ctx, s.surrogate, "first", s.seen, testFunction)
	second, secondErr := s.fit(ctx, s.surrogate, "second", s.seen, negated)
	if err := errors.Join(firstErr, secondErr); err != nil {
		return err
	}
	return errors.Join(s.knows(ctx, first, testFunction), s.knows(ctx, second, negated))
}

// answersAfter fits 20 points, updates to each count in turn, and returns what the regression then says.
func (s *surrogateSuite) answersAfter(ctx context.Context, surrogate plugin.Surrogate, counts ...int) (answers []float64, err error) {
	known, candidate := 20, s.whole()
	candidate.Exploration = 1
	regression, err := s.fit(ctx, surrogate, "value", s.seen[:known], testFunction)
	if err != nil {
		return nil, err
	}
	for _, count := range counts {
		if err := regression.Update(ctx, s.seen[known:count], wire.Map(s.seen[:count], testFunction)); err != nil {
			return nil, err
		}
		known = count
		energies, acquireErr := s.energies(ctx, regression, plugin.AcquireRequest{Candidates: []plugin.Candidate{candidate}, Pending: s.unseen[:2], Seed: 5})
		means, predictErr := predict(ctx, regression, s.unseen, s.unseen[:2])
		if err := errors.Join(acquireErr, predictErr); err != nil {
			return nil, err
		}
		answers = slices.Concat(energies[0], means)
	}
	return answers, nil
}

func (s *surrogateSuite) replays(ctx context.Context) error {
	fresh, err := s.start(ctx)
	if err != nil {
		return err
	}
	stepwise, stepwiseErr := s.answersAfter(ctx, s.surrogate, 21, 22, 22, 25)
	atOnce, atOnceErr := s.answersAfter(ctx, fresh.(plugin.Surrogate), 25)
	if err := errors.Join(stepwiseErr, atOnceErr); err != nil {
		return err
	}
	if !slices.EqualFunc(stepwise, atOnce, near) {
		return errors.New("the answers differ, so a resumed study would not repeat an unbroken one")
	}
	return nil
}

func (s *surrogateSuite) takesEdgeCases(ctx context.Context) error {
	for _, count := range []int{1, 10} {
		regression, err := s.fit(ctx, s.surrogate, "value", s.seen[:count], func([]float64) float64 { return 2 })
		if err == nil {
			_, acquireErr := s.energies(ctx, regression, plugin.AcquireRequest{Candidates: []plugin.Candidate{s.whole()}})
			_, predictErr := predict(ctx, regression, s.unseen, nil)
			err = errors.Join(acquireErr, predictErr)
		}
		if err != nil {
			return fmt.Errorf("with %d points: %w", count, err)
		}
	}
	return nil
}
