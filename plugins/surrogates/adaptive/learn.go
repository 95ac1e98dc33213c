package adaptive

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// learn fits the prior by marginal likelihood and conditions on all points.
// A step costs the cube of its points, so the first steps use a sample.
func learn(ctx context.Context, request plugin.FitRequest) (*regression, error) {
	rng := rand.New(rand.NewPCG(request.Seed, 0))
	scaling := scalingOf(request.Targets)
	standard := scaling.apply(request.Targets)
	p := newPrior(request.Dimensions)

	// A stage that finds pairs goes on for longer: each pair that is explained lets weaker ones show.
	stages := []struct{ points, steps, searches int }{{160, 6, 0}, {int(knob("M2",400)), int(knob("S2",4)), 0}, {maxPoints, int(knob("S3",2)), int(knob("SEARCH3", 5))}}
	var d *design
	for _, stage := range stages {
		points, targets := sample(request.Points, standard, stage.points, rng)
		if d == nil || d.size != len(points) {
			d = newDesign(p, points)
		}
		for steps, searches := stage.steps, stage.searches; steps > 0; steps-- {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			r, inner := condition(d, targets)
			evidence := measure(r, inner, rng)
			found := searches > 0 && r.discoverPairs(targets, rng)
			p.improve(evidence)
			if searches--; found {
				steps = max(steps, 3)
			} else {
				searches = 0
			}
			d.addPairColumns()
			d.prune()
		}
	}
	r, _ := condition(d, standard)
	r.dimensions, r.scaling = request.Dimensions, scaling
	debug(r)
	return r, nil
}

// scalingOf also heeds the range, since a search that has settled has most targets close together.
func scalingOf(targets []float64) scaling {
	mean, deviation := stat.PopMeanStdDev(targets, nil)
	scale := max(deviation, (slices.Max(targets)-slices.Min(targets))/5)
	if !(scale > 0) {
		scale = max(math.Abs(mean), 1)
	}
	return scaling{mean, scale}
}

func sample(points [][]float64, targets []float64, count int, rng *rand.Rand) (somePoints [][]float64, someTargets []float64) {
	if len(points) <= count {
		return points, targets
	}
	for _, t := range rng.Perm(len(points))[:count] {
		somePoints, someTargets = append(somePoints, points[t]), append(someTargets, targets[t])
	}
	return somePoints, someTargets
}

// improve moves each variance to where its part would explain as much as the prior expects of it.
func (p *prior) improve(e *evidence) {
	for part, expected := range expectedVariances() {
		p.variances[part] *= e.parts[part].factor(p.variances[part]/expected, knob("PARTSD", 3))
	}
	p.variances[noisePart] = max(p.variances[noisePart], noiseFloor)

	dimensions := len(p.bases)
	for _, span := range [][2]int{{0, dimensions}, {dimensions, len(e.blocks)}} {
		blocks, balances := p.blocks[span[0]:span[1]], e.blocks[span[0]:span[1]]
		var total float64
		for i := range blocks {
			blocks[i].relevance *= math.Sqrt(balances[i].factor(blocks[i].relevance, knob("RELSD", 1)))
			total += math.Log(blocks[i].relevance)
		}
		for i := range blocks {
			blocks[i].relevance /= math.Exp(total / float64(len(blocks)))
		}
	}
	p.refresh()

	share := func(from, to int) float64 {
		var some, all float64
		for part, b := range e.parts[:noisePart] {
			if all += b.expected; part >= from && part < to {
				some += b.expected
			}
		}
		return some / all
	}
	p.coupled, p.curved = share(firstPairGroup, allPairsPart) > knob("COUPLED", 0.03), share(allPairsPart, noisePart) > knob("CURVED", 0.03)
}

// factor is MacKay's update, explained / expected, under a log-normal belief with the given deviation.
// The variance is now ratio times the believed one.
func (b balance) factor(ratio, deviation float64) float64 {
	const damping, largestStep = 0.2, 30.0
	pull := 2 * math.Log(ratio) / (deviation * deviation)
	factor := (max(0, b.explained) + max(0, -pull) + damping) / (max(0, b.expected) + max(0, pull) + damping)
	return max(1/largestStep, min(math.Pow(factor, knob("OVER", 1)), largestStep))
}
