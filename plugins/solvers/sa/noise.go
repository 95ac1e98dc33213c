package sa

import (
	"math"
	"math/rand/v2"
	"sync"
)

const noiseSize = 4096

// noise holds evenly spaced quantiles in a fixed random order. Reading on from a random place
// stands in for fresh draws, each of which would cost more than the move it decides.
type noise struct {
	exponential, gumbel [noiseSize]float64
}

var sharedNoise = sync.OnceValue(func() *noise {
	n := &noise{}
	for i, rank := range rand.New(rand.NewPCG(1, 1)).Perm(noiseSize) {
		n.exponential[i] = -math.Log((float64(rank) + 0.5) / noiseSize)
		n.gumbel[i] = -math.Log(n.exponential[i])
	}
	return n
})

// heatBath draws an index with probability ∝ exp(−cost/T), as the least of cost − T · (a Gumbel draw).
func (n *noise) heatBath(costs []float64, temperature float64, at uint32) int {
	chosen, least := 0, math.Inf(1)
	for i, cost := range costs {
		at++
		if noisy := cost - temperature*n.gumbel[at%noiseSize]; noisy < least {
			chosen, least = i, noisy
		}
	}
	return chosen
}
