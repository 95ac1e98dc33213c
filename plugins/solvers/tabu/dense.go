package tabu

import "github.com/kernel-qa/kqa/plugins/internal/search"

// A sweep flips one bit in so many, which takes about as long as a sweep of annealing.
const bitsPerFlip = 4

// calendar is a ring with a place for each of the coming moves. It holds the bit whose tenure ends then, plus 1.
type calendar []int

func searchDense(bits *search.Bits, read *search.Read) {
	size, chance := len(bits.Costs()), scatterChance(read)
	for bit := range size {
		if read.Rand.Float64() < chance/2 { // A bit that is redrawn flips half the time.
			bits.Flip(bit)
		}
	}
	shortest, longest := tenures(size)
	ends, today := make(calendar, longest+1), 0
	best, least, next := bits.Mark(nil), bits.Energy(), bits.Cheapest()
	for sweep := 0; sweep < read.Sweeps && !read.Stopped(); sweep++ {
		for range size/bitsPerFlip + 1 {
			ends.release(today, bits)
			ends.book(today+shortest+read.Rand.IntN(longest-shortest+1), next)
			next, today = bits.FlipAndBar(next), ends.wrap(today+1)
			if bits.Energy() < least {
				best, least = bits.Mark(best), bits.Energy()
			}
		}
	}
	for day := range ends {
		ends.release(day, bits)
	}
	bits.Return(best)
}

func (c calendar) wrap(day int) int {
	if day >= len(c) {
		return day - len(c)
	}
	return day
}

func (c calendar) release(day int, bits *search.Bits) {
	if c[day] != 0 {
		bits.Release(c[day] - 1)
		c[day] = 0
	}
}

// book takes the first free place from a day on. The place of the longest tenure is always free.
func (c calendar) book(day, bit int) {
	for c[c.wrap(day)] != 0 {
		day++
	}
	c[c.wrap(day)] = bit + 1
}
