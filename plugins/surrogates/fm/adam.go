package fm

import "math"

// adam is the optimizer of Kingma and Ba, with their constants.
type adam struct {
	steps            float64
	means, variances []float64
}

func newAdam(weights int) *adam {
	return &adam{means: make([]float64, weights), variances: make([]float64, weights)}
}

func (a *adam) step(weights, gradient []float64, rate float64) {
	const beta1, beta2, epsilon = 0.9, 0.999, 1e-8
	a.steps++
	rate *= math.Sqrt(1-math.Pow(beta2, a.steps)) / (1 - math.Pow(beta1, a.steps))
	means, variances, weights := a.means[:len(gradient)], a.variances[:len(gradient)], weights[:len(gradient)]
	for i, slope := range gradient {
		means[i] = beta1*means[i] + (1-beta1)*slope
		variances[i] = beta2*variances[i] + (1-beta2)*slope*slope
		weights[i] -= rate * means[i] / (math.Sqrt(variances[i]) + epsilon)
	}
}
