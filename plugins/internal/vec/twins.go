package vec

import "math"

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, value := range x {
		s0 += value * y[i]
	}
	return s0 + s1 + s2 + s3
}

func axpyGo(a float64, x, y []float64) {
	for i, value := range x {
		y[i] += a * value
	}
}

func dot4Go(x, a, b, c, d []float64) (xa, xb, xc, xd float64) {
	for i, value := range x {
		xa += value * a[i]
		xb += value * b[i]
		xc += value * c[i]
		xd += value * d[i]
	}
	return xa, xb, xc, xd
}

func addRowsGo(y, weights, matrix []float64, squared bool) {
	for r, weight := range weights {
		for i, value := range matrix[r*len(y) : (r+1)*len(y)] {
			if squared {
				value *= value
			}
			y[i] += weight * value
		}
	}
}

func dotCountsGo(x []float64, counts []uint16) float64 {
	var even, odd float64
	for ; len(x) >= 2 && len(counts) >= 2; x, counts = x[2:], counts[2:] {
		even += x[0] * float64(counts[0])
		odd += x[1] * float64(counts[1])
	}
	if len(x) == 1 {
		even += x[0] * float64(counts[0])
	}
	return even + odd
}

func addLineGo(y, weights []float64, counts []uint16, intercept, slope float64) {
	for i := range y {
		y[i] += weights[i] * (intercept + slope*float64(counts[i]))
	}
}

func addSignedGo(y, x, signs []int32, mask int32) int32 {
	least := int32(math.MaxInt32)
	for i := range y {
		y[i] += signs[i] * x[i]
		least = min(least, y[i]&^mask|int32(i))
	}
	return least
}
