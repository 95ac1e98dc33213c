package search

import (
	"slices"

	"github.com/kernel-qa/kqa/plugins/internal/vec"
)

// barrier is added to the cost of a barred bit, which then exceeds that of any other.
const barrier = 2 << costBits

// Bits is a point of a dense matrix that knows the cost of flipping any bit. Energies are in the matrix's own unit.
type Bits struct {
	*matrix
	// signs[0] holds the change that a flip makes to each bit, 1 or −1, and signs[1] its negative.
	signs  [2][]int32
	costs  []int32
	energy int64
}

func (m *matrix) newBits(levels []int) *Bits {
	b := &Bits{matrix: m, costs: slices.Repeat([]int32{barrier}, m.width)}
	b.signs = [2][]int32{make([]int32, m.width), make([]int32, m.width)}
	for i, value := range m.linear {
		b.costs[i], b.signs[0][i], b.signs[1][i] = value, 1, -1
	}
	for i, level := range levels {
		if level == 1 {
			b.Flip(i)
		}
	}
	return b
}

func (b *Bits) clone() *Bits {
	return &Bits{b.matrix, [2][]int32{slices.Clone(b.signs[0]), slices.Clone(b.signs[1])}, slices.Clone(b.costs), b.energy}
}

// Energy is relative to the point of all zeros.
func (b *Bits) Energy() int64 { return b.energy }

// Costs returns the change in energy for flipping each bit. It stays up to date, and the caller must not change it.
func (b *Bits) Costs() []int32 { return b.costs[:len(b.linear)] }

// Flip flips a bit that is not barred.
func (b *Bits) Flip(bit int) { b.flip(bit, 0) }

// FlipAndBar flips a bit that is not barred, and bars it. Some other bit must be free: it returns the cheapest,
// or one that is dearer by a hair.
func (b *Bits) FlipAndBar(bit int) int { return b.flip(bit, barrier) }

// Release ends the bar on a bit.
func (b *Bits) Release(bit int) { b.costs[bit] -= barrier }

func (b *Bits) flip(bit int, surcharge int32) (cheapest int) {
	cost, step := b.costs[bit], b.signs[0][bit]
	b.energy += int64(cost)
	b.costs[bit] = surcharge - cost
	cheapest = vec.AddSigned(b.costs, b.row(bit), b.signs[(1-step)>>1])
	b.signs[0][bit], b.signs[1][bit] = -step, step
	return cheapest
}

// Cheapest returns the bit whose flip costs least.
func (b *Bits) Cheapest() int { return slices.Index(b.costs, slices.Min(b.costs)) }

// Mark notes the point in a buffer, which it returns, for [Bits.Return].
func (b *Bits) Mark(buffer []int32) []int32 { return append(buffer[:0], b.signs[0]...) }

// Return goes back to a marked point. No bit may be barred.
func (b *Bits) Return(mark []int32) {
	for bit, sign := range mark {
		if b.signs[0][bit] != sign {
			b.Flip(bit)
		}
	}
}

func (b *Bits) descend() {
	for before := b.energy + 1; b.energy < before; {
		before = b.energy
		for bit, cost := range b.Costs() {
			if cost < 0 {
				b.Flip(bit)
			}
		}
	}
}

func (b *Bits) sample() sample {
	levels := make([]int, len(b.linear))
	for i := range levels {
		levels[i] = int(1-b.signs[0][i]) >> 1
	}
	return sample{levels: levels, energy: float64(b.energy)}
}
