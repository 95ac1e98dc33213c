package tabu

import "github.com/kernel-qa/kqa/plugins/internal/search"

const (
	// A sweep flips one bit in so many, which takes about as long as a sweep of annealing.
	bitsPerFlip = 4
	// flipsPerTenure is how long one draw of the tenure lasts.
	flipsPerTenure = 16
	// queueSize bounds the tenure.
	queueSize = 64
)

// queue holds the barred bits, oldest first.
type queue struct {
	bits       [queueSize]int
	head, tail uint
}

func (q *queue) push(bit int) {
	q.bits[q.tail%queueSize] = bit
	q.tail++
}

// shorten releases all but the newest bits.
func (q *queue) shorten(keep uint, bits *search.Bits) {
	for ; q.tail-q.head > keep; q.head++ {
		bits.Release(q.bits[q.head%queueSize])
	}
}

func searchDense(bits *search.Bits, read *search.Read) {
	size, chance := len(bits.Costs()), scatterChance(read)
	for bit := range size {
		if read.Rand.Float64() < chance/2 { // A bit that is redrawn flips half the time.
			bits.Flip(bit)
		}
	}
	var barred queue
	best, least, next := bits.Mark(nil), bits.Energy(), bits.Cheapest()
	for sweep := 0; sweep < read.Sweeps && !read.Stopped(); sweep++ {
		for range size/bitsPerFlip/flipsPerTenure + 1 {
			tenure := uint(min(drawTenure(size, read), queueSize))
			for range flipsPerTenure {
				barred.shorten(tenure-1, bits)
				barred.push(next)
				next = bits.FlipAndBar(next)
				if bits.Energy() < least {
					best, least = bits.Mark(best), bits.Energy()
				}
			}
		}
	}
	barred.shorten(0, bits)
	bits.Return(best)
}
