package sa

import (
	"iter"
	"math"

	"github.com/kernel-qa/kqa/plugins/internal/search"
)

// The temperature falls from a share of the model's typical cost to a share of its small cost. In a spin glass,
// order sets in at about a third of the typical cost. Reads differ in their first share, since no one suits all models.
var hotShares = [...]float64{0.25, 0.5, 0.125, 2}

const coldShare = 0.03

// schedule yields the temperature of each sweep, from the middle of equal steps on a logarithmic scale.
func schedule(read *search.Read) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		hot, cold := hotShares[read.Number%len(hotShares)]*read.Scale.Typical, coldShare*read.Scale.Small
		if hot == 0 {
			return
		}
		cooling := math.Pow(cold/hot, 1/float64(read.Sweeps))
		temperature := hot * math.Sqrt(cooling)
		for range read.Sweeps {
			if !yield(temperature) || read.Stopped() {
				return
			}
			temperature *= cooling
		}
	}
}

func annealFactored(walker *search.Walker, read *search.Read) {
	noise := sharedNoise()
	for temperature := range schedule(read) {
		for j, level := range walker.Levels() {
			costs, at := walker.Costs(j), read.Rand.Uint32()
			if len(costs) != 2 {
				walker.Set(j, noise.heatBath(costs, temperature, at))
			} else if costs[1-level] < temperature*noise.exponential[at%noiseSize] {
				walker.Set(j, 1-level)
			}
			moves := walker.Compound(j, read.Rand)
			if moves != nil && walker.Cost(moves) < temperature*read.Rand.ExpFloat64() {
				walker.Apply(moves)
			}
		}
	}
}

// annealDense uses the Metropolis rule: exp(−cost/T) > u is cost < T · (an exponential draw).
func annealDense(bits *search.Bits, read *search.Read) {
	noise := sharedNoise()
	for temperature := range schedule(read) {
		at := read.Rand.Uint32()
		for bit, cost := range bits.Costs() {
			at++
			if float64(cost) < temperature*noise.exponential[at%noiseSize] {
				bits.Flip(bit)
			}
		}
	}
}
